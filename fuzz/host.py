"""LLVM's tools with and without the plugin, run under caps on time and memory."""

import functools
import os
import resource
from pathlib import Path

from toolchain import files, process
from toolchain.files import ROOT
from toolchain.llvm import Llvm
from toolchain.process import Result, Word

MEMORY_CAP = 4 << 30
# The passes in their usual order, each told to ignore profit.
FORCED = ("esr<force>", "reassoc", "gvn", "vdcm", "expand", "osr<force>", "relief<registers=2>")
ALL_FORCED = ",".join(FORCED)
# For each pass, the forms in which it is tried alone.
VARIANTS = (
    ("esr<force>", "esr<chaos=1>", "esr<chaos=2>"),
    ("reassoc", "reassoc<no-affinity>", "reassoc<no-rank>"),
    ("gvn", "gvn<numbering=hash;removal=dominator>", "gvn<numbering=partition>", "gvn<removal=extended>"),
    ("vdcm", "vdcm<numbering=lexical>", "vdcm<numbering=partition>", "vdcm<numbering=hash>"),
    ("expand", "expand<k=0>", "expand<k=2;budget=500>"),
    ("osr<force>", "osr<force;no-lftr>", "osr"),
    tuple(f"relief<heuristic={each};registers=3>" for each in range(6)),
)


def llvm() -> Llvm:
    return Llvm(os.environ.get("LLVM_CONFIG") or f"llvm-config-{os.environ.get('LLVM', '22')}")


def tool(name: str) -> Path:
    return llvm().tool(name)


def target() -> Path:
    return Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target").resolve()


def plugin() -> Path:
    return Path(os.environ.get("SEMEL_PLUGIN") or target() / "release/libsemel.so").resolve()


def reduces() -> bool:
    return not os.environ.get("SEMEL_FUZZ_NO_REDUCE")


def third_party(item: str) -> Path:
    """Downloads the item if need be; scripts/get-sources explains its form."""
    folder = Path(os.environ.get("SEMEL_SOURCES") or ROOT / "third-party").resolve()
    found = files.package(folder, item)
    if not found.exists():
        files.download(folder, item)
    return found


def alone(turn: int) -> list[str]:
    """Each pass by itself, in a form that depends on the turn, and then all together."""
    return [forms[turn % len(forms)] for forms in VARIANTS] + [ALL_FORCED]


def is_fortran(source: Path) -> bool:
    return source.suffix.lower() in (".f", ".f90")


def compiler(name: str, settings: str | None) -> list[Word]:
    """With the plugin and those settings, or without it. A compiler that has it also verifies what it makes."""
    if settings is None:
        return [tool(name)]
    checks = ["-fverify-intermediate-code", "-fno-crash-diagnostics"] if name.startswith("clang") else []
    return ["env", f"SEMEL_OPTIONS={settings}", tool(name), f"-fpass-plugin={plugin()}", *checks]


def opt(passes: str) -> list[Word]:
    return [tool("opt"), f"-load-pass-plugin={plugin()}", f"-passes={passes}"]


def pipeline(settings: str) -> str:
    """The passes of a settings string, as opt names them."""
    return ",".join(f"semel-{each}" for each in settings.split(","))


def record_remarks(command: list[Word], path: Path) -> list[Word]:
    if tool("opt") in command:
        return [*command, f"-pass-remarks-output={path}", "-pass-remarks-filter=semel"]
    return [*command, f"-foptimization-record-file={path}", "-foptimization-record-passes=semel",
            "-fsave-optimization-record"]


def run(command: list[Word], seconds: int = 120, cwd: Path | None = None, stdin: bytes = b"",
        memory: int = MEMORY_CAP) -> Result:
    """The cap is on processor time, so that a busy machine causes no false alarm."""
    variables = {"LLVM_DISABLE_CRASH_REPORT": "1", "LLVM_DISABLE_SYMBOLIZATION": "1"}
    limits = {resource.RLIMIT_CPU: seconds, resource.RLIMIT_DATA: memory, resource.RLIMIT_CORE: 0}
    # The patience is for a program that hangs without using the processor.
    return process.run(command, cwd, stdin, variables, 60 + 20 * seconds, limits)


def must(command: list[Word], seconds: int = 120, cwd: Path | None = None, stdin: bytes = b"") -> bytes:
    return run(command, seconds, cwd, stdin).checked().output


@functools.cache
def can_check() -> bool:
    """A plugin of the first release has no `esr<check>`."""
    return run([*opt("semel-esr<check>"), "-disable-output"]).is_clean


def front_end(source: Path, output: Path, *flags: Word) -> Path:
    """The IR that -O2 starts from."""
    if is_fortran(source):
        command: list[Word] = [tool("flang"), "-module-dir", output.parent, "-mllvm", "-opt-bisect-limit=0"]
    else:
        command = [tool("clang"), "-w", "-Xclang", "-disable-llvm-passes"]
    must([*command, "-O2", *flags, "-c", "-emit-llvm", source, "-o", output])
    return output


def link(output: Path, *inputs: Word, driver: str = "clang") -> Path:
    must([tool(driver), "-fuse-ld=lld", *inputs, "-lm", "-o", output])
    return output


@functools.cache
def architectures() -> list[str]:
    """The values of -march whose code this machine can run."""
    features = set(Path("/proc/cpuinfo").read_text().split())
    needs = {"x86-64": "sse2", "x86-64-v2": "sse4_2", "x86-64-v3": "avx2", "x86-64-v4": "avx512vl"}
    return [name for name, feature in needs.items() if feature in features]
