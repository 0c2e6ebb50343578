# compare and explain name the cause of a failure, and leave no file, process or half-written page behind.
# RUN: %python %s %t
import os
import signal
from pathlib import Path

from harness import QUICK, Case, main

COMPARE = ["semel", "compare", *QUICK]
EXPLAIN = ["semel", "explain"]

# One child stays in its process group and one leaves it. The alarm ends them if semel does not.
HANGING = """
#include <stdio.h>
#include <unistd.h>
int main(void) {
  if (fork() == 0 && fork() == 0) { setsid(); fclose(fopen("started", "w")); }
  alarm(200);
  for (;;) pause();
}
"""


class BadInput(Case):
    def setUp(self):
        super().setUp()
        self.write("good.c", "int main(void) { return 0; }\n")
        self.write("page.html", "old")

    def tearDown(self):
        self.assertEqual(Path("page.html").read_text(), "old")
        super().tearDown()

    def test_sources(self):
        os.mkdir("folder.c")
        for message, source, *flags in [
            ("cannot read 'missing.c': No such file", "missing.c"),
            ("'folder.c': it is not a file", "folder.c"),
            ("cannot tell the language of 'notes.txt'", self.write("notes.txt", "")),
            ("bad.c:2:.*undeclared identifier 'x'",
             self.write("bad.c", "#warning noise\nint f() { return x; }\n" * 50)),
            ("cannot compile 'bad.f90'(.|\n)*bad.f90:2", self.write("bad.f90", "program p\n  x = (\nend\n")),
            ("bad.ll:1:1: error: expected top-level entity", self.write("bad.ll", "nonsense\n")),
            ("cannot compile 'bad.bc'", self.write("bad.bc", b"BC\xc0\xde" + bytes(range(60)))),
            ("unknown argument: '-fnonsense'", "good.c", "-fnonsense"),
            ("unknown setting 'ers'", "good.c", "-mllvm", "-semel=ers"),
        ]:
            for command in COMPARE, EXPLAIN:
                with self.subTest(message, command=command[1]):
                    self.fails(message, *command, source, "--", *flags)

    def test_options(self):
        for message, *options in [
            ("bad pipeline in --variant x(.|\n)*'nonsense'", "--variant", "x=nonsense"),
            ("valid parameters", "--variant", "x=semel-gvn<fast>"),
            ("write NAME=PIPELINE", "--variant", "semel-gvn<numbering=hash>"),
            ("already a variant named 'stock'", "--variant", "stock=sroa"),
            ("no variant 'smel'", "--only", "smel"),
            ("not negative", "--tolerance=-1"),
            ("more than zero", "--time-limit", "0"),
            ("--runs", "--runs", "1"),
            ("quote is not closed", "--args", "'a"),
            ("cannot read the input 'missing'", "--input", "missing"),
            ("it is an input", "--html", "good.c"),
            ("its folder does not exist", "--html", "no/page.html"),
            ("leave out -flto", "--", "-flto"),
        ]:
            with self.subTest(message):
                self.fails(message, *COMPARE, "good.c", *options)

    def test_programs(self):
        for message, body in [
            ("cannot link(.|\n)*missing", "void missing(void); missing();"),
            ("killed by signal 11 .Segmentation fault", "*(volatile int *)0 = 0;"),
            ("exited with status 3.*\n  usage", 'fputs("usage", stderr); return 3;'),
            ("changes from run to run", 'printf("%d", getpid());'),
        ]:
            self.write("a.c", "#include <stdio.h>\n#include <unistd.h>\nint main(void) { %s }\n" % body)
            with self.subTest(message):
                self.fails(message, *COMPARE, "a.c", "--html", "page.html")

    def test_one_variant_crashes(self):
        self.write("a.c", "int main(void) { int x = 0; if (!__builtin_constant_p(x)) __builtin_trap(); }\n")
        done = self.fails("raw: the program was killed", *COMPARE, "a.c", "--variant", "raw=lower-constant-intrinsics")
        self.assertRegex(done.stdout.decode(), "semel +agrees.*\nraw +FAILED")

    def test_a_program_that_hangs(self):
        self.fails("time limit of 1 s", *COMPARE, self.write("a.c", HANGING), "--time-limit", "1")

    def test_interrupting_the_program(self):
        self.write("a.c", HANGING)
        for each in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            self.interrupt(each, lambda _: os.path.exists("started"), *COMPARE, "a.c", "--html", "page.html")
            os.remove("started")

    def test_interrupting_the_compiler(self):
        self.environment.update(self.tools(clang='touch "$TMPDIR/its own" started; sleep 200'))
        for command in COMPARE, EXPLAIN:
            self.interrupt(signal.SIGINT, lambda _: os.path.exists("started"), *command, "good.c", "--html",
                           "page.html")
            os.remove("started")

    def test_a_full_disk(self):
        for command in COMPARE, EXPLAIN:
            self.fails("'/dev/full': No space left on device", *command, "good.c", "--html", "/dev/full")
            with open("/dev/full", "w") as full:
                self.fails("standard output: No space left on device", *command, "good.c", stdout=full)
            self.fails("temporary folder", *command, "good.c", env={"TMPDIR": "/dev/full"})

    def test_no_room_for_the_page(self):
        for command in COMPARE, EXPLAIN:
            self.fails("'page.html': No space left", *command, "good.c", "--html", "page.html", env=self.full_disk())


main()
