"""Writes C functions f(n, m, l, a, b, x), with n up to 37, m from -1 to 9 and l from 1 to 4."""

from collections.abc import Callable
from random import Random

PRELUDE = """#include <errno.h>
#include <math.h>
#include <stddef.h>
#include <string.h>
__attribute__((noinline)) void set_errno(int code) { errno = code; }
__attribute__((noinline)) static double both(double v) { return log(v) + 1; }
"""
SCHEDULES = ["", "schedule(static)", "schedule(static,50)", "schedule(dynamic)", "schedule(dynamic,33)",
             "schedule(guided)", "schedule(runtime)"]


def function(name: str, element: str, restricts: bool, body: str) -> tuple[str, str]:
    name += "" if restricts else "_overlap"
    arrays = ", ".join(f"{element} *{'restrict ' * restricts}{each}" for each in "abx")
    return name, f"void {name}(int n, int m, int l, {arrays}) {{\n{body}\n}}\n"


def extent(name: str, choose: Random, _: bool) -> tuple[str, str]:
    element = choose.choice(["double", "double", "unsigned char", "unsigned"])
    index = choose.choice(["int", "int", "long", "unsigned", "size_t", "short"])
    setup, count = choose.choice([("", "m"), ("", "m"), ("", "(m + 1)"),
                                  ("int *volatile at = &m, *size = at;", "*size"), ("int k = l > 2 ? m : l;", "k")])
    # Most strides are the extent. The others are what a wrong guess would take for it.
    stride = choose.choice([count] * 6 + [f"(2 * {count})", f"({count} + l - 1)", f"({count} < 3 ? {count} : 3)"])
    is_unsigned = index in ("unsigned", "size_t")
    loop = choose.choice([f"for ({index} c = 0; c < {count}; c++)"] * 3 + [f"for (int c = {count} - 1; c >= 0; c--)",
                                                                           f"for (int c = 0; c <= {count} - 1; c++)"])
    here, before, size = f"i * {stride}", f"(i - 1) * {stride}", f"{count} * sizeof *x"
    statements = [
        f"{loop} x[{here} + c] = a[{here} + c] * b[i] + a[{before} + c];",
        f"{loop} x[{here} + c] += x[{before} + c] - b[c];",
        f"{loop} total += a[{here} + c];",
        f"{loop} if (a[{here} + c] > b[i]) x[{here} + c] = b[c];",
        f"{loop} for (int g = 0; g < {count}; g++) x[{here} + c] += a[{here} + g] * b[g * {count} + c];",
        f"for (int g = 0; g < l; g++) {loop} x[{here} + c] += a[(i * l + g) * {count} + c] * b[i * l + g];",
        f"memset(x + {here}, 0, {size});",
        f"memmove(x + {here}, a + {before}, {size});",
        f"{{ {element} t[12]; {loop} t[c] = a[{here} + c] + b[i]; {loop} x[{here} + c] = t[c] * t[0]; }}",
        f"{loop} {{ x[{here} + c] = kept[c]; kept[c] = a[{here} + c]; }}",
        f"{loop} *out++ = a[{here} + c] + 1;",
        "if (b[i] < b[i + 1] && i > 9) break;",
    ]
    row = f"for ({index} i = 1; i < n; i++) {{ {' '.join(choose.sample(statements, choose.randint(1, 3)))} }}"
    around = choose.choice(["", "", "for (int step = 0; step < l; step++)",
                            "for (int step = 0; step < l; step++, set_errno(step))"])
    guard = "if (m < 0) return;" if is_unsigned or "mem" in row else ""
    ending = choose.choice(["", "x[4001] = kept[1];"])
    body = (f"{guard} {setup} {element} total = 0, kept[12] = {{1, 2, 3}}, *out = x + 2000;\n{around} {row}\n"
            f"x[4000] = total; {ending}")
    return function(name, element, choose.random() < 0.6, body)


