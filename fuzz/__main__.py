"""Hunts for faults in Semel. The cases of a campaign are numbered, and a number always gives the same case."""

import argparse
import math
import os
import shutil
import sys
from pathlib import Path

from toolchain.process import Failed

from . import host, plant
from .campaign import run_cases
from .catalogue import CAMPAIGNS


def arguments() -> argparse.Namespace:
    helps = {name: each.help for name, each in CAMPAIGNS.items()}
    helps |= {"plant": "see that planted faults are caught", "plant-check": "see only that they still compile"}
    parser = argparse.ArgumentParser(
        prog="python3 -m fuzz", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="campaigns:\n" + "\n".join(f"  {name:14}{text}" for name, text in helps.items()))
    parser.add_argument("campaigns", nargs="+", choices=helps, metavar="CAMPAIGN")
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--count", type=int, help="how many cases; default: a full run")
    parser.add_argument("--seconds", type=float, default=math.inf, help="start no case of a campaign after this long")
    parser.add_argument("--quick", action="store_true", help="only a few cases of each campaign")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)), help="default: one for each core")
    parser.add_argument("--plugin", type=Path, default=host.plugin(), help="default: the one that `make build` leaves")
    parser.add_argument("--work", type=Path, default=host.target() / "fuzz", help="where the files of a fault stay")
    parser.add_argument("--no-reduce", action="store_true", help="leave a failing input as it is")
    given = parser.parse_args()
    if set(given.campaigns) & set(CAMPAIGNS) and not given.plugin.is_file():
        parser.error(f"there is no plugin at {given.plugin}; run `make build`")
    if given.first < 0 or given.jobs < 1 or given.count is not None and given.count < 1:
        parser.error("--count and --jobs must be at least 1, and --first at least 0")
    return given


def passes(name: str, given: argparse.Namespace) -> bool:
    work = given.work.resolve() / name
    work.mkdir(parents=True, exist_ok=True)
    if name == "plant":
        return plant.all_are_caught(work, given.first, given.count)
    if name == "plant-check":
        return plant.all_compile(work)
    campaign = CAMPAIGNS[name]
    numbers = campaign.quick if given.quick else campaign.numbers(given.first, given.count)
    if not numbers:
        raise Failed(f"{name} has no such cases")
    # With a copy, the plugin can be rebuilt while a long campaign runs.
    os.environ["SEMEL_PLUGIN"] = str(shutil.copy(given.plugin, work / f"libsemel-{os.getpid()}.so"))
    campaign.prepare(work)
    tally = run_cases(campaign.case, numbers, work, 1 if campaign.is_timed else given.jobs, given.seconds)
    if not tally.faults:
        host.plugin().unlink()
        if campaign.must_fire and not any(each.startswith("fired") for each in tally.counts):
            print("FAULT: no transformation fired, so nothing was tested")
            tally.faults.append("nothing fired")
    tally.report(name)
    return not tally.faults


def main() -> None:
    given = arguments()
    os.environ.pop("SEMEL_OPTIONS", None)
    if given.no_reduce:
        os.environ["SEMEL_FUZZ_NO_REDUCE"] = "1"
    try:
        failed = [name for name in given.campaigns if not passes(name, given)]
    except (Failed, FileNotFoundError) as error:
        sys.exit(f"fuzz: {error}")
    if failed:
        sys.exit(f"fuzz: faults in {', '.join(failed)}")


if __name__ == "__main__":
    main()
