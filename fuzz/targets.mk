# The hunt for faults; docs/correctness.md describes it. FUZZ_FLAGS are those of `python3 -m fuzz --help`.
FUZZ = /usr/bin/python3 -m fuzz $(FUZZ_FLAGS)
FUZZ_PACKAGES := $(RUN_PACKAGES) csmith libcsmith-dev
GENERATED := nests graphs arithmetic csmith stress same targets

TEST_PACKAGES += $(FUZZ_PACKAGES) libclang-rt-$(LLVM)-dev
TEST_TARGETS += fuzz-quick

.PHONY: fuzz-packages fuzz fuzz-quick fuzz-plant corpus

fuzz-packages:
	@scripts/ensure-packages $(FUZZ_PACKAGES)

fuzz: fuzz-packages build
	$(FUZZ) $(GENERATED) scaling

fuzz-quick: fuzz-packages build
	$(FUZZ) --quick --no-reduce $(GENERATED)

fuzz-plant: fuzz-packages build
	$(FUZZ) plant

corpus: build
	@scripts/ensure-packages $(RUN_PACKAGES) valgrind dpkg-dev xz-utils
	$(FUZZ) programs torture regressions cost
