"""What the driver's tests share. Each test runs in a new folder whose name has a space, with a TMPDIR of its own."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

INPUTS = Path(__file__).parent
SEMEL = Path(shutil.which("semel"))
PLUGIN = SEMEL.parent / "libsemel.so"
LLVM_BIN = Path(shutil.which("llvm-config")).parent
MAJOR = subprocess.check_output(["llvm-config", "--version"], text=True).split(".")[0]
FLANG = os.environ["SEMEL_FLANG"]
QUICK = ["--only", "semel", "--skip", "time,instructions,operations"]


class Case(unittest.TestCase):
    def setUp(self):
        Path(sys.argv[1]).mkdir(exist_ok=True)
        root = Path(tempfile.mkdtemp(dir=sys.argv[1]))
        self.addCleanup(shutil.rmtree, root)
        self.folder, self.temporary = root / "my work", root / "my tmp"
        self.folder.mkdir()
        self.temporary.mkdir()
        os.chdir(self.folder)
        self.environment = dict(os.environ, TMPDIR=str(self.temporary))

    def tearDown(self):
        self.assertEqual(list(self.temporary.iterdir()), [], "temporary files")
        self.assertEqual(list(self.folder.glob(".semel*")), [], "temporary files")
        self.assertEqual(self.processes(), [], "processes")

    def processes(self):
        """The command lines of those that this test started, however indirectly."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            try:
                line = (process / "cmdline").read_bytes()
                if line and os.readlink(process / "cwd") == str(self.folder) and int(process.name) != os.getpid():
                    found.append(line.decode(errors="replace"))
            except OSError:
                pass
        return found

    def write(self, name, text, executable=False):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        path.chmod(0o755 if executable else 0o644)
        return name

    def copy(self, *names):
        return [self.write(name, (INPUTS / name).read_bytes()) for name in names]

    def run_(self, *command, input=b"", env={}, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.run(command, input=input, env={**self.environment, **env}, timeout=300, **options)

    def ok(self, *command, **options):
        done = self.run_(*command, **options)
        self.assertEqual(done.returncode, 0, done.stderr.decode(errors="replace"))
        return done.stdout.decode(errors="replace")

    def json(self, subcommand, *arguments, **options):
        return json.loads(self.ok("semel", subcommand, "--json", *arguments, **options))

    def fails(self, message, *command, **options):
        """The command must end by itself, with a short message that matches."""
        done = self.run_(*command, **options)
        errors = done.stderr.decode(errors="replace")
        self.assertIn(done.returncode, (1, 2), errors)
        self.assertRegex(errors, message)
        self.assertLess(len(errors.splitlines()), 30, errors)
        self.assertNotRegex(errors, "panicked|PLEASE submit")
        return done

    def interrupt(self, signal, is_ready, *command):
        options = dict(env=self.environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        # A test that runs in the background inherits signals that are ignored.
        with subprocess.Popen(["env", "--default-signal", *command], stdin=subprocess.PIPE, **options) as child:
            deadline = time.monotonic() + 120
            while not is_ready(child) and child.poll() is None and time.monotonic() < deadline:
                time.sleep(0.01)
            child.send_signal(signal)
            self.assertEqual(child.wait(timeout=60), -signal)

    def full_disk(self):
        """An environment in which the current folder has room for only the start of a file."""
        self.ok("clang", "-shared", "-fPIC", INPUTS / "full-disk.c", "-o", "full-disk.so")
        return {"LD_PRELOAD": "./full-disk.so"}

    def tools(self, **scripts):
        """An environment in which the named LLVM tools are these shell scripts, or missing if given None."""
        folder = self.folder / "tools"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for tool in LLVM_BIN.iterdir():
            if tool.name not in scripts:
                (folder / tool.name).symlink_to(tool)
            elif scripts[tool.name] is not None:
                self.write(f"tools/{tool.name}", f"#!/bin/bash\n{scripts[tool.name]}\n", executable=True)
        return {"SEMEL_LLVM_BINDIR": str(folder)}

    def recording(self, record):
        """An environment whose clang only writes this optimisation record."""
        self.write("given.yaml", record)
        copy = 'for word; do [[ $word != -foptimization-record-file=* ]] || cp given.yaml "${word#*=}"; done'
        return self.tools(clang=copy)


def main():
    unittest.main(argv=sys.argv[:1] + sys.argv[2:])
