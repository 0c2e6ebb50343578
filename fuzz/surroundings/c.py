"""Prints scenes as C, and the second file of a program in either language."""

from ..nests import c
from ..nests.model import Node
from .scene import Scene

HAND_OVER = {
    "barrier": "pthread_barrier_wait(&barrier), pthread_barrier_wait(&barrier);",
    "lock": "pass_lock();",
    "atomic": "__atomic_store_n(&turn, 1, __ATOMIC_RELEASE); while (__atomic_load_n(&turn, __ATOMIC_ACQUIRE));",
}
SWAP = "{ T *old = a; a = o, o = old; }"


def partner(scene: Scene) -> int:
    """As runner.h numbers the ways to hand over."""
    return list(HAND_OVER).index(scene.means.removeprefix("OpenMP "))


def event(scene: Scene) -> str:
    """What happens before each step."""
    if scene.theme == "threads":
        return HAND_OVER[scene.means.removeprefix("OpenMP ")]
    if scene.means == "in each step":
        return "fesetround(step & 1 ? FE_UPWARD : FE_DOWNWARD);"
    return "note_whole(fetestexcept(SERIOUS)), feclearexcept(SERIOUS);" if scene.theme == "flags" else ""


class Printer(c.Printer):
    def __init__(self, scene: Scene) -> None:
        super().__init__(scene.nest)
        self.scene, self.name, self.counter = scene, scene.name, scene.counter
        steps = scene.nest.loops[0]
        self.first, self.end = steps.first, f"m-{steps.margin}"

    def value(self, node: Node) -> str:
        if node.op != "directed":
            return super().value(node)
        rounded = f"__builtin_nearbyint{'f' * (self.nest.compute == 'f32')}({self.value(node.args[0])})"
        return f"({{ fesetround(FE_{node.text.upper()}WARD); T r = {rounded}; fesetround(FE_TONEAREST); r; }})"

    def parameters(self, restrict: bool) -> str:
        return ", ".join(f"T *{'restrict ' * restrict}{each}" for each in "abo") + ", int n, int m"

    def sweep(self) -> list[str]:
        return ["int s = n, t = m; T scalar = (n & 3) + 2;", *self.loops(1)]

    def step(self) -> list[str]:
        scene, counter = self.scene, self.counter
        chosen = {
            "selected": f"T *x = {counter} & 1 ? a : o, *y = {counter} & 1 ? o : a; {{ T *a = x, *o = y;",
            "from a table": f"T *a = table[{counter} & 1], *o = table[~{counter} & 1];",
        }.get(scene.motion, "")
        moved = {
            "swapped": SWAP, "swapped at times": f"if ({counter} % 3 == n % 3) {SWAP}",
            "rotated": "{ T *old = a; a = o, o = b, b = old; }",
        }.get(scene.motion, "")
        return [
            f"{self.name}_event({counter});" if event(scene) else "",
            "T *table[] = {a, o};" if scene.motion == "from a table" else "",
            "{ " + chosen,
            "__builtin_assume_separate_storage(a, o);" if scene.assumes else "",
            *([f"{self.name}_step(a, b, o, n, m, {counter});"] if scene.form == "inlined" else self.sweep()),
            "} }" if scene.motion == "selected" else "}",
            moved,
        ]

    def helpers(self) -> list[str]:
        scene, name, lines = self.scene, self.name, []
        if event(scene) and scene.callee == "other file":
            lines.append(f"void {name}_event(int step);")
        elif event(scene):
            attribute = "always_inline" if scene.callee == "inlined" else "noinline"
            lines.append(f"__attribute__(({attribute})) static void {name}_event(int step) {{ {event(scene)} }}")
        signature = f"({self.parameters(scene.restrict)}, {scene.nest.loops[0].counter} {self.counter})"
        if scene.form == "inlined":
            lines += [f"__attribute__((always_inline)) static void {name}_step{signature} {{", *self.sweep(), "}"]
        if scene.form == "tail call":
            lines += [f"static void {name}_steps{signature} {{", f"if ({self.counter} >= {self.end}) return;",
                      *self.step(), f"{name}_steps(a, b, o, n, m, {self.counter} + 1);", "}"]
        if scene.origin == "globals":
            lines.append(f"static T {', '.join(f'{name}_{each}[MAX_CELLS]' for each in 'abo')};")
        if scene.origin == "globals" and scene.theme == "threads":
            lines.append(f"static void {name}_rewrite(void) {{ for (int i = 0; i < cells; i++) {name}_a[i] += 1; }}")
        return lines

    def steps(self) -> list[str]:
        if self.scene.form == "tail call":
            return [f"{self.name}_steps(a, b, o, n, m, {self.first});"]
        counter = self.counter
        loop = f"for ({self.nest.loops[0].counter} {counter} = {self.first}; {counter} < {self.end}; {counter}++) {{"
        return [loop, *self.step(), "}"]

    def housed(self, lines: list[str]) -> list[str]:
        """With the arrays moved to where the scene wants them, and back."""
        name, origin = self.name, self.scene.origin
        if origin == "fields":
            return ["a = fields.a, b = fields.b, o = fields.o;", *lines]
        if origin not in ("globals", "heap"):
            return lines
        homes = {each: f"{name}_{each}" if origin == "globals" else f"new_{each}" for each in "abo"}
        copy = "for (int i = 0; i < cells; i++) {};".format
        return [
            *(f"T *{home} = malloc(cells * sizeof(T));" for home in homes.values() if origin == "heap"),
            copy(", ".join(f"{home}[i] = {each}[i]" for each, home in homes.items())),
            f"{{ T {', '.join(f'*{each} = {home}' for each, home in homes.items())};", *lines, "}",
            copy(", ".join(f"{each}[i] = {home}[i]" for each, home in homes.items())),
            *(f"free({home});" for home in homes.values() if origin == "heap"),
        ]

    def themed(self, lines: list[str]) -> list[str]:
        scene = self.scene
        if scene.theme == "threads":
            work = f"{self.name}_rewrite" if scene.origin == "globals" else "0"
            return [f"start_partner({partner(scene)}, {work});", *lines, "stop_partner();"]
        if scene.means == "set around the nest":
            return ["feenableexcept(SERIOUS);", *lines, "fedisableexcept(SERIOUS);"]
        deeper = {"through another file": f"{self.name}_descend(a, b, o, n, m);",
                  "through a callback": "call_back();"}.get(scene.means)
        return [*lines, deeper, "note_whole(1);"] if deeper else lines

    def function(self) -> str:
        scene = self.scene
        lines = [
            f"// {', '.join(scene.traits())}", f"#define T {c.TYPES[scene.nest.compute]}", *self.helpers(),
            f"void {self.name}_descend({self.parameters(False)});" if scene.means == "through another file" else "",
            f"void {self.name}({self.parameters(scene.origin == 'restrict')}) {{",
            *self.housed(self.themed(self.steps())), "}", "#undef T\n",
        ]
        return "\n".join(filter(None, lines))


