"""Writes loops in Fortran, over arrays whose strides only their descriptors know."""

import random

from ..nests import fortran as nests
from ..nests.model import ARRAYS, Loop, Nest, Node, is_float, plus


def invent(name: str) -> Nest:
    choose = random.Random(name)
    pick = choose.choice
    element = pick(["f32", "f64", "f64", "i8", "i16", "i32", "i64"])

    def load() -> str:
        return f"{pick('aab')}({plus('i', pick([0, 0, 0, 1, -1, 2]))})"

    def test() -> str:
        return f"{load()} {pick('<>')} {pick(['2', load()])}"

    def value(depth: int = 2) -> str:
        if not depth:
            return load()
        x, y = value(depth - 1), value(depth - 1)
        reals = [f"({x} + {y})", f"({x} * {y})", f"({x} / {y})", f"{pick(['sqrt', 'exp', 'log', 'abs'])}({x})"]
        wholes = [f"{each}({x}, {y})" for each in ("ieor", "iand", "min", "max")]
        return pick([x, f"merge({x}, {y}, {test()})", *(reals if is_float(element) else wholes)])

    def statement() -> str:
        add = "({} + {})" if is_float(element) else "ieor({}, {})"
        return pick([
            f"{pick('oq')}(i) = {value()}", f"if ({test()}) {pick('oq')}(i) = {value()}",
            f"total = {add.format('total', value())}", f"x = {value()}; if (x < peak) peak = x",
            f"o(i) = {add.format('o(' + plus('i', pick([-1, -2, -4, -7, 1])) + ')', value())}",
            f"k = i - 1; if ({test()}) k = i + 2; q(i) = {add.format('a(k)', value(1))}",
            f"x = {value()}; q(i) = {add.format('x', 'last')}; last = x"])

    body = tuple(Node("text", text=statement()) for _ in range(choose.randint(1, 3)))
    loop = Loop(0, downward=choose.random() < 0.15)
    return Nest(name, element, (element,) * len(ARRAYS), (loop,), body, False, may_overlap=choose.random() < 0.5)


def invent_window(name: str) -> Nest:
    """The radius is from -1 to 3."""
    choose = random.Random(name)
    pick = choose.choice
    element = pick(["f32", "f32", "f64", "f64", "i8", "i16", "i32", "i64"])
    at = pick(["i + k", "i - k", "min(max(i + k, 1), n)", "modulo(i + k, n)", "mod(i + k + n, n)", "abs(i + k)"])
    bounds = pick(["-r, r", "-r, r", "r, -r, -1", "0, r", "max(-r, 1 - i), min(r, n - i)"])
    total = pick(["x", "x", "x", "o(i)"])
    sums = [f"{total} + a({at})", f"{total} + b(k) * a({at})"] if is_float(element) else [f"ieor({total}, a({at}))"]
    tap = pick([*(f"{total} = {each}" for each in sums), f"if (a({at}) < {total}) {total} = a({at})"])
    skip = pick(["", "", "if (i + k < 1 .or. i + k > n) cycle", "if (k == 0) cycle"])
    lines = ["block", "integer :: r", "r = mod(n, 5) - 1", f"x = {pick(['0', 'b(i)'])}", f"do k = {bounds}", skip, tap,
             "end do", f"{pick('oq') if total == 'x' else 'q'}(i) = x", "end block"]
    loop, body = Loop(0, downward=choose.random() < 0.15), (Node("text", text="\n    ".join(lines)),)
    return Nest(name, element, (element,) * len(ARRAYS), (loop,), body, False, may_overlap=choose.random() < 0.5)


def module(nest: Nest) -> str:
    """In some calls, one of the arrays has a stride of two or runs backwards."""
    kind, names, addresses = nests.type_of(nest.compute), ", ".join(ARRAYS[:4]), ", ".join(f"{x}_" for x in ARRAYS)
    dummies = ", ".join(f"{each}({':' if nest.may_overlap else '-9:'})" for each in ARRAYS[:4])
    note = "call note(real({}, 8))" if is_float(nest.compute) else "call note_whole(int({}, 8))"
    return "\n".join([
        f"module in_{nest.name}", "use outside", "use iso_c_binding", "implicit none",
        "procedure(work), pointer :: indirect => work", "contains", f"subroutine work({names}, n)",
        f"  {kind}{', pointer' * nest.may_overlap} :: {dummies}", f"  {kind} :: x, total, peak, last",
        "  integer :: n, i, k", "  total = 5; peak = 3; last = 1",
        f"  do i = {'n, 1, -1' if nest.loops[0].downward else '1, n'}", *(f"    {each.text}" for each in nest.body),
        "  end do", *(f"  {note.format(each)}" for each in ("total", "peak", "last")), "end subroutine",
        f"subroutine {nest.name}({addresses}, n, m, p, s, t) bind(c)", f"  type(c_ptr), value :: {addresses}",
        "  integer, value :: n, m, p, s, t", f"  {kind}, pointer :: a(:), b(:), o(:), q(:)",
        *(f"  call c_f_pointer({x}_, {x}, [9999]); {x}(-9:) => {x}(:)\n"
          f"  if (t == {index + 6} .and. p < 5) {x}(-9:) => {x}(::2)\n"
          f"  if (t == {index + 6} .and. p == 5) {x}(-9:) => {x}(n+20:-9:-1)" for index, x in enumerate(ARRAYS[:4])),
        f"  call indirect({names}, n)", "end subroutine", "end module\n"])


def unit(loops: list[Nest]) -> str:
    return "\n".join([nests.PRELUDE, *map(module, loops)])
