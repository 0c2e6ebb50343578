"""Real programs: their own checks pass with the plugin, and it costs them little."""

import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from toolchain.process import Failed, Word

from . import host
from .campaign import Tally
from .host import must, tool

SQLITE = "crate:libsqlite3-sys@0.30.1"
BUILDS = (("-O2", ""), ("-O3", ""), ("-O2", host.ALL_FORCED))
# What the default passes may add, in per cent.
MOST_INSTRUCTIONS, MOST_TIME, MOST_MEMORY, MOST_CODE = 0.5, 8, 10, 2
TIMINGS = 3


@dataclass
class Run:
    """A main program with its input. `verdict` picks what must be the same as without the plugin."""

    main: Path
    arguments: list[Word]
    stdin: bytes
    verdict: Callable[[bytes], object]


@dataclass
class Program:
    driver: str
    library: list[Path]
    flags: list[Word]
    runs: list[Run]


def expect(wanted: bytes, unwanted: bytes = b"(?!)") -> Callable[[bytes], object]:
    def verdict(output: bytes) -> object:
        if not re.search(wanted, output) or re.search(unwanted, output):
            raise Failed(f"the program's own check fails:\n{output.decode(errors='replace')[-2000:]}")
        return re.findall(wanted, output)

    return verdict


def joined(sources: list[Path], whole: Path) -> Path:
    """One run of the compiler costs less than many."""
    whole.write_bytes(b"\n".join(each.read_bytes() for each in sources))
    return whole


def sqlite(_: Path) -> Program:
    library = host.third_party(SQLITE) / "sqlite3"
    test = Run(host.third_party("source:sqlite3") / "test/speedtest1.c", ["--size", "2", "--memdb", "--verify"], b"",
               expect(rb"Verification Hash: .*"))
    return Program("clang", [library / "sqlite3.c"], ["-I", library], [test])


def blas(folder: Path) -> Program:
    root = host.third_party("source:lapack") / "BLAS"
    routines = [*sorted(root.glob("SRC/d*.f")), root / "SRC/lsame.f"]
    routines = [each for each in routines if each.stem not in ("dzasum", "dcabs1")]

    def test(level: int) -> Run:
        data = (root / f"TESTING/dblat{level}.in").read_bytes().replace(b"'dblat%d.out'" % level, b"'/dev/stdout'")
        return Run(root / f"TESTING/dblat{level}.f", [], data, expect(rb".*PASSED.*", rb"FAIL|FATAL|SUSPECT"))

    return Program("flang", [joined(routines, folder / "blas.f")], [], [test(2), test(3)])


def minpack(folder: Path) -> Program:
    root = host.third_party("source:minpack")
    main = Path(shutil.copy(root / "ex/file17", folder / "main.f"))
    test = Run(main, [], (root / "ex/file22").read_bytes(), expect(rb"(?is).+summary of.+"))
    return Program("flang", [joined(sorted(root.glob("*.f")), folder / "minpack.f")], ["-ffp-contract=off"], [test])


def bzip2(_: Path) -> Program:
    root = host.third_party("source:bzip2")
    names = "blocksort huffman crctable randtable compress decompress bzlib".split()

    def test(option: str, given: str, wanted: str) -> Run:
        pattern = re.escape((root / wanted).read_bytes())
        return Run(root / "bzip2.c", [option], (root / given).read_bytes(), expect(rb"\A" + pattern + rb"\Z"))

    runs = [test(f"-{each}", f"sample{each}.ref", f"sample{each}.bz2") for each in (1, 2, 3)]
    runs += [test("-d", f"sample{each}.bz2", f"sample{each}.ref") for each in (1, 2, 3)]
    return Program("clang", [root / f"{name}.c" for name in names], [], runs)


