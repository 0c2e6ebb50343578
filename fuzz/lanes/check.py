"""Compares loops in lanes with an unoptimised build, by the runner and the reducer of `nests`."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from toolchain.process import Failed, Word

from .. import host
from ..campaign import Tally
from ..host import tool
from ..nests import check as nests
from ..nests.model import Nest
from . import c, fortran, windows

LOOPS_IN_UNIT = 20
FORTRAN_EVERY = 8
BACK_END_EVERY = 4


@dataclass(frozen=True)
class Family:
    """The generators of one campaign."""

    name: str
    noun: str
    invent_c: Callable[[str, bool], Nest]
    print_c: Callable[[list[Nest]], str]
    invent_fortran: Callable[[str], Nest]
    # What the remark says of the ways in which a loop was vectorised.
    ways: tuple[str, ...]


LANES = Family("lanes", "loop", c.invent, c.unit, fortran.invent,
               ("conditional loads", "instead of addresses", "gave its calls", "its recurrence", "are contiguous"))
WINDOWS = Family("windows", "window", windows.invent, windows.unit, fortran.invent_window, ("around its inner loops",))


@dataclass
class Unit(nests.Unit):
    family: Family = LANES

    def library(self, name: str, command: list[Word]) -> None:
        # With AVX, LLVM's fast selector folds the load of one double into a blend, which reads two.
        super().library(name, [*command, *["-mllvm", "-fast-isel=false"] * (name == "subject")])

    def write(self, loops: list[Nest]) -> None:
        for stale in self.folder.glob("*.bc"):
            stale.unlink()
        self.source.write_text((fortran.unit if self.is_fortran else self.family.print_c)(loops))
        (self.folder / "manifest").write_text("".join(each.manifest(self.sets_errno) + "\n" for each in loops))
        raw = host.front_end(self.source, self.folder / "raw.bc", "-fPIC", *self.flags)
        reference: list[Word] = [raw] if self.is_fortran else [*nests.TRAPS, *self.flags, "-g0", self.source]
        self.library("reference", [tool("clang"), nests.TRACE, *reference])


def builds(choose: random.Random) -> list[nests.Build]:
    """The pass alone on any loop that it may take, and the whole compiler."""
    first = choose.choice([nests.SIMPLIFIED, nests.SIMPLIFIED, *nests.PARTLY_SIMPLIFIED[1:]])
    settings = choose.choice(["", "esr<force>", "esr<force>", f"esr<chaos={choose.randrange(1000)}>"])
    return [nests.Build(f"esr<chaos={choose.randrange(1000)}>", first=first),
            nests.Build(settings, choose.choice(["-O2", "-O3"]))]


def case(number: int, folder: Path, tally: Tally, family: Family = LANES) -> None:
    choose, is_fortran = random.Random(f"{family.name} {number}"), number % FORTRAN_EVERY == FORTRAN_EVERY - 1
    regroups = not is_fortran and choose.random() < 0.12
    semantics = choose.choice(nests.REGROUPING) if regroups else []
    rare = [each for each in ("-g", "-fno-math-errno", "-fno-strict-aliasing", "-fwrapv")
            if not is_fortran and choose.random() < 0.15]
    flags = ["-ffp-contract=off", *semantics, *rare, f"-march={choose.choice(host.architectures())}"]
    unit = Unit(folder, is_fortran, flags, number % BACK_END_EVERY == 0, family)
    names = [f"{family.noun}_{number}_{index}" for index in range(LOOPS_IN_UNIT)]
    loops = [family.invent_fortran(name) if is_fortran else family.invent_c(name, regroups) for name in names]
    unit.write(loops)
    compared = set(names)
    for build in builds(choose):
        try:
            results = unit.compare(build, with_plugin=True)
        except Failed:
            if unit.crashes_without_plugin(build):
                tally.counts["builds in which LLVM crashes without the plugin too"] += 1
                continue
            if nests.blame(unit, nests.crashing(unit, loops, build), build, tally):
                return
            raise
        tally.add_remarks(folder / "remarks.yaml")
        remarks = (folder / "remarks.yaml").read_text(errors="replace")
        tally.counts.update({f"fired: semel-esr Vectorised: {way}": remarks.count(way) for way in family.ways})
        runs = {name: int(detail) for name, (verdict, detail) in results.items() if verdict == "ok"}
        tally.counts["runs compared"] += sum(runs.values())
        compared &= {name for name, count in runs.items() if count}
        suspects = [each for each in loops if each.name not in runs]
        if nests.blame(unit, suspects, build, tally):
            return
        tally.counts["builds of a loop that differ without the plugin too"] += len(suspects)
    tally.counts[f"{family.noun}s in {'Fortran' if is_fortran else 'C'}"] += len(compared)


def window_case(number: int, folder: Path, tally: Tally) -> None:
    case(number, folder, tally, WINDOWS)
