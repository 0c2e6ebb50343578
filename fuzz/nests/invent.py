"""Chooses a nest at random. The runner drops the inputs on which it has undefined behaviour."""

import math
import random
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from .model import HERE, Loop, Nest, Node, Offset, is_float

T = TypeVar("T")
# Exact nests: no input exceeds the first, and no intermediate value may exceed the second.
LARGEST_INPUT, LARGEST_EXACT = 8, 1 << 18
MAX_NODES = 130
ODD_TYPES = (("unsigned __int128", "unsigned _BitInt(24)", "unsigned _BitInt(40)"), ("long double", "_Float16"))
LIBRARY = (*["sqrt", "log"] * 3, "cos", "sin", "exp", "tanh", "acos", "pow", "atan2", "hypot")


def magnitude(node: Node) -> float:
    """Bounds every value that any regrouping of an exact expression can compute."""
    parts = [max(magnitude(each), 1) for each in node.args]
    if node.op in ("*", "square"):
        return math.prod(parts) * (parts[0] if node.op == "square" else 1)
    if node.op == "window":
        points = math.prod(2 * radius + 1 for radius in node.at)
        if node.text.startswith("*"):
            return math.prod([float(parts[0])] * points)
        return parts[0] * LARGEST_INPUT * points
    if node.op in ("wrap", "call", "table"):
        return LARGEST_INPUT if max(parts) <= LARGEST_EXACT else math.inf
    return sum(parts) if parts else max(abs(node.number), LARGEST_INPUT)


