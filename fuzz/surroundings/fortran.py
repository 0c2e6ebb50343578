"""Prints scenes as Fortran."""

from ..nests import fortran
from ..nests.model import Node
from .c import event, partner
from .scene import ENVIRONMENT_THEMES, Scene

PRELUDE = """\
module runner
implicit none
interface
  subroutine note_whole(x) bind(c)
    integer(8), value :: x
  end subroutine
  subroutine start_partner(means, work) bind(c)
    integer, value :: means
    integer(8), value :: work
  end subroutine
  subroutine stop_partner() bind(c)
  end subroutine
  subroutine hand_over() bind(c)
  end subroutine
  subroutine call_back() bind(c)
  end subroutine
end interface
end module
"""
SHAPE = "(0:n-1, 0:m-1, 0:*)"
# Where each of a, b and o comes from in the next step.
NEXT = {"swapped": "oba", "rotated": "oab", "swapped at times": "oba", "selected": "oba"}


def module_of(scene: Scene) -> str:
    """A routine that can see the IEEE modules may save the environment, and so stop being simple."""
    return "ieee_scenes" if scene.theme in ENVIRONMENT_THEMES else "plain_scenes"


def apart(scene: Scene) -> list[str]:
    """The symbols that must not be inlined. Not every flang has a directive for it."""
    routines = ["work"] * (scene.means != "around a call from another file") + ["event"] * (scene.callee == "same file")
    routines += ["steps"] * (scene.callee != "inlined")
    return [f"_QM{module_of(scene)}P{scene.name}_{each}" for each in routines]


