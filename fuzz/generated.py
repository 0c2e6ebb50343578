"""Generated programs for the scalar passes: Csmith's, and those of the generators that the lit tests use."""

import re
from collections.abc import Iterator
from pathlib import Path

from toolchain.files import ROOT
from toolchain.process import Failed, Word, quoted

from . import host
from .campaign import Tally
from .host import must, tool

TOOLS = ROOT / "lit-tests/tools"
CSMITH_HEADERS = "-I/usr/include/csmith"
PROGRAMS_IN_UNIT = 20
GRAPHS_IN_UNIT = 200
SUMS_IN_UNIT = 40
# Small programs are as good at finding faults, and many times cheaper.
CSMITH_OPTIONS = ["--concise", "--no-argc", "--max-funcs", "2", "--max-block-depth", "3", "--max-array-dim", "2",
                  "--max-array-len-per-dim", "6", "--max-expr-complexity", "6", "--max-struct-fields", "4"]
# Runs the programs whose numbers it is given. Some never end, so the first argument limits each one's microseconds.
DISPATCH = """
#include <setjmp.h>
#include <signal.h>
#include <sys/time.h>
int atoi(const char *);
static sigjmp_buf too_long;
static void give_up(int number) { siglongjmp(too_long, 1); }
int main(int count, char **arguments) {
  static int at;
  signal(SIGVTALRM, give_up);
  for (at = 2; at < count; at++) {
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = atoi(arguments[1])}, 0);
    crc32_context = -1;
    if (!sigsetjmp(too_long, 1)) {
      programs[atoi(arguments[at])]();
      setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, 0);
      printf("%s %x\\n", arguments[at], crc32_context);
    }
  }
}
"""


def executables(source: Path, turn: int, folder: Path, tally: Tally, *flags: Word) -> Iterator[tuple[str, Path]]:
    """The program after each pass alone, after all together, and from the whole compiler; with how it was made."""
    start, changed, remarks = folder / "start.bc", folder / "changed.bc", folder / "remarks.yaml"
    raw = host.front_end(source, folder / "raw.bc", *flags)
    first = ("sroa", "cgscc(inline,function(sroa,simplifycfg,loop-mssa(loop-rotate)))")[turn % 2]
    must([tool("opt"), f"-passes={first}", raw, "-o", start])
    for settings in host.alone(turn // 2):
        command = [*host.opt(host.pipeline(settings)), "-verify-each", start, "-o", changed]
        must(host.record_remarks(command, remarks))
        if tally.add_remarks(remarks) or settings == host.ALL_FORCED:
            yield quoted(command), host.link(folder / "subject", "-w", changed)
    command = [*host.compiler("clang", ("", host.ALL_FORCED, host.ALL_FORCED)[turn % 3]), f"-O{2 + turn // 3 % 2}", raw]
    must(host.record_remarks([*command, "-c", "-o", folder / "subject.o"], remarks))
    tally.add_remarks(remarks)
    yield quoted(command), host.link(folder / "subject", folder / "subject.o")


def csmith_program(seed: int, index: int, folder: Path) -> str:
    """With names of its own. They are not static, or LLVM would work out most of the program."""
    text = must(["csmith", "--seed", str(seed), *CSMITH_OPTIONS], cwd=folder).decode()
    text = re.sub(r"^(#include .*|static long __undefined;| *platform_main_end.*)|^static ", "", text, flags=re.M)
    return re.sub(r"\b(g_\d+|func_\d+|[SU]\d+|main)\b", rf"\1_{index}", text)


def csmith_unit(number: int, folder: Path) -> Path:
    indices = range(PROGRAMS_IN_UNIT)
    programs = [csmith_program(number * PROGRAMS_IN_UNIT + index, index, folder) for index in indices]
    table = f"static int (*programs[])(void) = {{{', '.join(f'main_{index}' for index in indices)}}};"
    (folder / "programs.c").write_text("\n".join(['#include "csmith.h"', *programs, table, DISPATCH]))
    return folder / "programs.c"


def csmith_case(number: int, folder: Path, tally: Tally) -> None:
    source = csmith_unit(number, folder)
    reference = host.link(folder / "reference", "-w", CSMITH_HEADERS, source)
    expected = must([reference, "20000", *map(str, range(PROGRAMS_IN_UNIT))]).decode().splitlines()
    ending = [line.split()[0] for line in expected]
    for command, subject in executables(source, number, folder, tally, CSMITH_HEADERS):
        result = host.run([subject, "999999", *ending])
        wrong = sorted(set(expected) - set(result.output.decode().splitlines()))
        if wrong:
            raise Failed(f"{command}\nstatus {result.status}, and not these programs and checksums: {wrong}")
    tally.counts["programs"] += len(ending)
    tally.counts["programs that run too long to compare"] += PROGRAMS_IN_UNIT - len(ending)


def arithmetic_unit(number: int, folder: Path) -> Path:
    (folder / "sums.c").write_bytes(must([TOOLS / "random-arithmetic", str(number), str(SUMS_IN_UNIT)]))
    return folder / "sums.c"


def arithmetic_case(number: int, folder: Path, tally: Tally) -> None:
    for command, subject in executables(arithmetic_unit(number, folder), number, folder, tally, "-ffast-math"):
        result = host.run([subject], 20)
        if not result.is_clean:
            raise Failed(f"{command}\nstatus {result.status}: {result.output.decode()}")
    tally.counts["functions"] += SUMS_IN_UNIT


def graph_case(number: int, folder: Path, tally: Tally) -> None:
    """The tool interprets each function before and after, and so also sees poison that a machine would hide."""
    pipelines = [each for each in host.alone(number)[:-1] if each.startswith(("gvn", "vdcm", "expand"))]
    for settings in [*pipelines, ",".join(pipelines)]:
        opt = host.record_remarks(host.opt("")[:-1], folder / "remarks.yaml")
        must(["env", f"SEMEL_OPT={quoted(opt)}", TOOLS / "random-functions", "same", host.pipeline(settings),
              f"--first={number * GRAPHS_IN_UNIT}", f"--count={GRAPHS_IN_UNIT}"])
        tally.add_remarks(folder / "remarks.yaml")
    tally.counts["functions"] += GRAPHS_IN_UNIT
