"""Writes C++ loops, each with one obstacle in one of many spellings."""

import random
from collections.abc import Callable

TYPES = {"U8": "uint8_t", "U32": "uint32_t", "F32": "float", "F64": "double"}
COUNTERS = ("int", "int", "long", "unsigned", "size_t")
PARAMETERS = ("int n, int m, Image<T> &in, Image<T> &out, T *w, const Options<T> &options, const Options<T> *maybe, "
              "const T &gain")


def formula(choose: random.Random, is_real: bool, taps: list[str]) -> str:
    """Often one function of several taps, so that something recurs."""
    forms = ["{}", "{0} * {0}", "({} > 40 ? 1 : 2)"]
    forms += ["std::sqrt({})", "1 / ({} + 1)", "std::log({})"] if is_real else ["1000u / (({} & 63) + 1)"]
    form, taps = choose.choice(forms), choose.sample(taps, choose.randint(min(2, len(taps)), min(6, len(taps))))
    return "T(" + " ".join(f"{choose.choice('+-')} {form.format(tap)}" for tap in taps) + ")"


def slid_window(choose: random.Random, is_real: bool) -> tuple[str, str]:
    reach, rows, index = choose.choice([1, 1, 2]), choose.choice([1, 1, 3]), choose.choice(COUNTERS)
    side, home = 2 * reach + 1, choose.choice(["variables", "variables", "stack", "heap", "member"])
    cell = {"variables": "v{}", "stack": "own[{}]", "heap": "w[{}]", "member": "held.data[{}]"}[home].format
    cells = [[cell(row * side + column) for column in range(side)] for row in range(rows)]
    kept = choose.choice(["T", "T", "double" if is_real else "uint32_t"])
    declared = {"variables": f"{kept} {', '.join(f'{each} = 0' for row in cells for each in row)};",
                "stack": f"{kept} own[{rows * side}] = {{}}; escape(own);", "heap": "",
                "member": "Image<T> held{w}; escape(&held);"}[home]
    width, data = choose.choice([(f"({index})n", "a"), (f"({index})in.width", "in.data")])
    is_backward, seeds_with_zero = choose.random() < 0.15, choose.random() < 0.3

    def place(row: int, at: str) -> str:
        return f"(y + {row}) * (long)n + ({f'n - 1 - ({at})' if is_backward else at})"

    def seed(row: int, column: int) -> str:
        return "0" if seeds_with_zero else f"{data}[{place(row, str(max(column - reach, 0)))}]"

    first = " ".join(f"{cells[row][column]} = {seed(row, column)};" for row in range(rows) for column in range(side))
    fetch = ", ".join(f"{cells[row][-1]} = {data}[{place(row, 'ahead')}]" for row in range(rows))
    shift = ", ".join(f"{row[column]} = {row[column + 1]}" for row in cells for column in range(side - 1))
    target = choose.choice(["*to++", f"b[{place(0, 'x')}]", "out.data[y * n + x]"])
    before = choose.choice(["", "", " + T(behind)"])
    value = formula(choose, is_real, [each for row in cells for each in row])
    body = f"{target} {choose.choice(['=', '=', '+='])} {value}{before};"
    step = f"{shift}, behind = x++, ++ahead"
    loop = choose.choice([
        f"for (; (ahead < {width} && ({fetch}, 1)) || x == --ahead; {step}) {body}",
        f"for (; x <= ({index})n - 3 && ((ahead < {width} && ({fetch}, 1)) || x == --ahead); {step}) {body}",
        f"for (;; {step}) {{ if (ahead < {width}) {fetch}; else if (--ahead != x) break; {body} }}",
        f"for (;; {step}) {{ if (ahead >= {width}) {{ if (x >= {width}) break; }} else {fetch}; {body} }}",
        f"for (;; {step}) {{ {body} if (ahead == {width}) break; {fetch}; }}",
        f"for (;; {step}) {{ {body} if (ahead + 1 > {width}) break; {fetch}; if (x == in.size / 2) return x; }}",
        f"for (; x < {width}; {step}) {{ if (ahead < {width}) {fetch}; {body} }}",
        f"for (; ahead < {width}; {step}) {{ {fetch}; {body} }}",
    ])
    result = choose.choice(["0", "x + ahead + behind", f"({cells[0][0]} > {cells[-1][1]})"])
    return "", f"""if (n <= {reach}) return 0;
  const T *a = in.data; T *b = out.data, *to = b; long seen = 0; {declared}
  for (int y = 0; y + {rows} <= m; y++) {{
    {index} x = 0, behind = 0, ahead = {reach}; {first}
    {loop}
    seen += {result};
  }}
  return seen;"""


