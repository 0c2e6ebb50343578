"""Shows that the hunt works. One build holds all the faults of faults.toml, and a variable turns on one at a time."""

import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path
from typing import Any

from toolchain.files import ROOT
from toolchain.process import Failed

from . import host
from .campaign import attempt
from .catalogue import CAMPAIGNS

SWITCH = "SEMEL_PLANTED_FAULT"
FAULTS = Path(__file__).with_name("faults.toml")
SOURCES = ("Cargo.toml", "Cargo.lock", "plugin", "driver")


def listed() -> list[dict[str, Any]]:
    return list(tomllib.loads(FAULTS.read_text())["fault"])


def planted_tree(work: Path) -> Path:
    """A copy of the sources with every fault in it."""
    tree = work / "tree"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(ROOT, tree, ignore=lambda at, names: set(names) - set(SOURCES) if at == str(ROOT) else ())
    texts = {path: path.read_text() for path in (tree / "plugin/src").rglob("*.rs")}
    for number, fault in enumerate(listed()):
        is_on = f'std::env::var("{SWITCH}").is_ok_and(|each| each == "{number}")'
        for edit in filter(None, [fault, fault.get("also")]):
            old, new = edit["old"], edit["new"].replace("PLANTED", is_on)
            places = [path for path, text in texts.items() for _ in range(text.count(old))]
            if len(places) != 1:
                raise Failed(f"faults.toml: '{old}' occurs {len(places)} times in plugin/src, not once")
            texts[places[0]] = texts[places[0]].replace(old, new)
            places[0].write_text(texts[places[0]])
    return tree


def cargo(action: str, tree: Path, **settings: str) -> None:
    command = ["cargo", action, "--quiet", "--release", "--package", "semel-plugin"]
    if subprocess.run(command, cwd=tree, env=os.environ | settings).returncode:
        raise Failed("the plugin does not build with the faults of faults.toml")


def all_compile(work: Path) -> bool:
    """Shares the dependencies and the shim of the usual build, whose library `cargo check` leaves alone."""
    cargo("check", planted_tree(work), CARGO_TARGET_DIR=str(host.target()))
    print(f"all {len(listed())} planted faults compile")
    return True


def first_failure(name: str, sign: str, work: Path) -> int | None:
    """The first case that reports, with the fault and not without, something in which the pattern `sign` occurs."""
    campaign = CAMPAIGNS[name]
    work.mkdir(exist_ok=True)
    campaign.prepare(work)

    def shows(number: int) -> bool:
        return any(re.search(sign, each, re.S) for each in attempt(campaign.case, work, number).faults)

    for number in campaign.numbers(0, None):
        if shows(number):
            fault = os.environ.pop(SWITCH)
            is_innocent = shows(number)
            os.environ[SWITCH] = fault
            if not is_innocent:
                return number
    return None


def all_are_caught(work: Path, first: int, count: int | None) -> bool:
    faults = listed()
    cargo("build", planted_tree(work), CARGO_TARGET_DIR=str(work / "target"), CARGO_PROFILE_RELEASE_OPT_LEVEL="1",
          CARGO_INCREMENTAL="1")
    os.environ.update(SEMEL_PLUGIN=str(work / "target/release/libsemel.so"), SEMEL_FUZZ_NO_REDUCE="1")
    results = []
    for number in range(first, len(faults))[:count]:
        name, os.environ[SWITCH] = faults[number]["campaign"], str(number)
        results.append(first_failure(name, faults[number].get("sign", ""), work / name))
        verdict = "NOT CAUGHT" if results[-1] is None else f"caught by {name}, case {results[-1]}"
        print(f"{faults[number]['name']}: {verdict}", flush=True)
    return None not in results
