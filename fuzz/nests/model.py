"""A loop nest as plain data, in no particular language."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

# Along the row, the column and the depth of an array.
Offset = tuple[int, int, int]
HERE: Offset = (0, 0, 0)
# Two inputs, two outputs, and a table of weights.
ARRAYS = "aboqw"


@dataclass(frozen=True)
class Node:
    """An expression or a statement. `text` and `number` qualify `op`: an array and its channel, say."""

    op: str
    args: tuple["Node", ...] = ()
    text: str = ""
    number: float = 0
    at: Offset = HERE

    def walk(self) -> Iterator["Node"]:
        yield self
        for each in self.args:
            yield from each.walk()

    def shifted(self, by: Offset) -> "Node":
        moves = self.op in ("load", "counter", "distance", "store")
        at = (self.at[0] + by[0], self.at[1] + by[1], self.at[2] + by[2]) if moves else self.at
        return replace(self, args=tuple(each.shifted(by) for each in self.args), at=at)

    def in_channel(self, channel: int) -> "Node":
        number = channel if self.op in ("load", "store") else self.number
        return replace(self, args=tuple(each.in_channel(channel) for each in self.args), number=number)


@dataclass(frozen=True)
class Loop:
    axis: int
    counter: str = "int"
    first: int = 0
    # Taken off the axis's length; with `fixed`, the length is a constant.
    margin: int = 0
    fixed: int = 0
    step: int = 1
    downward: bool = False
    form: str = "for"
    # How the bounds depend on the loop around this one.
    ragged: str = ""
    before: tuple[Node, ...] = ()
    after: tuple[Node, ...] = ()


@dataclass(frozen=True)
class Nest:
    name: str
    # Types are i8 to i64, u8 to u64, f32 and f64; in C, elements may also be b8, which is bool.
    compute: str
    elements: tuple[str, ...]
    # Outermost first.
    loops: tuple[Loop, ...]
    body: tuple[Node, ...]
    # Every floating-point value is a small whole number, so that the errors of regrouping can be rounded away.
    exact: bool
    may_overlap: bool
    restrict: bool = False
    layout: str = "flat"
    edges: str = "none"
    channels: int = 1
    # The axes along which the second input varies.
    axes_of_b: tuple[int, ...] = (0, 1, 2)
    sweeps: int = 1
    pragma: str = ""
    # In C, a type that takes the place of `compute`.
    odd_type: str = ""

    def element(self, array: str) -> str:
        return self.elements[ARRAYS.index(array)]

    def nodes(self) -> Iterator[Node]:
        around = (each for loop in self.loops for each in loop.before + loop.after)
        return (node for each in (*self.body, *around) for node in each.walk())

    def reach(self, op: str, axis: int) -> tuple[int, int]:
        """The least and the greatest offset of the nodes of one kind."""
        offsets = [node.at[axis] for node in self.nodes() if node.op == op] or [0]
        return min(offsets), max(offsets)

    def manifest(self, sets_errno: bool) -> str:
        """The line that tells runner.c how to call the nest."""
        axes = sum(1 << loop.axis for loop in self.loops)
        facts = (axes, self.channels, int(self.exact), int(self.may_overlap), int(sets_errno))
        return " ".join(map(str, (self.name, *facts, *self.elements)))


def is_float(type_name: str) -> bool:
    return type_name[0] == "f"


def plus(text: str, amount: int) -> str:
    return f"{text}{amount:+}" if amount else text
