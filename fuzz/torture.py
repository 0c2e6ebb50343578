"""GCC's test programs, each of which exits with 0 if it was compiled correctly."""

import functools
import re
from pathlib import Path

from toolchain.process import Failed, Word, quoted

from . import host
from .campaign import Tally
from .host import must

BUILDS = (("-O2", ""), ("-O3", ""), ("-O2", host.ALL_FORCED))
# The options that a test asks for, as far as they change its meaning.
OPTIONS = re.compile(r"-fwrapv|-fno-strict-aliasing|-fno-strict-overflow|-ffast-math|-fno-builtin\b(?!-)")


@functools.cache
def programs() -> list[Path]:
    suite = host.third_party("deb:gcc-12-source")
    patterns = ("gcc.c-torture/execute/*.c", "gfortran.fortran-torture/execute/*.f90", "gcc.dg/tree-ssa/predcom*.c",
                "gcc.dg/tree-ssa/ssa-pre*.c", "gcc.dg/tree-ssa/loadpre*.c")
    return [path for pattern in patterns for path in sorted(suite.glob(pattern))]


def check(source: Path, level: str, settings: str | None, folder: Path, passed: set[bytes]) -> None:
    """Code that has `passed` already is not run again. A test without a main program is only compiled."""
    driver, code = "flang" if host.is_fortran(source) else "clang", folder / "program.o"
    text = source.read_text(errors="replace")
    flags: list[Word] = ["-w", level, *OPTIONS.findall(text)]
    flags += ["-std=gnu89", "-Wno-int-conversion", "-Wno-incompatible-pointer-types", "-Wno-return-mismatch",
              "-Wno-incompatible-function-pointer-types"] * (driver == "clang")
    command = [*host.compiler(driver, settings), *flags, "-c", source, "-o", code]
    must(host.record_remarks(command, folder / "remarks.yaml"), cwd=folder)
    if code.read_bytes() not in passed and (source.parent.name == "execute" or "dg-do run" in text):
        status = host.run([host.link(folder / "program", code, driver=driver)], 10, cwd=folder).status
        if status:
            raise Failed(f"{quoted(command)}\nmakes a program that ends with status {status}")
        passed.add(code.read_bytes())


def case(number: int, folder: Path, tally: Tally) -> None:
    source, passed = programs()[number], set[bytes]()
    for level, settings in BUILDS:
        try:
            check(source, level, settings, folder, passed)
        except Failed as failure:
            try:
                check(source, level, None, folder, passed)
            except Failed:
                tally.counts["programs that fail without the plugin too"] += 1
                return
            raise failure
        tally.add_remarks(folder / "remarks.yaml")
    kind = "Fortran programs" if host.is_fortran(source) else "C programs" if passed else "C files, only compiled"
    tally.counts[kind] += 1
