"""Builds a program of many scenes. One that agrees with an unoptimised build must still do so with the plugin."""

import random
import re
from dataclasses import dataclass, replace
from pathlib import Path

from toolchain.process import Failed, Result, Word, quoted

from .. import host
from ..campaign import Tally
from ..host import must, tool
from . import c, fortran
from .scene import Scene, invent

HERE = Path(__file__).parent
# What a light build leaves out comes after the plugin, and is two thirds of the cost.
LIGHT = ["-fno-unroll-loops", "-fno-vectorize", "-fno-slp-vectorize"]
# The language, the kind of build and the number of scenes of each case, in turn.
KINDS = (
    ("C", "light", 60), ("Fortran", "light", 40), ("C", "LTO", 16), ("C", "bare", 8), ("C", "light", 60),
    ("Fortran", "full", 16), ("C", "light", 60), ("C", "full", 30), ("C", "light", 60), ("Fortran", "light", 40),
    ("C", "light", 60), ("Fortran", "LTO", 10), ("C", "light", 60),
)
BARE_TARGETS = (["--target=bpf"], ["--target=nvptx64-nvidia-cuda", "-march=sm_70", "--cuda-feature=+ptx70"],
                ["--target=amdgcn-amd-amdhsa", "-mcpu=gfx90a", "-nogpulib"])
# How the assembly for a GPU gives the memory that each thread takes.
SCRATCH = re.compile(r"__local_depot\d+\[(\d+)\]|; ScratchSize: (\d+)|(uses_dynamic_stack 1|\balloca\.u)")
MAX_SCRATCH = 1024


@dataclass
class Program:
    folder: Path
    runner: Path
    scenes: list[Scene]
    is_fortran: bool
    # For the optimised builds.
    flags: list[str]
    # "light", "full" or "LTO".
    build: str

    @property
    def source(self) -> Path:
        return self.folder / ("scenes.F90" if self.is_fortran else "scenes.c")

    def write(self) -> None:
        has_rint = host.llvm().major >= 20
        self.source.write_text(fortran.unit(self.scenes, has_rint) if self.is_fortran else c.unit(self.scenes))
        (self.folder / "second.c").write_text(c.second_file(self.scenes))

    def front_end(self) -> None:
        """Once for all builds."""
        flags = ["-fPIC", "-ffp-contract=off", *(each for each in self.flags if each.startswith("-march"))]
        extra = "-fopenmp" if self.is_fortran else f"-I{HERE}"
        raw = host.front_end(self.source, self.folder / "raw.bc", *flags, extra)
        if self.is_fortran:
            attributes = (f"-force-attribute={name}:noinline" for each in self.scenes for name in fortran.apart(each))
            must([tool("opt"), "-passes=forceattrs", *attributes, raw, "-o", raw])
        second: list[Word] = [tool("clang"), *flags, f"-I{HERE}", "-c", self.folder / "second.c", "-o"]
        must([*second, self.folder / "second.o"])
        if self.build == "LTO":
            must([*second, self.folder / "second.bc", "-O2", "-flto"])

    def outcomes(self, settings: str | None, is_optimised: bool = True) -> dict[str, list[str]]:
        """For each scene, what each trial gave."""
        build = self.build if is_optimised else "none"
        lto, code, program = ["-flto"] * (build == "LTO"), self.folder / "scenes.o", self.folder / "program"
        flags = [*self.flags, *lto, *[*LIGHT, "-emit-llvm"] * (build == "light")] if is_optimised else []
        command = host.compiler("clang", settings)
        command += [*flags, "-w", "-fPIC", "-c", self.folder / "raw.bc", "-o", code]
        must(command if settings is None else host.record_remarks(command, self.folder / "remarks.yaml"))
        if build == "light":
            must([tool("clang"), "-fPIC", "-c", "-x", "ir", code.replace(self.folder / "optimised.bc"), "-o", code])
        inputs: list[Word] = [code, self.folder / ("second.bc" if lto else "second.o"), self.runner]
        host.link(program, *inputs, *(["-O2", *lto] if lto else []), driver="flang" if self.is_fortran else "clang")
        return {name: trials for name, *trials in map(str.split, must([program]).decode().splitlines())}

    def part(self, name: str, scenes: list[Scene]) -> "Program":
        part = replace(self, folder=self.folder / name, scenes=scenes)
        part.folder.mkdir(exist_ok=True)
        part.write()
        return part


def runner(work: Path) -> Path:
    return work / "runner.o"


def prepare(work: Path) -> None:
    must([tool("clang"), "-O2", "-fPIC", "-c", HERE / "runner.c", "-o", runner(work)])


def settings_for(choose: random.Random) -> list[str]:
    """The default, and a build with no regard to profit; either may check itself."""
    usual, wild = (host.can_check() & (choose.random() < share) for share in (0.2, 0.3))
    parameters = choose.choice(["force", f"chaos={choose.randrange(1000)}"])
    return ["esr<check>" * usual, f"esr<{parameters}{';check' * wild}>"]


