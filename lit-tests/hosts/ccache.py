# Used as docs/build-systems.md says, ccache hits when nothing has changed, and misses after any change to Semel.
# RUN: %python %s %t
import shlex
import shutil
from pathlib import Path

from harness import PLUGIN, Case, main
from witness import IN_EACH_FILE, NOWHERE, SOURCES, reuse


class Ccache(Case):
    def setUp(self):
        super().setUp()
        shutil.copy(PLUGIN, "plugin.so")
        self.environment.update(CCACHE_DIR=str(self.folder / "cache"), SEMEL_PLUGIN="plugin.so")

    def build(self, *compiler, **env):
        """Returns whether the cache hit, and where the program has reuse."""
        self.ok("ccache", "--zero-stats")
        self.ok("ccache", *compiler, "-O2", "-c", SOURCES / "main.c", "-o", "main.o", env=env)
        counts = dict(line.split("\t") for line in self.ok("ccache", "--print-stats").splitlines())
        hits = int(counts["direct_cache_hit"]) + int(counts["preprocessed_cache_hit"])
        self.assertEqual(hits + int(counts["cache_miss"]), 1, "the call can be cached")
        self.ok("clang", "main.o", SOURCES / "wave.c", "-lm")
        return "hit" if hits else "miss", reuse("a.out")

    def change_plugin(self):
        Path("plugin.so").write_bytes(PLUGIN.read_bytes() + b"\0")

    def test_the_compiler_with_semels_flags(self):
        compiler = ["clang", *shlex.split(self.ok("semel", "config", "--cflags"))]
        for cache in "miss", "hit":
            self.assertEqual(self.build(*compiler), (cache, IN_EACH_FILE))
            self.assertEqual(self.build(*compiler, "-mllvm", "-semel=none"), (cache, NOWHERE))
        self.change_plugin()
        self.assertEqual(self.build(*compiler), ("miss", IN_EACH_FILE))

    def test_the_driver_with_its_fingerprint(self):
        self.environment["CCACHE_COMPILERCHECK"] = "semel config --fingerprint"
        for cache in "miss", "hit":
            self.assertEqual(self.build("semel", "cc"), (cache, IN_EACH_FILE))
            self.assertEqual(self.build("semel", "cc", SEMEL_OPTIONS="none"), (cache, NOWHERE))
            self.assertEqual(self.build("semel", "cc", "-mllvm", "-semel=none"), (cache, NOWHERE))
        self.change_plugin()
        self.assertEqual(self.build("semel", "cc"), ("miss", IN_EACH_FILE))


main()
