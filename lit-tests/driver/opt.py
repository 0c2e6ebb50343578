# semel-opt gives what opt with the plugin gives, and never spoils an output file.
# RUN: %python %s %t
import os
import re
import signal
from pathlib import Path

from harness import INPUTS, MAJOR, PLUGIN, Case, main

ALL = "-passes=sroa,semel-esr<force>,semel-reassoc,semel-gvn<numbering=hash>,semel-vdcm,semel-osr,semel-relief"
FLAGS = f"""
    -O0|-O1|-O2|-O3 -S|-Os -S|-Oz -S|--O2 --S|-O2 -f|{ALL}|{ALL} -S -verify-each|--passes sroa -S|-p=sroa -S
    -O2 -S -mtriple=aarch64-linux-gnu|-O3 -S -mcpu=znver3|-O3 -S -mattr=+avx2|-O2 -S -aa-pipeline=basic-aa
    -O2 -disable-output|-O2 -S -strip-debug|-print-passes|-O2 -print-pipeline-passes -S -semel=all
    {ALL} -print-after=semel-gvn -disable-output|-O2 -S -opt-bisect-limit=60 -semel=all
    -O2 -S -semel=all -pass-remarks=.* -pass-remarks-missed=.* -pass-remarks-analysis=.*
    -O2 -S -force-vector-width=8|-O2 -S -semel=none,gvn|-O2 -S -o -|-O2 -S -o /dev/stdout|-O2 -thinlto-bc
    -passes=nonsense|-passes=semel-ers|-passes=semel-esr<fast>|-passes=function(sroa|-O2 -O3|-O2 -passes=sroa
    -O2 -semel=nonsense|-no-such-flag|-mtriple=nonsense -O2|-load-pass-plugin=/missing.so
"""


