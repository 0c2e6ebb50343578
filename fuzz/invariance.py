"""The output depends on nothing but the input, not even on -g; and unusual builds go through without fault."""

from dataclasses import replace
from pathlib import Path

from toolchain.process import Failed, Word, quoted

from . import generated, host
from .campaign import Tally
from .host import must, tool
from .nests import c, fortran
from .nests.invent import invent

NESTS_IN_UNIT = 20
TARGETS = (
    ["--target=aarch64-linux-gnu", "-march=armv8.2-a+sve"],
    ["--target=riscv64-linux-gnu", "-march=rv64gcv"],
    ["--target=i686-linux-gnu", "-msse2"],
    ["--target=wasm32", "-msimd128"],
    ["--target=powerpc64-linux-gnu"],
    ["--target=thumbv7m-none-eabi"],
    ["--target=msp430"],
    ["-fsanitize=address,undefined"],
    ["-fsanitize=memory"],
    ["-fsanitize=thread"],
    ["-fprofile-generate"],
    ["-fprofile-instr-generate", "-fcoverage-mapping"],
    ["-fexceptions", "-frounding-math"],
)
# Passes that walked a table in the order of its addresses would give themselves away under another allocator.
OTHER_HEAP = ["env", "MALLOC_PERTURB_=165", "GLIBC_TUNABLES=glibc.malloc.tcache_count=0:glibc.malloc.mxfast=0"]


def nest_unit(number: int, folder: Path, is_fortran: bool) -> Path:
    nests = [invent(f"nest_{number}_{index}", is_fortran, False) for index in range(NESTS_IN_UNIT)]
    nests = [replace(each, odd_type="") for each in nests]  # not every target has them
    source = folder / ("nests.F90" if is_fortran else "nests.c")
    source.write_text((fortran if is_fortran else c).unit(nests))
    return source


def machine_code(command: list[Word], folder: Path) -> bytes:
    must([*command, "-c", "-o", folder / "code.o"])
    return must([tool("llvm-objcopy"), "-O", "binary", "--only-section=.text", folder / "code.o", "-"])


def same_case(number: int, folder: Path, tally: Tally) -> None:
    if number % 5 < 3:
        source = nest_unit(number, folder, is_fortran=number % 5 == 2)
    else:
        source = (generated.csmith_unit if number % 5 == 3 else generated.arithmetic_unit)(number, folder)
    flags = ["-g", generated.CSMITH_HEADERS, "-march=x86-64-v3", *["-ffast-math"] * (number % 2)]
    debug, stripped = host.front_end(source, folder / "debug.bc", *flags), folder / "stripped.bc"
    must([tool("opt"), "-strip-debug", debug, "-o", stripped])
    settings = ("", "all", host.ALL_FORCED)[number % 3]
    command = [*host.compiler("clang", settings), "-O2", "-w"]

    emit: list[Word] = [*command, debug, "-c", "-emit-llvm", "-o", "-"]
    if must(emit) != must([*OTHER_HEAP, *emit]):
        raise Failed(f"{quoted(emit)}\ngives different output in two runs")
    tally.counts["units with the same output twice"] += 1

    # Remarks must make no difference either.
    watched = machine_code(host.record_remarks([*command, debug], folder / "remarks.yaml"), folder)
    tally.add_remarks(folder / "remarks.yaml")
    if watched == machine_code([*command, stripped], folder):
        tally.counts["units with the same code with and without -g"] += 1
        return
    # LLVM has such faults of its own, so the passes get the same IR with and without its debug information.
    must([tool("opt"), "-passes=thinlto-pre-link<O2>", debug, "-o", debug])
    must([tool("opt"), "-strip-debug", debug, "-o", stripped])
    passes = host.opt(host.pipeline(host.ALL_FORCED))
    outputs = [must([tool("opt"), "-strip-debug", "-S"], stdin=must([*passes, each])) for each in (debug, stripped)]
    if instructions(outputs[0]) != instructions(outputs[1]):
        raise Failed(f"{quoted(passes)}\nmakes different code of {debug} and {stripped}")
    tally.counts["units in which -g changes what LLVM's own passes do"] += 1


def instructions(text: bytes) -> list[bytes]:
    return [line.split(b", !")[0] for line in text.splitlines() if line.startswith(b"  ")]


def target_case(number: int, folder: Path, tally: Tally) -> None:
    """The passes run in the pipeline, and once more on its vectorised and instrumented result."""
    flags, optimised = TARGETS[number % len(TARGETS)], folder / "optimised.bc"
    compiler = host.compiler("clang", ("", host.ALL_FORCED)[number // len(TARGETS) % 2])
    source = nest_unit(number, folder, is_fortran=False)
    for command in ([*compiler, "-w", "-O2", *flags, "-c", "-emit-llvm", source, "-o", optimised],
                    [*host.opt(host.pipeline(host.ALL_FORCED)), "-verify-each", "-disable-output", optimised]):
        must(host.record_remarks(command, folder / "remarks.yaml"))
        tally.add_remarks(folder / "remarks.yaml")
    tally.counts[f"nests with {' '.join(flags)}"] += NESTS_IN_UNIT
