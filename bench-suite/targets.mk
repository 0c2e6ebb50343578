# make demo | bench | bench-programs | pass-effects | sqlite-gvn.
# BENCH_FLAGS are those of bench-suite/bench, and PROGRAMS_FLAGS those of bench-suite/programs/measure.
BENCH_PACKAGES = $(RUN_PACKAGES) gcc g++ gfortran
# What scripts/get-sources needs for the third-party loops.
BENCH_PACKAGES += dpkg-dev xz-utils python3-venv

.PHONY: demo bench bench-programs pass-effects sqlite-gvn

demo:
	@scripts/ensure-packages $(RUN_PACKAGES)
	$(MAKE) build
	@demo/run $(RELEASE)/libsemel.so

bench:
	@scripts/ensure-packages $(BENCH_PACKAGES)
	$(MAKE) build
	bench-suite/bench $(BENCH_FLAGS)
	$(if $(BENCH_FLAGS),,bench-suite/programs/measure $(PROGRAMS_FLAGS))

bench-programs:
	@scripts/ensure-packages $(BENCH_PACKAGES)
	$(MAKE) build
	bench-suite/programs/measure $(PROGRAMS_FLAGS)

# The default pipeline, then each scalar pass alone.
EFFECTS ?= '' none,reassoc none,gvn none,gvn,vdcm none,expand none,osr none,relief
pass-effects:
	@scripts/ensure-packages $(BENCH_PACKAGES) valgrind
	$(MAKE) build
	bench-suite/pass-effects $(EFFECTS)

sqlite-gvn:
	@scripts/ensure-packages $(BENCH_PACKAGES) valgrind
	$(MAKE) build
	bench-suite/sqlite-gvn
