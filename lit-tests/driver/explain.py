# semel explain with the real compilers and passes.
# RUN: %python %s %t
import os
from pathlib import Path

from harness import Case, main

SUM = """\
#define ROW(j) a[j][i - 2] + a[j][i - 1] + a[j][i] + a[j][i + 1] + a[j][i + 2]
void box(int n, const float a[restrict][4096], float *restrict out) {
  for (int i = 2; i < n - 2; i++)
    out[i] = ROW(0) + ROW(1) + ROW(2) + ROW(3) + ROW(4);
}
"""

TOTAL = """\
float total(int n, const float *a, const float *b) {
  float sum = 0;
  for (int i = 0; i < n; i++) sum += a[i] / b[i] / (a[i] + 3) / (b[i] + 1);
  return sum;
}
"""

HEADER = """\
template <class T> void differences(int n, const T *a, T *out) {
  for (int i = 1; i < n; i++)
    out[i] = __builtin_sin(a[i]) - __builtin_sin(a[i - 1]);
}
"""


class Explain(Case):
    def loops(self, *arguments):
        return {(found["file"], found["line"]): found for found in self.json("explain", *arguments)["loops"]}

    def assert_halved(self, found, kind):
        self.assertEqual([found["reused"][0][when][kind] for when in ("before", "after")], [2, 1])

    def test_c(self):
        self.copy("flux.c")
        loops = self.loops("flux.c", "--", "-fno-math-errno")
        self.assert_halved(loops["flux.c", 9], "fdiv")
        part = loops["flux.c", 9]["reused"][0]["parts"][0]
        self.assertEqual((part["line"], part["reads"][0]["array"], sorted(part["uses"])),
                         (10, "a", [[-1, 0, 0], [0, 0, 0]]))
        self.assertEqual(loops["flux.c", 18]["reused"], [])
        self.assertTrue(loops["flux.c", 18]["declined"][0]["reason"])

    def test_a_loop_that_semel_vectorises(self):
        self.write("total.c", TOTAL)
        found = self.loops("total.c")["total.c", 3]
        self.assertEqual((found["reused"], found["declined"]), ([], []))
        self.assertIn("kept the order of its recurrence", found["vectorised"][0])

    def test_fortran(self):
        self.copy("heat.f90")
        self.write("my dir/heat.f90", b"! caf\xe9\r\n" + Path("heat.f90").read_bytes().replace(b"\n", b"\r\n"))
        found = self.loops("my dir/heat.f90")["my dir/heat.f90", 10]
        self.assert_halved(found, "fdiv")
        self.assertEqual((found["functions"], found["text"]), (["heat::sweep"], "do i = 2, n"))
        self.assertEqual(sorted(os.listdir()), ["heat.f90", "my dir"])

    def test_a_loop_in_a_header(self):
        self.write("include/d.h", HEADER)
        self.write("a.cpp", '#include "d.h"\ntemplate void differences(int, const double *, double *);\n')
        [found] = self.loops(str(self.folder / "a.cpp"), "--", "-I", "include").values()
        self.assertEqual((found["file"], found["line"], found["text"]),
                         ("include/d.h", 2, "for (int i = 1; i < n; i++)"))
        self.assertEqual(found["functions"], ["void differences<double>(int, double const*, double*)"])
        self.assert_halved(found, "sin")

    def test_ir(self):
        self.copy("flux.c")
        self.ok("clang", "-O2", "-fno-math-errno", "-Xclang", "-disable-llvm-passes", "-S", "-emit-llvm", "flux.c")
        self.assertRegex(self.ok("semel", "explain", "flux.ll"), "flux.ll: loop in sweep: reused(.|\n)*make it with -g")

    def test_a_builds_own_flags_and_an_absolute_path(self):
        self.copy("flux.c")
        source = str(self.folder / "flux.c")
        flags = "-O3 -fno-math-errno -flto=thin -g -MD -MF flux.d -c -o flux.o -Werror -lm -ffile-prefix-map=/=x"
        self.assert_halved(self.loops(source, "--", *flags.split())[source, 9], "fdiv")
        self.assertEqual(os.listdir(), ["flux.c"])

    def test_advice(self):
        self.assertRegex(self.ok("semel", "explain", self.write("sum.c", SUM)), "sum.c:3: (.|\n)*try: .*-ffast-math")
        self.assertRegex(self.ok("semel", "explain", "sum.c", "--", "-ffast-math"), "box: reused(.|\n)* on a\n")

    def test_nothing_to_explain(self):
        self.copy("flux.c")
        self.assertIn("does not run at -O1", self.ok("semel", "explain", "flux.c", "--", "-O1"))
        self.assertIn("No loop reached", self.ok("semel", "explain", self.write("empty.c", "")))
        self.write("short.c", "void f(int *a) {\n  for (int i = 0; i < 2; i++) a[i] /= a[i + 1];\n}\n")
        self.assertRegex(self.ok("semel", "explain", "short.c"), "short.c:2: (.|\n)*LLVM: completely unrolled")


main()
