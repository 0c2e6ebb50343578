"""Runs the commands in README.md and docs/, each page in its own copy of the checkout, with Semel installed.

```sh             is run; the blocks of a page share one shell
```c file=NAME    is written to that file, whatever its language
```text output    must occur, line by line, in what the commands before it printed; ... stands for anything
```shell          is not run, because it installs something or takes minutes; its targets and paths must exist

PAGES may name the pages.
"""

import os
import re
import shlex
import tempfile
import textwrap
import unittest
from pathlib import Path

from builds import ROOT, copy_checkout, install_from_checkout, run

PAGES = [ROOT / name for name in os.environ.get("PAGES", "").split()] or [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
FENCE = re.compile(r"^( *)```([^\n]*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
SEPARATOR = "=== the next block ==="


def blocks(page):
    return [(kind.split(), textwrap.dedent(text)) for _, kind, text in FENCE.findall(page.read_text())]


def anchors(page):
    headings = re.findall(r"^#+ +(.*)", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def script(page):
    """With the outputs that each of its `sh` blocks must give."""
    lines, expected = [], []
    for kind, text in blocks(page):
        if kind == ["sh"]:
            lines += [f"echo {SEPARATOR}", text]
            expected.append([])
        elif kind == ["text", "output"]:
            expected[-1] += filter(str.strip, text.splitlines())
        for word in kind:
            if word.startswith("file="):
                name = shlex.quote(word.removeprefix("file="))
                lines.append(f'mkdir -p "$(dirname {name})"; printf %s {shlex.quote(text)} >{name}')
    return "\n".join(lines), expected


class Manual(unittest.TestCase):
    def assert_printed(self, lines, output):
        rest = iter(" ".join(line.split()) for line in output.splitlines())
        for line in lines:
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            if line.strip() != "...":
                self.assertTrue(any(re.search(pattern, printed) for printed in rest), f"no {line!r} in:\n{output}")

    def test_commands(self):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="semel-manual-")))
        target = install_from_checkout(folder / "prefix")
        path = [folder / "prefix/bin", os.environ["PATH"]]
        env = {"PATH": os.pathsep.join(map(str, path)), "CCACHE_DIR": str(folder / "ccache"),
               "CARGO_TARGET_DIR": "target"}
        for page in sorted(PAGES):
            with self.subTest(page.name):
                commands, expected = script(page)
                checkout = folder / page.stem
                copy_checkout(checkout)
                (checkout / "target/release").mkdir(parents=True)
                for name in "libsemel.so", "semel", "semel-opt":
                    (checkout / "target/release" / name).symlink_to(target / "release" / name)
                printed = run("bash", "-euo", "pipefail", "-c", commands, cwd=checkout, env=env, timeout=600)
                for lines, output in zip(expected, printed.split(SEPARATOR)[1:], strict=True):
                    self.assert_printed(lines, output)

    def test_what_is_not_run_exists(self):
        targets = set(re.findall(r"^([\w-]+):", run("make", "--print-data-base", "--dry-run", "build", cwd=ROOT), re.M))
        folders = "|".join(set(os.listdir(ROOT)) - {"build", "target", "third-party"})
        for page in PAGES:
            text = "".join(text for kind, text in blocks(page) if kind == ["shell"])
            with self.subTest(page.name):
                self.assertLessEqual(set(re.findall(r"^make ([a-z][\w-]*)(?=\s)", text, re.MULTILINE)), targets)
                for path in re.findall(rf"(?<!\S)(?:{folders})/[\w./-]+(?=\s)", text):
                    self.assertTrue((ROOT / path).exists(), path)

    def test_tools_have_their_version(self):
        """Debian's packages of one version install no bare `clang`, though the machine under test may have one."""
        for page in PAGES:
            text = "".join(text for kind, text in blocks(page) if kind in (["sh"], ["shell"]))
            with self.subTest(page.name):
                self.assertNotRegex(re.sub(r"#.*", "", text), r"(?<![\w/.-])(clang|clang\+\+|flang|opt|llc)\s")

    def test_links(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", FENCE.sub("", page.read_text())):
                with self.subTest(page=page.name, link=path, anchor=anchor):
                    linked = page.parent / path if path else page
                    self.assertTrue(linked.exists())
                    self.assertTrue(not anchor or anchor in anchors(linked))
