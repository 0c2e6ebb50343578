"""Shows that the hunt works. One build holds all the faults of faults.toml, and a variable turns on one at a time."""

import os
import shutil
import subprocess
import tomllib
from pathlib import Path

from . import host
from .campaign import attempt
from .catalogue import CAMPAIGNS

SWITCH = "SEMEL_PLANTED_FAULT"
FAULTS = Path(__file__).with_name("faults.toml")
SOURCES = ("Cargo.toml", "Cargo.lock", "plugin", "driver")


def build(faults: list[dict[str, str]], work: Path) -> Path:
    """In a copy of the sources, with little optimisation."""
    tree = work / "tree"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(host.ROOT, tree, ignore=lambda at, names: set(names) - set(SOURCES) if at == str(host.ROOT) else ())
    for number, fault in enumerate(faults):
        path = tree / "plugin/src" / fault["file"]
        text, is_on = path.read_text(), f'std::env::var("{SWITCH}").is_ok_and(|each| each == "{number}")'
        if text.count(fault["old"]) != 1:
            raise host.Failed(f"faults.toml: '{fault['old']}' must occur exactly once in {fault['file']}")
        path.write_text(text.replace(fault["old"], fault["new"].replace("PLANTED", is_on)))
        # So that cargo builds again only after a change.
        changed = max(each.stat().st_mtime for each in (FAULTS, host.ROOT / path.relative_to(tree)))
        os.utime(path, (changed, changed))
    settings = {"CARGO_TARGET_DIR": str(work / "target"), "CARGO_PROFILE_RELEASE_OPT_LEVEL": "1"}
    command = ["cargo", "build", "--quiet", "--release", "--package", "semel-plugin"]
    if subprocess.run(command, cwd=tree, env=os.environ | settings).returncode:
        raise host.Failed("the plugin does not build with the faults of faults.toml")
    return work / "target/release/libsemel.so"


def first_failure(name: str, work: Path) -> int | None:
    """The first case that fails with the fault, and not without."""
    campaign = CAMPAIGNS[name]
    work.mkdir(exist_ok=True)
    campaign.prepare(work)
    for number in campaign.numbers(0, None):
        if attempt(campaign.case, work, number).faults:
            fault = os.environ.pop(SWITCH)
            is_innocent = attempt(campaign.case, work, number).faults
            os.environ[SWITCH] = fault
            if not is_innocent:
                return number
    return None


def all_are_caught(work: Path, first: int, count: int | None) -> bool:
    faults = tomllib.loads(FAULTS.read_text())["fault"]
    os.environ.update(SEMEL_PLUGIN=str(build(faults, work)), SEMEL_FUZZ_NO_REDUCE="1")
    results = []
    for number in range(first, len(faults))[:count]:
        name, os.environ[SWITCH] = faults[number]["campaign"], str(number)
        results.append(first_failure(name, work / name))
        verdict = "NOT CAUGHT" if results[-1] is None else f"caught by {name}, case {results[-1]}"
        print(f"{faults[number]['name']}: {verdict}", flush=True)
    return None not in results