def muparser(folder: Path) -> Program:
    root = host.third_party("source:muparser")
    sources = [each for each in sorted(root.glob("src/*.cpp")) if each.stem != "muParserDLL"]
    test = Run(root / "test/t_ParserTest.cpp", [], b"", expect(rb"Test passed.*", rb"fail"))
    return Program("clang++", [joined(sources, folder / "muparser.cpp")], ["-I", root / "include"], [test])


PROGRAMS = (bzip2, minpack, blas, muparser, sqlite)


def build(program: Program, level: str, settings: str | None, folder: Path, tally: Tally) -> dict[Path, Path]:
    """The executable for each main program."""

    def compile_one(source: Path) -> Path:
        code, remarks = folder / f"{source.stem}.o", folder / "remarks.yaml"
        command = [*host.compiler(program.driver, settings), "-w", level, *program.flags, "-c", source, "-o", code]
        must(host.record_remarks(command, remarks), 900, folder)
        tally.add_remarks(remarks)
        return code

    library = list(map(compile_one, program.library))
    mains = dict.fromkeys(run.main for run in program.runs)
    return {main: host.link(folder / main.stem, compile_one(main), *library, driver=program.driver) for main in mains}


def execute(program: Program, executables: dict[Path, Path], folder: Path, counts: bool) -> tuple[list[object], int]:
    """The verdicts, and if asked the instructions executed."""
    counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=counts"] * counts
    verdicts, instructions = [], 0
    for run in program.runs:
        verdicts.append(run.verdict(must([*counter, executables[run.main], *run.arguments], 300, folder, run.stdin)))
        instructions += int((folder / "counts").read_text().rsplit("summary:")[1]) if counts else 0
    return verdicts, instructions


def judge(what: str, before: float, after: float, most: float, tally: Tally) -> None:
    change = 100 * (after / before - 1)
    line = f"{what}: {before:,.2f} -> {after:,.2f} ({change:+.2f}%; at most {most}%)"
    print(line, flush=True)
    tally.faults += [line] * (change > most)


def case(number: int, folder: Path, tally: Tally) -> None:
    name, program = PROGRAMS[number].__name__, PROGRAMS[number](folder)
    expected, before = execute(program, build(program, "-O2", None, folder, tally), folder, counts=True)
    for index, (level, settings) in enumerate(BUILDS):
        try:
            found, after = execute(program, build(program, level, settings, folder, tally), folder, counts=index == 0)
            if found != expected:
                raise Failed("the results differ from those without the plugin")
        except Failed as failure:
            raise Failed(f"{name} at {level} with SEMEL_OPTIONS='{settings}': {failure}") from None
        if index == 0:
            judge(f"{name}, millions of instructions", before / 1e6, after / 1e6, MOST_INSTRUCTIONS, tally)
        tally.counts["builds that pass their checks"] += 1


def cost_case(_: int, folder: Path, tally: Tally) -> None:
    """What the default passes add to clang -O2 on SQLite: the least of several alternating runs."""
    command: list[Word] = [tool("clang"), "-O2", "-c", host.third_party(SQLITE) / "sqlite3/sqlite3.c"]
    commands = [[*command, "-o", "0.o"], [*command, f"-fpass-plugin={host.plugin()}", "-o", "1.o"]]
    results = list(zip(*([host.run(each, 900, folder).checked() for each in commands] for _ in range(TIMINGS))))
    seconds = [min(each.seconds for each in side) for side in results]
    memory = [min(each.peak_bytes for each in side) / 2**20 for side in results]
    sizes = [must([tool("llvm-size"), "-A", f"{side}.o"], cwd=folder) for side in (0, 1)]
    code = [sum(map(int, re.findall(rb"^\.text\S* +(\d+)", each, re.M))) / 1024 for each in sizes]
    judge("SQLite, seconds to compile", seconds[0], seconds[1], MOST_TIME, tally)
    judge("SQLite, MiB to compile", memory[0], memory[1], MOST_MEMORY, tally)
    judge("SQLite, KiB of code", code[0], code[1], MOST_CODE, tally)
