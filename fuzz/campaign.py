"""Runs numbered cases, keeps the files of those that fail, and counts what the passes did."""

import re
import shutil
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from toolchain.process import Failed

REMARK = re.compile(r"^--- !(\w+)\nPass: +(\S+)\nName: +(\S+)\n(?:.*\n)*?Function: +(\S+)\n((?:[A ].*\n)*)", re.M)
# What semel-esr's remarks say of the ways in which it rewrote a loop.
WAYS = ("from registers", "from row buffer", "from previous rows", "from previous planes", "set errno after",
        "for rows too large", "unrolled its window", "hoisted loads", "split off its edges", "merged its channels",
        "inlined its helpers", "checks before the nest", "checks before each row", "counted the iterations",
        "kept its variables", "slid through variables")


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    faults: list[str] = field(default_factory=list)

    def add_remarks(self, path: Path) -> set[tuple[str, str]]:
        """Counts, for each transformation, the functions in which it fired; and returns those pairs."""
        fired = set()
        for kind, name, what, function, arguments in REMARK.findall(path.read_text(errors="replace")):
            if kind == "Passed":
                fired.add((function, f"fired: {name} {what}"))
                fired |= {(function, f"fired: {name} {what}: {way}") for way in WAYS if way in arguments}
        self.counts.update(what for _, what in fired)
        return fired

    def report(self, title: str) -> None:
        print(f"{title}: {len(self.faults)} faults")
        for name in sorted(self.counts, key=lambda name: (name.startswith("fired"), name)):
            print(f"{self.counts[name]:10}  {name}", flush=True)


# Tries the case with that number in an empty folder. It raises Failed, or adds to the tally's faults.
Case = Callable[[int, Path, Tally], None]


def attempt(case: Case, work: Path, number: int) -> Tally:
    folder, tally = work / str(number), Tally()
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    try:
        case(number, folder, tally)
    except Failed as failure:
        tally.faults.append(str(failure))
    if tally.faults:
        (folder / "fault.txt").write_text("\n\n".join(tally.faults) + "\n")
    else:
        shutil.rmtree(folder)
    return tally


def attempt_before(deadline: float, case: Case, work: Path, number: int) -> Tally:
    if time.monotonic() > deadline:
        return Tally(Counter(["cases left out for lack of time"]))
    return attempt(case, work, number)


def run_cases(case: Case, numbers: Sequence[int], work: Path, jobs: int, seconds: float) -> Tally:
    """Starts no case after so many seconds."""
    total, task = Tally(), partial(attempt_before, time.monotonic() + seconds, case, work)
    with ProcessPoolExecutor(jobs) as pool:
        for number, tally in zip(numbers, pool.map(task, numbers)):
            for fault in tally.faults:
                print(f"FAULT in {work / str(number)}: {fault[:900]}", flush=True)
            total.counts += tally.counts
            total.faults += tally.faults
    return total
