"""Third-party sources, and the keys under which builds are cached."""

import hashlib
import re
import subprocess
from pathlib import Path

from .process import Failed

ROOT = Path(__file__).resolve().parent.parent


def package(folder: Path, item: str) -> Path:
    """Where the item is unpacked. scripts/get-sources explains its form."""
    return folder / re.split("[:@=]", item)[1]


def download(folder: Path, *items: str) -> None:
    if subprocess.run([ROOT / "scripts/get-sources", folder, *items]).returncode:
        raise Failed(f"could not download {' '.join(items)}")


def digest(*parts: object) -> str:
    """A file counts by its contents, so that a cache survives a move."""
    contents = (part.read_bytes() if isinstance(part, Path) else str(part).encode() for part in parts)
    return hashlib.sha256(b"".join(hashlib.sha256(each).digest() for each in contents)).hexdigest()[:20]
