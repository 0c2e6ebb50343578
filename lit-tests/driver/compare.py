# semel compare on programs that work.
# RUN: %python %s %t
import json
import os
from pathlib import Path

from harness import FLANG, MAJOR, QUICK, Case, main

COUNTED = ["--skip", "time,instructions"]
BUILT_IN = ["stock", "semel", "no-gvn-licm", "replaced", "newgvn", "gcc"]

# Ten trips, each with a division that is invariant and one that repeats it. `leave` does not return.
LOOP = """
declare void @exit(i32)
@sink = global i32 0
define void @work(i32 %a, i32 %n) noinline {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %x = udiv i32 %a, 7
  %y = udiv i32 %a, 7
  %sum = add i32 %x, %y
  store volatile i32 %sum, ptr @sink
  %next = add i32 %i, 1
  %more = icmp ult i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret void
}
define i32 @main(i32 %count) {
  call void @work(i32 %count, i32 10)
  call void @exit(i32 0)
  %never = mul i32 %count, %count
  ret i32 %never
}
"""

# Prints one thing if it was optimised, and another if not.
TWO_FACED = """
#include <stdio.h>
static int is_folded(int x) { return __builtin_constant_p(x); }
int main(void) { fprintf(OUT, "same\\nvalue %s\\n", is_folded(1) ? "1.0000001" : "1.0000002"); }
"""


def by_name(report):
    return {row["name"]: row for row in report["variants"]}


