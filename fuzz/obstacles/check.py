"""Builds a program of many loops, which must print with the plugin what it prints unoptimised."""

import random
from collections.abc import Callable
from pathlib import Path

from toolchain.process import Word

from .. import host
from ..campaign import Tally
from ..host import must, tool
from . import cxx, fortran

HERE = Path(__file__).parent
LOOPS = 24
# Every so many cases, one is in Fortran.
FORTRAN_TURN = 8
# Small helpers then stay calls, as large ones do.
RELUCTANT = ["-mllvm", "-inline-threshold=-50"]


def runner(work: Path) -> Path:
    return work / "runner.o"


def prepare(work: Path) -> None:
    must([tool("clang++"), "-O2", "-c", HERE / "runner.cpp", "-o", runner(work)])


def write_cxx(names: list[str], folder: Path) -> tuple[list[Word], list[Word]]:
    """Returns the arguments that compile the loops, and the other inputs of the program."""
    (folder / "loops.cpp").write_text(cxx.unit(names))
    return [folder / "loops.cpp", f"-I{HERE}", *RELUCTANT], [runner(folder.parent)]


def write_fortran(names: list[str], folder: Path) -> tuple[list[Word], list[Word]]:
    for file, text in zip(("loops.f90", "main.f90"), fortran.units(names)):
        (folder / file).write_text(text)
    must([tool("flang"), "-c", "loops.f90", "main.f90"], cwd=folder)
    return [folder / "loops.f90", "-module-dir", folder], [folder / "main.o"]


def case(number: int, folder: Path, tally: Tally) -> None:
    choose, is_fortran = random.Random(number), number % FORTRAN_TURN == FORTRAN_TURN - 1
    names = [f"loop_{number}_{index}" for index in range(LOOPS // 2 if is_fortran else LOOPS)]
    write: Callable[[list[str], Path], tuple[list[Word], list[Word]]] = write_fortran if is_fortran else write_cxx
    driver, (arguments, others) = "flang" if is_fortran else "clang++", write(names, folder)

    def lines(settings: str | None, flags: list[str]) -> list[str]:
        command = [*host.compiler(driver, settings), *flags, "-w", "-ffp-contract=off", "-c", *arguments]
        command += ["-o", folder / "loops.o"]
        must(command if settings is None else host.record_remarks(command, folder / "remarks.yaml"))
        program = host.link(folder / "program", folder / "loops.o", *others, driver=driver)
        return host.run([program]).output.decode().splitlines()

    expected = lines(None, ["-O0"])
    if len(expected) != len(names):
        tally.faults.append(f"{expected[-1:]} fails without any optimisation, which is a fault of the generator")
    flags = [choose.choice(["-O2", "-O3"]), f"-march={choose.choice(host.architectures())}"]
    wild = f"esr<{choose.choice(['force', f'chaos={number}'])}{choose.choice(['', ';check'])}>"
    for settings in ("", wild):
        found = lines(settings, flags)
        tally.add_remarks(folder / "remarks.yaml")
        for want, got in zip(expected, [*found, "nothing"]):
            if want != got:
                tally.faults.append(f"with '{settings}' at {' '.join(flags)}:\n{got}\nand not\n{want}")
    tally.counts[f"loops in {'Fortran' if is_fortran else 'C++'}"] += len(names)
