"""The processor that the benchmark runs on."""

import platform
import re
from pathlib import Path

from toolchain.process import Failed

# A flag in /proc/cpuinfo that a processor has only from that level on.
LEVEL_FLAGS = {"x86-64-v2": "sse4_2", "x86-64-v3": "avx2", "x86-64-v4": "avx512vl"}


def described(field: str) -> str:
    found = re.search(rf"^{field}\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.M)
    return found[1] if found else ""


def name() -> str:
    return described("model name") or platform.machine()


def default_march() -> str:
    return "x86-64-v3" if "avx2" in described("flags").split() else "native"


def require(march: str) -> None:
    if march in LEVEL_FLAGS and LEVEL_FLAGS[march] not in described("flags").split():
        raise Failed(f"this processor cannot run code for {march}")
