"""Builds and runs the whole programs of ../programs/programs.toml, whose head describes its fields."""

import hashlib
import resource
import shutil
import tomllib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from string import Template
from typing import Any

from toolchain import files, process
from toolchain.files import digest
from toolchain.process import Failed, Word

from .builds import REMARKS, TIME_LIMIT, run, version
from .kernels import SUITE

TABLE, DRIVERS = SUITE / "programs/programs.toml", SUITE / "programs/drivers"
REQUIRED = {"get", "files", "runs"}
FIELDS = REQUIRED | {"root", "flags", "gcc-flags", "libraries", "prepare", "separate", "result"}
# Functions that no workload reaches need not link.
LINK = ["-lm", "-no-pie", "-Wl,--gc-sections,--unresolved-symbols=ignore-all"]


@dataclass(frozen=True)
class Tools:
    llvm: int
    plugin: Path
    flags: list[str]
    settings: str
    wants_remarks: bool

    def compiler(self, suffix: str, variant: str) -> str:
        flang = "flang" if self.llvm >= 20 else "flang-new"
        gcc, llvm = {".c": ("gcc", "clang"), ".cpp": ("g++", "clang++"), ".f90": ("gfortran", flang)}[suffix]
        return gcc if variant == "gcc" else f"{llvm}-{self.llvm}"

    def hot_flags(self, variant: str) -> list[str]:
        """A variant is gcc, plain or semel. The last two have a `-strict` form, without contraction."""
        flags = [*self.flags, *["-ffp-contract=off"] * variant.endswith("-strict")]
        # Remarks bring line tables, so both builds ask for them.
        flags += REMARKS if self.wants_remarks and variant in ("plain", "semel") else []
        return flags + [f"-fpass-plugin={self.plugin}"] * variant.startswith("semel")


@dataclass
class Program:
    name: str
    facts: dict[str, Any]
    tools: Tools
    sources: Path
    cache: Path
    # For each variant, the processor time that its hot files took to compile.
    compile_seconds: dict[str, float] = field(default_factory=dict)

    @cached_property
    def work(self) -> Path:
        """Anything that is kept there depends only on what the name is a digest of."""
        compiler = version(self.tools.compiler(".c", "plain"))
        key = digest(self.facts, compiler, str(self.sources), *sorted(DRIVERS.iterdir()))
        return self.cache / f"{self.name}-{key[:8]}"

    @property
    def package(self) -> Path:
        return files.package(self.sources, self.facts["get"]) / str(self.facts.get("root", ""))

    @property
    def variables(self) -> dict[str, str]:
        return {"SOURCE": str(self.package), "WORK": str(self.work), "DRIVERS": str(DRIVERS),
                "CLANG": self.tools.compiler(".c", "plain")}

    @property
    def is_fortran(self) -> bool:
        return ".f90" in self.facts["files"]

    def words(self, key: str) -> list[str]:
        return [Template(word).safe_substitute(self.variables) for word in self.facts.get(key, "").split()]

    def prepare(self) -> None:
        if not self.package.is_dir():
            files.download(self.sources, self.facts["get"])
        if not (done := self.work / "prepared").exists():
            self.work.mkdir(parents=True, exist_ok=True)
            process.call("bash", "-ec", self.facts.get("prepare", ":"), cwd=self.work, variables=self.variables)
            done.touch()

    def compile(self, source: Path, variant: str, flags: list[str], made: Path) -> float:
        """Returns the processor time."""
        modules = self.work / ("gcc-modules" if variant == "gcc" else "llvm-modules")
        for folder in (modules, made.parent):
            folder.mkdir(exist_ok=True)
        own = [f"-J{modules}"] if source.suffix == ".f90" else ["-ffunction-sections"]
        own += self.words("flags") + (self.words("gcc-flags") if variant == "gcc" else [])
        command = [self.tools.compiler(source.suffix, variant), *flags, "-w", f"-I{DRIVERS}", *own, "-c", str(source)]
        done = run([*command, "-o", str(made)], str(self.work), self.tools.settings)
        made.with_suffix(".log").write_text(done.errors)
        return done.seconds

    def build(self, *variants: str) -> None:
        """The variants, all of one compiler, take turns on each hot file so that their times compare."""
        # The modules of one Fortran compiler are of no use to another.
        family = "gcc" if variants == ("gcc",) and self.is_fortran else "plain"
        hot: list[str] = []
        rest: list[Word] = []
        for variant in variants:
            shutil.rmtree(self.work / variant, ignore_errors=True)
            self.compile_seconds[variant] = 0
        for file in self.words("files"):
            source = self.package / file.removeprefix("*")
            if file.startswith("*"):
                hot.append(source.stem)
                for variant in variants:
                    made = self.work / variant / f"{source.stem}.o"
                    self.compile_seconds[variant] += self.compile(source, variant, self.tools.hot_flags(variant), made)
            else:
                rest.append(made := self.work / f"{family}-rest" / f"{source.stem}.o")
                if not made.exists():
                    self.compile(source, family, ["-O1"], made)
        for variant in variants:
            linker = self.tools.compiler(".f90" if self.is_fortran else ".cpp", variant)
            for stems in [[each] for each in hot] if self.facts.get("separate") else [hot]:
                objects = [self.work / variant / f"{stem}.o" for stem in stems]
                output = self.executable(variant, stems[0])
                process.call(linker, *objects, *rest, *self.words("libraries"), *LINK, "-o", output, cwd=self.work)

    def executable(self, variant: str, workload: str) -> Path:
        return self.work / variant / (workload if self.facts.get("separate") else "program")

    def run(self, variant: str, workload: str) -> tuple[float, str]:
        """The processor time, and a digest of the output."""
        result = self.work / self.facts["result"] if "result" in self.facts else None
        if result:
            result.unlink(missing_ok=True)
        command = [self.executable(variant, workload), *self.facts["runs"][workload].split()]
        # Fortran programs keep whole grids on the stack.
        done = process.run(command, self.work, patience=TIME_LIMIT, limits={resource.RLIMIT_STACK: 1 << 32})
        if done.status != 0:
            ending = f"took more than {TIME_LIMIT} seconds" if done.is_late else f"ended with status {done.status}"
            raise Failed(f"the {variant} build {ending}")
        if result and not result.exists():
            raise Failed(f"the {variant} build did not write {result.name}")
        return done.seconds, hashlib.sha256(result.read_bytes() if result else done.output).hexdigest()


def read_table(path: Path) -> dict[str, dict[str, Any]]:
    try:
        table = tomllib.loads(path.read_text())
    except tomllib.TOMLDecodeError as error:
        raise Failed(f"{path}: {error}") from None
    for name, facts in table.items():
        if not isinstance(facts, dict):
            raise Failed(f"{path}: '{name}' is not a table")
        if unknown := sorted(set(facts) - FIELDS):
            known = ", ".join(sorted(FIELDS))
            raise Failed(f"{path}: [{name}] has an unknown field '{unknown[0]}'; the fields are {known}")
        if missing := sorted(REQUIRED - set(facts)):
            raise Failed(f"{path}: [{name}] lacks {', '.join(missing)}")
        if odd := [each for each in facts["files"].split() if Path(each).suffix not in (".c", ".cpp", ".f90")]:
            raise Failed(f"{path}: [{name}] has {odd[0]}, which is not a .c, .cpp or .f90 file")
    return table
