"""Finds the tools of an installation of LLVM."""

import functools
from dataclasses import dataclass
from pathlib import Path

from .process import call


@functools.cache
def ask(config: str, option: str) -> str:
    return call(config, option).text.strip()


@dataclass(frozen=True)
class Llvm:
    # Its llvm-config.
    config: str = "llvm-config"

    @property
    def major(self) -> int:
        return int(ask(self.config, "--version").split(".")[0])

    @property
    def tools(self) -> Path:
        return Path(ask(self.config, "--bindir"))

    def tool(self, name: str) -> Path:
        path = self.tools / name
        return path.with_name("flang-new") if name == "flang" and not path.exists() else path
