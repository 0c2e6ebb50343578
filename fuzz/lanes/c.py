"""Writes loops in C. Each statement of a body stands alone, so that the reducer may drop any."""

import random
from collections.abc import Callable

from ..nests import c as nests
from ..nests.model import ARRAYS, Loop, Nest, Node, is_float, plus

WHOLE = ["i8", "u8", "i16", "u16", "i32", "u32", "i64", "u64"]
REAL = ["f32", "f64"]
# Around what fits in 16 bits, when bytes are multiplied by them or added to them.
EDGES = [127, 128, 129, 255, 256, 257, 32512, 32513, 32640, 32641, 32767, 32768, 65535, -128, -129, -32513, -32768]
DISTANCES = [1, 1, 1, 2, 3, 4, 5, 7, 8, 15, 16, 17, 31, 32, 33, 63, 64, -1, -2, -5]
LOOPS = ["for (int i = 0; i < n; i++)", "for (int i = 2; i < n - 1; i++)", "for (long i = 0; i < n; i++)",
         "for (long i = 1; i <= n; i++)", "for (int i = n - 1; i >= 0; i--)", "for (long i = 0; i < n; i += 2)"]
# LLVM finds that these return their argument, so that its analyses see through a call, which must still be made.
ECHOES = """\
__attribute__((noinline)) static long echo(long x) { note_whole(x); return x; }
__attribute__((noinline)) static int echo_int(int x) { note_whole(x); return x; }
"""


class Writer:
    def __init__(self, name: str, is_exact: bool) -> None:
        self.name, self.is_exact, self.choose = name, is_exact, random.Random(name)
        pick = self.choose.choice
        self.compute = pick(REAL if is_exact else [*REAL, *REAL, "i32", "i32", "i32", "u32", "u64", pick(WHOLE)])
        self.is_real = is_float(self.compute)
        kinds = REAL if self.is_real else pick([WHOLE, WHOLE[:2], WHOLE[:4]])
        usual = pick(kinds)
        self.elements = [usual if self.chance(0.75) else pick(kinds) for _ in ARRAYS]
        self.elements[-1] = pick([usual, pick(WHOLE)])
        step = pick([1, 1, 1, 1, 1, -1, 2, 3, 4])
        self.steps = {array: step if self.chance(0.8) else pick([1, 1, -1, 2, 3]) for array in ARRAYS}

    def chance(self, share: float) -> bool:
        return self.choose.random() < share

    def at(self, array: str, offset: int | str = 0) -> str:
        index = f"{self.steps[array]}*i"
        return f"{array}[{plus(index, offset) if isinstance(offset, int) else f'{index} + {offset}'}]"

    def near(self) -> int:
        return self.choose.choice([0, 0, 0, 0, 1, -1, 1, -1, 2, -2, 3, 8, -9])

    def load(self) -> str:
        array = self.choose.choice("aaabb")
        if self.chance(0.85):
            return f"(T){self.at(array, self.near())}"
        other = "b" if self.elements[0] == self.elements[1] else "a + s"
        return "(T)" + self.choose.choice([
            "w[0]", "w[j]", "b[p]", self.at(array, "s"), f"{array}[i * (long)p]", "w[i * i & 7]", "(i & 7)", "scalar",
            self.choose.choice([f"{array}[echo(i)]", f"{array}[echo_int(i)]", "echo_int(p)", "(echo(i) & 7)"]),
            self.at(array, f"(a[i] > b[i] ? {self.near()} : {self.choose.choice(['s', '-s', '1'])})"),
            f"(b[i] > 2 ? a : {other})[{plus('i', self.near())}]", self.at(array, "(a[i] > 3) - (b[i] > 3)")])

    def test(self) -> str:
        one = f"{self.load()} {self.choose.choice(['<', '>', '>=', '!='])} {self.choose.choice(['2', self.load()])}"
        if self.chance(0.7):
            return one
        return self.choose.choice([f"{one} && {self.load()} > 1", f"{one} || {self.load()} < 1", "p > 4", "i & 1",
                                   "i + 1 < n", "i > 2", f"{self.load()} == 3"])

    def value(self, depth: int = 2) -> str:
        if not depth or self.chance(0.15):
            return self.load()
        x, y, pick = self.value(depth - 1), self.value(depth - 1), self.choose.choice
        forms = [f"{x} + {y}", f"{x} - {y}", f"{self.test()} ? {x} : {y}", f"MIN({x}, {y})", f"MAX({x}, {y})"]
        if self.is_exact:
            forms += [f"{x} * 2"]
        elif self.is_real:
            suffix = "f" * (self.compute == "f32")
            forms += [f"{x} * {y}", f"{x} / {y}", f"-{x}", f"__builtin_{pick(['fabs', 'floor', 'rint'])}{suffix}({x})",
                      f"__builtin_{pick(['sqrt', 'sqrt', 'log', 'exp', 'sin', 'acos'])}{suffix}({x})",
                      pick([f"{x} * 0.3f", f"__builtin_{pick(['pow', 'fmod'])}{suffix}({x}, {y})"])]
        else:
            forms += [f"{x} {pick('&|^*')} {y}", f"{x} {pick('+-*&')} {pick(EDGES)}", f"{x} * {pick(EDGES[:6])}",
                      f"{x} >> {pick([1, 4, 7])}", f"(unsigned){x} << {pick([1, 7, 8, 15])}", f"{x} / {pick([3, 256])}",
                      f"({{ T by = {y}; by > 0 ? {x} {pick('/%')} by : 1; }})", f"__builtin_abs({x})",
                      f"{pick(['MIN', 'MAX'])}({pick(['', '(unsigned)'])}{x}, {pick(EDGES)})", f"{x} < {pick(EDGES)}",
                      pick([f"opaque({x})", f"({nests.TYPES[pick(WHOLE)]}){x}"])]
        return f"(T)({pick(forms)})"

    def store(self) -> str:
        return f"{self.at(self.choose.choice('ooq'), self.choose.choice([0, 0, 0, self.near()]))} = {self.value(3)};"

    def masked(self) -> str:
        return f"if ({self.test()}) {{ {self.statement()} }}"

    def both_sides(self) -> str:
        shared = self.at("b", self.near())
        sides = [f"{self.at(self.choose.choice('oq'))} = {shared} {sign} {self.value(1)};" for sign in "+-"]
        return f"if ({self.test()}) {sides[0]} else {self.choose.choice(['', f'if ({self.test()}) '])}{sides[1]}"

    def neighbour(self) -> str:
        other = self.at("a", self.steps["a"] * self.near())
        return f"{self.at('o')} = {self.at('a')} > {self.load()} ? {other} + {self.value(1)} : {self.value(1)};"

    def switch(self) -> str:
        cases = [f"{label}: {self.choose.choice([self.store, self.fold])()}{' break;' * self.chance(0.7)}"
                 for label in self.choose.sample(["case 0", "case 1: case 5", "case 2", "case 3", "default"], 3)]
        return f"switch ((w[i] > 1) + 2 * (a[i] > 3) + (i & 4)) {{ {' '.join(cases)} }}"

    def record(self) -> str:
        array, source = self.choose.choice("oq"), self.choose.choice("aa" if self.is_exact else "aao")
        count = abs(self.steps[array])
        fields = self.choose.sample(range(count), count - (count > 1 and self.chance(0.2)))
        return " ".join(f"{self.at(array, each)} = {self.at(source, count - 1 - each)} + {self.value(1)};"
                        for each in fields)

    def fold(self) -> str:
        x, pick = self.value(), self.choose.choice
        forms = [f"sum += {x};", f"sum -= {x};", f"peak = {pick(['MIN', 'MAX'])}(peak, {x});", f"last = {x};",
                 f"count += {self.test()};", f"{{ T x = {x}; if (x < peak) peak = x, count = i; }}"]
        return pick(forms + [f"sum {pick('^|&')}= {x};", f"sum = {x} - sum;"] * (not self.is_real))

    def watched(self) -> str:
        return f"{self.at('q')} = {self.choose.choice(['sum', 'peak', 'last', 'count'])};"

    def delayed(self) -> str:
        return f"{{ T x = {self.value()}; {self.at('q')} = x - older; older = last; last = x; }}"

    def through_memory(self) -> str:
        array = self.choose.choice("ooq")
        earlier = self.at(array, -self.choose.choice(DISTANCES) * self.choose.choice([1, self.steps[array]]))
        return self.choose.choice([f"{self.at(array)} = {earlier} / 2 + {self.value()};"] * 4 + [
            f"{earlier} = {self.value(1)};", f"last = {earlier};", f"q[0] += {self.value(1)};"])

    def statement(self) -> str:
        kinds: list[Callable[[], str]] = [
            self.store, self.store, self.masked, self.masked, self.both_sides, self.neighbour, self.switch,
            self.record, self.fold, self.fold, self.fold, self.delayed]
        kinds += [self.through_memory, self.through_memory, self.watched] * (not self.is_exact)
        return self.choose.choice(kinds)()


