# make demo | bench.  BENCH_FLAGS are those of bench-suite/bench.
BENCH_PACKAGES = $(RUN_PACKAGES) gcc gfortran
# What scripts/get-sources needs for the third-party loops.
BENCH_PACKAGES += dpkg-dev xz-utils python3-venv

.PHONY: demo bench

demo:
	@scripts/ensure-packages $(RUN_PACKAGES)
	$(MAKE) build
	@demo/run $(RELEASE)/libsemel.so

bench:
	@scripts/ensure-packages $(BENCH_PACKAGES)
	$(MAKE) build
	bench-suite/bench $(BENCH_FLAGS)
