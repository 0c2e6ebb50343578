"""Ten times the function may cost a pass at most twenty times the time, and about ten times the memory."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from toolchain.process import Failed

from . import host
from .campaign import Tally
from .host import must, tool

SIZES = (100, 1000, 10000)
MOST_TIME, MOST_MEMORY = 20, 12
# Less than this cannot be measured, and counts as this much.
LEAST_SECONDS, LEAST_BYTES = 0.004, 8 << 20
SECONDS_CAP, ATTEMPTS = 30, 3
PASSES = ("esr", "reassoc", "gvn", "vdcm", "expand", "osr", "relief")


def each(count: int, text: Callable[[int], str]) -> str:
    return "\n".join(map(text, range(count)))


def stencil(index: int) -> str:
    return f"for (long i = 1; i < n; i++) o[i + {index}] = 1 / a[i - 1] + 1 / a[i] + 1 / a[i + 1];"


def loops(size: int, body: Callable[[int], str]) -> str:
    """At the largest size, as many as the passes accept."""
    return each(size // 10, lambda k: f"for (long i = 0; i < n; i++) {{ {body(k)} }}")


# The body of a function, given its size.
SHAPES: dict[str, Callable[[int], str]] = {
    "chain": lambda n: each(n, lambda k: f"x = (x ^ y) * {2 * k + 3} + (x ^ y);"),
    "sum": lambda n: each(n, lambda k: f"x += p[{k}];"),
    "two sums": lambda n: each(n, lambda k: f"x += p[{k}] * z; y += p[{k * 7 % n}] * z;"),
    "branches": lambda n: each(n, lambda k: f"if (p[{k}]) q[{k}] = y * {k + 3}; x ^= y * {k + 3};"),
    "branches in a loop": lambda n: f"while (n--) {{ {SHAPES['branches'](n)} }}",
    "switch": lambda n: f"while (n--) switch (p[n]) {{ {each(n, lambda k: f'case {k}: x += y * z + {k}; break;')} }}",
    "irreducible": lambda n: each(n, lambda k: f"l{k}: x += y * z; if (p[{k}] > x) goto l{(k * 7 + 3) % n};"),
    "loads and stores": lambda n: each(n, lambda k: f"q[{k}] = p[{k % 50}] + p[{k}]; x += q[{k // 2}];"),
    "live values": lambda n: each(n, lambda k: f"long v{k} = y * {k + 3};") + each(n, lambda k: f"use(v{k});"),
    "loops": lambda n: each(n // 4, lambda k: f"for (long i = 0; i < n; i++) x += p[i * z + {k}] * (y + z);"),
    "stencils": lambda n: each(n // 4, stencil),
    "stencils in a loop": lambda n: f"while (z--) {{ {each(n // 4, stencil)} }}",
    "wide stencil": lambda n: f"for (long i = 0; i < n; i++) {{ {each(n // 4, lambda k: f'x += p[i + {k}] / z;')} }}",
    "many rows": lambda n: "for (long j = 0; j < y; j++) for (long i = 0; i < n; i++) { double t = 0; "
                           + each(n // 4, lambda k: f"t += 1 / a[(j + {k // 5}) * z + i + {k % 5}];") + "o[i] = t; }",
    "deep nest": lambda n: each(n // 100, lambda k: f"for (long i{k} = 0; i{k} < n; i{k}++) {{ x += p[i{k} * z];")
                           + stencil(0) + "}" * (n // 100),
    "diamonds": lambda n: each(n, lambda k: f"if (p[{k}]) x += y / z; else y += x / z;"),
    "loops that divide": lambda n: loops(n, lambda k: f"x += p[i / z + {k}] + i % z;"),
    "loops that branch": lambda n: loops(n, lambda k: f"if (p[i]) x += y / z; q[i] = y / z + p[i + {k}];"),
    "loops that repeat": lambda n: loops(n, lambda k: f"q[2 * i] = p[i] + y + z; q[2 * i + 1] = z + {k} + p[i];"),
    "many divisions": lambda n: loops(10, lambda _: each(n // 4, lambda k: f"x += p[(i + {k}) / z];")),
}


@dataclass
class Cost:
    seconds: float
    memory: int


def write(shape: str, size: int, folder: Path) -> Path:
    source, code = folder / f"{size}.c", folder / f"{size}.bc"
    source.write_text("void use(long);\nlong f(long *p, long *q, double *a, double *o, long n, long x, long y, long z)"
                      f" {{\n{SHAPES[shape](size)}\nreturn x + y;\n}}\n")
    must([tool("opt"), "-passes=mem2reg", host.front_end(source, code), "-o", code])
    return code


def measure(passes: str, code: Path) -> Cost:
    """The time of the pass, which includes the analyses that it asks for, and the peak memory of the process."""
    result = host.run([*host.opt(passes), "-disable-verify", "-disable-output", "-time-passes", code], SECONDS_CAP)
    report = result.checked().errors.partition("Pass execution timing report")[2]
    return Cost(float(re.findall(r"Total Execution Time: ([\d.]+)", report)[0]), result.peak_bytes)


def growth(figures: Sequence[float]) -> float:
    return max(after / before for before, after in zip(figures, figures[1:]))


def case(number: int, folder: Path, tally: Tally) -> None:
    shape = list(SHAPES)[number]
    codes = [write(shape, size, folder) for size in SIZES]
    idle = [measure("no-op-function", code).memory for code in codes]
    for name in PASSES:
        seconds = [float("inf")] * len(SIZES)
        for _ in range(ATTEMPTS):
            try:
                costs = [measure(f"semel-{name}", code) for code in codes]
            except Failed as failure:
                tally.faults.append(f"{shape}: {failure}")
                break
            seconds = [min(least, max(cost.seconds, LEAST_SECONDS)) for least, cost in zip(seconds, costs)]
            memory = [max(cost.memory - unused, LEAST_BYTES) for cost, unused in zip(costs, idle)]
            slower, larger = growth(seconds), growth(memory)
            line = (f"{shape:20} {name:8} {' '.join(f'{1000 * x:7.0f}' for x in seconds)} ms  x{slower:<5.1f}"
                    f"{' '.join(f'{x >> 20:5}' for x in memory)} MB  x{larger:.1f}")
            if slower <= MOST_TIME and larger <= MOST_MEMORY:
                print(line, flush=True)
                tally.counts["pairs of a shape and a pass within bounds"] += 1
                break
        else:
            tally.faults.append(line)