class Compare(Case):
    def test_every_variant_and_figure(self):
        self.copy("flux.c")
        done = self.run_("semel", "compare", "--json", "--runs", "5", "flux.c", "--variant", "mine=sroa", "--args", "3")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(done.stderr.decode(), r"building mine \(7 of 7\)(.|\n)*timing, round 5 of 5")
        rows = by_name(json.loads(done.stdout))
        self.assertEqual(list(rows), BUILT_IN + ["mine"])
        for name, row in rows.items():
            self.assertEqual((row["status"], len(row["time"]["runs"])), ("agrees", 5))
            self.assertGreater(min(row["instructions"], row["code_bytes"], row["compile_seconds"]), 0)
            self.assertEqual(row["operations"] is None, name == "gcc")
        self.assertEqual(rows["mine"]["operations"]["by_kind"]["fdiv"], 3 * 999 * 2)
        self.assertGreater(rows["mine"]["instructions"], rows["stock"]["instructions"])
        self.assertEqual(os.listdir(), ["flux.c"])

    def test_operations_are_counted_exactly(self):
        self.write("loop.ll", LOOP)
        variants = ["--variant", "none=verify", "--variant", "moved=function(gvn,loop-mssa(licm))"]
        rows = by_name(self.json("compare", "loop.ll", *COUNTED, *variants))
        self.assertNotIn("gcc", rows)
        counts = {"udiv": 20, "add": 20, "store": 10, "icmp": 10, "br": 11, "ret": 1, "call": 2}
        expected = {"total": 74, "by_kind": counts, "by_function": {"work": 72, "main": 2}}
        self.assertEqual(rows["none"]["operations"], expected)
        self.assertEqual(rows["moved"]["operations"]["by_kind"]["udiv"], 1)
        self.assertEqual(rows["none"]["static_operations"]["total"], 13)

    def test_the_pipelines_differ_as_their_names_say(self):
        self.copy("flux.c")
        commands = self.run_("semel", "compare", "-v", "-j1", "flux.c", *COUNTED).stderr.decode()
        without, replaced, new = [line for line in commands.splitlines() if "loop-vectorize" in line]
        self.assertNotRegex(without, "gvn|licm")
        self.assertNotRegex(replaced, ",gvn|licm")
        self.assertRegex(replaced, "semel-vdcm.*semel-gvn")
        self.assertNotRegex(new, ",gvn")
        self.assertRegex(new, "licm.*newgvn")

    def test_the_compilers_pipeline_gives_the_compilers_code(self):
        self.copy("flux.c", "heat.f90", "heat-main.f90")
        self.write("whole.f90", Path("heat.f90").read_text() + Path("heat-main.f90").read_text())
        for compiler, source in [("clang", "flux.c"), (FLANG, "whole.f90")][:1 if MAJOR == "19" else 2]:
            flags = ["-O3", "-march=x86-64-v2"]
            pipeline = self.ok(compiler, *flags, "-c", source, "-mllvm", "-print-pipeline-passes").strip()
            report = self.json("compare", source, *COUNTED, "--only", "stock", f"--variant=same={pipeline}", "--",
                               *flags)
            self.assertTrue(report["variants"][1]["same_code"], source)

    def test_the_same_code_is_never_faster(self):
        self.copy("flux.c")
        options = ["--only", "semel", "--skip", "instructions", "--", "-mllvm", "-semel=none"]
        self.assertRegex(self.ok("semel", "compare", "flux.c", *options),
                         r"semel +agrees +[\d.]+ ± [\d.]+ ms +none \(same code\)")

    def test_fortran_with_modules(self):
        sources = self.copy("heat.f90", "heat-main.f90")
        rows = by_name(self.json("compare", *sources, *COUNTED, "--only", "semel,replaced,gcc"))
        self.assertEqual([row["status"] for row in rows.values()], ["agrees"] * 4)
        self.assertEqual(sorted(os.listdir()), sorted(sources))

    def test_cxx_with_exceptions_threads_and_an_object(self):
        self.write("main.cpp", """
            #include <pthread.h>
            extern "C" int twice(int);
            inline int check(int x) { if (x > 2) throw x; return x; }
            void *work(void *) { for (int i = 0; i < 100000; i++) twice(i); return nullptr; }
            int main(int count, char **) {
              pthread_t other;
              pthread_create(&other, nullptr, work, nullptr), work(nullptr), pthread_join(other, nullptr);
              try { return check(count + 2); } catch (int) { return 0; }
            }""")
        self.write("twice.c", "int twice(int x) { return 2 * x; }\n")
        self.ok("clang++", "-O2", "-c", "main.cpp")
        for main_program in "main.cpp", "main.o":
            rows = by_name(self.json("compare", main_program, "twice.c", *COUNTED, "--only", "newgvn", "--",
                                     "-pthread"))
            self.assertEqual(rows["newgvn"]["operations"]["by_function"]["twice"], 400000)

    def test_arguments_input_and_status(self):
        self.write("echo.c", """
            #include <stdio.h>
            #include <string.h>
            int main(int count, char **words) {
              puts(words[0]);
              return count == 3 && !strcmp(words[1], "-n") && !strcmp(words[2], "a b") && getchar() == 'x' ? 7 : 0;
            }""")
        self.write("in put", "x")
        for source in "in put", "-":
            options = ["--args", "-n 'a b'", "--input", source, "--exit-status", "7"]
            self.assertIn("agrees", self.ok("semel", "compare", "echo.c", *QUICK, *options, input=b"x"))

    def test_outputs_that_differ(self):
        self.write("two.c", TWO_FACED)
        command = ["semel", "compare", "two.c", *QUICK, "--variant", "raw=lower-constant-intrinsics"]
        to_stdout, to_file = ["--", "-DOUT=stdout"], ["--output-file", "out", "--", '-DOUT=fopen("out","w")']
        message = "raw: line 2 of standard output differs\n.*1.0000001\n.*1.0000002"
        self.assertRegex(self.fails(message, *command, *to_stdout).stdout.decode(), "raw +DIFFERS")
        self.fails("line 2 of 'out' differs", *command, *to_file)
        self.fails("did not write 'out'", *command, "--output-file", "out", *to_stdout)
        self.fails("differs", *command, "--tolerance", "1e-9", *to_stdout)
        self.assertRegex(self.ok(*command, "--tolerance", "1e-6", *to_stdout), "raw +within tolerance(.|\n)*1e-6")
        self.assertRegex(self.ok(*command, "--ignore-lines", "value", *to_file), "raw +agrees")

    def test_gcc_may_refuse_the_flags(self):
        self.copy("flux.c")
        report = self.json("compare", "flux.c", *COUNTED, "--only", "gcc", "--", "-fno-slp-vectorize")
        self.assertEqual(by_name(report)["gcc"]["status"], "not-built")

    def test_no_main_gives_static_figures(self):
        self.write("f.c", "int f(int a, int b) { return a / b; }\n")
        self.assertRegex(self.ok("semel", "compare", "f.c"), "IR operations in the code(.|\n)*sdiv +1 +1(.|\n)*no main")
        self.write("main.c", "int main(void) { return 0; }\n")
        report = self.json("compare", "main.c", "--only", "replaced", "--", "--target=aarch64-linux-gnu")
        self.assertEqual([(row["status"], row["code_bytes"]) for row in report["variants"]], [("not-run", 8)] * 2)

    def test_spaces_crlf_and_latin_1(self):
        [source] = self.copy("flux.c")
        self.write("-my dir/café 1.c", b"// caf\xe9\r\n" + Path(source).read_bytes().replace(b"\n", b"\r\n"))
        report = self.json("compare", "./-my dir/café 1.c", *COUNTED, "--only", "semel,replaced", "--", "-Wall", "-lm")
        self.assertEqual([row["status"] for row in report["variants"]], ["agrees"] * 3)

    def test_no_way_to_count_instructions_is_only_a_gap(self):
        self.copy("flux.c")
        self.write("bin/valgrind", "#!/bin/sh\nexit 9\n", executable=True)
        env = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}"}
        report = self.json("compare", "flux.c", "--only", "semel", "--skip", "time,operations", env=env)
        if report["instructions_counted_by"] != "the processor":
            self.assertEqual(sum("No count of instructions" in note for note in report["notes"]), 1)


main()
