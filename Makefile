# make build | demo | test | bench | lint.  LLVM=19 selects the other supported version.
LLVM ?= 22
export LLVM

OTHER_LLVM := $(filter-out $(LLVM),19 22)
RELEASE := $(abspath $(or $(CARGO_TARGET_DIR),target))/release
LLVM_BIN = $(shell $(or $(LLVM_CONFIG),llvm-config-$(LLVM)) --bindir)
LIT = $(firstword $(wildcard $(LLVM_BIN)/lit $(LLVM_BIN)/../build/utils/lit/lit.py))
UNITTEST = PYTHONPATH=install-tests:lit-tests/hosts/Inputs /usr/bin/python3 -B -m unittest --verbose

BUILD_PACKAGES := g++ llvm-$(LLVM)-dev
RUN_PACKAGES := $(BUILD_PACKAGES) clang-$(LLVM) flang-$(LLVM) lld-$(LLVM) python3
LIT_PACKAGES := $(RUN_PACKAGES) llvm-$(LLVM)-tools gfortran valgrind chromium ccache \
  $(addsuffix -$(OTHER_LLVM),clang lld llvm) libclang-rt-$(LLVM)-dev
TEST_PACKAGES := $(LIT_PACKAGES) cmake ninja-build libomp-$(LLVM)-dev
LINT_PACKAGES := $(BUILD_PACKAGES) clang-format-22 shellcheck flake8 mypy
TEST_TARGETS := unit-test lit-test docs-test install-test

.PHONY: build test lit lit-valgrind lint $(TEST_TARGETS)

build:
	@scripts/ensure-packages $(BUILD_PACKAGES)
	cargo build --release

# These bring the benchmark and the fuzzers, and add to TEST_PACKAGES and TEST_TARGETS.
-include bench-suite/targets.mk fuzz/targets.mk

# Each part uses every processor, so they run one after the other.
test:
	@scripts/ensure-packages $(TEST_PACKAGES)
	$(MAKE) build
	$(MAKE) -j1 $(TEST_TARGETS)

unit-test:
	cargo test --release

# All that depends on the version of LLVM.
lit-test:
	@scripts/ensure-packages $(LIT_PACKAGES)
	$(MAKE) build
	$(MAKE) lit
	$(MAKE) lit LIT_FLAGS='$(LIT_FLAGS) --param opt=semel-opt'

# LIT_TESTS names folders or files; LIT_FLAGS are lit's own.
lit:
	/usr/bin/python3 $(LIT) -sv --param llvm_bin=$(LLVM_BIN) --param release=$(RELEASE) $(LIT_FLAGS) $(or $(LIT_TESTS),lit-tests)

# Takes over an hour.
VALGRIND_LOGS := $(RELEASE)/valgrind
lit-valgrind:
	@scripts/ensure-packages $(LIT_PACKAGES)
	$(MAKE) build
	rm -rf $(VALGRIND_LOGS) && mkdir $(VALGRIND_LOGS)
	$(MAKE) lit LIT_FLAGS='$(LIT_FLAGS) --param wrapper="memcheck $(VALGRIND_LOGS)"'
	! grep -r . $(VALGRIND_LOGS)

# PAGES names some of them.
docs-test:
	$(UNITTEST) test_manual

install-test:
	$(UNITTEST) test_cmake_package test_install

lint:
	@scripts/ensure-packages $(LINT_PACKAGES)
	scripts/lint
