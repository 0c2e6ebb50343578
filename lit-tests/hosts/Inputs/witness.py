"""Tells, by running it, where Semel worked on a build of main and wave. The tests of the installation use it too."""

import math
import os
import subprocess
from pathlib import Path

SOURCES = Path(__file__).parent
NOWHERE, IN_EACH_FILE, AT_LINK_TIME = "sin twice, cos twice", "sin once, cos twice", "sin once, cos once"


def reuse(program):
    counter = Path(program).absolute().parent / "count-calls.so"
    if not counter.exists():
        subprocess.run(["cc", "-shared", "-fPIC", SOURCES / "count-calls.c", "-o", counter], check=True)
    # LD_PRELOAD cannot hold a path with a space.
    env = dict(os.environ, LD_PRELOAD="./count-calls.so")
    done = subprocess.run([Path(program).absolute()], cwd=counter.parent, env=env, capture_output=True, check=True)
    # Both sums telescope.
    assert abs(float(done.stdout) - (math.sin(1) + math.cos(1) - 1)) < 1e-8, done.stdout
    return done.stderr.decode().strip()
