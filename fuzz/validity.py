"""IR that cannot be run must still neither crash a pass nor come out invalid: llvm-stress, and LLVM's own tests."""

import functools
import shlex
from pathlib import Path

from toolchain.process import Failed, Word, quoted

from . import host
from .campaign import Tally
from .host import must, run, tool

FUNCTIONS_IN_UNIT = 25
# These go through each pass alone, and the others only through all together.
CLOSE_FOLDERS = ("GVN", "NewGVN", "LICM", "Reassociate")
OTHER_FOLDERS = ("Coroutines", "GVNHoist", "IRCE", "IndVarSimplify", "JumpThreading", "LCSSA", "LoopDistribute",
                 "LoopIdiom", "LoopInterchange", "LoopLoadElim", "LoopRotate", "LoopSimplify", "LoopStrengthReduce",
                 "LoopUnroll", "LoopUnrollAndJam", "LoopVectorize", "LoopVersioning", "NaryReassociate",
                 "SimpleLoopUnswitch")


def reduce(command: list[Word], source: Path, folder: Path) -> None:
    """Leaves in reduced.ll a small input on which the command still fails."""
    test = folder / "still-fails"
    test.write_text(f'#!/bin/sh\noutput=$(timeout 60 {quoted(command)} "$1" 2>&1) || exit 0\n'
                    f'echo "$output" | grep -q {shlex.quote("internal error in semel")}\n')
    test.chmod(0o755)
    run([tool("llvm-reduce"), f"--test={test}", "--max-pass-iterations=1", source, "-o", folder / "reduced.ll"], 20)


def stays_valid(source: Path, pipelines: list[str], folder: Path, tally: Tally) -> bool:
    """False if it was not valid to begin with."""
    for settings in pipelines:
        command = [*host.opt(host.pipeline(settings)), "-verify-each", "-disable-output"]
        try:
            must(host.record_remarks([*command, source], folder / "remarks.yaml"), 60)
        except Failed:
            if not run([tool("opt"), "-disable-output", source]).is_clean:
                return False
            if host.reduces():
                reduce(command, source, folder)
            raise
        tally.add_remarks(folder / "remarks.yaml")
    return True


def stress_case(number: int, folder: Path, tally: Tally) -> None:
    seeds = range(number * FUNCTIONS_IN_UNIT, (number + 1) * FUNCTIONS_IN_UNIT)
    scalable = ["-enable-scalable-vectors"] * (number % 4 == 3)
    for seed in seeds:
        must([tool("llvm-stress"), f"-seed={seed}", f"-size={30 << seed % 5}", *scalable, "-o", folder / f"{seed}.ll"])
    must([tool("llvm-link"), *(folder / f"{seed}.ll" for seed in seeds), "-S", "-o", folder / "all.ll"])
    tally.counts["functions"] += len(seeds) * stays_valid(folder / "all.ll", host.alone(number), folder, tally)


@functools.cache
def regressions() -> list[tuple[str, Path]]:
    tests = host.third_party("source:llvm-toolchain-19")
    return [(name, path) for name in CLOSE_FOLDERS + OTHER_FOLDERS for path in sorted((tests / name).rglob("*.ll"))]


def regression_case(number: int, folder: Path, tally: Tally) -> None:
    name, source = regressions()[number]
    is_valid = stays_valid(source, host.alone(number) if name in CLOSE_FOLDERS else [host.ALL_FORCED], folder, tally)
    tally.counts["files" if is_valid else "files that this LLVM cannot read"] += 1
