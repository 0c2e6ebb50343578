"""A scene is a small nest and its surroundings, as plain data in no particular language."""

import random
from dataclasses import dataclass, replace

from ..nests.invent import Inventor, size
from ..nests.model import Loop, Nest, Node, Offset

MAX_NODES = 36
# Along a row, and across rows or planes.
MAX_REACH = (4, 2, 2)
# Inventor's operations that need a table of weights or a runner's help, or whose zeros have no certain sign.
LEFT_OUT = {"weight", "table", "window", "carried", "opaque", "distance", "fmax"}
# LLVM itself computes both sides of these, and so raises what the source would not.
SPECULATED = {"choose", "min", "max"}
THEMES = {"pointers": 8, "threads": 2, "rounding": 1.5, "flags": 1.5, "traps": 3}
# Only an optimising back end makes frames small enough for these.
STACK_THEMES = {"recursion": 7, "small stack": 2}
ENVIRONMENT_THEMES = ("rounding", "flags", "traps")


@dataclass(frozen=True)
class Scene:
    """The nest's outermost loop takes the steps; each step runs the loops inside it. The arrays are a, b and o."""

    nest: Nest
    theme: str
    # Where the arrays live, and how they are declared.
    origin: str
    # How a and o change from step to step.
    motion: str
    # The steps are a "loop", a loop around an "inlined" routine, or a routine that ends in a "tail call" of itself.
    form: str
    # What the theme does, and where the routine that does it stands.
    means: str = ""
    callee: str = ""
    # C only: each step promises that a and o are apart; the routine of a step has restrict parameters.
    assumes: bool = False
    restrict: bool = False

    @property
    def name(self) -> str:
        return self.nest.name

    @property
    def counter(self) -> str:
        return "ijk"[self.nest.loops[0].axis]

    def traits(self) -> list[str]:
        if self.theme == "pointers":
            promise = ["separate_storage"] * self.assumes
            return [f"pointers: {each}" for each in (self.origin, self.motion, self.form, *promise)]
        return [": ".join(filter(None, (self.theme, self.means)))]


class SmallInventor(Inventor):
    """Of nests that have no undefined behaviour on any input, and a part that is worth keeping."""

    def __init__(self, seed: str, compute: str, depth: int, theme: str) -> None:
        super().__init__(seed, fortran=False, regroups=False, has_errno=False)
        self.compute, self.is_float, self.theme = compute, compute[0] == "f", theme
        self.axes, self.channels, self.step, self.oddity, self.call_weight = list(range(depth)), 1, 1, 0.25, 1
        self.functions = ["sqrt", self.random.choice(["cos", "tanh"])]

    def load(self) -> Node:
        return Node("load", text=self.pick({"a": 3, "b": 1}), at=self.offset() if self.chance(0.15) else (0, 0, 0))

    def shape(self) -> list[Offset]:
        """Often across the steps, and with a gap, since two arrays that change places are back after two steps."""
        if self.theme == "traps" or self.chance(0.4):
            return super().shape()
        across = self.random.choice([(-1, 1), (-1, 1), (-1, 0), (-1, 0, 1), (-2, 0), (-2, 1)])
        along = self.random.choice([(0,), (0,), (0,), (0, 1)])
        return [(x, 0, each) if 2 in self.axes else (x, each, 0) for each in across for x in along]

    def dear(self) -> Node:
        if self.theme in ("traps", "flags") and self.chance(0.7):
            return Node("/", tuple(Node("load", text=each) for each in self.random.sample("ab", 2)))
        if self.chance(0.15):
            return self.part(2)
        divisor, dividend = self.part(self.pick({0: 3, 1: 2})), self.leaf()
        dividend = Node("scalar") if dividend == divisor or self.chance(0.5) else dividend
        return Node("/", (dividend, divisor)) if self.is_float else Node("odd", (dividend, divisor), "/")

    def statements(self, means: str) -> tuple[Node, ...]:
        part = self.dear()
        if means == "in each point":
            terms = [Node("directed", (part.shifted(at),), self.pick({"up": 1, "down": 1})) for at in self.shape()]
            return (Node("store", (self.combine("+", terms),), "o"),)
        value = self.stencil(part)
        if self.chance(0.7 if self.theme == "traps" else 0.15):  # two parts, each over a range of its own
            self.axes = self.axes[:self.pick({1: 2, 3: 1})]
            value = Node("*", (self.stencil(part), self.stencil(self.dear())))
        first = Node("store", (value,), "o")
        if self.theme == "one array twice" and self.chance(0.5):
            return first, Node("store", (part.shifted(self.offset()),), "b")
        return (first,)


