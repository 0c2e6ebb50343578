"""Writes loops over points around loops over a window's taps. The reducer may drop any statement of the innermost."""

import random

from ..nests import c as nests
from ..nests.model import ARRAYS, Loop, Nest, Node, is_float
from .c import LOOPS, REAL, WHOLE

# The runner's p is from 0 to 6, and mostly above 2.
RADII = ["p - 3", "p - 3", "p - 4", "p / 2", "p & 1"]
WIDE_RADII = ["p", "3 * p - 6", "(n < 40 ? n + p - 4 : 2)"]
# Where the statements of a tap go, in the form of the loop over points.
TAP = "@"
PLAIN = f"for (int i = 0; i < n; i++) {{ START; for (int d = -r; d <= r; d++) {{ {TAP} }} o[i] = sum + peak; }}"
PRELUDE = "#define START T sum = 0, other = 1, peak = 3; int count = 0\n"


class Writer:
    def __init__(self, name: str, is_exact: bool) -> None:
        self.is_exact, self.choose = is_exact, random.Random(name)
        self.pick = pick = self.choose.choice
        self.compute = pick(REAL if is_exact else [*REAL, *REAL, "i32", "i32", "u32", pick(WHOLE)])
        self.is_real = is_float(self.compute)
        kinds = REAL if self.is_real else pick([WHOLE, WHOLE[:2], WHOLE[:4]])
        kinds = kinds + WHOLE[:4] * (self.is_real and self.chance(0.2))
        usual = pick(kinds)
        self.elements = [usual if self.chance(0.8) else pick(kinds) for _ in ARRAYS]
        # The window's counters, outermost first: d goes along the row, e across the rows and f across the planes.
        self.counters = pick(["d", "d", "d", "d", "e", "ed", "ed", "de", "fed"])
        self.step = pick([1] * 8 + [-1, 2, 3])
        self.output_step = pick([1] * 6 + [-1, 2, 3, 4])
        self.own = f"o[{self.output_step}*i]"
        self.accumulates_in_output = self.chance(0.15)

    def chance(self, share: float) -> bool:
        return self.choose.random() < share

    def window(self, counter: str) -> str:
        at, size = ("i", "n") if counter == "d" else ("j", "m")
        low, high = self.pick([("-r", "r")] * 6 + [
            ("0", "r"), ("1", "2 * r"), ("-r", "-1"), ("-2", "2"), (f"MAX(-r, -{at})", f"MIN(r, {size} - 1 - {at})"),
            (f"-MIN(r, {at})", "0"), ("0", f"MIN(r, {size} - {at})"), ("-r", self.pick(["j & 3", "i & 1", "i / 32"]))])
        kind, x = self.pick(["int", "int", "long"]), counter
        return self.pick([f"for ({kind} {x} = {low}; {x} <= {high}; {x}++) {{"] * 4 + [
            f"for ({kind} {x} = {high}; {x} >= {low}; {x}--) {{",
            f"for ({kind} {x} = {low}; {x} < {high}; {x} += 2) {{",
            f"for ({kind} at = {at} + {low}; at <= {at} + ({high}); at++) {{ {kind} {x} = at - {at};",
            f"for ({kind} at = MAX({at} - r, 0); at < MIN({at} + r + 1, {size}); at++) {{ {kind} {x} = at - {at};"])

    def bent(self, x: str, size: str) -> str:
        return self.pick([f"({x})"] * 5 + [
            f"CLAMP({x}, {size})", f"CLAMP({x}, {size})", f"MIRROR({x}, {size})", f"MIN(MAX({x}, 0), {size} - 1)",
            f"__builtin_abs({x})", f"(({x} + {size}) % {size})", f"(({x}) % {size})", f"(({x}) % (p + 20))",
            f"((unsigned)({x}) % {size})", f"MIN((unsigned)({x}), (unsigned){size})",
            f"({x} < 0 ? {x} + {size} : {x} >= {size} ? {x} - {size} : {x})",
            self.pick([f"(unsigned char)({x})", f"(({x}) & 31)", f"(({x}) / 2)", f"({x} == 21 ? 0 : {x})"])])

    def load(self) -> str:
        along = self.bent(self.pick(["i + d"] * 5 + ["i - d", "i + 2 * d", "n - 1 - i + d", "i + d * p"]), "n")
        across = f" + {self.bent('j + e', 'm')} * s" * ("e" in self.counters) + " + f * t * s" * ("f" in self.counters)
        return f"(T){self.pick('aaaaaaab' if self.chance(0.97) else 'oq')}[{self.step} * (long){along}{across}]"

    def weight(self) -> str:
        forms = ["w[d + r]", "w[(e + r) * (2 * r + 1) + d + r]", "(r + 1 - __builtin_abs(d))", "b[i]", "(i + d)"]
        if self.is_real:
            suffix = "f" * (self.compute == "f32")
            forms += [f"__builtin_exp{suffix}(-(T)(d * d + e * e) / 4)",
                      f"__builtin_{self.pick(['sqrt', 'exp', 'log', 'fabs'])}{suffix}({self.load()} - (T)b[i])"]
        return f"(T){self.pick(forms[:3] if self.is_exact else forms)}"

    def value(self) -> str:
        x = self.load()
        forms = [x, x, f"{self.weight()} * {x}", f"{self.weight()} * {x}", f"{x} - {self.load()}"]
        return f"(T)({self.pick(forms + [f'{x} / (T)w[d]'] * (not self.is_exact and self.chance(0.3)))})"

    def test(self) -> str:
        return self.pick(["i + d >= 0 && i + d < n", "(unsigned)(i + d) < (unsigned)n", "j + e >= 0 && j + e < m",
                          "d || e", "d * d + e * e <= r * r", "w[d + r] > 2", "i + d != 37", "2 * i + d < n",
                          "i - d > n - i", f"{self.load()} > 2"])

    def tap(self, is_first: bool) -> str:
        x = self.value()
        forms = [f"sum += {x};"] * 3 + [
            f"sum += {x}, count++;", f"{{ T x = {x}; if (x {self.pick('<>')} peak) peak = x; }}",
            f"{{ T by = {self.weight()}; sum += by * {self.load()}, other += by; }}",
            self.pick([f"other -= {x};", f"count += {x} > 2;", f"other = {x};", f"sum = {x} - sum;",
                       f"{{ T x = {x}; if (x < peak) peak = x, count = i + d; }}"])]
        statement = f"{self.own} += {x};" if self.accumulates_in_output and is_first else self.pick(forms)
        return self.pick([statement] * 6 + [f"if ({self.test()}) {statement}", f"if (!({self.test()})) continue;"
                                            f" {statement}", f"{statement} if (!({self.test()})) break;"])

    def stores(self) -> str:
        mean = "sum" if self.is_exact else self.pick(["sum", "sum", "(count > 0 ? sum / count : sum)"])
        results, step = [f"{mean} + peak", "other + count"], self.output_step
        first = f"{self.own} {self.pick(['=', '=', '=', '+='])} "
        if self.accumulates_in_output:
            return self.pick(["", f"q[i] = {' + '.join(results)};", f"{self.own} += {results[0]};"])
        return self.pick([f"{first}{' + '.join(results)};"] * 4 + [
            f"{first}{results[0]}; q[{self.pick(['i', '-i', '2*i'])}] = {results[1]};",
            f"{first}{results[0]}; o[{step}*i + {self.pick(['1', '1', '-1', 's', 'n'])}] = {results[1]};",
            f"if ({self.pick(['i > 20', 'i != 33', 'p > 3', 'count', 'sum > 2'])}) {first}{' + '.join(results)};"])

    def points(self) -> str:
        radius = self.pick(RADII + WIDE_RADII * (len(self.counters) == 1))
        loop = self.pick([*LOOPS, LOOPS[0], LOOPS[0], "for (int i = r; i < n - r; i++)"])
        start = self.pick(["", f"{self.own} = 0;"] if self.accumulates_in_output else ["", "", "", "peak = a[i];"])
        windows = " ".join(map(self.window, self.counters))
        between = self.pick(["", "", "other += sum, sum = 0;"]) * (len(self.counters) > 1)
        second = f"{self.window('d')} other += {self.value()} - peak; }}" if self.chance(0.1) else ""
        return (f"r = {radius};\n  {loop} {{\n    START; {start}\n    {windows}\n{TAP}\n"
                f"    }} {between} {'}' * (len(self.counters) - 1)} {second}\n    {self.stores()}\n  }}")


