# The hunt for faults; docs/correctness.md describes it. FUZZ_FLAGS are those of `python3 -m fuzz --help`.
FUZZ = /usr/bin/python3 -m fuzz $(FUZZ_FLAGS)
FUZZ_PACKAGES := $(RUN_PACKAGES) csmith libcsmith-dev
GENERATED := nests surroundings whole lanes windows obstacles graphs arithmetic csmith stress same targets

TEST_PACKAGES += $(FUZZ_PACKAGES) libclang-rt-$(LLVM)-dev
TEST_TARGETS += fuzz-quick

.PHONY: fuzz-packages fuzz fuzz-quick fuzz-surroundings fuzz-speed fuzz-plant fuzz-plant-check corpus

fuzz-packages:
	@scripts/ensure-packages $(FUZZ_PACKAGES)

fuzz: fuzz-packages build
	$(FUZZ) $(GENERATED) scaling

fuzz-quick: fuzz-packages build
	$(FUZZ) --quick --no-reduce $(GENERATED)

# The part of fuzz-quick that depends most on the version of LLVM.
fuzz-surroundings: fuzz-packages build
	$(FUZZ) --quick surroundings

fuzz-speed: fuzz-packages build
	$(FUZZ) speed

fuzz-plant: fuzz-packages build
	$(FUZZ) plant

fuzz-plant-check: build
	$(FUZZ) plant-check

corpus: build
	@scripts/ensure-packages $(RUN_PACKAGES) valgrind dpkg-dev xz-utils
	$(FUZZ) programs torture regressions cost
