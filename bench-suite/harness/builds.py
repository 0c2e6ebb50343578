"""Compiles kernels to shared libraries, which are kept under a digest of all that went into them."""

import functools
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from toolchain import files, process
from toolchain.files import digest
from toolchain.process import Failed

from .kernels import SUITE, Kernel

GCC = {".c": "gcc", ".cpp": "g++", ".F90": "gfortran"}
REMARKS = ["-Rpass=semel", "-Rpass-missed=semel"]
# Without -Bsymbolic, a function that shares its name with one of the C library would be replaced by it.
LINK = ["-shared", "-Wl,-Bsymbolic", "-lm"]
TIME_LIMIT = 300


def run(command: list[str], cwd: str | None = None, settings: str = "") -> process.Result:
    """Runs a command that must succeed, and words its failure for the table of results."""
    try:
        done = process.run(command, cwd, variables={"SEMEL_OPTIONS": settings}, patience=TIME_LIMIT)
    except FileNotFoundError:
        raise Failed(f"{command[0]} is not installed; `make bench` installs what the benchmark needs") from None
    if done.is_late:
        raise Failed(f"{Path(command[0]).name} took more than {TIME_LIMIT} seconds")
    if done.status != 0:
        status = f"signal {-done.status}" if done.status < 0 else f"status {done.status}"
        raise Failed((done.text + done.errors).strip() or f"{Path(command[0]).name} ended with {status}")
    return done


@functools.cache
def version(compiler: str) -> str:
    return run([compiler, "--version"]).text.splitlines()[0]


@dataclass
class Builder:
    llvm: int
    plugin: Path
    level: str
    march: str
    llvm_flags: list[str]
    c_flags: list[str]
    settings: str
    cache: Path
    sources: Path

    def compiler(self, suffix: str, variant: str) -> str:
        flang = "flang" if self.llvm >= 20 else "flang-new"
        llvm = {".c": "clang", ".cpp": "clang++", ".F90": flang}
        return GCC[suffix] if variant == "gcc" else f"{llvm[suffix]}-{self.llvm}"

    def package(self, kernel: Kernel) -> Path:
        """Where the files named by `with=` are."""
        if "from" not in kernel.facts:
            return kernel.path.parent
        return files.package(self.sources, kernel.facts["from"])

    def download(self, kernel: Kernel) -> None:
        files.download(self.sources, kernel.facts["from"])

    def runner(self) -> Path:
        source = SUITE / "harness/runner.c"
        program = self.cache / f"runner-{digest(source)}"
        if not program.exists():
            with tempfile.TemporaryDirectory(dir=self.cache) as work:
                run([self.compiler(".c", "plain"), "-O2", str(source), "-lm", "-o", "runner"], work)
                Path(work, "runner").replace(program)
        return program

    def flags(self, kernel: Kernel, variant: str, strict: bool) -> list[str]:
        flags = [f"-O{self.level}", f"-march={self.march}", "-fPIC", "-w"]
        flags += [] if kernel.exact else ["-ffast-math"]
        flags += [] if kernel.path.suffix == ".F90" else self.c_flags
        flags += [] if variant == "gcc" else self.llvm_flags
        flags += {"polly": ["-mllvm", "-polly"], "tuned": ["-DBY_HAND"], "semel": REMARKS}.get(variant, [])
        if strict:
            # A vector library rounds differently from the scalar one, and the compiler chooses which points it gets.
            flags = [flag for flag in flags if not flag.startswith("-fveclib")] + ["-ffp-contract=off"]
        return flags

    def library(self, kernel: Kernel, variant: str, strict: bool = False) -> Path:
        """Builds the kernel, unless the cache has it. `strict` forbids all that may change a result's last bit."""
        compiler, flags = self.compiler(kernel.path.suffix, variant), self.flags(kernel, variant, strict)
        package = self.package(kernel)
        sources = [*(package / file for file in kernel.facts.get("with", "").split(",") if file), kernel.path]
        if missing := [source for source in sources if not source.is_file()]:
            raise Failed(f"{missing[0]} does not exist")
        headers = sorted(kernel.path.parent.glob("*.h"))
        inputs: list[Path | str] = [version(compiler), *flags, *LINK, *sources, *headers]
        settings = ""
        if variant == "semel":
            settings = ",".join(filter(None, [kernel.facts.get("passes"), self.settings]))
            inputs += [self.plugin_digest, settings]
            flags.append(f"-fpass-plugin={self.plugin}")
        library = self.cache / f"{kernel.name}-{variant}-{digest(*inputs)}.so"
        if not library.exists():
            with tempfile.TemporaryDirectory(dir=self.cache) as work:
                includes = [f"-I{package}", f"-I{kernel.path.parent}"]
                log = run([compiler, *flags, *includes, "-c", *map(str, sources)], work, settings).errors
                objects = sorted(path.name for path in Path(work).glob("*.o"))
                run([compiler, *objects, *LINK, "-o", "kernel.so"], work)
                library.with_suffix(".log").write_text(log)
                Path(work, "kernel.so").replace(library)
        return library

    @functools.cached_property
    def plugin_digest(self) -> str:
        return digest(self.plugin)


def remarks(library: Path) -> list[str]:
    """What Semel said while it compiled the library."""
    lines = library.with_suffix(".log").read_text().splitlines()
    said = (re.sub(r"^\S*/| \[-R.*\]$|remark: ", "", line) for line in lines if "remark: " in line)
    return list(dict.fromkeys(said))