class Printer(fortran.Printer):
    def __init__(self, scene: Scene, has_rint: bool) -> None:
        super().__init__(scene.nest)
        self.scene, self.name, self.counter, self.has_rint = scene, scene.name, scene.counter, has_rint
        self.type = fortran.type_of(scene.nest.compute)
        steps = scene.nest.loops[0]
        self.first, self.last = steps.first, f"m-{steps.margin + 1}"
        self.counters[steps.axis] = self.counter
        self.loops(1)
        self.sweep = ["scalar = iand(n, 3) + 2", *self.lines]
        # Only pointers and allocatables can change places within one routine.
        moves_by_call = scene.form == "tail call" or scene.origin not in ("pointer", "allocatable")
        self.moves_by_call = moves_by_call and scene.motion != "fixed"
        self.has_step = scene.form == "inlined" or scene.form == "loop" and self.moves_by_call

    def is_flat(self) -> bool:
        return False

    def value(self, node: Node) -> str:
        if node.op != "directed":
            return super().value(node)
        operand = self.value(node.args[0])
        if self.has_rint:
            return f"ieee_rint({operand}, ieee_{node.text})"
        self.emit(f"call ieee_set_rounding_mode(ieee_{node.text})")
        result = self.temporary(operand)
        self.emit("call ieee_set_rounding_mode(ieee_nearest)")
        return result

    def variables(self, *counters: str) -> list[str]:
        inner = ["ijk"[loop.axis] for loop in self.nest.loops[1:]]
        values = ["scalar", *(f"v{each + 1}" for each in range(self.temporaries))]
        return [f"integer :: {', '.join([*inner, *counters])}", *(f"{self.type} :: {each}" for each in values),
                "logical :: raised(3)"]

    def happening(self, step: str) -> list[str]:
        if self.scene.means == "OpenMP barrier":
            return ["!$omp barrier"] * 2
        if self.scene.theme == "threads":
            return ["call hand_over()"]
        if self.scene.theme == "flags":
            return ["call ieee_get_flag(ieee_usual, raised)", "call note_whole(int(count(raised), 8))",
                    "call ieee_set_flag(ieee_usual, .false.)"]
        return [f"if (iand({step}, 1) == {parity}) call ieee_set_rounding_mode(ieee_{mode})"
                for parity, mode in enumerate(("down", "up"))]

    def is_event_a_routine(self) -> bool:
        """A Fortran routine gives back the floating-point environment that it found."""
        return self.scene.theme == "threads" and self.scene.callee == "same file"

    def event(self) -> list[str]:
        if not event(self.scene):
            return []
        is_called = self.is_event_a_routine() or self.scene.callee == "other file"
        return [f"call {self.name}_event({self.counter})"] if is_called else self.happening(self.counter)

    def outside(self) -> list[str]:
        """The interfaces of this scene's routines in the second file."""
        lines = []
        if event(self.scene) and self.scene.callee == "other file":
            lines += [f"subroutine {self.name}_event(step) bind(c)", "integer, value :: step", "end subroutine"]
        if self.scene.means == "through another file":
            lines += [f"subroutine {self.name}_descend(a, b, o, n, m) bind(c)", "integer, value :: n, m",
                      f"{self.type} :: a(*), b(*), o(*)", "end subroutine"]
        return ["interface", *lines, "end interface"] if lines else []

    def routine(self, name: str, body: list[str]) -> list[str]:
        """Of one step, or of the steps from this one on."""
        shape = "(0:, 0:, 0:)" if self.scene.origin == "assumed" else SHAPE
        return [f"recursive subroutine {self.name}_{name}(a, b, o, n, m, {self.counter})",
                f"integer, value :: n, m, {self.counter}", f"{self.type}, dimension{shape} :: a, b, o",
                *self.variables(), *body, "end subroutine"]

    def call(self, routine: str, step: str, order: str = "abo") -> str:
        return f"call {self.name}_{routine}({', '.join(order)}, n, m, {step})"

    def either(self, routine: str, step: str) -> list[str]:
        """A call with the arrays in one order or the other."""
        period = 3 if self.scene.motion == "swapped at times" else 2
        return [f"if (mod({self.counter}, {period}) == 0) then", self.call(routine, step, NEXT[self.scene.motion]),
                "else", self.call(routine, step), "end if"]

    def helpers(self) -> list[str]:
        scene, lines = self.scene, []
        if self.is_event_a_routine():
            lines += [f"subroutine {self.name}_event(step)", "integer, value :: step", *self.happening("step"),
                      "end subroutine"]
        if self.has_step:
            lines += self.routine("step", self.sweep)
        if scene.form == "tail call":
            following = f"{self.counter} + 1"
            rest = self.either("steps", following) if scene.motion in ("selected", "swapped at times") else [
                self.call("steps", following, NEXT.get(scene.motion, "abo"))]
            lines += self.routine("steps", [f"if ({self.counter} > {self.last}) return", *self.sweep, *rest])
        return lines

    def moves(self) -> list[str]:
        if self.scene.motion == "fixed" or self.moves_by_call:
            return []
        move = "{1} => {0}" if self.scene.origin == "pointer" else "call move_alloc({0}, {1})"
        chain = ["old", "a", "o", *["b"] * (self.scene.motion == "rotated"), "old"]
        lines = [move.format(source, target) for target, source in zip(chain, chain[1:])]
        is_always = self.scene.motion in ("swapped", "rotated")
        return lines if is_always else [f"if (mod({self.counter}, 3) /= mod(n, 3)) then", *lines, "end if"]

    def steps(self) -> list[str]:
        if self.scene.form == "tail call":
            return [self.call("steps", str(self.first))]
        step = [self.call("step", self.counter)] if self.has_step else self.sweep
        step = self.either("step", self.counter) if self.moves_by_call else step
        return [f"do {self.counter} = {self.first}, {self.last}", *self.event(), *step, *self.moves(), "end do"]

    def themed(self, lines: list[str]) -> list[str]:
        scene = self.scene
        if scene.theme == "threads":
            return [f"call start_partner({partner(scene)}, 0_8)", *lines, "call stop_partner()"]
        if scene.means == "set around the nest":
            return ["call ieee_set_halting_mode(ieee_usual, .true.)", *lines]
        deeper = {"through another file": f"call {self.name}_descend(a, b, o, n, m)",
                  "through a callback": "call call_back()"}.get(scene.means)
        return [*lines, deeper, "call note_whole(1_8)"] if deeper else lines

    def work(self) -> list[str]:
        origin = self.scene.origin
        before: list[str] = []
        after: list[str] = []
        if origin == "allocatable" and self.scene.theme != "threads":
            arrays = [f"{self.type}, dimension(0:, 0:, 0:) :: a_, b_, o_",
                      f"{self.type}, dimension(:, :, :), allocatable :: a, b, o, old"]
            names, before = "a_, b_, o_", [f"allocate({each}, source={each}_)" for each in "abo"]
            after = [f"{each}_ = {each}" for each in "abo"]
        else:
            attributes = {"explicit": f"dimension{SHAPE}", "pointer": "dimension(:, :, :), pointer, contiguous"}
            arrays = [f"{self.type}, {attributes.get(origin, 'dimension(0:, 0:, 0:)')} :: a, b, o"
                      + ", old" * (origin == "pointer")]
            names = "a, b, o"
        return [f"recursive subroutine {self.name}_work({names}, n, m)", "integer :: n, m", *arrays,
                *self.variables(self.counter), *self.outside(), *before, *self.themed(self.steps()), *after,
                "end subroutine"]

    def entry(self) -> list[str]:
        depth = "m-1" if len(self.nest.loops) == 3 else "0"
        arrays = [f"{self.type}, dimension(0:n-1, 0:m-1, 0:{depth}), target :: a, b, o"]
        actuals = "a, b, a" if self.scene.theme == "one array twice" else "a, b, o"
        if self.scene.origin == "pointer":
            arrays += [f"{self.type}, dimension(:, :, :), pointer, contiguous :: x, y, z", "x => a; y => b; z => o"]
            actuals = "x, y, z"
        return [f"recursive subroutine {self.name}(a, b, o, n, m) bind(c)", "integer, value :: n, m", *arrays,
                f"call {self.name}_work({actuals}, n, m)", "end subroutine\n"]

    def module(self) -> str:
        return "\n".join([f"! {', '.join(self.scene.traits())}", *self.helpers(), *self.work(), *self.entry()])


def unit(scenes: list[Scene], has_rint: bool) -> str:
    lines = [PRELUDE]
    for module in ("plain_scenes", "ieee_scenes"):
        uses = ["use ieee_arithmetic", "use ieee_exceptions"] * (module == "ieee_scenes")
        routines = (Printer(each, has_rint).module() for each in scenes if module_of(each) == module)
        lines += [f"module {module}", "use runner", *uses, "implicit none", "contains", *routines, "end module\n"]
    return "\n".join(lines)
