# Parallel builds give the same program as serial ones, byte for byte.
# RUN: %python %s %t
import shutil
from pathlib import Path

from harness import SEMEL, Case, main

FILES = range(16)
KERNEL = """
__attribute__((noinline)) void kernel{0}(int n, int m, const double a[n][m], double out[n][m]) {{
  for (int j = 1; j < n - 1; j++)
    for (int i = 1; i < m - 1; i++)
      out[j][i] = edge(a[j][i], a[j][i + 1], {0}) - edge(a[j][i - 1], a[j][i], {0}) +
                  edge(a[j][i], a[j + 1][i], {0}) - edge(a[j - 1][i], a[j][i], {0});
}}
"""
EDGE = "double edge(double left, double right, int k) { return (right - left) / (left * right + k + 1); }\n"
MAIN = """
#include <stdio.h>
static double a[40][50], out[40][50];
int main(void) {{
  for (int i = 0; i < 40 * 50; i++)
    a[i / 50][i % 50] = i * i % 31;
  void {names};
  void (*kernels[])() = {{{pointers}}};
  for (int k = 0; k < sizeof kernels / sizeof *kernels; k++) {{
    kernels[k](40, 50, a, out);
    for (int i = 0; i < 40 * 50; i++)
      printf("%a\\n", out[i / 50][i % 50]);
  }}
}}
"""


class Parallel(Case):
    def write_project(self, edge):
        for file in FILES:
            self.write(f"kernel{file}.c", edge + KERNEL.format(file))
        names = [f"kernel{file}" for file in FILES]
        self.write("main.c", MAIN.format(names="(), ".join(names) + "()", pointers=", ".join(names)))
        self.write("edge.c", EDGE)
        self.write("Makefile",
                   f"CFLAGS = -O2 -w -ffp-contract=off $(MORE)\nmain: main.o edge.o {'.o '.join(names)}.o\n")
        self.ok("make", "CC=clang")
        self.expected = self.ok("./main")

    def build(self, *arguments):
        """Returns the program, and the kernels that Semel says it changed."""
        done = self.run_("make", "--output-sync", *arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(self.ok("./main"), self.expected)
        program = Path("main").read_bytes()
        Path("main").unlink()
        return program, [file for file in FILES if f"kernel{file}.c:".encode() in done.stdout + done.stderr]

    def test_make_with_a_plugin_that_each_job_finds_still_packed(self):
        self.write_project("static " + EDGE)
        Path("bin").mkdir()
        shutil.copy(SEMEL, "bin")
        self.environment["XDG_DATA_HOME"] = str(self.folder / "data")
        arguments = "-B", "CC=bin/semel cc", "MORE=-Rpass=semel-esr"
        parallel, serial = self.build("-j8", *arguments), self.build("-j1", *arguments)
        self.assertEqual(parallel, serial)
        self.assertEqual(parallel[1], list(FILES))
        self.assertEqual(len(list(Path("data/semel").iterdir())), 1)

    def test_the_back_ends_of_thinlto(self):
        self.write_project("double edge(double, double, int);\n")
        flags = "LDFLAGS=-O2 -flto=thin -Rpass=semel-esr -flto-jobs="
        self.build("-B", "CC=semel cc", "MORE=-flto=thin -gline-tables-only", flags + "1")
        serial = self.build("CC=semel cc", flags + "1")
        self.assertEqual(serial[1], list(FILES))
        for _ in range(3):
            self.assertEqual(self.build("CC=semel cc", flags + "8")[0], serial[0])


main()
