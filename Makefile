# make build | demo | test | lint.  LLVM=19 selects the other supported version.
LLVM ?= 22
export LLVM

RELEASE := $(abspath $(or $(CARGO_TARGET_DIR),target))/release
LLVM_BIN = $(shell $(or $(LLVM_CONFIG),llvm-config-$(LLVM)) --bindir)
LIT = $(firstword $(wildcard $(LLVM_BIN)/lit $(LLVM_BIN)/../build/utils/lit/lit.py))

BUILD_PACKAGES := g++ llvm-$(LLVM)-dev
RUN_PACKAGES := $(BUILD_PACKAGES) clang-$(LLVM) flang-$(LLVM) lld-$(LLVM) python3
TEST_PACKAGES := $(RUN_PACKAGES) llvm-$(LLVM)-tools gfortran valgrind chromium
LINT_PACKAGES := $(BUILD_PACKAGES) clang-format-22 shellcheck flake8 mypy

.PHONY: build test lit lint

build:
	@scripts/ensure-packages $(BUILD_PACKAGES)
	cargo build --release

# These bring the benchmark and the fuzzers, and add to TEST_PACKAGES and TEST_TARGETS.
-include bench-suite/targets.mk fuzz/targets.mk

test:
	@scripts/ensure-packages $(TEST_PACKAGES)
	$(MAKE) build
	cargo test --release
	$(MAKE) lit
	$(MAKE) lit LIT_FLAGS='$(LIT_FLAGS) --param opt=semel-opt'
	$(if $(TEST_TARGETS),$(MAKE) $(TEST_TARGETS))

# LIT_TESTS names folders or files; LIT_FLAGS are lit's own.
lit:
	/usr/bin/python3 $(LIT) -sv --param llvm_bin=$(LLVM_BIN) --param release=$(RELEASE) $(LIT_FLAGS) $(or $(LIT_TESTS),lit-tests)

lint:
	@scripts/ensure-packages $(LINT_PACKAGES)
	scripts/lint
