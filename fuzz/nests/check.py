"""Compiles a unit of nests with the plugin in several ways, and compares each with an unoptimised build."""

import functools
import random
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

from toolchain.process import Failed, Word, quoted

from .. import host
from ..campaign import Tally
from ..host import must, tool
from . import c, fortran
from .invent import invent
from .model import Nest
from .shrink import shrink

NESTS_IN_UNIT = 40
FORTRAN_EVERY = 10
# The optimising back end costs as much as all the rest, and runs for one unit in so many.
BACK_END_EVERY = 7
CHECKED_SHARE = 0.25
TRACE = "-fsanitize-coverage=func,trace-loads,trace-stores"
# The runner drops an input on which the reference traps.
TRAPS = ["-fsanitize=signed-integer-overflow,integer-divide-by-zero,float-cast-overflow", "-fsanitize-trap=all"]
REGROUPING = (["-ffast-math"], ["-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math"])
# What may come before passes that run alone: all that -O2 does before its vectoriser, or much less.
SIMPLIFIED = "thinlto-pre-link<O2>"
PARTLY_SIMPLIFIED = ("function(sroa)", "function(sroa,early-cse,instcombine<no-verify-fixpoint>,simplifycfg)",
                     "function(sroa,simplifycfg,loop-mssa(loop-rotate,licm),gvn,loop(indvars))")
# InstCombine gets a copy of their original loop wrong; docs/correctness.md has the pattern.
MISCOMPILED_BY_LLVM = {"nest_311_0"}


@dataclass(frozen=True)
class Build:
    """Either the whole compiler at a `level`, or the passes alone after `first`, with every access checked."""

    settings: str
    level: str = ""
    first: str = ""


@dataclass
class Unit:
    folder: Path
    is_fortran: bool
    flags: list[str]
    has_back_end: bool

    @property
    def source(self) -> Path:
        return self.folder / ("nests.F90" if self.is_fortran else "nests.c")

    @property
    def sets_errno(self) -> bool:
        return not self.is_fortran and not {"-ffast-math", "-fno-math-errno"} & set(self.flags)

    def library(self, name: str, command: list[Word]) -> None:
        code = self.folder / f"{name}.o"
        must([*command, "-w", "-fPIC", "-c", "-o", code])
        must([tool("ld.lld"), "-shared", code, *system_libraries(), "-o", code.with_suffix(".so")])

    def write(self, nests: list[Nest]) -> None:
        """Runs the front end once for all builds, and makes the reference."""
        for stale in self.folder.glob("*.bc"):
            stale.unlink()
        self.source.write_text((fortran if self.is_fortran else c).unit(nests))
        (self.folder / "manifest").write_text("".join(each.manifest(self.sets_errno) + "\n" for each in nests))
        raw = host.front_end(self.source, self.folder / "raw.bc", "-fPIC", *self.flags)
        reference: list[Word] = [raw] if self.is_fortran else [*TRAPS, *self.flags, "-g0", self.source]
        self.library("reference", [tool("clang"), TRACE, *reference])

    def subject(self, build: Build, with_plugin: bool) -> None:
        raw, code, remarks = (self.folder / name for name in ("raw.bc", "subject.bc", "remarks.yaml"))
        if build.level:
            command = [*host.compiler("clang", build.settings if with_plugin else None), build.level, raw]
            last = host.record_remarks(command, remarks)
            if not self.has_back_end:
                must([*last, "-c", "-emit-llvm", "-o", code])
                last = [tool("clang"), code]
        else:
            start = self.folder / f"start{(SIMPLIFIED, *PARTLY_SIMPLIFIED).index(build.first)}.bc"
            if not start.exists():
                must([tool("opt"), f"-passes={build.first}", raw, "-o", start])
            passes = host.pipeline(build.settings) if with_plugin else "verify"
            command = [*host.opt(passes), "-verify-each", start, "-o", code]
            must(host.record_remarks(command, remarks))
            last = [tool("clang"), TRACE, code]
        self.library("subject", last)
        (self.folder / "command").write_text(quoted(command) + "\n")

    def compare(self, build: Build, with_plugin: bool) -> dict[str, tuple[str, str]]:
        """For each nest, "ok" and the number of runs, or "wrong" and why."""
        self.subject(build, with_plugin)
        command: list[Word] = [runner(self.folder.parent), self.folder / "reference.so", self.folder / "subject.so"]
        lines = must(command, stdin=(self.folder / "manifest").read_bytes()).decode().splitlines()
        return {name: (verdict, detail) for name, verdict, detail in (line.split(" ", 2) for line in lines)}

    def crashes_without_plugin(self, build: Build) -> bool:
        try:
            self.subject(build, with_plugin=False)
        except Failed:
            return True
        return False

    def fault(self, nest: Nest, build: Build) -> str | None:
        """What goes wrong with this nest alone, provided that nothing does without the plugin."""
        self.write([nest])
        if self.compare(build, with_plugin=False)[nest.name][0] != "ok":
            return None
        try:
            verdict, detail = self.compare(build, with_plugin=True)[nest.name]
        except Failed as failure:
            return str(failure)
        return None if verdict == "ok" else f"{detail}\n{(self.folder / 'command').read_text()}"


@functools.cache
def system_libraries() -> list[str]:
    names = ("libm.so.6", "libgcc_s.so.1")
    return [must([tool("clang"), f"-print-file-name={name}"]).decode().strip() for name in names]


def runner(work: Path) -> Path:
    return work / "runner"