def invent(name: str, is_exact: bool) -> Nest:
    writer = Writer(name, is_exact)
    body = tuple(Node("text", text=writer.statement()) for _ in range(writer.choose.choice([1, 1, 2, 2, 3])))
    loops = (*[Loop(1)] * writer.chance(0.25), Loop(0, form=writer.choose.choice(LOOPS)))
    restrict = writer.chance(0.4)
    return Nest(name, writer.compute, tuple(writer.elements), loops, body, is_exact,
                may_overlap=not restrict and not is_exact, restrict=restrict)


def function(nest: Nest) -> str:
    arrays = ", ".join(f"{nests.TYPES[nest.element(each)]} *{'restrict ' * nest.restrict}{each}" for each in ARRAYS)
    rows = "for (; j < m; j++, a += s, o += s)" if len(nest.loops) > 1 else ""
    note = "note" if is_float(nest.compute) else "note_whole"
    return "\n".join([
        f"void {nest.name}({arrays}, int n, int m, int p, int s) {{", f"  typedef {nests.TYPES[nest.compute]} T;",
        "  T scalar = p - 4, sum = 5, peak = 3, last = 1, older = 2; int count = 1, j = 0;",
        # The reducer may have put the plain form of another generator here.
        f"  {rows} {LOOPS[0] if nest.loops[-1].form == 'for' else nest.loops[-1].form} {{",
        *(f"    {each.text}" for each in nest.body), "  }",
        f"  {note}(sum), {note}(peak), {note}(last), note_whole(count);", "}\n"])


def unit(loops: list[Nest]) -> str:
    return "\n".join([nests.PRELUDE, ECHOES, *map(function, loops)])
