"""Prints nests as Fortran: explicit shapes, assumed shapes, sections and, where arrays may overlap, pointers."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager

from .model import ARRAYS, HERE, Loop, Nest, Node, Offset, is_float, plus

PRELUDE = """\
module outside
  interface
    subroutine note(x) bind(c)
      real(8), value :: x
    end subroutine
    subroutine note_whole(x) bind(c)
      integer(8), value :: x
    end subroutine
    pure integer function opaque(x) bind(c)
      integer, value :: x
    end function
  end interface
  integer, parameter :: binomial(-2:2) = [1, 4, 6, 4, 1]
end module
"""
COUNTERS, LENGTHS = "ijk", "nmp"
BITWISE = {"^": "ieor", "&": "iand", "|": "ior", "min": "min", "max": "max", "fmax": "max"}
PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}


def type_of(name: str) -> str:
    return f"{'real' if is_float(name) else 'integer'}({int(name[1:]) // 8})"


class Printer:
    def __init__(self, nest: Nest) -> None:
        self.nest = nest
        self.axes = sorted(loop.axis for loop in nest.loops)
        self.floats = is_float(nest.compute)
        self.kind = int(nest.compute[1:]) // 8
        self.lines: list[str] = []
        self.depth = 1
        self.temporaries = 0
        self.counters: dict[int, str] = {}
        self.windows: set[int] = set()
        # Every subscript is at least minus this.
        self.halo = 8 + max(-each for node in nest.nodes() for each in node.at)

    def emit(self, line: str) -> None:
        pieces = [line[at:at + 120] for at in range(0, len(line), 120)]
        self.lines.append("  " * self.depth + "&\n&".join(pieces))

    @contextmanager
    def construct(self, opening: str, closing: str) -> Iterator[None]:
        self.emit(opening)
        self.depth += 1
        yield
        self.depth -= 1
        self.emit(closing)

    def temporary(self, value: str) -> str:
        self.temporaries += 1
        self.emit(f"v{self.temporaries} = {value}")
        return f"v{self.temporaries}"

    def cast(self, value: object) -> str:
        return f"{'real' if self.floats else 'int'}({value}, {self.kind})"

    def whole(self, value: str) -> str:
        return f"int({value})" if self.nest.exact or not self.floats else f"merge(1, 0, {value} > 1)"

    def position(self, axis: int, at: Offset) -> str:
        return plus(self.counters.get(axis, "4") + (f"+d{axis}" if axis in self.windows else ""), at[axis])

    def index(self, axis: int, at: Offset, bends: bool) -> str:
        position, length = self.position(axis, at), LENGTHS[axis]
        if not bends or not at[axis] and axis not in self.windows:
            return position
        return {
            "clamp": f"max(0, min(int({position}), {length}-1))",
            "mirror": f"abs({position})",
            "periodic": f"modulo(int({position}), {length})",
            "modulo": f"mod(int({position}) + {length}, {length})",
            "mask": f"iand(int({position}), {length}-1)",
        }.get(self.nest.edges, position)

    def element(self, node: Node) -> str:
        nest = self.nest
        axes = [axis for axis in self.axes if node.text != "b" or axis in nest.axes_of_b]
        x, y, z = (self.index(axis, node.at, node.op == "load") if axis in axes else "0" for axis in range(3))
        x = plus(f"({x})*{nest.channels}" if nest.channels > 1 else x, int(node.number))
        return f"{node.text}({x}+s*({y}+t*({z})))" if self.is_flat() else f"{node.text}({x}, {y}, {z})"

    def is_flat(self) -> bool:
        return self.nest.layout == "flat" and not self.nest.may_overlap

    def weight(self, index: object) -> str:
        return self.cast(f"w({index})" if self.is_flat() else f"w({index}, 0, 0)")

    def load(self, node: Node) -> str:
        moved = [axis for axis in self.axes if node.at[axis] or axis in self.windows]
        if self.nest.edges != "zero" or not moved:
            return self.cast(self.element(node))
        tests = (f"{self.position(axis, node.at)} {test}" for axis in moved for test in (">= 0", f"< {LENGTHS[axis]}"))
        result = self.temporary("0")
        self.emit(f"if ({' .and. '.join(tests)}) {result} = {self.element(node)}")
        return result

    def window(self, node: Node) -> str:
        op, weights = node.text.split(" ")
        result = self.temporary(str(int(op == "*")))
        self.windows = {axis for axis in self.axes if node.at[axis]}
        axes = sorted(self.windows, reverse=True)
        for axis in axes:
            self.emit(f"do d{axis} = -{node.at[axis]}, {node.at[axis]}")
        term = f"({self.value(node.args[0])})"
        if weights == "table":
            term += " * " + self.weight(f"62+{'+'.join(f'd{axis}*{5 ** axis}' for axis in axes)}")
        elif weights:
            term += "".join(f" * binomial(d{axis})" for axis in axes[:1 if self.nest.exact else 3])
        self.emit(f"{result} = " + (f"{BITWISE[op]}({result}, {term})" if op in BITWISE else f"{result} {op} {term}"))
        for _ in axes:
            self.emit("end do")
        self.windows = set()
        return result

    def choice(self, node: Node) -> str:
        condition, result = self.value(node.args[0]), self.temporary("0")
        with self.construct(f"if ({condition}) then", "else"):
            self.emit(f"{result} = {self.value(node.args[1])}")
        self.emit(f"  {result} = {self.value(node.args[2])}")
        self.emit("end if")
        return result

    def arithmetic(self, node: Node) -> str:
        """With no more parentheses than it needs, since they forbid regrouping."""
        sides = []
        for side, each in enumerate(node.args):
            text = self.value(each)
            sides.append(f"({text})" if PRECEDENCE.get(each.op, 9) < PRECEDENCE[node.op] + side else text)
        return f" {node.op} ".join(sides)

    def value(self, node: Node) -> str:
        nest, op, number = self.nest, node.op, int(node.number)
        special = {"load": self.load, "window": self.window, "choose": self.choice}
        if op in special or op in PRECEDENCE:
            return special.get(op, self.arithmetic)(node)
        x, y, *_ = [*map(self.value, node.args), "", ""]
        divide = {"/": "(({}) / {})", "%": "mod({}, {})"}.get(node.text, "").format
        match op:
            case "constant":
                return self.cast(node.number)
            case "scalar" | "carried":
                return op
            case "weight" | "table":
                return self.weight(f"iand({self.whole(x)}, 15)" if x else number)
            case "counter":
                position = self.position(number, node.at)
                return self.cast(f"iand(int({position}), 7)" if nest.exact else position)
            case "distance":
                inner = nest.loops[-1]
                least = inner.first + nest.reach(op, inner.axis)[0]
                return f"(({x}) / {self.cast(plus(self.position(inner.axis, node.at), 1 - least))})"
            case "compare":
                return f"{x} {node.text.replace('!=', '/=')} {y}"
            case "guarded":
                divisor, result = self.temporary(y), self.temporary("0")
                self.emit(f"if ({divisor} /= 0) {result} = {divide(x, divisor)}")
                return result
            case "odd":
                return divide(x, f"ior({y}, {self.cast(1)})")
            case "call":
                call = f"(({x}) ** ({y}))" if node.text == "pow" else f"{node.text}({', '.join(filter(None, (x, y)))})"
                return self.cast(f"int(8 * {call})") if nest.exact else call
        return {
            "abs": f"abs({x})", "neg": f"(-({x}))", "square": f"({x})**2", ">>": f"shifta({x}, {number})",
            "round": f"anint({x})",
            "narrow": self.cast(f"real({x}, 4)" if self.floats else f"int({x}, {1 + number % 2})"),
            "wrap": self.cast(f"iand({self.whole(x)}, 7)"), "opaque": self.cast(f"opaque({self.whole(x)})"),
        }.get(op) or f"{BITWISE[op]}({x}, {y})"

    def note(self, value: str) -> str:
        return f"call note(real({value}, 8))" if self.floats else f"call note_whole(int({value}, 8))"

    def statement(self, node: Node) -> None:
        if node.op == "if":
            with self.construct(f"if ({self.value(node.args[0])}) then", "end if"):
                return self.statement(node.args[1])
        if node.op == "sibling":
            outside, self.counters = self.counters, self.counters | {self.nest.loops[-1].axis: "beside"}
            with self.construct("do beside = 2, n - 1", "end do"):
                self.statement(node.args[0])
            self.counters = outside
            return None
        value = self.value(node.args[0]) if node.args else ""
        if node.op in ("store", "scatter"):
            array = node.text or "qa"[int(node.number)]
            spot = f"opaque(int({self.position(0, HERE)})) + 8" + ("" if self.is_flat() else ", 0, 0")
            place = self.element(node) if node.op == "store" else f"{array}({spot})"
            return self.emit(f"{place} = {value if is_float(self.nest.element(array)) else self.whole(value)}")
        return self.emit({
            "sum": f"total = total + {value}", "peak": f"peak = max(peak, {value})", "last": f"last = {value}",
            "carry": f"carried = {value}", "rescale": f"scalar = {value}", "break": "exit", "skip": "cycle",
            "note": self.note(value),
        }[node.op])

    def header(self, loop: Loop, outer: str) -> str:
        first = str(loop.first)
        last = str(loop.first + loop.fixed - 1) if loop.fixed else plus(LENGTHS[loop.axis], -loop.margin - 1)
        first += {"from": f"+{outer}", "odd": f"+iand(int({outer}), 1)"}.get(loop.ragged, "")
        last += {"to": f"-{outer}", "data": f"-merge(1, 0, {self.weight(3)} > 0)"}.get(loop.ragged, "")
        bounds = f"{last}, {first}, -{loop.step}" if loop.downward else f"{first}, {last}, {loop.step}"
        return f"do {COUNTERS[loop.axis]} = {bounds}"

    def loops(self, depth: int) -> None:
        loop = self.nest.loops[depth]
        with self.construct(self.header(loop, COUNTERS[self.nest.loops[depth - 1].axis]), "end do"):
            self.counters[loop.axis] = COUNTERS[loop.axis]
            is_innermost = depth + 1 == len(self.nest.loops)
            for each in self.nest.body if is_innermost else loop.before:
                self.statement(each)
            if not is_innermost:
                self.loops(depth + 1)
            for each in loop.after:
                self.statement(each)
            del self.counters[loop.axis]

    def dummy(self, array: str) -> str:
        nest, low = self.nest, -self.halo
        first = low * nest.channels
        if nest.may_overlap:
            return f", pointer :: {array}(:, :, :)"
        shape = {"flat": "0:*", "shaped": f"{first}:s{first - 1}, {low}:t{low - 1}, {low}:*"}
        return f" :: {array}({shape.get(nest.layout, f'{first}:, {low}:, {low}:')})"

    def actual(self, array: str) -> str:
        is_strided = self.nest.layout == "section" and not self.nest.may_overlap and array in "aq"
        return f"{array}(::2, :, :)" if is_strided else array

    def module(self) -> str:
        """The entry point calls the nest through a pointer, so that its descriptors are not known."""
        nest, low, names = self.nest, -self.halo, ", ".join(ARRAYS)
        with self.construct(f"do sweep = 0, {'iand(t, 1)' if nest.sweeps > 1 else 0}", "end do"):
            self.loops(0)
        used = {node.op for node in nest.nodes()}
        results = {"sum": "total", "peak": "peak", "last": "last", "carry": "carried"}
        kinds = {"long": 8, "unsigned long": 8, "short": 2}
        contiguous = "" if nest.may_overlap or nest.layout == "section" else ", contiguous"
        variables = ["scalar", "carried", *results.values(), *(f"v{each + 1}" for each in range(self.temporaries))]
        return "\n".join([
            f"module in_{nest.name}", "use outside", "use iso_c_binding", "implicit none",
            "procedure(work), pointer :: indirect => work", "contains",
            f"subroutine work({names}, n, m, p, s, t)", "  integer :: n, m, p, s, t, sweep, beside, d0, d1, d2",
            *(f"  {type_of(nest.element(each))}{self.dummy(each)}" for each in ARRAYS),
            *(f"  integer({kinds.get(loop.counter, 4)}) :: {COUNTERS[loop.axis]}" for loop in nest.loops),
            *(f"  {type_of(nest.compute)} :: {each}" for each in dict.fromkeys(variables)),
            "  scalar = iand(n, 3) + 2; carried = 1; total = 0; peak = 0; last = 0",
            *self.lines, *("  " + self.note(name) for op, name in results.items() if op in used), "end subroutine",
            f"subroutine {nest.name}({', '.join(each + '_' for each in ARRAYS)}, n, m, p, s, t) bind(c)",
            f"  type(c_ptr), value :: {', '.join(each + '_' for each in ARRAYS)}", "  integer, value :: n, m, p, s, t",
            *(f"  {type_of(nest.element(each))}, pointer{contiguous} :: {each}(:, :, :)" for each in ARRAYS),
            *itertools.chain.from_iterable(
                (f"  call c_f_pointer({each}_, {each}, [abs(s) + 1, t + 1, 99])",
                 f"  {each}({low * nest.channels}:, {low}:, {low}:) => {each}") for each in ARRAYS),
            f"  call indirect({', '.join(map(self.actual, ARRAYS))}, n, m, p, abs(s), t)",
            "end subroutine", "end module\n",
        ])


def unit(nests: list[Nest]) -> str:
    return "\n".join([PRELUDE, *(Printer(each).module() for each in nests)])
