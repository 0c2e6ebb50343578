"""Checks the builds of a kernel against the plain one, and times them."""

import statistics
from dataclasses import dataclass, field
from pathlib import Path

from toolchain.files import digest
from toolchain.process import Failed

from .builds import Builder, remarks, run
from .kernels import Kernel

# What is compared with the plain build, and its name in the reports.
VARIANTS = {"semel": "Semel", "tuned": "By hand", "gcc": "GCC", "polly": "Polly"}


@dataclass
class SpeedUp:
    """The plain build's time over another's in the same round: the median and the quartiles of all rounds."""

    median: float
    low: float
    high: float


@dataclass
class Result:
    kernel: str
    group: str
    expect: str
    fp: str
    shape: list[int]
    fault: str = ""
    plain_seconds: float | None = None
    speed_up: dict[str, SpeedUp] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def share_of_tuned(self) -> float | None:
        if "semel" in self.speed_up and "tuned" in self.speed_up:
            return self.speed_up["semel"].median / self.speed_up["tuned"].median
        return None


class Trial:
    """One kernel on its way through the benchmark. What goes wrong with it ends up in `result.fault`."""

    def __init__(self, kernel: Kernel, builder: Builder, runner: Path, size: str) -> None:
        self.kernel, self.builder, self.runner = kernel, builder, runner
        self.libraries: dict[str, Path] = {}
        expect = kernel.facts.get("expect", "gain")
        self.result = Result(kernel.name, kernel.path.parent.name, expect, kernel.facts["fp"], kernel.shape(size))

    def prepare(self, variants: list[str]) -> None:
        """Builds and checks the variants that this kernel has."""
        if self.result.fault:
            return
        has = {"tuned": self.kernel.tuned, "polly": self.kernel.path.suffix != ".F90"}
        for variant in ["plain", *(variant for variant in variants if has.get(variant, True))]:
            try:
                self.libraries[variant] = self.builder.library(self.kernel, variant)
                if variant in ("semel", "tuned"):
                    self.check(variant)
            except Failed as failure:
                self.result.fault = f"{variant}: {failure}"
                return

    def check(self, variant: str) -> None:
        rounding = "1e-3" if self.kernel.facts["type"] == "f32" else "1e-10"
        self.compare(self.libraries["plain"], self.libraries[variant], rounding, overlap=False)
        if variant == "semel":
            self.result.remarks = remarks(self.libraries[variant])
            overlap = self.kernel.facts.get("overlap") == "yes"
            if self.kernel.exact:
                plain, semel = (self.builder.library(self.kernel, each, strict=True) for each in ("plain", "semel"))
                self.compare(plain, semel, "0", overlap)

    def compare(self, reference: Path, other: Path, tolerance: str, overlap: bool) -> None:
        arguments = ["check", *self.layout(), tolerance, str(int(overlap))]
        passed = self.builder.cache / f"passed-{digest(self.runner, reference, other, *arguments)}"
        if not passed.exists():
            run([str(self.runner), *arguments, str(reference), str(other)])
            passed.touch()

    def time(self, rounds: int) -> None:
        if self.result.fault:
            return
        try:
            done = run([str(self.runner), "time", *self.layout(), str(rounds), *map(str, self.libraries.values())])
        except Failed as failure:
            self.result.fault = f"timing: {failure}"
            return
        seconds = dict(zip(self.libraries, zip(*(map(float, line.split()) for line in done.text.splitlines()))))
        plain = seconds.pop("plain")
        self.result.plain_seconds = statistics.median(plain)
        for variant, times in seconds.items():
            ratios = (before / after for before, after in zip(plain, times))
            low, median, high = (round(value, 3) for value in statistics.quantiles(ratios, method="inclusive"))
            self.result.speed_up[variant] = SpeedUp(median, low, high)

    def layout(self) -> list[str]:
        return [self.kernel.facts["type"], self.kernel.facts.get("channels", "1"), *map(str, self.result.shape)]