def collapsed(name: str, choose: Random, has_openmp: bool) -> tuple[str, str]:
    index, is_deep = choose.choice(["int", "int", "long", "unsigned"]), choose.random() < 0.4
    width, edge = choose.choice(["n", "n", "n", "18", "16"]), choose.randrange(2)
    point = f"({'(k * m + j)' if is_deep else 'j'} * {width} + i)"
    value = choose.choice([
        f"a[{point}] * b[i] + b[j]",
        f"1 / a[{point} + 1] + 1 / a[{point} + 2] + 1 / a[{point} + {width} + 1]",
        f"exp(a[{point}]) - exp(a[{point} + {width}])",
        f"i > 2 ? a[{point} - 1] : j",
    ])
    body = f"x[{point}] = {value};"
    if has_openmp and choose.random() < 0.6:
        clause, extra = choose.choice([("", ""), ("reduction(+:sum)", "sum += i * 3 + j;"),
                                       ("lastprivate(sum)", "sum = i * 100 + j;")])
        loops = f"for ({index} k = 0; k < l; k++) " * is_deep + " ".join(
            f"for ({index} {each} = {edge}; {each} < {end} - {edge}; {each}++)"
            for each, end in (("j", "m"), ("i", width)))
        schedule = choose.choice(SCHEDULES)
        if "lastprivate" in clause and "static" not in schedule:
            # Where threads steal work, clang's last value differs from run to run without any optimisation.
            schedule = "schedule(static,7)"
        pragma = f"#pragma omp parallel for collapse({2 + is_deep}) {schedule} {clause}"
        text = f"if (n < 3 || m < 3) return; long sum = 0;\n{pragma}\n{loops} {{ {body} {extra} }}\nx[4000] = sum;"
        return function(name, "double", True, text)
    splits = [f"j = at / {width}, i = at % {width}", f"j = at / {width}, i = at - j * {width}"]
    if is_deep:
        splits = [f"k = at / (m * {width}), y = at % (m * {width}), j = y / {width}, i = y % {width}",
                  f"y = at / {width}, i = at % {width}, k = y / m, j = y % m",
                  f"k = at / (m * {width} + l - 1), y = at % (m * {width} + l - 1), j = y / {width}, i = y % {width}"]
    first = choose.choice(["0", "l", "3 * l + m"] + ["2 - l"] * (index != "unsigned"))
    extra = choose.choice(["", "sum = sum * 0.5 + i;", "sum = j;", "b[2000] = at; x[at + 2000] = i;", "*out++ = j;"])
    loop = f"for ({index} at = {first}; at < {'l * ' * is_deep}m * {width} - l + 1; at++)"
    text = (f"if (n < 4 || m < 1) return; double sum = 0, *out = x + 2000;\n"
            f"{loop} {{ {index} {choose.choice(splits)}; {body} {extra} }}\nx[4000] = sum;")
    return function(name, "double", choose.random() < 0.6, text)


def calls(name: str, choose: Random, _: bool) -> tuple[str, str]:
    kinds = choose.sample(["cos(%s)", "sin(%s)", "exp(%s)", "log(%s)", "pow(%s, v)", "acos(%s)", "sqrt(%s)", "both(%s)",
                           "cosf(%s)", "sinh(%s)"], choose.randint(1, 3))
    others = ["errno = 0;", "x[40 + m] += errno;", "set_errno(5);", "x[60] = l;", "if (l == 2) errno = 9;"]

    def statement(place: int) -> str:
        if choose.random() < 0.2:
            return choose.choice(others)
        prefix = choose.choice(["", "", "", "if (m > 2) ", "for (int i = 0; i < l; i++) "])
        return f"{prefix}x[{place}] += {choose.choice(kinds) % choose.choice('uuv')};"

    body = "\n".join(statement(place) for place in range(choose.randint(3, 9)))
    return function(name, "double", True, f"double u = b[n - 64], v = b[m + l - 60];\n{body}")


WRITERS: list[Callable[[str, Random, bool], tuple[str, str]]] = [extent, collapsed, calls]
