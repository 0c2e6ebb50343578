# The tools of every other LLVM on this machine refuse the plugin with a message that names both versions.
# RUN: %python %s %t
from pathlib import Path

from harness import MAJOR, PLUGIN, Case, main
from witness import SOURCES

COMPILE = ["-O2", "-c", f"-fpass-plugin={PLUGIN}"]
LINK = ["-O2", "-flto", "-fuse-ld=lld", "-shared", f"-Wl,--load-pass-plugin={PLUGIN}"]
# The tools that each needs, and its arguments.
COMMANDS = [
    (["clang"], [*COMPILE, SOURCES / "wave.c"]),
    (["clang"], [*COMPILE, f"-fplugin={PLUGIN}", SOURCES / "wave.c"]),
    (["flang-new"], [*COMPILE, SOURCES / "wave.f90"]),
    (["opt"], [f"-load-pass-plugin={PLUGIN}", "-O2", "-disable-output"]),
    (["clang", "ld.lld"], [*LINK, SOURCES / "wave.c"]),
]


class WrongVersion(Case):
    def test_each_host(self):
        tried = 0
        for folder in Path("/usr/lib").glob("llvm-[0-9][0-9]/bin"):
            version = folder.parent.name.removeprefix("llvm-")
            named = version if int(version) > 15 else "15 or older"
            for tools, arguments in COMMANDS:
                if version != MAJOR and all((folder / tool).exists() for tool in tools):
                    with self.subTest(version=version, tools=tools):
                        done = self.run_(folder / tools[0], *arguments)
                        self.assertRegex(done.stderr.decode(), f"built for LLVM {MAJOR}, .* into LLVM {named}")
                        self.assertNotIn(b"PLEASE submit", done.stderr)
                        # Some hosts go on without a plugin that they cannot load.
                        self.assertIn(done.returncode, (0, 1))
                    tried += 1
        self.assertGreater(tried, 0, "install the clang of another LLVM")


main()
