"""An interpreter for the functions of random_ir.py. Unlike a machine, it knows poison and undefined behaviour."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Optional

# None is poison.
Value = Optional[int]
MAX_BLOCKS_RUN = 300


class Undefined(Exception):
    """The run has undefined behaviour, or does not end."""


@dataclass
class Instruction:
    result: str
    opcode: str
    words: list[str]
    # Values, constants and labels, in the order of the text.
    operands: list[str]


Function = dict[str, list[Instruction]]


@dataclass
class Run:
    """`events` holds all that can be observed, in order."""

    events: list[Value] = field(default_factory=list)
    # All but phis, branches and addresses, with their operands.
    operations: list[tuple[str, tuple[Value, ...]]] = field(default_factory=list)


def parse(text: str) -> dict[str, Function]:
    functions: dict[str, Function] = {}
    for name, body in re.findall(r"^define [^@]*@(\w+)[^\n]*\n(.*?)^}", text, re.M | re.S):
        blocks = functions[name] = {}
        for line in re.sub(r"\n    |\n  (?=\])", " ", body).splitlines():
            if label := re.match(r"([\w.]+):", line):
                block = blocks["%" + label[1]] = []
            elif line.strip():
                result, _, rest = re.sub(r", align \d+|, !.*|#\d+", "", line.strip()).rpartition(" = ")
                words = re.findall(r"[-%@\w.]+", rest)
                operands = [word for word in words if re.fullmatch(r"%.*|-?\d+|true|false|poison|undef", word)]
                block.append(Instruction(result, words[0], words, operands))
    return functions


def signed(value: int) -> int:
    return value - 256 * (value >> 7)


ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "add": int.__add__,
    "sub": int.__sub__,
    "mul": int.__mul__,
    "and": int.__and__,
    "or": int.__or__,
    "xor": int.__xor__,
    "udiv": int.__floordiv__,
}
RELATIONS: dict[str, Callable[[int, int], bool]] = {
    "eq": int.__eq__,
    "ne": int.__ne__,
    "ult": int.__lt__,
    "uge": int.__ge__,
    "slt": lambda a, b: signed(a) < signed(b),
}


def defined(value: Value) -> int:
    if value is None:
        raise Undefined
    return value


def binary(words: list[str], a: Value, b: Value) -> Value:
    if words[0] == "udiv" and not b:
        raise Undefined
    if a is None or b is None:
        return None
    if words[0] == "icmp":
        return int(RELATIONS[words[1]](a, b))
    operation = ARITHMETIC[words[0]]
    exact = operation(a, b)
    broken = (
        "nuw" in words and exact != exact & 255
        or "nsw" in words and operation(signed(a), signed(b)) != signed(exact & 255)
        or "disjoint" in words and a & b
        or "exact" in words and a % b
    )
    return None if broken else exact & 255


class Machine:
    """The state of one run. The seed gives the arguments, the memory and the tosses of @coin."""

    def __init__(self, seed: int) -> None:
        self.coins = random.Random(seed)
        self.values: dict[str, Value] = {"true": 1, "false": 0, "poison": None, "undef": None}
        self.values.update({name: self.coins.choice([0, 1, 1, 2, 2, 3, 5, 100, 255]) for name in ("%x", "%y", "%z")})
        self.values.update({"%p": 1000, "%q": 1000 + self.coins.choice([0, 0, 1, 500]), "%r": 3000})
        self.memory: dict[int, Value] = {}
        self.run = Run()

    def get(self, operand: str) -> Value:
        return self.values[operand] if operand in self.values else int(operand) & 255

    def load(self, address: Value) -> Value:
        return self.memory.get(defined(address), defined(address) % 5 + 1)

    def call(self, callee: str, argument: Value) -> Value:
        if callee == "@coin":
            return self.coins.getrandbits(1)
        if callee == "@peek":
            return self.load(argument)
        if callee == "@pure":
            return 77 // defined(argument or None)
        self.run.events.append(argument)
        if callee == "@touch":
            self.memory.update({1000 + index: len(self.run.events) + index & 255 for index in range(4)})
        return None

    def compute(self, each: Instruction, inputs: list[Value]) -> Value:
        if each.opcode == "getelementptr":
            return None if inputs[0] is None or inputs[1] is None else inputs[0] + signed(inputs[1])
        if each.opcode == "call":
            callee = next(word for word in each.words if word[0] == "@")
            self.run.operations.append((callee, tuple(inputs)))
            return self.call(callee, inputs[0] if inputs else None)
        self.run.operations.append((each.opcode, tuple(inputs)))
        if each.opcode == "load":
            return self.load(inputs[0])
        if each.opcode == "store":
            self.memory[defined(inputs[1])] = inputs[0]
            return None
        if each.opcode == "select":
            return None if inputs[0] is None else inputs[2 - inputs[0]]
        return binary(each.words, *inputs)

    def successor(self, branch: Instruction) -> str:
        if len(branch.operands) == 1:
            return branch.operands[0]
        tested = defined(self.get(branch.operands[0]))
        if branch.opcode == "br":
            return branch.operands[2 - tested]
        return dict(zip(map(self.get, branch.operands[2::2]), branch.operands[3::2])).get(tested, branch.operands[1])

    def execute(self, function: Function) -> Run:
        previous, label = "", next(iter(function))
        for _ in range(MAX_BLOCKS_RUN):
            *body, last = function[label]
            phis = [each for each in body if each.opcode == "phi"]
            self.values.update({phi.result: self.get(phi.operands[phi.operands.index(previous) - 1]) for phi in phis})
            for each in body[len(phis):]:
                inputs = [self.get(operand) for operand in each.operands]
                self.values[each.result] = self.compute(each, inputs)
                if "@leave_if_zero" in each.words and defined(inputs[0]) == 0:
                    return self.run
            if last.opcode == "ret":
                self.run.events.append(self.get(last.operands[0]))
                return self.run
            previous, label = label, self.successor(last)
        raise Undefined