class Inventor:
    def __init__(self, seed: str, fortran: bool, regroups: bool, has_errno: bool) -> None:
        self.random = random.Random(seed)
        self.fortran = fortran
        self.has_errno = has_errno
        floats = {"f32": 3, "f64": 4} if not regroups else {"f32": 12, "f64": 12}
        self.compute = self.pick({"i32": 4, "i64": 1, **floats, **({} if fortran else {"u32": 2, "u64": 1})})
        self.is_float = is_float(self.compute)
        self.exact = self.is_float and regroups
        # Reuse across rows and planes needs a nest with few obstacles, so some nests have fewer.
        self.oddity = self.pick({1.0: 1, 0.25: 1})
        self.axes = list(range(self.pick({1: 7, 2: 10, 3: 3} if self.oddity == 1 else {1: 1, 2: 5, 3: 4})))
        if self.rarely(0.07):
            self.random.shuffle(self.axes)
        self.channels = self.pick({1: 14, 2: 2, 3: 2, 4: 1})
        self.step = self.usually({1: 14, 2: 2, 3: 1})
        self.may_overlap = self.chance(0.2 if fortran else 0.7)
        self.in_place = self.rarely(0.15)
        self.functions = self.random.sample(LIBRARY, self.pick({1: 3, 2: 2}))
        self.call_weight = self.pick({8: 2, 100: 1})

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def pick(self, weights: Mapping[T, float]) -> T:
        return self.random.choices(list(weights), list(weights.values()))[0]

    def rarely(self, probability: float) -> bool:
        return self.chance(probability * self.oddity)

    def usually(self, weights: Mapping[T, float]) -> T:
        """The first choice is the plain one."""
        return self.pick({each: weights[each] * (self.oddity if at else 1) for at, each in enumerate(weights)})

    def offset(self, radius: int = 1) -> Offset:
        at = [0, 0, 0]
        for axis in self.axes:
            at[axis] = self.random.randint(-radius, radius) if self.chance(0.7) else 0
        return at[0], at[1], at[2]

    def shape(self) -> list[Offset]:
        """The offsets at which a part recurs: a line, a box, a star or a scattering."""
        kind = self.pick({"line": 5 * self.oddity, "box": 4, "star": 2, "scattered": 3})
        points = [[0, 0, 0]]
        if kind == "scattered":
            return [self.offset(self.pick({1: 3, 2: 3, 5: 1})) for _ in range(self.random.randint(2, 5))]
        if kind == "star":
            points += [[side * (each == axis) for each in range(3)] for axis in self.axes for side in (-1, 1)]
        else:
            for axis in self.axes if kind == "box" else [self.random.choice(self.axes)]:
                length = self.pick({2: 4, 3: 4, 4: 1, 5: 1, 9: 0.3} if kind == "line" else {2: 2, 3: 3})
                first, gap = -self.random.randrange(length), self.pick({1: 10, 2: 1, 3: 0.5})
                gap *= self.step if axis == self.axes[0] and self.chance(0.8) else 1
                along = [(first + index) * gap for index in range(length)]
                points = [point[:axis] + [each] + point[axis + 1:] for point in points for each in along]
        if self.chance(0.15):
            self.random.shuffle(points)
        if len(points) > 2 and self.chance(0.15):
            points.pop(self.random.randrange(len(points)))
        return [(x, y, z) for x, y, z in points]

    def constant(self) -> Node:
        inexact = [0.5, 0.1, -1.7, 0.25] if self.is_float and not self.exact else []
        return Node("constant", number=self.random.choice([1, 2, 2, 3, 4, 5, -1, -2, 7, *inexact]))

    def load(self) -> Node:
        array = self.pick({"a": 10, "b": 4, "o": 0.3})
        at = self.offset() if self.chance(0.3) else HERE
        return Node("load", text=array, number=self.random.randrange(self.channels), at=at)

    def leaf(self) -> Node:
        kind = self.pick({"load": 14, "constant": 2, "scalar": 1, "weight": 1, "counter": 1, "carried": 0.15})
        if kind in ("load", "constant"):
            return self.load() if kind == "load" else self.constant()
        return Node(kind, number=self.random.choice(self.axes) if kind == "counter" else self.random.randrange(3))

    def rounded(self, value: Node) -> Node:
        """Regrouping may take 3 out of 3a + 4b, and so leave a whole number a little off."""
        return Node("round", (value,)) if self.exact and value.args else value

    def wrapped(self, value: Node) -> Node:
        return Node("wrap", (self.rounded(value),))

    def condition(self, value: Node) -> Node:
        other = self.pick({Node("constant"): 3, self.constant(): 2, self.leaf(): 2})
        return Node("compare", (self.rounded(value), other), self.random.choice(["<", ">", ">", "<=", "==", "!="]))

    def part(self, depth: int) -> Node:
        """An expression that will recur."""
        if depth == 0:
            return self.load()
        kinds = {"+": 3, "-": 3, "*": 5, "min": 1, "max": 1, "abs": 1, "neg": 0.3, "square": 1, "choose": 2.5}
        kinds |= {"opaque": 1, "table": 0.5, "face": 2.5}
        if not self.is_float:
            kinds |= {"^": 1, "&": 0.4, "|": 0.4, ">>": 1, "narrow": 1, "guarded": 1.5, "odd": 1, "distance": 0.7}
        else:
            kinds |= {"call": 1.5} if self.exact else {"call": self.call_weight, "/": 3, "narrow": 0.5, "fmax": 0.5}
        op = self.pick(kinds)
        first = self.part(depth - 1)
        second = self.part(depth - 1) if self.chance(0.3) else self.leaf()
        if op == "face":
            return self.face(first, second)
        if op == "choose":
            tested = first if self.chance(0.4) else self.leaf()
            return Node(op, (self.condition(tested), first, second))
        if op == "call":
            name = self.random.choice(["sin", "cos"] if self.exact else self.functions)
            return Node(op, (first, second) if name in ("pow", "atan2", "hypot") else (self.rounded(first),), name)
        if op in ("abs", "neg", "square", "opaque", "table", ">>", "narrow", "distance"):
            operand = self.rounded(first) if op in ("opaque", "table") else first
            return Node(op, (operand,), number=self.random.randrange(1, 4))
        return Node(op, (first, second), self.random.choice("/%") if op in ("guarded", "odd") else "")

    def face(self, value: Node, weight: Node) -> Node:
        """A function of the difference between two neighbours, and mostly an even one."""
        step = Node("-", (value, value.shifted(self.offset())))
        scaled = Node(self.random.choice("*/" if self.is_float and not self.exact else "*"), (step, weight))
        inner = self.random.choice([step, scaled])
        even = [Node("square", (inner,)), Node("abs", (inner,)), Node("*", (scaled, step))]
        return self.random.choice(even) if self.chance(0.85) else inner

    def turned(self, node: Node, share: float) -> Node:
        """With that share of its differences the other way round."""
        args = tuple(self.turned(each, share) for each in node.args)
        return replace(node, args=args[::-1] if node.op == "-" and self.chance(share) else args)

    def combine(self, op: str, terms: list[Node]) -> Node:
        """Brackets the terms from the left, in equal groups, or anyhow."""
        if len(terms) == 1:
            return terms[0]
        groups = [size for size in (2, 3, 9) if len(terms) % size == 0 and size < len(terms)]
        if groups and self.chance(0.4):
            size = self.random.choice(groups)
            terms = [self.combine(op, terms[at:at + size]) for at in range(0, len(terms), size)]
        cut = len(terms) - 1 if self.chance(0.85) else self.random.randrange(1, len(terms))
        joint = "-" if op == "+" and self.chance(0.15) else op
        return Node(joint, (self.combine(op, terms[:cut]), self.combine(op, terms[cut:])))

    def stencil(self, part: Node) -> Node:
        op = self.pick({"+": 12, "min": 1.5, "max": 1.5, "*": 1, **({} if self.is_float else {"^": 1, "|": 0.3})})
        if self.chance(0.12) and not any(node.op == "window" for node in part.walk()):
            x, y, z = (self.pick({1: 4, 2: 1, 0: 1}) if axis in self.axes else 0 for axis in range(3))
            weights = self.pick({"": 3, "table": 2, "binomial": 2}) if op == "+" else ""
            return Node("window", (part,), f"{op} {weights}", at=(x or 1, y, min(z, 1)))
        points = self.shape()
        terms = [part.shifted(at) for at in points]
        if self.chance(0.4):
            terms = [self.turned(term, self.pick({0: 4, 1: 4, 0.5: 1})) for term in terms]
        if op == "+" and self.chance(0.4):
            rings = [self.pick({self.constant(): 4, Node("weight", number=x): 1, Node("scalar"): 1}) for x in range(4)]
            separable = self.chance(0.4)
            weights_of = [
                Node("constant", number=math.prod(1 + (each == 0) for each in at)) if separable
                else rings[sum(abs(each) for each in at) % 4] for at in points
            ]
            terms = [Node("*", pair) for pair in zip(weights_of, terms)]
        if self.chance(0.15):  # one term that only looks like the others
            index = self.random.randrange(len(terms))
            terms[index] = self.near_miss(terms[index])
        return self.combine(op, terms + [self.leaf() for _ in range(self.pick({0: 4, 1: 1}))])

    def near_miss(self, node: Node) -> Node:
        if node.args and self.chance(0.7):
            index = self.random.randrange(len(node.args))
            return replace(node, args=(*node.args[:index], self.near_miss(node.args[index]), *node.args[index + 1:]))
        if len(node.args) == 2:
            return replace(node, args=node.args[::-1])
        return self.constant() if node.op == "constant" else node.shifted(self.offset())

    def value(self, part: Node) -> Node:
        value = self.stencil(part)
        kind = self.pick({"plain": 10, "twice": 1.5, "two": 2, "scaled": 2, "lazy": 1})
        if kind == "twice":
            return self.stencil(value if self.chance(0.5) else Node("square", (value,)))
        if kind == "two":
            return Node(self.random.choice("+-*"), (value, self.stencil(self.part(self.random.randrange(2)))))
        if kind == "lazy":
            return Node("choose", (self.condition(self.leaf()), value, part))
        return Node("*", (value, self.leaf())) if kind == "scaled" else value

    def store(self, array: str, value: Node, at: Offset = HERE) -> Node:
        feeds_back = self.may_overlap or array in "ab" or any(node.text == "o" for node in value.walk())
        if self.exact and (feeds_back or array == "o") or not self.is_float and feeds_back and self.chance(0.4):
            value = self.wrapped(value)
        return Node("store", (value,), array, self.random.randrange(self.channels), at)

    def guarded(self, statement: Node) -> Node:
        return Node("if", (self.condition(self.leaf()), statement))

    def all_channels(self, store: Node) -> tuple[Node, ...]:
        """The same store for each channel of a pixel, or nearly the same."""
        stores = [store.in_channel(channel) for channel in range(self.channels)]
        if self.chance(0.3):
            odd = self.random.choice([stores[0].args[0], self.near_miss(stores[-1].args[0])])
            stores[-1] = replace(stores[-1], args=(odd,))
        return tuple(self.random.sample(stores, len(stores)) if self.chance(0.3) else stores)

    def body(self) -> tuple[Node, ...]:
        part = self.part(self.pick({0: 4, 1: 6, 2: 3, 3: 0.5}))
        value = self.value(part)
        main = self.store("a" if self.in_place else "o", value, self.offset() if self.chance(0.2) else HERE)
        if self.channels > 1 and self.chance(0.5):
            return self.all_channels(main)
        statements = [self.guarded(main) if self.chance(0.06) else main]
        for _ in range(self.usually({0: 10, 1: 6, 2: 2, 3: 1})):
            other = self.value(part) if self.chance(0.3) else part.shifted(self.offset())
            kinds = {"second": 6, "again": 2, "input": 1.5, "sum": 3, "peak": 1, "last": 2, "carry": 1.5, "break": 0.5}
            kinds |= {"note": 0.3, "scatter": 0.7, "errno": 0.7 * self.has_errno}
            kind = self.pick(kinds)
            if kind in ("second", "again", "input"):
                array = {"second": "q", "again": main.text, "input": self.random.choice("ab")}[kind]
                statement = self.store(array, other, HERE if kind == "second" else self.offset(2))
            elif kind == "break":
                statement = Node("if", (Node("compare", (self.load(), Node("constant", number=7)), "=="), Node(kind)))
            else:
                bounded = self.wrapped(other) if self.exact and kind in ("sum", "carry", "scatter") else other
                statement = Node(kind, (bounded,), number=self.random.randrange(2))
            statement = self.guarded(statement) if self.chance(0.15) else statement
            statements.insert(self.random.randint(0, len(statements)), statement)
        if self.chance(0.05):
            statements = [Node("sum", (self.wrapped(value) if self.exact else value,))]
        return tuple(statements)

    def between_rows(self) -> tuple[Node, ...]:
        """What an enclosing loop does besides running the loop inside it."""
        if self.chance(0.06):  # a stencil of its own, which competes for the buffers
            stencil = self.store("q", self.stencil(self.part(1)))
            return (Node("sibling", (stencil,)),) if size(stencil) <= MAX_NODES // 2 else ()
        if not self.rarely(0.25):
            return ()
        store = self.store(self.pick({"a": 2, "b": 1, "o": 2, "q": 2, "w": 1}), self.part(1), self.offset(2))
        kinds = {"store": 4, "sibling": 3, "skip": 3, "break": 1, "note": 1, "rescale": 1.5}
        kind = self.pick(kinds | ({} if self.fortran else {"errno": self.has_errno, "swap": 1}))
        if kind in ("skip", "break"):
            return (self.guarded(Node(kind)),)
        return (store if kind == "store" else Node(kind, (store if kind == "sibling" else self.load(),)),)

    def loop(self, level: int, counter: str, halo: int) -> Loop:
        is_inner = level == 0
        if self.rarely(0.1):
            counter = self.pick({"int": 2, "long": 2, "short": 1, "unsigned char": 1, "unsigned": 1})
        ragged = {"": 24, "from": 1, "to": 1, "odd": 1, "data": 1}
        return Loop(
            axis=self.axes[level],
            counter=counter,
            first=halo if counter.startswith("unsigned") else self.pick({0: 3, 1: 2, 2: 0.5}),
            margin=self.pick({0: 3, 1: 2, 2: 0.5}),
            fixed=self.pick({0: 25, 2: 0.3, 5: 0.5, 17: 0.7, 64: 1 if is_inner else 0}),
            step=self.step if is_inner else self.pick({1: 12, 2: 1}),
            downward=self.chance(0.13),
            form=self.pick({"for": 10, "!=": 1, "<=": 2, "do": 1}),
            ragged="" if level + 1 == len(self.axes) else self.usually(ragged),
            before=() if is_inner else self.between_rows(),
            after=() if is_inner else self.between_rows(),
        )

    def elements(self) -> tuple[str, ...]:
        whole = {"i8": 1, "i16": 2, "i32": 4, "i64": 1} | ({} if self.fortran else {"u8": 6, "u16": 1, "u32": 1})
        if self.is_float:
            common = self.pick({self.compute: 8, "f32": 1})
            first = self.pick(whole) if self.chance(0.1) else common
            return first, common, common, common, common
        common = self.pick(whole)
        return tuple(common if self.chance(0.75) else self.pick(whole) for _ in range(5))

    def nest(self, name: str) -> Nest:
        body = self.body()
        halo = 2 + max(-each for statement in body for node in statement.walk() for each in node.at)
        counter = self.usually({"long": 6, "int": 12, "unsigned long": 4, "unsigned": 1})
        edges = {"none": 30, "clamp": 4, "mirror": 1, "periodic": 1.5, "modulo": 1, "mask": 1.5, "zero": 2, "byte": 0.7}
        layouts = {"flat": 6, "shaped": 3, "constant": 2, "table": 2, "descriptor": 3, "walking": 2}
        if self.fortran:
            layouts = {"shaped": 4, "assumed": 4, "section": 2, "flat": 1}
        layout = self.pick(layouts)
        pragmas = {"": 30, "vectorize(disable)": 1, "vectorize_width(4) interleave_count(1)": 1, "unroll(disable)": 1}
        if self.is_float and not self.exact and any(each.op in ("sum", "carry") for top in body for each in top.walk()):
            pragmas = {"": 1}  # asking for a width lets the vectoriser regroup a reduction
        return Nest(
            name=name,
            compute=self.compute,
            elements=self.elements(),
            loops=tuple(self.loop(level, counter, halo) for level in reversed(range(len(self.axes)))),
            body=body,
            exact=self.exact,
            may_overlap=self.may_overlap,
            restrict=not self.may_overlap and layout not in ("table", "descriptor") and self.chance(0.8),
            layout=layout,
            edges=self.usually(edges),
            channels=self.channels,
            axes_of_b=self.pick({(0, 1, 2): 10, (0,): 1, (1,): 1, (0, 1): 0.5, (0, 2): 0.5, (1, 2): 0.5}),
            sweeps=self.pick({1: 12, 2: 1}),
            pragma=self.pick(pragmas),
            odd_type=self.random.choice(ODD_TYPES[self.is_float]) if not self.exact and self.chance(0.08) else "",
        )


def size(node: Node) -> int:
    copies = math.prod(2 * radius + 1 for radius in node.at) if node.op == "window" else 1
    return 1 + copies * sum(map(size, node.args))


def invent(name: str, fortran: bool, regroups: bool, has_errno: bool = False) -> Nest:
    """The name is the seed. A nest may use errno only if its flags keep the maths library's writes to it."""
    attempt = 0
    while True:
        nest = Inventor(f"{name} {attempt}", fortran, regroups, has_errno).nest(name)
        fits = not nest.exact or all(magnitude(node) <= LARGEST_EXACT for node in nest.nodes())
        if fits and sum(map(size, nest.body)) <= MAX_NODES:
            return nest
        attempt += 1