def differences(expected: list[str], found: list[str]) -> set[int]:
    """The trials that the reference came through, and that gave something else."""
    padded = found + found[-1:] * len(expected)
    return {trial for trial, (x, y) in enumerate(zip(expected, padded)) if x != y and x != "trap"}


def scene_of(function: str) -> str:
    found = re.search(r"scene_\d+_\d+", function)
    return found[0] if found else ""


def count_rewritten(scenes: list[Scene], remarks: Path, tally: Tally) -> None:
    fired = {scene_of(function) for function, what in tally.add_remarks(remarks) if what == "fired: semel-esr Reused"}
    traits = (trait for each in scenes if each.name in fired for trait in each.traits())
    tally.counts.update(f"fired: semel-esr Reused: in {trait}" for trait in traits)


def complaint(program: Program, scene: Scene, settings: str, trial: int, found: list[str]) -> str:
    outcome = found[:trial + 1][-1]
    what = outcome if outcome == "trap" or outcome.startswith("signal") else "another result"
    return (f"{program.part(scene.name, [scene]).source} ({', '.join(scene.traits())}): {what} in trial {trial} "
            f"with '{settings}' in a {program.build} build at {' '.join(program.flags)}")


def run_case(program: Program, choose: random.Random, tally: Tally) -> None:
    program.write()
    program.front_end()
    reference = program.outcomes(None, is_optimised=False)
    if dead := [name for name, trials in reference.items() if trials[-1].startswith("signal")]:
        raise Failed(f"{program.source}: {dead[0]} fails without any optimisation, which is a fault of the generator")
    suspects: dict[Scene, tuple[str, int, list[str]]] = {}
    for settings in settings_for(choose):
        found = program.outcomes(settings)
        count_rewritten(program.scenes, program.folder / "remarks.yaml", tally)
        tally.counts[f"programs built with {re.sub('=[0-9]+', '', settings) or 'the default settings'}"] += 1
        for scene in program.scenes:
            if wrong := differences(reference[scene.name], found[scene.name]):
                suspects.setdefault(scene, (settings, min(wrong), found[scene.name]))
    left_out = {each for each in program.scenes if set(reference[each.name]) == {"trap"}}
    if suspects:
        without = program.part("without", list(suspects))
        without.front_end()
        plain = without.outcomes(None)
        left_out |= {each for each in suspects if differences(reference[each.name], plain[each.name])}
    tally.faults += [complaint(program, each, *how) for each, how in suspects.items() if each not in left_out]
    tally.counts[f"nests in {'Fortran' if program.is_fortran else 'C'}"] += len(program.scenes) - len(left_out)
    tally.counts.update(f"nests left out, which fail without the plugin too: {each.theme}" for each in left_out)


def bare_case(scenes: list[Scene], folder: Path, choose: random.Random, tally: Tally) -> None:
    """For targets with next to no stack. The code is not run."""
    source, remarks = folder / "scenes.c", folder / "remarks.yaml"
    source.write_text(c.unit(scenes, is_bare=True))
    for flags in BARE_TARGETS:
        arguments: list[Word] = [*flags, "-w", "-O2", "-S", source, "-o", "-"]
        settings = choose.choice(["", "esr<force>"])
        result = host.run(host.record_remarks([*host.compiler("clang", settings), *arguments], remarks))
        if fits(result):
            tally.add_remarks(remarks)
            tally.counts[f"nests only compiled, with {flags[0]}"] += len(scenes)
        elif fits(host.run([tool("clang"), *arguments])):
            why = result.errors[:600] or f"a thread takes more than {MAX_SCRATCH} bytes of scratch memory"
            tally.faults.append(f"(bare target) {quoted(result.command)}\n{why}")
        else:
            tally.counts[f"nests left out, which fail without the plugin too: {flags[0]}"] += len(scenes)


def fits(result: Result) -> bool:
    uses = SCRATCH.findall(result.output.decode())
    return result.is_clean and all(not grows and int(nvidia or amd) <= MAX_SCRATCH for nvidia, amd, grows in uses)


def case(number: int, folder: Path, tally: Tally) -> None:
    choose, (language, build, count) = random.Random(number), KINDS[number % len(KINDS)]
    is_fortran, is_bare = language == "Fortran", build == "bare"
    scenes = [invent(f"scene_{number}_{index}", is_fortran, is_bare, build != "light") for index in range(count)]
    if is_bare:
        return bare_case(scenes, folder, choose, tally)
    architecture = choose.choice(["x86-64", choose.choice(host.architectures())])
    flags = [choose.choice(["-O2", "-O2", "-O3"]), f"-march={architecture}"]
    return run_case(Program(folder, runner(folder.parent), scenes, is_fortran, flags, build), choose, tally)
