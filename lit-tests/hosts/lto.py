# Whichever steps of LTO load the plugin, the work that they can see is done.
# RUN: %python %s %t
from harness import FLANG, PLUGIN, Case, main
from witness import AT_LINK_TIME, IN_EACH_FILE, NOWHERE, SOURCES, reuse

COMPILE, LINK = [f"-fpass-plugin={PLUGIN}"], [f"-Wl,--load-pass-plugin={PLUGIN}"]
LANGUAGES = [("clang", "cc", "c"), (FLANG, "fc", "f90")]


class Lto(Case):
    def compile(self, ending, *command):
        self.ok(*command, "-O2", "-c", SOURCES / f"main.{ending}", SOURCES / f"wave.{ending}")

    def link(self, *command):
        self.ok(*command, "-O2", "main.o", "wave.o", "-lm")
        return reuse("a.out")

    def test_without_lto(self):
        for compiler, _, ending in LANGUAGES:
            for flags, expected in ([], NOWHERE), (COMPILE, IN_EACH_FILE):
                with self.subTest(compiler=compiler, flags=flags):
                    self.compile(ending, compiler, *flags)
                    self.assertEqual(self.link(compiler), expected)

    def test_each_step(self):
        for compiler, _, ending in LANGUAGES:
            for lto in "-flto", "-flto=thin":
                for flags, alone in ([], NOWHERE), (COMPILE, IN_EACH_FILE):
                    with self.subTest(compiler=compiler, lto=lto, flags=flags):
                        self.compile(ending, compiler, lto, *flags)
                        self.assertEqual(self.link(compiler, lto, "-fuse-ld=lld"), alone)
                        # The compile step of full LTO vectorises, which may hide the first loop from the linker.
                        expected = AT_LINK_TIME if flags or lto == "-flto=thin" else "cos once"
                        self.assertIn(expected, self.link(compiler, lto, "-fuse-ld=lld", *LINK))

    def test_the_driver(self):
        for _, subcommand, ending in LANGUAGES:
            for lto in "-flto", "-flto=thin":
                with self.subTest(subcommand=subcommand, lto=lto):
                    self.compile(ending, "semel", subcommand, lto)
                    self.assertEqual(self.link("semel", subcommand, lto), AT_LINK_TIME)
                    self.assertEqual(self.link("semel", subcommand, lto, "-fuse-ld=bfd"), IN_EACH_FILE)
                    self.assertEqual(self.link("semel", subcommand, lto, "-mllvm", "-semel=none"), IN_EACH_FILE)


main()