def checked_access(choose: random.Random, is_real: bool) -> tuple[str, str]:
    index = choose.choice(COUNTERS)
    fails = choose.choice(["(size_t)p >= image.size", "p < 0 || p >= (long)image.size", "!((int)p < (int)image.size)",
                           "(unsigned)p + 1 > image.size", "(size_t)p == image.size",
                           "!image.data || (size_t)p >= image.size"])
    report = choose.choice(["fail(p);", "fail(p);", "throw (long)p;", "{ complain(p); return -1; }", "return p;"])
    test = f"__builtin_expect({fails}, 0)" if choose.random() < 0.3 else fails
    spellings = f"""#undef AT
#define AT(which, at) (*({{ Image<T> &image = which; {index} p = at; if ({test}) {report} image.data + p; }}))"""
    shape = choose.choice(["rows", "rows", "flat", "columns", "backward", "clamped", "strided"])
    at = {"columns": "(i + {1}) * n + j + {0}", "backward": "(j + {0}) * n + n - 1 - i + {1}",
          "clamped": "(j + {0}) * n + (i + {1} + 1 < ({2})n - 1 ? i + {1} + 1 : n - 1)"}.get(
              shape, "(j + {0}) * n + i + {1}")
    offsets = [(0, -1), (0, 1), (0, 0)] + [(-1, 0), (1, 0)] * (shape != "flat")
    value = formula(choose, is_real, [f"AT(in, {at.format(*offset, index)})" for offset in offsets])
    guard = choose.choice(["", "", "", "if (in.data[i] > 30) "])
    outer, inner = {"columns": ("n", "m"), "flat": ("3", "n * m")}.get(shape, ("m", "n"))
    rows = f"{index} j = 0;" if shape == "flat" else f"for ({index} j = 1; j < ({index}){outer} - 1; j++)"
    first = "j" if shape == "rows" and choose.random() < 0.2 else "1"
    return spellings, f"""{choose.choice(["", "Cleanup cleanup;"])}
  {rows}
    for ({index} i = {first}; i < ({index}){inner} - 1; i += {2 if shape == "strided" else 1})
      {guard}{{ T value = {value}; AT(out, {at.format(0, 0, index)}) = value; }}
  return 0;"""


def helper_calls(choose: random.Random, is_real: bool) -> tuple[str, str]:
    linkage = choose.choice(["static", "static", "inline", "", "__attribute__((noinline)) static"])
    taps = ["p[0]", "p[step]", "inner(p[0], p[step])"]
    fields = [formula(choose, is_real, taps) for _ in range(choose.randint(1, 5))]
    effect = choose.choice(["", "", "", "", "if (p[0] == 77) fail(step);", "if (p[0] > 50) return Flux{};"])
    is_returned = choose.random() < 0.6
    helpers = f"""struct Flux {{ T part[{len(fields)}]; }};
{linkage} T inner(T p, T q) {{ return p < q ? {formula(choose, is_real, ["p", "q"])} : q; }}
{linkage} Flux flux(const T *p, int step) {{ {effect} return {{{", ".join(fields)}}}; }}
{linkage} void fill(Flux *to, const T *p, int step) {{ *to = flux(p, step); }}"""
    calls = {"west": "p - 1, 1", "east": "p, 1", "south": "p - n, n", "north": "p, n"}
    is_outside = choose.random() < 0.25
    made = " ".join(f"{name} = flux({at});" if is_returned else f"fill(&{name}, {at});" for name, at in calls.items())
    declared = f"Flux {', '.join(f'{name}{{}}' for name in calls)};"
    parts = " + ".join(f"(east.part[{k}] - west.part[{k}]) + (north.part[{k}] - south.part[{k}])"
                       for k in range(len(fields)))
    return helpers, f"""{choose.choice(["", "Cleanup cleanup;"])} {declared * is_outside}
  const T *a = in.data; T *b = out.data;
  for (int j = 1; j < m - 1; j++)
    for (int i = 1; i < n - 1; i++) {{
      const T *p = a + j * n + i; {declared * (not is_outside)}
      {made}
      b[j * n + i] = T({parts});
    }}
  return {"east.part[0] > west.part[0]" if is_outside else 0};"""


def guarded_load(choose: random.Random, is_real: bool) -> tuple[str, str]:
    factors = choose.sample(["options.gain", "maybe->gain", "gain", "options.weights[i]", "maybe->weights[i]",
                             "options.weights[0]"], choose.randint(1, 3))
    value = formula(choose, is_real, ["a[i]", "a[i - 1]"] if choose.random() < 0.5 else ["a[i]"])
    target, index = choose.choice(["b[i]", "out.data[i]"]), choose.choice(COUNTERS)
    otherwise = choose.choice(["", f"else {target} = a[i];"])
    return "", f"""const T *a = in.data; T *b = out.data;
  for ({index} i = 1; i < ({index})({choose.choice(["n * m", "in.width"])}); i++)
    if (a[i] > options.floor) {target} = T({value} + {" + ".join(factors)}); {otherwise}
  return 0;"""


Family = Callable[[random.Random, bool], tuple[str, str]]
FAMILIES: tuple[Family, ...] = (slid_window, checked_access, slid_window, helper_calls, checked_access, guarded_load)


def unit(names: list[str]) -> str:
    """A loop depends on its name alone, so that one that fails can be written out by itself."""
    parts, table = ['#include "runner.h"'], []
    for name in names:
        choose = random.Random(name)
        kind = choose.choice([*TYPES, "F32", "F64"])
        before, body = choose.choice(FAMILIES)(choose, kind.startswith("F"))
        function = f"long run({PARAMETERS}) {{\n  {body}\n}}"
        parts.append(f"namespace {name} {{\nusing T = {TYPES[kind]};\n{before}\n{function}\n}}")
        table.append(f'{{"{name}", {kind}, (void *){name}::run}}')
    return "\n\n".join([*parts, f"const Loop loops[] = {{{', '.join(table)}, {{}}}};\n"])