def small_nest(name: str, compute: str, depth: int, theme: str, means: str) -> Nest:
    left_out = LEFT_OUT | (SPECULATED if theme in ENVIRONMENT_THEMES else set())
    attempt = 0
    while True:
        attempt += 1
        inventor = SmallInventor(f"{name} {attempt}", compute, depth, theme)
        nest = Nest(name, compute, (compute,) * 5, (), inventor.statements(means), exact=False, may_overlap=False)
        reach = [nest.reach("load", axis) for axis in range(depth)]
        is_near = all(-most <= low and high <= most for (low, high), most in zip(reach, MAX_REACH))
        if is_near and sum(map(size, nest.body)) <= MAX_NODES and not any(x.op in left_out for x in nest.nodes()):
            counter = inventor.pick({"int": 2, "long": 1})
            loops = [Loop(axis, counter, max(-low, 0), max(high, 0)) for axis, (low, high) in enumerate(reach)]
            loops[0] = replace(loops[0], downward=inventor.chance(0.1))
            return replace(nest, loops=tuple(reversed(loops)))


def invent(name: str, is_fortran: bool, is_bare: bool, has_back_end: bool) -> Scene:
    """The name is the seed. A bare scene needs no library, no floating point and no more than five arguments."""
    choose = random.Random(name)
    themes = THEMES | ({"one array twice": 1.5} if is_fortran else {}) | (STACK_THEMES if has_back_end else {})
    theme = "pointers" if is_bare else choose.choices(list(themes), list(themes.values()))[0]
    means = choose.choice({
        "threads": ["barrier", "lock", "atomic", "OpenMP barrier" if is_fortran else "atomic"],
        "rounding": ["in each step", "in each point"],
        "traps": ["set by the caller", "set around the nest"],
        "recursion": ["through another file", "through a callback", "around a call from another file"],
    }.get(theme, [""]))
    is_whole = is_bare or not is_fortran and theme not in ENVIRONMENT_THEMES and choose.random() < 0.25
    compute = choose.choice(["u32", "u64"] if is_whole else ["f32", "f64"])
    depth = 3 if theme in ("pointers", "threads", "flags") and choose.random() < 0.15 else 2
    nest = small_nest(name, compute, depth, theme, means)

    origins = ["explicit", "explicit", "assumed", "pointer", "allocatable"] if is_fortran else [
        "arguments", "restrict", "globals", "globals", "heap", "fields"]
    origin, motion, form = choose.choice(origins), "fixed", choose.choice(["loop", "loop", "loop", "inlined"])
    if theme == "pointers":
        motions = ["fixed", "swapped", "swapped", "swapped", "rotated", "selected", "swapped at times"]
        motion = choose.choice(motions + ["from a table"] * (not is_fortran))
        form = choose.choice(["loop", "inlined", "tail call"] + ["tail call" if is_fortran else "loop"])
    if is_bare or theme in (*STACK_THEMES, "one array twice"):
        origin = choose.choice(origins[:2])
    # `restrict` would forbid the other thread to write. Otherwise, mostly arrays that a call seems unable to reach.
    if theme == "threads" and (origin == "restrict" or choose.random() < 0.6):
        origin = "explicit" if is_fortran else "globals"
    callee = choose.choice(["inlined", "same file", "same file", "other file"])
    return Scene(nest, theme, origin, motion, form, means, callee,
                 assumes=theme == "pointers" and not is_fortran and choose.random() < 0.35,
                 restrict=theme != "threads" and choose.random() < 0.5)
