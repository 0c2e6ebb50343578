"""The table of campaigns."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from . import corpus, generated, invariance, scaling, torture, validity
from .campaign import Case
from .lanes import check as lanes
from .nests import check as nests
from .obstacles import check as obstacles
from .speed import check as speed
from .surroundings import check as surroundings
from .whole import check as whole


@dataclass
class Campaign:
    help: str
    case: Case
    # The cases of a full run: a number if more can be generated, or else how to count all that there are.
    size: int | Callable[[], int]
    quick: tuple[int, ...] = ()
    # A run in which no transformation fired proves nothing.
    must_fire: bool = True
    # Cases that run side by side would disturb each other's times.
    is_timed: bool = False
    prepare: Callable[[Path], None] = lambda _: None

    def numbers(self, first: int, count: int | None) -> range:
        if isinstance(self.size, int):
            return range(first, first + (count or self.size))
        return range(first, self.size())[:count]


CAMPAIGNS = {
    "nests": Campaign("loop nests in C and Fortran, 40 to a case", nests.case, 520, tuple(range(10)),
                      prepare=nests.prepare),
    "surroundings": Campaign("small nests amid moving pointers, threads, traps and recursion, about 40 to a case",
                             surroundings.case, 286, (0, 1, 2, 3), prepare=surroundings.prepare),
    "whole": Campaign("small leading extents, collapsed nests and equal calls, 9 to a case", whole.case, 300, (0, 1, 2),
                      prepare=whole.prepare),
    "lanes": Campaign("loops that LLVM leaves scalar, 20 to a case", lanes.case, 150, (0, 7), prepare=nests.prepare),
    "windows": Campaign("points around the loops of a window, 20 to a case", lanes.window_case, 100, (1, 7),
                        prepare=nests.prepare),
    "obstacles": Campaign("slid windows, checks, helpers and guarded loads, 24 to a case", obstacles.case, 200, (0, 7),
                          prepare=obstacles.prepare),
    "graphs": Campaign("control-flow graphs, 200 to a case", generated.graph_case, 20, (0,)),
    "arithmetic": Campaign("sums, products and counters, 40 to a case", generated.arithmetic_case, 24, (0, 1)),
    "csmith": Campaign("Csmith programs, 20 to a case", generated.csmith_case, 110, (0, 1)),
    "stress": Campaign("llvm-stress functions, 25 to a case", validity.stress_case, 40, (0, 3)),
    "same": Campaign("the same output on every run, and with -g", invariance.same_case, 15, (0, 2, 4)),
    "targets": Campaign("other targets, sanitizers and profiling", invariance.target_case,
                        2 * len(invariance.TARGETS), (0, 1, 7, 10)),
    "scaling": Campaign("time and memory on huge functions", scaling.case, lambda: len(scaling.SHAPES),
                        must_fire=False, is_timed=True),
    "speed": Campaign("nests timed with and without the plugin, 40 to a case", speed.case, 75, is_timed=True,
                      prepare=speed.prepare),
    "programs": Campaign("SQLite, BLAS, MINPACK, bzip2 and muparser", corpus.case, lambda: len(corpus.PROGRAMS)),
    "torture": Campaign("GCC's torture tests", torture.case, lambda: len(torture.programs())),
    "regressions": Campaign("the inputs of LLVM's regression tests", validity.regression_case,
                            lambda: len(validity.regressions())),
    "cost": Campaign("what the default passes add to compiling SQLite", corpus.cost_case, lambda: 1, must_fire=False),
}
