"""Finds kernels and reads the `kernel:` comment of each. ../README.md describes its fields."""

import difflib
import re
from dataclasses import dataclass
from pathlib import Path

from toolchain.process import Failed

SUITE = Path(__file__).resolve().parent.parent
GROUPS = ["core", "kernels", "real", "third-party", "scalar"]
SUFFIXES = [".c", ".cpp", ".F90"]
SIZES = {
    "usual": "each kernel's own size",
    "short": "rows of 8 points",
    "large": "arrays ten times larger",
    "wide": "rows ten times longer",
}
FIELDS = {
    "type": "f32|f64|[iu](8|16|32|64)",
    "size": r"[1-9]\d*x[1-9]\d*x[1-9]\d*",
    "fp": "exact|reassoc",
    "channels": r"[1-9]\d*",
    "overlap": "yes|no",
    "expect": "gain|level",
    "passes": ".+",
    "from": r"\w+:.+",
    "with": ".+",
}
REQUIRED = ["type", "size", "fp"]


@dataclass
class Kernel:
    path: Path
    facts: dict[str, str]
    tuned: bool

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def exact(self) -> bool:
        return self.facts["fp"] == "exact"

    def shape(self, size: str) -> list[int]:
        """The points in a row, the rows in a plane, and the planes."""
        shape = [int(extent) for extent in self.facts["size"].split("x")]
        if size == "short":
            shape[0] = 8
        elif size == "wide":
            shape[0] *= 10
        elif size == "large":
            shape[max((axis for axis, extent in enumerate(shape) if extent > 1), default=0)] *= 10
        return shape


def read(path: Path) -> Kernel:
    if path.suffix not in SUFFIXES:
        raise Failed(f"{path}: a kernel's name ends in one of {', '.join(SUFFIXES)}")
    text = path.read_text(errors="replace")
    if not (comment := re.search(r"kernel:(.*)", text)):
        raise Failed(f"{path}: no 'kernel:' comment; see {SUITE / 'README.md'}")
    facts = {key: value for key, _, value in (field.partition("=") for field in comment[1].split())}
    for key, value in facts.items():
        if key not in FIELDS:
            raise Failed(f"{path}: unknown field '{key}'; the fields are {', '.join(FIELDS)}")
        if not re.fullmatch(FIELDS[key], value):
            raise Failed(f"{path}: '{key}={value}' does not match {FIELDS[key]}")
    if missing := [key for key in REQUIRED if key not in facts]:
        raise Failed(f"{path}: the 'kernel:' comment lacks {', '.join(missing)}")
    return Kernel(path.resolve(), facts, "BY_HAND" in text)


def select(names: list[str]) -> list[Kernel]:
    """Each name is a group, a kernel of the suite, or a file. No name means the whole suite."""
    known = {group: sorted(path for path in (SUITE / group).glob("*") if path.suffix in SUFFIXES) for group in GROUPS}
    known |= {path.stem: [path] for paths in known.values() for path in paths}
    chosen = []
    for name in names or GROUPS:
        if name in known:
            chosen += known[name]
        elif Path(name).is_file():
            chosen.append(Path(name).resolve())
        else:
            close = difflib.get_close_matches(Path(name).stem, known, n=1)
            hint = f"did you mean '{close[0]}'?" if close else "--list names the kernels"
            raise Failed(f"'{name}' is not a kernel, a group or a file; {hint}")
    return [read(path) for path in dict.fromkeys(chosen)]