def unit(scenes: list[Scene], is_bare: bool = False) -> str:
    header = "" if is_bare else '#include "runner.h"'
    return "\n".join([header, c.PRELUDE, *(Printer(each).function() for each in scenes)])


def second_file(scenes: list[Scene]) -> str:
    """The routines that stand apart from their nests, and the runner's list of scenes."""
    lines, rows = ['#include "runner.h"'], []
    for scene in scenes:
        name, entry, call = scene.name, scene.name, "(a, b, o, n, m)"
        signature = "(void *a, void *b, void *o, int n, int m)"
        lines.append(f"Entry {name};")
        if event(scene) and scene.callee == "other file":
            lines.append(f"void {name}_event(int step) {{ {event(scene)} }}")
        if scene.means == "through another file":
            lines.append(f"void {name}_descend{signature} {{ if (levels-- > 0) {name}{call}; }}")
        if scene.means == "around a call from another file":
            entry = f"{name}_recur"
            lines.append(f"void {entry}{signature} {{ {name}{call}; call_back(); note_whole(1); }}")
        kind = {"traps": "TRAPS" if scene.means == "set around the nest" else "CALLER_TRAPS"}.get(scene.theme) or {
            "flags": "ZEROS", "recursion": "RECURSION", "small stack": "SMALL_STACK", "threads": "THREADS",
        }.get(scene.theme, "PLAIN")
        element = f"'{scene.nest.compute[0]}', {int(scene.nest.compute[1:]) // 8}"
        rows.append(f'  {{"{name}", {entry}, {element}, {len(scene.nest.loops)}, {kind}}},')
    return "\n".join([*lines, "const Scene scenes[] = {", *rows, "  {0}};\n"])
