# semel cc, c++, fc, config and generate.
# RUN: %python %s %t
import os
import shlex
import shutil
from pathlib import Path

from harness import FLANG, MAJOR, PLUGIN, SEMEL, Case, main

# Makes a compiler say that it has run the pass.
WITNESS = ["-O2", "-mllvm", "-semel=gvn", "-mllvm", "-print-after=semel-gvn"]
DUMP = b"IR Dump After semel-gvn"


class Compilers(Case):
    def runs_the_pass(self, *command):
        done = self.run_(*command)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn(DUMP, done.stderr)

    def test_each_language(self):
        self.copy("flux.c", "heat.f90", "heat-main.f90")
        self.write("hello.cpp", '#include <string>\nint main() { return std::to_string(42).size() != 2; }\n')
        for command in ["cc", "flux.c", "-lm"], ["c++", "hello.cpp"], ["fc", "heat.f90", "heat-main.f90"]:
            self.runs_the_pass("semel", *command, *WITNESS)
            self.ok("./a.out")

    def test_a_makefile_with_warnings_as_errors(self):
        self.copy("flux.c")
        self.write("extra.s", '.section .note.GNU-stack,"",@progbits\n')
        self.write("Makefile", "ASFLAGS = -Werror\nflux: flux.o extra.o\n")
        self.ok("make", "CC=semel cc", "AS=semel cc -c", "CFLAGS=-O2 -Werror", "LDFLAGS=-Werror", "LDLIBS=-lm")
        self.ok("clang", "-O2", "flux.c", "-lm")
        self.assertEqual(self.ok("./flux"), self.ok("./a.out"))

    def test_what_configure_scripts_ask(self):
        self.write("a.c", "int a = A;\n")
        asked = "--version|-v|-dumpmachine|--help|-E -DA=1 a.c|-M a.c|-E -x c -|-flto -v|-c a.c|-fsyntax-only -- a.c"
        for question in [*asked.split("|"), ""]:
            ours, theirs = self.run_("semel", "cc", *question.split()), self.run_("clang", *question.split())
            self.assertEqual((ours.returncode, ours.stdout), (theirs.returncode, theirs.stdout), question)

    def test_the_link_step_of_lto(self):
        self.copy("flux.c")
        linker = ["-O2", "flux.o", "-lm", "-mllvm", "-semel=gvn", "-Wl,-mllvm,-print-after=semel-gvn"]
        for lto in "-flto", "-flto=thin":
            self.ok("semel", "cc", "-O2", lto, "-c", "flux.c")
            self.write("flags", lto + "\r\n")
            for choice in [lto], ["@flags"], ["-fuse-ld=lld"]:
                self.runs_the_pass("semel", "cc", *choice, *linker)
                self.ok("./a.out")

    def test_another_linker_is_left_alone(self):
        self.copy("flux.c")
        for flags in ["-flto", "-fuse-ld=bfd"], ["-flto", "-fno-lto"]:
            self.assertNotIn(b"--load-pass-plugin", self.run_("semel", "cc", "-###", "flux.c", *flags).stderr)

    def test_a_missing_tool_names_its_package(self):
        self.copy("flux.c", "heat.f90")
        env = self.tools(**dict.fromkeys(["clang++", "flang", "flang-new", "ld.lld", "llvm-nm"]))
        self.fails(f"install the package clang-{MAJOR}", "semel", "c++", "a.cpp", env=env)
        self.fails(f"install the package flang-{MAJOR}", "semel", "fc", "heat.f90", env=env)
        self.fails(f"install the package flang-{MAJOR}", "semel", "explain", "heat.f90", env=env)
        self.fails(f"install the package llvm-{MAJOR}", "semel", "compare", "flux.c", env=env)
        self.assertIn(f"package lld-{MAJOR}".encode(),
                      self.run_("semel", "cc", "-###", "-flto", "flux.c", env=env).stderr)
        self.assertIn(f"package flang-{MAJOR}", self.ok("semel", "config", env=env))
        self.fails("SEMEL_PLUGIN names 'none.so'", "semel", "config", env={"SEMEL_PLUGIN": "none.so"})

    def test_config(self):
        self.copy("flux.c", "heat.f90")
        self.assertEqual(self.ok("semel", "config", "--plugin"), f"{PLUGIN.resolve()}\n")
        self.assertEqual(self.ok("semel", "config", "--llvm-version"), f"{MAJOR}\n")
        shutil.copy(PLUGIN, "it's, odd.so")

        def config(option):
            return shlex.split(self.ok("semel", "config", option, env={"SEMEL_PLUGIN": "it's, odd.so"}))

        self.runs_the_pass(*config("--cc"), *config("--cflags"), *WITNESS, "-flto", "-c", "flux.c")
        self.runs_the_pass(FLANG, *config("--fflags"), *WITNESS, "-c", "heat.f90")
        self.environment["SEMEL_OPTIONS"] = "gvn"
        self.runs_the_pass("clang", "-O2", *config("--ldflags"), "flux.o", "-lm", "-Wl,-mllvm,-print-after=semel-gvn")

    def test_semel_alone_brings_its_plugin(self):
        self.copy("flux.c")
        os.mkdir("bin")
        shutil.copy(SEMEL, "bin")
        self.environment["XDG_DATA_HOME"] = str(self.folder / "data")
        self.runs_the_pass("bin/semel", "cc", *WITNESS, "-c", "flux.c")
        [unpacked] = Path("data/semel").iterdir()
        self.assertEqual(unpacked.read_bytes(), PLUGIN.read_bytes())
        self.fails("semel-opt is not in", "bin/semel", "compare", "flux.c")

    def test_generate(self):
        self.write("completions", self.ok("semel", "generate", "completions", "bash"))
        script = "source completions; COMP_WORDS=(semel compare --tol) COMP_CWORD=2; _semel semel --tol compare"
        self.assertEqual(self.ok("bash", "-c", script + "; echo $COMPREPLY"), "--tolerance\n")
        self.ok("semel", "generate", "manual", ".")
        self.assertIn(r"\-\-time\-limit", Path("semel-compare.1").read_text())
        self.assertLessEqual({"semel.1", "semel-opt.1", "semel-explain.1", "semel-cc.1"}, set(os.listdir()))


main()
