"""Prints nests as C."""

from .model import ARRAYS, HERE, Loop, Nest, Node, Offset, is_float, plus

TYPES = {
    "i8": "signed char", "u8": "unsigned char", "i16": "short", "u16": "unsigned short", "i32": "int",
    "u32": "unsigned", "i64": "long", "u64": "unsigned long", "f32": "float", "f64": "double", "b8": "_Bool",
}
PRELUDE = """\
int *__errno_location(void) __attribute__((const));
#define errno (*__errno_location())
#define MIN(x, y) ({ __auto_type x_ = (x); __auto_type y_ = (y); x_ < y_ ? x_ : y_; })
#define MAX(x, y) ({ __auto_type x_ = (x); __auto_type y_ = (y); x_ > y_ ? x_ : y_; })
#define CLAMP(x, n) ((x) < 0 ? 0 : (x) > (n) - 1 ? (n) - 1 : (x))
#define MIRROR(x, n) ((x) < 0 ? -(x) : (x) >= (n) ? 2 * (n) - 2 - (x) : (x))
void note(double), note_whole(long);
int opaque(int) __attribute__((const, nothrow));
static const int binomial[] = {1, 4, 6, 4, 1};
"""
COUNTERS, LENGTHS = "ijk", "nmp"


class Printer:
    def __init__(self, nest: Nest) -> None:
        self.nest = nest
        self.axes = sorted(loop.axis for loop in nest.loops)
        self.windows: set[int] = set()
        self.is_innermost = False
        self.field = "d->" if nest.layout == "descriptor" else ""
        self.walks = nest.layout == "walking" and nest.loops[-1].axis == 0 and nest.edges == "none"

    def position(self, axis: int, at: Offset) -> str:
        return plus(COUNTERS[axis] + (f"+d{axis}" if axis in self.windows else ""), at[axis])

    def index(self, axis: int, at: Offset, bends: bool) -> str:
        position, length = self.position(axis, at), self.field + LENGTHS[axis]
        if not bends or not at[axis] and axis not in self.windows:
            return f"({position})"
        return {
            "clamp": f"CLAMP((int)({position}), {length})",
            "mirror": f"MIRROR((int)({position}), {length})",
            "periodic": f"(({position}+{length}) % {length})" if at[axis] <= 0 else f"(({position}) % {length})",
            "modulo": f"((({position}) % {length} + {length}) % {length})",
            "mask": f"(({position}{f'+{length}' * (at[axis] == -2)}) & ({length} - 1))",
            "byte": f"(unsigned char)({position})" if axis == 0 else f"({position})",
        }.get(self.nest.edges, f"({position})")

    def element(self, node: Node) -> str:
        nest, array = self.nest, node.text
        axes = [axis for axis in self.axes if array != "b" or axis in nest.axes_of_b]
        x, y, z = (self.index(axis, node.at, node.op == "load") if axis in axes else "" for axis in range(3))
        walks = self.walks and self.is_innermost and bool(x)
        if walks:
            x, array = f"({node.at[0]}{'+d0' * (0 in self.windows)})", array + "_"
        x = plus(f"{x}*{nest.channels}" if x and nest.channels > 1 else x or "0", int(node.number))
        pitch, height = ("72", "9") if nest.layout == "constant" else (self.field + "s", self.field + "t")
        row = "+".join(filter(None, (z and f"{z}*{height}", y)))
        if not row:
            return f"{self.field}{array}[{x}]"
        if nest.layout == "table":
            return f"{array}_rows[{row}][{x}]"
        if nest.layout in ("shaped", "constant"):
            return f"(({TYPES[nest.element(node.text)]} (*)[{height}][{pitch}]){array})[{z or 0}][{y or 0}][{x}]"
        return f"({array}+({row})*(long){pitch})[{x}]" if walks else f"{self.field}{array}[({row})*{pitch}+{x}]"

    def load(self, node: Node) -> str:
        moved = [axis for axis in self.axes if node.at[axis] or axis in self.windows]
        if self.nest.edges != "zero" or not moved:
            return f"(T){self.element(node)}"
        tests = (f"{self.position(axis, node.at)} {test}" for axis in moved for test in (">= 0", f"< {LENGTHS[axis]}"))
        return f"({' && '.join(tests)} ? (T){self.element(node)} : 0)"

    def window(self, node: Node) -> str:
        op, weights = node.text.split(" ")
        self.windows = {axis for axis in self.axes if node.at[axis]}
        axes, term = sorted(self.windows, reverse=True), self.value(node.args[0])
        self.windows = set()
        loops = "".join(f"for (int d{x} = -{node.at[x]}; d{x} <= {node.at[x]}; d{x}++) " for x in axes)
        if weights == "table":
            term += f" * (T){self.field}w[62+{'+'.join(f'd{axis}*{5 ** axis}' for axis in axes)}]"
        elif weights:
            term += "".join(f" * binomial[2+d{axis}]" for axis in axes[:1 if self.nest.exact else 3])
        update = f"{op.upper()}(r, {term})" if op in ("min", "max") else f"r {op} {term}"
        return f"({{ T r = {int(op == '*')}; {loops}r = {update}; r; }})"

    def value(self, node: Node) -> str:
        nest, op, number = self.nest, node.op, int(node.number)
        if op in ("load", "window"):
            return self.load(node) if op == "load" else self.window(node)
        x, y, z, *_ = [*map(self.value, node.args), "", "", ""]
        suffix = "f" * (nest.compute == "f32")
        floats = is_float(nest.compute)
        whole = f"(int){x}" if nest.exact or not floats else f"({x} > 1)"
        match op:
            case "constant":
                return f"(T){node.number}"
            case "scalar" | "carried":
                return op
            case "weight":
                return f"(T){self.field}w[{number}]"
            case "table":
                return f"(T){self.field}w[{whole} & 15]"
            case "counter":
                position = self.position(number, node.at)
                return f"(T)(({position}) & 7)" if nest.exact else f"(T)({position})"
            case "distance":  # the divisor is zero just before the loop's range
                inner = nest.loops[-1]
                least = inner.first + nest.reach(op, inner.axis)[0]
                return f"({x} / (T)({plus(self.position(inner.axis, node.at), 1 - least)}))"
            case "min" | "max":
                return f"{op.upper()}({x}, {y})"
            case "fmax":  # either zero may come back
                return f"(__builtin_fmax{suffix}({x}, {y}) + 0)"
            case "abs":
                return f"__builtin_fabs{suffix}({x})" if floats else f"({{ T v = {x}; v < 0 ? -v : v; }})"
            case "round":
                return f"__builtin_rint{suffix}({x})"
            case "truth":
                return f"(T){x}"
            case "neg":
                return f"(-{x})"
            case "square":
                return f"({{ T v = {x}; v * v; }})"
            case ">>":
                return f"({x} >> {number})"
            case "narrow":
                return f"(T)({'float' if floats else TYPES[('u8', 'i16', 'i8')[number - 1]]}){x}"
            case "wrap":
                return f"(T)({whole} & 7)"
            case "opaque":
                return f"(T)opaque({whole})"
            case "guarded":
                return f"({{ T by = {y}; by ? {x} {node.text} by : 0; }})"
            case "odd":
                return f"({x} {node.text} ({y} | 1))"
            case "call":
                call = f"__builtin_{node.text}{suffix}({', '.join(filter(None, (x, y)))})"
                return f"(T)(int)(8 * {call})" if nest.exact else call
            case "choose":
                return f"({x} ? {y} : {z})"
        return f"({x} {node.text or op} {y})"

    def statement(self, node: Node) -> str:
        nest = self.nest
        if node.op == "if":
            return f"if ({self.value(node.args[0])}) {{ {self.statement(node.args[1])} }}"
        if node.op == "sibling":
            counter = COUNTERS[nest.loops[-1].axis]
            return f"for (int {counter} = 2; {counter} < n; {counter}++) {self.statement(node.args[0])}"
        value = self.value(node.args[0]) if node.args else ""
        match node.op:
            case "store":
                return f"{self.element(node)} = {value};"
            case "scatter":
                return f"{self.field}{'qa'[int(node.number)]}[opaque({self.position(0, HERE)}) + 8] = {value};"
            case "errno":
                return "errors = errors * 3 + errno;" if node.number else "errno = 0;"
            case "note":
                return f"{self.note()}({value});"
            case "swap" if nest.may_overlap and nest.element("a") == nest.element("o"):
                return "{ __auto_type old = a; a = o; o = old; }"
        return {
            "sum": f"sum += {value};", "peak": f"peak = MAX(peak, {value});", "last": f"last = {value};",
            "carry": f"carried = {value};", "rescale": f"scalar = {value};", "break": "break;", "skip": "continue;",
        }.get(node.op, ";")

    def note(self) -> str:
        return "note" if is_float(self.nest.compute) else "note_whole"

    def header(self, loop: Loop, outer: str) -> tuple[str, str]:
        """The text before and after the loop's statements."""
        name, first = COUNTERS[loop.axis], str(loop.first)
        end = str(loop.first + loop.fixed) if loop.fixed else plus(self.field + LENGTHS[loop.axis], -loop.margin)
        if loop.ragged in ("from", "odd"):
            first += f"+{outer}" if loop.ragged == "from" else f"+({outer}&1)"
        elif loop.ragged:
            end += f"-(int){outer}" if loop.ragged == "to" else f"-({self.field}w[3] > 0)"
        if loop.counter == "unsigned char":
            end = f"MIN({end}, 250)"
        if loop.counter.startswith("unsigned"):
            end = f"MAX({end}, 1)"
        step = f"{name} {'-' if loop.downward else '+'}= {loop.step}"
        start, test = (f"{end}-1", f">= {first}") if loop.downward else (first, f"< {end}")
        if loop.form == "<=" and not loop.downward:
            test = f"<= {end}-1"
        guard = ""
        if loop.form == "!=" and loop.step == 1 and loop.ragged != "data":
            guard, test = f"if ({first} <= {end}) ", f"!= {first}-1" if loop.downward else f"!= {end}"
        declaration = f"{loop.counter} {name} = {start};"
        is_innermost = loop is self.nest.loops[-1]
        if is_innermost and self.walks:
            stride = loop.step * self.nest.channels * (-1 if loop.downward else 1)
            declaration += "".join(f" __auto_type {x}_ = {x} + {name}*{self.nest.channels};" for x in "aboq")
            step += "".join(f", {x}_ += {stride}" for x in "aboq")
        pragma = f'_Pragma("clang loop {self.nest.pragma}") ' if is_innermost and self.nest.pragma else ""
        if loop.form == "do":
            return f"{{ {declaration} if ({name} {test}) {pragma}do {{", f"}} while ({step}, {name} {test}); }}"
        return f"{{ {declaration} {guard}{pragma}for (; {name} {test}; {step}) {{", "}}"

    def loops(self, depth: int) -> list[str]:
        loop = self.nest.loops[depth]
        opening, closing = self.header(loop, COUNTERS[self.nest.loops[depth - 1].axis])
        if depth + 1 == len(self.nest.loops):
            self.is_innermost = True
            inside = list(map(self.statement, self.nest.body))
            self.is_innermost = False
        else:
            inside = [*map(self.statement, loop.before), *self.loops(depth + 1), *map(self.statement, loop.after)]
        return [opening, *("  " + line for line in inside), closing]

    def function(self) -> str:
        nest = self.nest
        types = [TYPES[each] for each in nest.elements]
        arrays = ", ".join(f"{ty} *{'restrict ' * nest.restrict}{name}" for ty, name in zip(types, ARRAYS))
        lines = [f"typedef {nest.odd_type or TYPES[nest.compute]} T;"]
        if nest.layout in ("descriptor", "table"):
            fields = [f"{ty} {stars}{name}{tail};" for stars, tail in (("*", ""), ("**", "_rows"))
                      for ty, name in zip(types, ARRAYS)]
            lines.append(f"struct {{ {' '.join(fields)} int n, m, p, s, t; }} *d = descriptor;")
        if nest.layout == "table":
            lines += [f"__auto_type {name}_rows = d->{name}_rows;" for name in ARRAYS]
        lines.append("T scalar = (n & 3) + 2, carried = 1, sum = 0, peak = 0, last = 0; unsigned errors = 0;")
        lines.append("int i = 4, j = 4, k = 4;")
        if nest.sweeps > 1:
            lines.append("for (int sweep = 0; sweep < 1 + (t & 1); sweep++)")
        lines += self.loops(0)
        used = {node.op for node in nest.nodes()}
        results = {"sum": "sum", "peak": "peak", "last": "last", "carry": "carried", "errno": "errors"}
        lines += [f"{self.note()}({name});" for op, name in results.items() if op in used]
        signature = f"void {nest.name}({arrays}, int n, int m, int p, int s, int t, void *descriptor)"
        return "\n".join([signature + " {", *("  " + line for line in lines), "}\n"])


def unit(nests: list[Nest]) -> str:
    return "\n".join([PRELUDE, *(Printer(each).function() for each in nests)])
