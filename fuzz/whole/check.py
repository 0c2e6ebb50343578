"""Builds a file of functions without optimisation and with the plugin. Each function must give the same digest."""

import random
from pathlib import Path

from toolchain.process import Word

from .. import host
from ..campaign import Tally
from ..host import must, tool
from . import c, fortran

FUNCTIONS = 9


def runner(work: Path) -> Path:
    return work / "runner.o"


def prepare(work: Path) -> None:
    must([tool("clang"), "-O2", "-fPIC", "-c", Path(__file__).with_name("runner.c"), "-o", runner(work)])


def digests(source: Path, names: list[str], flags: list[Word], settings: str | None) -> dict[str, str]:
    """A function that crashes has none, and nor have those after it."""
    driver, code = "flang" if host.is_fortran(source) else "clang", source.with_suffix(".o")
    command = [*host.compiler(driver, settings), *flags, "-ffp-contract=off", "-w", "-fPIC", "-c", source, "-o", code]
    must(command if settings is None else host.record_remarks(command, source.with_suffix(".yaml")))
    libraries = host.llvm().tools.parent / "lib"
    openmp = ["-fopenmp", f"-L{libraries}", f"-Wl,-rpath,{libraries}"] if "-fopenmp" in flags else []
    program = host.link(source.with_suffix(""), code, runner(source.parent.parent), "-rdynamic", *openmp, driver=driver)
    ran = host.run(["env", "OMP_NUM_THREADS=3", "OMP_WAIT_POLICY=passive", "OMP_SCHEDULE=dynamic,70", program, *names])
    return {name: digest for name, digest in map(str.split, ran.text.splitlines())}


def case(number: int, folder: Path, tally: Tally) -> None:
    choose, is_fortran = random.Random(number), number % 3 == 2
    has_openmp = (host.llvm().tools.parent / "lib/libomp.so").exists()
    writers, prelude = (fortran.WRITERS, fortran.PRELUDE) if is_fortran else (c.WRITERS, c.PRELUDE)
    texts = dict(writer(f"{writer.__name__}_{index}", choose, has_openmp)
                 for index, writer in enumerate(writers * (FUNCTIONS // len(writers))))
    source, names = folder / ("nests.f90" if is_fortran else "nests.c"), list(texts)
    source.write_text(prelude + "".join(texts.values()))
    common: list[Word] = ["-fopenmp"] if has_openmp else []
    flags: list[Word] = [*common, choose.choice(["-O2", "-O3"]), f"-march={choose.choice(host.architectures())}"]
    settings = choose.choice(["", "", "esr<check>", "esr<force;check>", f"esr<chaos={number}>"])
    expected, found = digests(source, names, common, None), digests(source, names, flags, settings)
    tally.add_remarks(source.with_suffix(".yaml"))
    tally.counts[f"functions in {'Fortran' if is_fortran else 'C'}"] += len(names)
    if len(expected) < len(names):
        tally.faults.append(f"{source} fails without any optimisation, which is a fault of the generator")
    elif wrong := [name for name in names if found.get(name) != expected[name]]:
        plain = digests(source, names, flags, None)
        # LLVM itself drops some writes of errno.
        own = [name for name in wrong if found.get(name) != plain.get(name)]
        tally.counts["functions compared with the plain optimised build instead"] += len(wrong) - len(own)
        tally.faults += [f"{source}: {name} gives another result with '{settings}' at {flags}" for name in own[:1]]
