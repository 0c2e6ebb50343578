"""What Semel::Semel does in projects of different shapes, and what it says when it cannot be used."""

import shutil
import tempfile
import unittest
from pathlib import Path

from builds import LLVM, ROOT, configure, install_from_checkout, new_project, run
from witness import AT_LINK_TIME, IN_EACH_FILE, NOWHERE, reuse

OTHER = {"22": "19", "19": "22"}[LLVM]
FIND = "find_package(Semel REQUIRED)\n"
PROGRAM = "add_executable({0} main.c wave.c)\ntarget_link_libraries({0} PRIVATE m Semel::Semel)\n"
APP = FIND + PROGRAM.format("app")


class Package(unittest.TestCase):
    def setUp(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="semel user-")))
        self.prefix, self.project = folder / "a,b [prefix]", new_project(folder / "project")
        self.plugin = self.prefix / f"lib/libsemel-{LLVM}.so"
        install_from_checkout(folder / "prefix")
        (folder / "prefix").rename(self.prefix)

    def configure(self, text, *options, languages="C", **more):
        """Returns what CMake says, on one line."""
        start = f"cmake_minimum_required(VERSION 3.20)\nproject(Waves {languages})\n"
        (self.project / "CMakeLists.txt").write_text(start + text)
        return " ".join(configure(self.project, "C", f"-DCMAKE_PREFIX_PATH={self.prefix}", *options, **more).split())

    def build(self, *options, **more):
        return run("cmake", "--build", self.project / "build", "--verbose", "-j4", *options, **more)

    def reuse(self, name="app"):
        return reuse(self.project / "build" / name)

    def test_each_way_to_ask_for_lto(self):
        for text, options in [
            ("", ["-DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON"]),
            ("", ["-DCMAKE_C_FLAGS=-O2 -flto"]),
            ("set_target_properties(app PROPERTIES INTERPROCEDURAL_OPTIMIZATION_RELEASE ON)",
             ["-DCMAKE_BUILD_TYPE=Release"]),
            ("add_library(lto INTERFACE)\ntarget_compile_options(lto INTERFACE -flto=thin)\n"
             "target_link_options(lto INTERFACE -flto=thin -fuse-ld=lld)\ntarget_link_libraries(app PRIVATE lto)", []),
        ]:
            with self.subTest(text=text, options=options):
                shutil.rmtree(self.project / "build", ignore_errors=True)
                self.configure(APP + text, *options)
                self.build()
                self.assertEqual(self.reuse(), AT_LINK_TIME)

    def test_several_configurations(self):
        self.configure(APP, "-GNinja Multi-Config", "-DCMAKE_INTERPROCEDURAL_OPTIMIZATION_RELEASE=ON")
        self.assertNotIn("lld", self.build("--config", "RelWithDebInfo"))
        self.build("--config", "Release")
        self.assertEqual([self.reuse("RelWithDebInfo/app"), self.reuse("Release/app")], [IN_EACH_FILE, AT_LINK_TIME])

    def test_a_release_build_of_fortran_is_optimised(self):
        self.configure(APP.replace(".c", ".f90"), "-DCMAKE_Fortran_FLAGS=", "-DCMAKE_BUILD_TYPE=Release",
                       languages="Fortran")
        self.build()
        self.assertEqual(self.reuse(), IN_EACH_FILE)

    def test_a_build_without_a_type_gets_a_warning(self):
        plain = [f"-DCMAKE_{language}_FLAGS=" for language in ("C", "CXX", "Fortran")]
        self.assertIn("app is not optimised", self.configure(APP, *plain))
        self.assertNotIn("not optimised", self.configure(APP + "target_compile_options(app PRIVATE -O2)", *plain))
        self.assertNotIn("not optimised", self.configure(APP, *plain, "-DCMAKE_BUILD_TYPE=Debug"))

    def test_another_linker_stays(self):
        said = self.configure(APP, "-DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON", "-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=bfd")
        self.assertIn(f"not at link time: that needs lld {LLVM}", said)
        self.build()
        self.assertEqual(self.reuse(), IN_EACH_FILE)

    def test_a_static_library_in_a_folder_that_finds_semel_again(self):
        (self.project / "library").mkdir()
        library = "add_library(waves STATIC ../main.c)\ntarget_link_libraries(waves PRIVATE Semel::Semel m)"
        (self.project / "library/CMakeLists.txt").write_text(FIND + library)
        program = "add_executable(app wave.c)\ntarget_link_libraries(app waves)\n"
        self.configure("add_subdirectory(library)\n" + program + FIND, "-DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON")
        self.build()
        self.assertEqual(self.reuse(), AT_LINK_TIME)

    def test_several_languages_in_one_target_with_warnings_as_errors(self):
        (self.project / "more.cpp").write_text("#include <vector>\nstd::vector<int> more(3);\n")
        (self.project / "note.S").write_text('.section .note.GNU-stack,"",@progbits\n')
        more = "target_sources(app PRIVATE more.cpp wave.f90 note.S)\ntarget_compile_options(app PRIVATE -Werror)"
        self.configure(APP + more, "-GNinja", "-DSEMEL_OPTIONS=no-gvn", languages="C CXX Fortran ASM")
        compiles = [line for line in self.build().splitlines() if " -c " in line]
        self.assertEqual([("-fpass-plugin" in line) for line in compiles],
                         [("note.S" not in line) for line in compiles])
        self.assertEqual(self.reuse(), IN_EACH_FILE)

    def test_settings_reach_the_compiler_and_the_linker(self):
        own = 'set_target_properties(own PROPERTIES SEMEL_OPTIONS "none,esr<no-rows;registers=8>")'
        for generator in "Unix Makefiles", "Ninja":
            with self.subTest(generator):
                shutil.rmtree(self.project / "build", ignore_errors=True)
                self.configure(APP + PROGRAM.format("own") + own, "-G", generator, "-DSEMEL_OPTIONS=none",
                               "-DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON")
                self.assertIn("-semel=none,esr<no-rows;registers=8>", self.build())
                self.assertEqual([self.reuse(), self.reuse("own")], [NOWHERE, AT_LINK_TIME])

    def test_a_changed_plugin_or_setting_compiles_again_despite_ccache(self):
        cache = {"CCACHE_DIR": str(self.project / "cache")}

        def hits_and_misses(*options):
            run("ccache", "--zero-stats", env=cache)
            self.build(*options, env=cache)
            counts = dict(line.split("\t") for line in run("ccache", "--print-stats", env=cache).splitlines())
            return int(counts["direct_cache_hit"]) + int(counts["preprocessed_cache_hit"]), int(counts["cache_miss"])

        self.configure(APP, "-DCMAKE_C_COMPILER_LAUNCHER=ccache")
        self.assertEqual([hits_and_misses(), hits_and_misses(), hits_and_misses("--clean-first")],
                         [(0, 2), (0, 0), (2, 0)])
        self.plugin.write_bytes(self.plugin.read_bytes() + b"\0")
        self.assertEqual((hits_and_misses(), self.reuse()), ((0, 2), IN_EACH_FILE))
        self.configure(APP, "-DSEMEL_OPTIONS=none")
        self.assertEqual((hits_and_misses(), self.reuse()), ((0, 2), NOWHERE))

    def test_the_wrong_compiler(self):
        for language, compiler, message in [
            ("C", "gcc", f"Semel needs clang {LLVM}, but the C compiler is GNU .* -DCMAKE_C_COMPILER=clang-{LLVM}"),
            ("C", f"clang-{OTHER}", f"Semel needs clang {LLVM}, but the C compiler is Clang {OTHER}"),
            ("Fortran", "gfortran", f"Semel needs flang(-new)? {LLVM}, but the Fortran compiler is GNU"),
        ]:
            with self.subTest(compiler):
                shutil.rmtree(self.project / "build", ignore_errors=True)
                said = self.configure(APP, f"-DCMAKE_{language}_COMPILER={compiler}", languages=language, check=False)
                self.assertRegex(said, message)

    def test_the_wrong_compiler_of_a_language_that_is_enabled_later(self):
        said = self.configure(APP + "enable_language(CXX)", "-DCMAKE_CXX_COMPILER=g++", check=False)
        self.assertIn(f"Semel needs clang++ {LLVM}, but the CXX compiler is GNU", said)

    def test_an_optional_semel_is_not_found_for_the_wrong_compiler(self):
        text = 'find_package(Semel QUIET)\nmessage("found: ${Semel_FOUND}")'
        self.assertIn("found: 0", self.configure(text, "-DCMAKE_C_COMPILER=gcc"))

    def test_the_compiler_chooses_among_versions(self):
        self.plugin.with_name(f"libsemel-{OTHER}.so").touch()
        for version in LLVM, OTHER:
            shutil.rmtree(self.project / "build", ignore_errors=True)
            self.assertIn(f"libsemel-{version}.so", self.configure(APP, f"-DCMAKE_C_COMPILER=clang-{version}"))

    def test_what_the_build_of_semel_lacks(self):
        for index, (option, message) in enumerate([
            ("-DLLVM=17", "supports LLVM 22 and 19"),
            ("-DSEMEL_LLVM_CONFIG=/missing", f"Install the package llvm-{LLVM}-dev"),
            (f"-DSEMEL_LLVM_CONFIG=llvm-config-{OTHER}", f"does not lead to the headers of LLVM {LLVM}"),
        ]):
            said = run("cmake", "-S", ROOT / "cmake", "-B", self.project / str(index), option, check=False)
            self.assertIn(message, " ".join(said.split()))
