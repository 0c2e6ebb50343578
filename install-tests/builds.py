"""Builds Semel in each way that a user can, from a git repository of the checkout's files, and deletes what built it.

The builds share one folder for cargo, so that other people's crates are compiled once. Semel is compiled in each.
"""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LLVM = os.environ.get("LLVM", "22")
FLANG = "flang-new-19" if LLVM == "19" else f"flang-{LLVM}"
COMPILERS = {"C": f"clang-{LLVM}", "CXX": f"clang++-{LLVM}", "Fortran": FLANG}


def run(*command, check=True, env={}, **options):
    """Returns both streams as one text."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("SEMEL_", "MAKE", "GIT_"))}
    done = subprocess.run(
        command, env={**inherited, **env}, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
        text=True, errors="replace", **options,
    )
    if (done.returncode == 0) != check:
        raise AssertionError(f"{shlex.join(map(str, command))} exited with {done.returncode}:\n{done.stdout[-6000:]}")
    return done.stdout


def copy_checkout(folder):
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in filter(lambda name: (ROOT / name).is_file(), listed.split("\0")):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)


def new_project(folder):
    shutil.copytree(ROOT / "install-tests/project", folder)
    for pattern in "main.*", "wave.*":
        for source in (ROOT / "lit-tests/hosts/Inputs").glob(pattern):
            shutil.copy(source, folder)
    return folder


def configure(project, language, *options, **more):
    compilers = [f"-DCMAKE_{name}_COMPILER={compiler}" for name, compiler in COMPILERS.items()]
    return run("cmake", "-S", project, "-B", project / "build", "--no-warn-unused-cli", f"-DLANGUAGE={language}",
               *compilers, *(f"-DCMAKE_{name}_FLAGS=-O2" for name in COMPILERS), *options, **more)


class Builds:
    def __init__(self, folder):
        self.prefix, self.cargo_root = folder / "moved prefix", folder / "cargo root"
        self.packages = folder / "packages"
        self.fetching = {language: folder / f"fetching {language}" for language in ("C", "Fortran")}
        work, fetched = folder / "work", folder / "fetched"
        repository, cargo = work / "semel", work / "cargo"

        # How fast Semel itself runs is of no concern here.
        os.environ["CARGO_PROFILE_RELEASE_OPT_LEVEL"] = "0"
        copy_checkout(repository)
        for command in "init -b main", "add .", "-c user.name=test -c user.email=test@localhost commit -m test":
            run("git", *command.split(), cwd=repository)

        print("Installing with CMake", flush=True)
        build, first_prefix = work / "build", work / "prefix"
        run("cmake", "-S", repository / "cmake", "-B", build, f"-DCMAKE_INSTALL_PREFIX={first_prefix}",
            f"-DSEMEL_CARGO_TARGET_DIR={cargo}")
        run("cmake", "--build", build, "--target", "install")
        run("cpack", "-B", self.packages, cwd=build)
        shutil.rmtree(self.packages / "_CPack_Packages")
        first_prefix.rename(self.prefix)

        print("Fetching with CMake", flush=True)
        for language, project in self.fetching.items():
            configure(new_project(project), language, f"-DSEMEL_URL={repository.as_uri()}",
                      f"-DSEMEL_CARGO_TARGET_DIR={cargo}", f"-DFETCHCONTENT_BASE_DIR={fetched}")

        print("Installing with cargo", flush=True)
        # Cargo keeps its clones in its home. This one has only the user's registry and configuration.
        home, usual_home = work / "home", Path(os.environ.get("CARGO_HOME", Path.home() / ".cargo"))
        home.mkdir()
        for name in "registry", "config.toml", "config":
            if (usual_home / name).exists():
                (home / name).symlink_to(usual_home / name)
        run("cargo", "install", "--locked", "--git", repository.as_uri(), "--root", self.cargo_root,
            "--target-dir", cargo, cwd=folder, env={"CARGO_HOME": str(home)})

        shutil.rmtree(work)


def install_from_checkout(prefix):
    """Installs what `make build` has left, without building again."""
    target, build = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).absolute(), prefix / "build"
    run("cmake", "-S", ROOT / "cmake", "-B", build, f"-DCMAKE_INSTALL_PREFIX={prefix}",
        f"-DSEMEL_CARGO={shutil.which('true')}", f"-DSEMEL_CARGO_TARGET_DIR={target}")
    run("cmake", "--build", build, "--target", "install")
    shutil.rmtree(build)
    return target
