"""Runs the examples of the README and of each page, in a folder that holds a copy of examples/.

In a `console` block, a line that starts with `$ ` is run and the rest is its output. A `pycon`
block is a doctest. In both, `...` stands for any text.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import hmmtag
from hmmtag.cli.main import COMMANDS, program

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|pycon)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def check_console(block):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert block.startswith("$ ")
    for command, expected in COMMAND.findall(block):
        done = subprocess.run(
            ["bash", "-c", command],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, "PATH": path},
        )
        wanted, got = expected.rstrip("\n"), done.stdout.rstrip("\n")
        matches = doctest.OutputChecker().check_output(wanted, got, doctest.ELLIPSIS)
        assert matches, f"$ {command}\n{got}\n--- but the page has:\n{wanted}"
        assert done.returncode == 0 or "error" in expected, command


def check_pycon(block, names):
    example = doctest.DocTestParser().get_doctest(block, names, "example", None, 0)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    result = runner.run(example, out=report.append, clear_globs=False)
    assert result.attempted and not result.failed, "".join(report)
    names.update(example.globs)


@each_page
def test_examples(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        if kind == "console":
            check_console(block)
        else:
            check_pycon(block, names)


def test_an_example_whose_output_differs_fails():
    with pytest.raises(AssertionError, match="but the page has"):
        check_console("$ echo one\ntwo\n")
    with pytest.raises(AssertionError, match="Expected"):
        check_pycon(">>> 1 + 1\n3\n", {})


@each_page
def test_links(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], anchor


def test_every_flag_and_public_name_is_in_the_manual():
    commands = (ROOT / "docs" / "commands.md").read_text("utf-8")
    for name in COMMANDS:
        for option in program.get_command(None, name).params:
            assert not option.opts[0].startswith("-") or any(o in commands for o in option.opts), (
                option
            )
    python = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in hmmtag.__all__ if f"`{name}" not in python] == []
