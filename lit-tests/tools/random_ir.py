"""Random functions on bytes, with loops, irreducible jumps, aliased memory, traps and many repeated expressions.

Variables live in allocas; `opt -passes=mem2reg` makes SSA of them.
"""

import random
from dataclasses import dataclass
from typing import Union

DECLARATIONS = """
declare void @touch(i8)
declare void @leave_if_zero(i8) memory(inaccessiblemem: readwrite)
declare void @probe(i8) nounwind willreturn memory(inaccessiblemem: readwrite)
declare i1 @coin() nounwind willreturn memory(inaccessiblemem: readwrite)
declare i8 @peek(ptr) nounwind willreturn memory(argmem: read)
declare i8 @pure(i8) nounwind willreturn memory(none)
"""
VARIABLES = ["a", "b", "c", "d", "e"]
FLAGS = {"add": "nsw", "sub": "nuw", "mul": "nsw", "or": "disjoint", "udiv": "exact"}

# A variable, a constant, or an operation with its operands.
Tree = Union[str, int, tuple[str, "Tree", "Tree"]]


@dataclass
class Style:
    """With `probes`, every value goes to @probe, and neither a branch nor a flag says anything about any."""

    probes: bool = False
    loops: bool = True
    memory: bool = True


class Writer:
    """Writes one function."""

    def __init__(self, seed: int, style: Style) -> None:
        self.random = random.Random(seed)
        self.style = style
        self.lines: list[str] = []
        self.names = 0
        self.pool = [self.tree(self.random.choice([1, 1, 2])) for _ in range(self.random.randint(2, 5))]

    def tree(self, depth: int) -> Tree:
        pick = self.random
        if depth == 0:
            return pick.choice(VARIABLES) if pick.random() < 0.8 else pick.randint(0, 3)
        operations = ["add", "add", "sub", "mul", "mul", "and", "or", "xor", "udiv", "pure", "min"]
        operation = pick.choice(operations + ["p", "p", "q", "r", "peek"] * self.style.memory)
        return operation, self.tree(depth - 1), self.tree(pick.randrange(depth))

    def emit(self, text: str) -> str:
        self.names += 1
        self.lines.append(f"  %t{self.names} = {text}")
        return f"%t{self.names}"

    def address(self, base: str, index: str) -> str:
        return self.emit(f"getelementptr i8, ptr %{base}, i8 {index}")

    def value(self, tree: Tree) -> str:
        if isinstance(tree, int):
            return str(tree)
        if isinstance(tree, str):
            return self.emit(f"load i8, ptr %{tree}")
        operation, left = tree[0], self.value(tree[1])
        if operation in ("p", "q", "r"):
            result = self.emit(f"load i8, ptr {self.address(operation, left)}")
        elif operation == "peek":
            result = self.emit(f"call i8 @peek(ptr {self.address('p', left)})")
        elif operation == "pure":
            result = self.emit(f"call i8 @pure(i8 {left})")
        elif operation == "min":
            right = self.value(tree[2])
            result = self.emit(f"select i1 {self.emit(f'icmp ult i8 {left}, {right}')}, i8 {left}, i8 {right}")
        else:
            operands = [left, self.value(tree[2])]
            if operation not in ("sub", "udiv"):
                self.random.shuffle(operands)
            flag = FLAGS.get(operation, "") if not self.style.probes and self.random.random() < 0.15 else ""
            result = self.emit(f"{operation} {flag} i8 {', '.join(operands)}")
        if self.style.probes:
            self.lines.append(f"  call void @probe(i8 {result})")
        return result

    def expression(self) -> Tree:
        return self.random.choice(self.pool) if self.random.random() < 0.8 else self.tree(self.random.randint(0, 1))

    def assign(self, variable: str, tree: Tree) -> None:
        self.lines.append(f"  store i8 {self.value(tree)}, ptr %{variable}")

    def statement(self) -> None:
        pick, tree = self.random, self.expression()
        writes = ["store", "store", "touch"] * self.style.memory
        kind = pick.choice(["use"] * 8 + ["set"] * 3 + ["twins", "leave"] + writes)
        if kind == "set":
            self.assign(pick.choice(VARIABLES), tree)
        elif kind == "twins":
            operation, step = pick.choice(["add", "mul", "xor"]), pick.choice(VARIABLES[:2])
            for variable in ("d", "e"):
                self.assign(variable, (operation, variable, step))
        elif kind == "store":
            target = pick.choice(self.pool)
            is_load = isinstance(target, tuple) and target[0] in ("p", "q", "r")
            base, index = target[:2] if isinstance(target, tuple) and is_load else (pick.choice("pqr"), self.tree(0))
            self.lines.append(f"  store i8 {self.value(tree)}, ptr {self.address(base, self.value(index))}")
        else:
            callee = {"use": "probe", "leave": "leave_if_zero", "touch": "touch"}[kind]
            self.lines.append(f"  call void @{callee}(i8 {self.value(tree)})")

    def condition(self) -> str:
        if self.style.probes or self.random.random() < 0.5:
            return self.emit("call i1 @coin()")
        relation = self.random.choice(["eq", "ne", "ult", "uge", "slt"])
        return self.emit(f"icmp {relation} i8 {self.value(self.tree(0))}, {self.value(self.tree(0))}")

    def terminator(self, block: int, count: int) -> None:
        pick = self.random
        near, far, other = (min(count, block + pick.randint(1, reach)) for reach in (1, 3, 4))
        kind = pick.choice(["jump", "branch", "branch", "branch", "switch"] + ["back", "back"] * self.style.loops)
        if kind == "jump":
            self.lines.append(f"  br label %b{far}")
        elif kind == "switch" and not self.style.probes:
            cases = f"i8 0, label %b{far} i8 1, label %b{other}"
            self.lines.append(f"  switch i8 {self.value(self.tree(0))}, label %b{near} [ {cases} ]")
        elif kind == "back":
            again, header = self.emit("call i1 @coin()"), pick.randint(max(0, block - 4), block)
            self.lines.append(f"  br i1 {again}, label %b{header}, label %b{near}")
        else:
            condition = self.condition()
            if pick.random() < 0.2:
                rest = pick.choice([f"i1 {self.condition()}, i1 false", f"i1 true, i1 {self.condition()}"])
                condition = self.emit(f"select i1 {condition}, {rest}")
            self.lines.append(f"  br i1 {condition}, label %b{near}, label %b{far}")

    def function(self, name: str) -> str:
        self.lines = [f"define i8 @{name}(i8 %x, i8 %y, i8 %z, ptr %p, ptr %q, ptr noalias %r) {{", "entry:"]
        start = self.random.choice(["%x", "1"])
        for variable, value in zip(VARIABLES, ["%x", "%y", "%z", start, start]):
            self.lines += [f"  %{variable} = alloca i8", f"  store i8 {value}, ptr %{variable}"]
        self.lines.append("  br label %b0")
        count = self.random.randint(2, 10)
        for block in range(count):
            self.lines.append(f"b{block}:")
            for _ in range(self.random.randint(0, 3)):
                self.statement()
            self.terminator(block, count)
        self.lines.append(f"b{count}:")
        self.lines += [f"  ret i8 {self.value(self.expression())}", "}"]
        return "\n".join(self.lines)


def module(seeds: range, style: Style) -> str:
    return DECLARATIONS + "\n".join(Writer(seed, style).function(f"f{seed}") for seed in seeds) + "\n"