def invent(name: str, is_exact: bool) -> Nest:
    writer = Writer(name, is_exact)
    body = tuple(Node("text", text=writer.tap(not index)) for index in range(writer.pick([1, 1, 1, 2, 2, 3])))
    # To the runner, a nest with more axes is one that needs shorter rows.
    loops = (*map(Loop, range(max(len(writer.counters) - 1, int(writer.chance(0.3))), 0, -1)),
             Loop(0, form=writer.points()))
    restrict = writer.chance(0.3)
    return Nest(name, writer.compute, tuple(writer.elements), loops, body, is_exact,
                may_overlap=not restrict and not is_exact, restrict=restrict)


def function(nest: Nest) -> str:
    arrays = ", ".join(f"{nests.TYPES[nest.element(each)]} *{'restrict ' * nest.restrict}{each}" for each in ARRAYS)
    rows = "for (; j < m && j < 3; j++, o += s)" if len(nest.loops) > 1 else ""
    points = nest.loops[-1].form if TAP in nest.loops[-1].form else PLAIN
    return "\n".join([
        f"void {nest.name}({arrays}, int n, int m, int p, int s, int t) {{",
        f"  typedef {nests.TYPES[nest.compute]} T;", "  int r = p - 3, j = 0, d = 0, e = 0, f = 0;", f"  {rows} {{",
        "  " + points.replace(TAP, "\n".join(f"      {each.text}" for each in nest.body)), "  }", "}\n"])


def unit(loops: list[Nest]) -> str:
    return "\n".join([nests.PRELUDE, PRELUDE, *map(function, loops)])
