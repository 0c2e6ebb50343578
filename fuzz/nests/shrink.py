"""Reduces a nest that shows a fault."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from .model import Loop, Nest, Node

MAX_ATTEMPTS = 40
STATEMENTS_WITH_STATEMENTS = ("if", "sibling")


def simpler_nodes(node: Node, is_statement: bool) -> Iterator[Node]:
    if node.op in STATEMENTS_WITH_STATEMENTS:
        yield node.args[-1]
    elif not is_statement and node.op not in ("compare", "wrap", "round"):
        yield from (each for each in node.args if each.op != "compare")
    for index, each in enumerate(node.args):
        for simpler in simpler_nodes(each, node.op in STATEMENTS_WITH_STATEMENTS):
            yield replace(node, args=(*node.args[:index], simpler, *node.args[index + 1:]))


def simpler_nests(nest: Nest) -> Iterator[Nest]:
    for index in range(len(nest.body) if len(nest.body) > 1 else 0):
        yield replace(nest, body=nest.body[:index] + nest.body[index + 1:])
    for index, loop in enumerate(nest.loops):
        for plain in (Loop(loop.axis), replace(loop, before=(), after=())):
            yield replace(nest, loops=(*nest.loops[:index], plain, *nest.loops[index + 1:]))
    yield replace(nest, layout="flat")
    yield replace(nest, edges="none")
    yield replace(nest, sweeps=1, pragma="", axes_of_b=(0, 1, 2))
    for index, each in enumerate(nest.body):
        for simpler in simpler_nodes(each, is_statement=True):
            yield replace(nest, body=(*nest.body[:index], simpler, *nest.body[index + 1:]))


def shrink(nest: Nest, fails: Callable[[Nest], bool]) -> Nest:
    """Goes through the simplifications once, in order, keeping each that still fails."""
    position = 0
    for _ in range(MAX_ATTEMPTS):
        candidates = [each for each in simpler_nests(nest) if each != nest]
        if position >= len(candidates):
            break
        if fails(candidates[position]):
            nest = candidates[position]
        else:
            position += 1
    return nest