def newer_bitcode():
    """The block with which bitcode starts, from an LLVM 99 of the next epoch, and an empty module."""
    bits = []

    def fixed(value, width):
        bits.extend(value >> bit & 1 for bit in range(width))

    def variable(value, width):
        while value >> width - 1:
            fixed(value | 1 << width - 1, width)
            value >>= width - 1
        fixed(value, width)

    def block(identity, records):
        fixed(1, 2), variable(identity, 8), variable(3, 4), fixed(0, -len(bits) % 32), fixed(0, 32)
        start = len(bits)
        for code, operands in records:
            fixed(3, 3)
            for value in code, len(operands), *operands:
                variable(value, 6)
        fixed(0, 3), fixed(0, -len(bits) % 32)
        bits[start - 32:start] = [(len(bits) - start) // 32 >> bit & 1 for bit in range(32)]

    block(13, [(1, b"LLVM99.0.0"), (2, [1])])
    block(8, [(1, [2])])
    return b"BC\xc0\xde" + int("".join(map(str, bits[::-1])), 2).to_bytes(len(bits) // 8, "little")


class Opt(Case):
    def setUp(self):
        super().setUp()
        raw = ["clang", "-O2", "-g", "-Xclang", "-disable-llvm-passes", "-emit-llvm", "-S"]
        self.ok(*raw, INPUTS / "flux.c", "-o", "in put.ll")
        self.write("old.ll", "old")

    def same(self, *flags, **options):
        theirs = self.run_("opt", f"-load-pass-plugin={PLUGIN}", *flags, **options)
        ours = self.run_("semel-opt", *flags, **options)
        errors = ours.stderr.replace(b"semel-opt", b"opt")
        self.assertEqual((ours.returncode, ours.stdout, errors), (theirs.returncode, theirs.stdout, theirs.stderr))
        return ours

    def test_flags(self):
        for flags in re.split(r"\||\n", FLAGS.strip()):
            with self.subTest(flags):
                self.same("in put.ll", *flags.split())

    def test_inputs(self):
        text = Path("in put.ll").read_bytes()
        self.write("in.bc", self.run_("opt", "in put.ll").stdout)
        for given in text, b"; caf\xe9\r\n" + text.replace(b"\n", b"\r\n"), Path("in.bc").read_bytes():
            self.assertIn(b"@sweep", self.same("-O2", "-S", input=given).stdout)
        self.assertIn(b"@sweep", self.same("-O2", "-S", "in.bc").stdout)

    def test_files(self):
        self.write("flags", "-o\n'out put'\n")
        for output in ["-o", "out put"], ["--o=out put"], ["@flags"], ["-o", "other", "-o", "out put"]:
            written = []
            for opt in ["opt", f"-load-pass-plugin={PLUGIN}"], ["semel-opt"]:
                self.ok(*opt, "-O2", "in put.ll", *output, "-pass-remarks-output=remarks", "-time-trace")
                written.append([Path(name).read_bytes() for name in ("out put", "remarks")])
                for name in "out put", "remarks", "out put.time-trace":
                    os.remove(name)
            self.assertEqual(*written)
        self.assertFalse(Path("other").exists())

    def test_time_passes(self):
        self.assertIn(b"semel-gvn", self.run_("semel-opt", ALL, "-time-passes", "in put.ll").stderr)

    def test_the_plugin_loaded_as_well_adds_no_pass_twice(self):
        flags = ["-O2", "-print-pipeline-passes", "-disable-output", "-semel=none,osr"]
        self.assertEqual(self.ok("semel-opt", f"-load-pass-plugin={PLUGIN}", *flags).count("semel-osr)"), 1)

    def test_another_plugin(self):
        self.write("other.c", """
            #include <stdio.h>
            struct info { unsigned api; const char *name, *version; void (*callback)(void *), *more; };
            static void callback(void *builder) { puts("; registered"); }
            void *llvmGetPassPluginInfo(struct info *out) {
              out->api = API, out->callback = callback;
              if (API > 1) out->more = 0;
              return out;
            }""")
        self.ok("clang", "-shared", "-fPIC", f"-DAPI={1 + (MAJOR != '19')}", "other.c", "-o", "other.so")
        self.assertIn(b"; registered", self.same("-load-pass-plugin=./other.so", ALL, "-S", "in put.ll").stdout)

    def test_output_keeps_links_and_permissions(self):
        os.chmod("old.ll", 0o640)
        os.symlink("old.ll", "link.ll")
        self.ok("semel-opt", "-O2", "-S", "in put.ll", "-o", "link.ll")
        self.assertTrue(os.path.islink("link.ll"))
        self.assertEqual(os.stat("old.ll").st_mode & 0o777, 0o640)
        self.assertIn("@sweep", Path("old.ll").read_text())

    def test_bad_input_leaves_the_old_output(self):
        self.write("malformed.ll", "define void @f() {\n  nonsense\n}\n")
        self.write("invalid.ll", "define i32 @f() {\n  %x = add i32 %x, 1\n  ret i32 %x\n}\n")
        self.write("cut.bc", self.run_("opt", "in put.ll").stdout[:400])
        self.write("newer.bc", newer_bitcode())
        for message, *flags in [
            ("malformed.ll:2:3: error: expected instruction", "malformed.ll"),
            ("input module is broken", "invalid.ll"),
            ("cut.bc: error", "cut.bc"),
            (f"Producer: 'LLVM99.0.0' Reader: 'LLVM {MAJOR}|Incompatible epoch", "newer.bc"),
            ("missing.ll.*No such file", "missing.ll"),
            ("unknown .*pass.* 'nonsense'", "in put.ll", "-passes=sroa,nonsense"),
            ("valid parameters", "in put.ll", "-passes=semel-gvn<nonsense>"),
            ("unknown setting", "in put.ll", "-O2", "-semel=nonsense"),
        ]:
            with self.subTest(message):
                self.fails(message, "semel-opt", *flags, "-o", "old.ll")
                self.assertEqual(Path("old.ll").read_text(), "old")
        self.ok("semel-opt", "in put.ll", "-disable-output", "-o", "old.ll")
        self.assertEqual(Path("old.ll").read_text(), "old")

    def test_unwritable_output(self):
        self.fails("No space left on device", "semel-opt", "in put.ll", "-o", "/dev/full")
        self.fails("cannot write 'no/out.bc': No such file", "semel-opt", "in put.ll", "-o", "no/out.bc")
        self.fails("Is a directory", "semel-opt", "in put.ll", "-o", ".")

    def test_no_room_leaves_the_old_output(self):
        self.fails("'old.ll': No space left", "semel-opt", "in put.ll", "-o", "old.ll", env=self.full_disk())
        self.assertEqual(Path("old.ll").read_text(), "old")

    def test_interrupt_leaves_the_old_output(self):
        def has_opened_its_output(child):
            links = [os.readlink(link) for link in Path(f"/proc/{child.pid}/fd").iterdir() if link.exists()]
            return sum("memfd:semel" in link for link in links) == 2

        endless = "-passes=" + "module(" + ",".join(["default<O3>"] * 1000) + ")"
        for each in signal.SIGINT, signal.SIGKILL:
            self.interrupt(each, has_opened_its_output, "semel-opt", endless, "in put.ll", "-o", "old.ll")
            self.assertEqual(Path("old.ll").read_text(), "old")


main()
