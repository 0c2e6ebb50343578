"""Runs commands, and says what they printed and what they cost."""

import os
import resource
import shlex
import subprocess
import tempfile
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Word = str | Path


class Failed(Exception):
    """Something that the user is told in one message."""


@dataclass
class Result:
    command: Sequence[Word]
    # Negative for a signal.
    status: int
    output: bytes
    errors: str
    # Processor time, with that of its children.
    seconds: float
    peak_bytes: int
    is_late: bool

    @property
    def text(self) -> str:
        return self.output.decode(errors="replace")

    @property
    def is_clean(self) -> bool:
        """A pass that panics while it decides only warns, and that is a fault too."""
        return self.status == 0 and "internal error in semel" not in self.errors

    def checked(self) -> "Result":
        if not self.is_clean:
            raise Failed(f"{quoted(self.command)}\nended with status {self.status}\n{self.errors[:3000]}")
        return self


def quoted(command: Sequence[Word]) -> str:
    return shlex.join(map(str, command))


def lower(limits: Mapping[int, int]) -> None:
    for kind, limit in limits.items():
        most = resource.getrlimit(kind)[1]
        resource.setrlimit(kind, (limit if most == resource.RLIM_INFINITY else min(limit, most), most))


def run(command: Sequence[Word], cwd: Word | None = None, stdin: bytes = b"", variables: Mapping[str, str] = {},
        patience: float | None = None, limits: Mapping[int, int] = {}) -> Result:
    """Kills the command after `patience` seconds by the clock. `limits` are those of `resource.setrlimit`."""
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        given.write(stdin)
        given.seek(0)
        process = subprocess.Popen(command, stdin=given, stdout=output, stderr=errors, cwd=cwd,
                                   env={**os.environ, **variables},
                                   preexec_fn=(lambda: lower(limits)) if limits else None)
        is_late = threading.Event()

        def give_up() -> None:
            is_late.set()
            process.kill()

        watchdog = threading.Timer(threading.TIMEOUT_MAX if patience is None else patience, give_up)
        watchdog.daemon = True
        watchdog.start()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        watchdog.cancel()
        watchdog.join()
        output.seek(0)
        errors.seek(0)
        return Result(command, process.returncode, output.read(), errors.read().decode(errors="replace"),
                      usage.ru_utime + usage.ru_stime, usage.ru_maxrss << 10, is_late.is_set())


def call(*command: Word, cwd: Word | None = None, stdin: str = "", variables: Mapping[str, str] = {}) -> Result:
    """Runs a command that must succeed."""
    try:
        result = run(command, cwd, stdin.encode(), variables)
    except FileNotFoundError as error:
        raise Failed(f"{command[0]} is not installed") from error
    if result.status != 0:
        raise Failed(f"{command[0]} ended with status {result.status}:\n{result.errors[-2000:]}")
    return result
