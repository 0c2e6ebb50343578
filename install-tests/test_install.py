"""Uses each kind of installation from outside the checkout, after its sources and its build tree have gone."""

import json
import os
import tempfile
import unittest
from pathlib import Path

from builds import LLVM, Builds, configure, new_project, run
from witness import AT_LINK_TIME, IN_EACH_FILE, NOWHERE, reuse

EXPECTED = {"stock": NOWHERE, "plain": IN_EACH_FILE, "thin": AT_LINK_TIME, "full": AT_LINK_TIME}


def setUpModule():
    global built
    folder = tempfile.TemporaryDirectory(prefix="semel-install-")
    unittest.addModuleCleanup(folder.cleanup)
    built = Builds(Path(folder.name))


class Installations(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="semel user-")))

    def check_programs(self, project):
        run("cmake", "--build", project / "build", "-j4")
        self.assertEqual({name: reuse(project / "build" / name) for name in EXPECTED}, EXPECTED)

    def check_package(self, prefix):
        for language in "C", "Fortran":
            with self.subTest(language):
                project = new_project(self.folder / language)
                self.assertIn(f"Found Semel: {prefix}", configure(project, language, f"-DCMAKE_PREFIX_PATH={prefix}"))
                self.check_programs(project)

    def check_driver(self, prefix):
        """Returns the plugin that it uses."""
        project = new_project(self.folder / "driver")

        def semel(*arguments):
            return run(prefix / "bin/semel", *arguments, cwd=project, env={"XDG_DATA_HOME": str(self.folder / "data")})

        for compiler, ending in ("cc", "c"), ("fc", "f90"):
            sources = [f"main.{ending}", f"wave.{ending}"]
            for lto, expected in ([], IN_EACH_FILE), (["-flto=thin"], AT_LINK_TIME), (["-flto"], AT_LINK_TIME):
                semel(compiler, "-O2", *lto, *sources, "-lm")
                self.assertEqual(reuse(project / "a.out"), expected, (compiler, lto))
            self.assertIn("Values are reused in 1 of", semel("explain", sources[0]))
        report = json.loads(semel("compare", "-q", "--json", "--only=semel,replaced", "--skip=time,instructions",
                                  "main.c", "wave.c"))
        stock, ours, replaced = report["variants"]
        self.assertEqual({ours["status"], replaced["status"]}, {"agrees"})
        self.assertLess(ours["operations"]["by_kind"]["call"], stock["operations"]["by_kind"]["call"] - 900)
        return Path(semel("config", "--plugin").strip())

    def check_prefix(self, prefix):
        self.check_package(prefix)
        self.assertEqual(self.check_driver(prefix), prefix / f"lib/libsemel-{LLVM}.so")
        self.assertIn("semel-esr", run(prefix / "bin/semel-opt", "-O2", "-print-pipeline-passes", "-disable-output"))
        for name, text in [
            ("man/man1/semel.1", ".TH semel 1"), ("man/man1/semel-opt.1", ".TH semel-opt 1"),
            ("bash-completion/completions/semel", "--tolerance"), ("zsh/site-functions/_semel", "#compdef semel"),
            ("fish/vendor_completions.d/semel.fish", "complete -c semel"),
        ]:
            self.assertIn(text, (prefix / "share" / name).read_text())

    def test_a_prefix_that_has_moved(self):
        self.check_prefix(built.prefix)

    def test_the_deb(self):
        [package] = built.packages.glob(f"semel-{LLVM}_*_amd64.deb")
        depends = run("dpkg-deb", "--field", package, "Depends").strip().split(", ")
        self.assertIn(f"clang-{LLVM}", depends)
        run("dpkg-query", "--status", *depends)
        run("dpkg-deb", "--extract", package, self.folder / "deb")
        self.check_prefix(self.folder / "deb/usr")

    def test_the_archive(self):
        [package] = built.packages.glob("*.tar.gz")
        run("tar", "-xf", package, cwd=self.folder)
        run("diff", "--recursive", "--no-dereference", built.prefix, self.folder / package.name.removesuffix(".tar.gz"))

    def test_fetch_content(self):
        for language, project in built.fetching.items():
            with self.subTest(language):
                self.check_programs(project)
                self.assertNotIn("Installing", run("cmake", "--install", project / "build", "--prefix", self.folder))

    def test_cargo_install(self):
        self.assertEqual(sorted(os.listdir(built.cargo_root / "bin")), ["semel", "semel-opt"])
        self.assertEqual(self.check_driver(built.cargo_root).parent, self.folder / "data/semel")

    def test_no_mention_of_where_it_was_built(self):
        for file in (built.prefix / "lib/cmake").rglob("*.cmake"):
            self.assertNotIn(str(built.prefix.parent), file.read_text())
