"""Times the nests that the default settings rewrite. A loss is a fault."""

import math
import random
from dataclasses import dataclass, replace
from pathlib import Path

from toolchain.process import Word

from .. import host
from ..campaign import Tally
from ..host import must
from ..nests import c
from ..nests.invent import MAX_NODES, Inventor, size
from ..nests.model import Nest, Node

NESTS_IN_UNIT = 40
LEAST = 0.9
# A suspected loss is timed again, each time in a new process and with more rounds. It must lose every time.
ROUNDS = (5, 25, 50)
BOUNDS = (0.5, LEAST, 0.97, 1.03, 1.25, 2, 4)
# For each depth of nest: points in a row, rows, and planes.
SHAPES = {
    1: ((200, 1, 1), (1000, 1, 1), (20000, 1, 1)),
    2: ((32, 256, 1), (128, 128, 1), (500, 60, 1), (1920, 24, 1)),
    3: ((32, 32, 16), (64, 32, 16), (200, 16, 12)),
}
SEMANTICS: tuple[list[str], ...] = ([], [], ["-fno-math-errno"], ["-ffast-math"])
# So that where a function happens to lie makes less difference.
ALIGNED = ["-falign-functions=64", "-falign-loops=32"]


class OrdinaryInventor(Inventor):
    """Of nests as programs have them, with masks and comparisons as well as numbers."""

    def __init__(self, seed: str) -> None:
        super().__init__(seed, fortran=False, regroups=False, has_errno=False)
        self.oddity, self.call_weight = 0.25, 4
        self.axes.sort()
        self.compares = self.chance(0.2)

    def part(self, depth: int) -> Node:
        part = super().part(depth)
        if self.compares and self.chance(0.6):
            return Node("truth", (Node("compare", (part, self.random.choice([self.constant(), Node("scalar")])), ">"),))
        return part

    def elements(self) -> tuple[str, ...]:
        kinds = super().elements()
        masks = self.pick({"": 16, "a": 1, "o": 1, "aboq": 2 * (not self.is_float)})
        return tuple("b8" if name in masks else kind for name, kind in zip("aboqw", kinds))


def invent(name: str) -> Nest:
    """The lengths of its loops are not constants, so that they can be given."""
    attempt = 0
    while True:
        attempt += 1
        nest = OrdinaryInventor(f"{name} {attempt}").nest(name)
        if sum(map(size, nest.body)) <= MAX_NODES // 2 and nest.layout != "constant":
            return replace(nest, loops=tuple(replace(each, fixed=0) for each in nest.loops), odd_type="", pragma="")


def shape(nest: Nest) -> tuple[int, int, int]:
    return random.Random(nest.name).choice(SHAPES[len(nest.loops)])


def runner(work: Path) -> Path:
    return work / "runner"


def prepare(work: Path) -> None:
    host.link(runner(work), "-O2", "-rdynamic", Path(__file__).with_name("runner.c"))


@dataclass
class Unit:
    folder: Path
    flags: list[str]

    def build(self, name: str, nests: list[Nest], settings: str | None) -> None:
        source = self.folder / f"{name}.c"
        source.write_text(c.unit(nests))
        command: list[Word] = [*host.compiler("clang", settings), *self.flags, *ALIGNED, "-w", "-fPIC", "-c", source]
        must(host.record_remarks([*command, "-o", source.with_suffix(".o")], source.with_suffix(".yaml")))
        host.link(source.with_suffix(".so"), "-shared", source.with_suffix(".o"))

    def speed_ups(self, nests: list[Nest], rounds: int) -> dict[str, float]:
        rows = ([each.name, len(each.loops), each.channels, *shape(each), *each.elements] for each in nests)
        manifest = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        command: list[Word] = [runner(self.folder.parent), self.folder / "plain.so", self.folder / "semel.so"]
        lines = must([*command, str(rounds)], stdin=manifest.encode()).decode().splitlines()
        return {name: float(times[0]) / float(times[1]) for name, *times in map(str.split, lines) if times}


def band(speed_up: float) -> str:
    low, high = next(pair for pair in zip((0, *BOUNDS), (*BOUNDS, math.inf)) if speed_up < pair[1])
    return f"speed-up from {low:.2f}" + (f" to {high:.2f}" if high < math.inf else " on")


def case(number: int, folder: Path, tally: Tally) -> None:
    choose = random.Random(number)
    semantics = choose.choice(SEMANTICS)
    architecture = choose.choice([each for each in host.architectures() if each in ("x86-64", "x86-64-v3")])
    unit = Unit(folder, [choose.choice(["-O2", "-O3"]), f"-march={architecture}", *semantics])
    nests = [invent(f"nest_{number}_{index}") for index in range(NESTS_IN_UNIT)]
    unit.build("semel", nests, "")
    changed = {function for function, _ in tally.add_remarks(folder / "semel.yaml")}
    suspects = [each for each in nests if each.name in changed]
    unit.build("plain", suspects, None)
    best: dict[str, float] = {}
    for rounds in ROUNDS:
        found = unit.speed_ups(suspects, rounds)
        best |= {name: max(speed_up, best.get(name, 0)) for name, speed_up in found.items()}
        suspects = [each for each in suspects if best.get(each.name, 1) < LEAST]
    tally.counts.update(map(band, best.values()))
    tally.counts.update(f"nests rewritten and timed, with inputs of {each.elements[0]}" for each in nests
                        if each.name in best)
    tally.counts.update({"nests generated": len(nests), "nests rewritten and timed": len(best)})
    for nest in suspects:
        facts = f"{best[nest.name]:.2f} at {' '.join(unit.flags)} with n, m, p = {shape(nest)}"
        (folder / f"{nest.name}.c").write_text(f"// Runs at {facts}.\n{c.unit([nest])}")
        tally.faults.append(f"{nest.name}.c runs at {facts}")