def prepare(work: Path) -> None:
    source = Path(__file__).with_name("runner.c")
    if not runner(work).exists() or runner(work).stat().st_mtime < source.stat().st_mtime:
        host.link(runner(work), "-O2", "-rdynamic", source)


def builds(choose: random.Random, checks: random.Random) -> list[Build]:
    """The passes alone with no regard to profit, the default pipeline, and at times the pipeline forced. Some check."""

    def wild(forced_share: float) -> str:
        parameters = ["force" if choose.random() < forced_share else f"chaos={choose.randrange(1000)}"]
        parameters += choose.choice([[], [], [], [f"stack={choose.choice([1024, 2048, 4096])}"], ["registers=3"]])
        parameters += ["check"] * (checks.random() < CHECKED_SHARE and host.can_check())
        return ",".join([f"esr<{';'.join(parameters)}>", *(host.FORCED[1:] if choose.random() < 0.4 else ())])

    levels = ["-O2", "-O2", "-O3"]
    alone = Build(wild(0.2), first=SIMPLIFIED if choose.random() < 0.7 else choose.choice(PARTLY_SIMPLIFIED))
    usual = Build("esr<check>" * (checks.random() < CHECKED_SHARE and host.can_check()), choose.choice(levels))
    return [alone, usual, *[Build(wild(0.5), choose.choice(levels))] * choose.randrange(2)]


def flags_for(choose: random.Random, is_fortran: bool) -> tuple[list[str], bool]:
    """The flags, and whether they allow regrouping."""
    for_c: list[list[str]] = [[], [], ["-ffp-contract=on"], ["-fno-math-errno"], *REGROUPING]
    semantics = choose.choice([for_c[0], REGROUPING[0]] if is_fortran else for_c)
    rare = ["-g"] if is_fortran else ["-g", "-fno-unroll-loops", "-fno-strict-aliasing", "-fwrapv"]
    flags = ["-ffp-contract=off", *semantics, f"-march={choose.choice(host.architectures())}"]
    return flags + [each for each in rare if choose.random() < 0.1], semantics in REGROUPING


def traits(nest: Nest, unit: Unit) -> list[str]:
    """What makes reuse in this nest delicate."""
    calls = {node.text for node in nest.nodes() if node.op == "call" and unit.sets_errno}
    has = {
        "calls that set errno": calls,
        "calls that set errno to either code": calls & {"log", "pow"},
        "arrays that may overlap": nest.may_overlap,
        "tables of row pointers": nest.layout == "table",
        "Fortran descriptors": unit.is_fortran and (nest.may_overlap or nest.layout in ("assumed", "section")),
    }
    return [name for name, found in has.items() if found]


def crashing(unit: Unit, nests: list[Nest], build: Build) -> list[Nest]:
    """By bisection, the nest that makes the build fail."""
    part = replace(unit, folder=unit.folder.with_name(f"{unit.folder.name}_part"))
    part.folder.mkdir(exist_ok=True)
    while len(nests) > 1:
        half, nests = nests[:len(nests) // 2], nests[len(nests) // 2:]
        try:
            part.write(half)
            part.subject(build, with_plugin=True)
        except Failed:
            nests = half
    shutil.rmtree(part.folder)
    return nests


def blame(unit: Unit, suspects: list[Nest], build: Build, tally: Tally) -> bool:
    """Reports the first suspect that fails by itself, in its reduced form."""
    for nest in suspects:
        single = replace(unit, folder=unit.folder.with_name(nest.name))
        single.folder.mkdir(exist_ok=True)
        if single.fault(nest, build):
            smallest = shrink(nest, lambda each: bool(single.fault(each, build))) if host.reduces() else nest
            tally.faults.append(f"{single.source}: {single.fault(smallest, build)}")
            return True
        shutil.rmtree(single.folder)
    return False


def case(number: int, folder: Path, tally: Tally) -> None:
    choose = random.Random(number)
    is_fortran = number % FORTRAN_EVERY == FORTRAN_EVERY - 1
    flags, regroups = flags_for(choose, is_fortran)
    unit = Unit(folder, is_fortran, flags, number % BACK_END_EVERY == 0)
    nests = [invent(f"nest_{number}_{index}", is_fortran, regroups, unit.sets_errno) for index in range(NESTS_IN_UNIT)]
    nests = [each for each in nests if each.name not in MISCOMPILED_BY_LLVM]
    unit.write(nests)
    compared = {each.name for each in nests}
    for build in builds(choose, random.Random(f"checks {number}")):
        try:
            results = unit.compare(build, with_plugin=True)
        except Failed:
            if unit.crashes_without_plugin(build):
                tally.counts["builds in which LLVM crashes without the plugin too"] += 1
                continue
            if blame(unit, crashing(unit, nests, build), build, tally):
                return
            raise
        tally.counts["builds with esr<check>"] += "check" in build.settings
        fired = tally.add_remarks(folder / "remarks.yaml")
        for nest in nests:
            function = f"_QMin_{nest.name}Pwork" if is_fortran else nest.name
            if (function, "fired: semel-esr Reused") in fired:
                tally.counts.update(f"fired: semel-esr Reused: with {each}" for each in traits(nest, unit))
        runs = {name: int(detail) for name, (verdict, detail) in results.items() if verdict == "ok"}
        tally.counts["runs compared"] += sum(runs.values())
        compared &= {name for name, count in runs.items() if count}
        suspects = [each for each in nests if each.name not in runs]
        if blame(unit, suspects, build, tally):
            return
        tally.counts["builds of a nest that differ without the plugin too"] += len(suspects)
    tally.counts[f"nests in {'Fortran' if is_fortran else 'C'}"] += len(compared)
