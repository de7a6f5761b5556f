"""import-linter reads only .py files. This holds Cython's imports to the same layers."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
IMPORT = re.compile(
    r"^ *(?:from (hmmtag[\w.]*) c?import (\([^)]*\)|.*)|c?import (hmmtag\S+))", re.M
)


def module_name(path):
    return ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__")


@pytest.fixture(scope="module")
def imports():
    """module -> the modules that it imports or cimports, lazily and for types too"""
    files = [f for f in (ROOT / "src").rglob("*") if f.suffix in (".py", ".pyi", ".pyx", ".pxd")]
    graph = {module_name(file): set() for file in files}
    for file in files:
        for package, names, plain in IMPORT.findall(file.read_text("utf-8")):
            for name in re.findall(r"\w+", names) or [""]:
                module = f"{package}.{name}" if f"{package}.{name}" in graph else package or plain
                graph[module_name(file)].add(module)
    return {module: used - {module, "hmmtag"} for module, used in graph.items()}


def upward_imports(imports, container, layers):
    rows = {
        name.strip("()"): row for row, names in enumerate(layers) for name in names.split(" | ")
    }

    def part(module):
        inside = module.startswith(f"{container}.")
        return module.removeprefix(f"{container}.").partition(".")[0] if inside else None

    return [
        (module, used)
        for module in imports
        for used in imports[module]
        if part(module) and part(used) not in (None, part(module))
        if rows[part(used)] <= rows[part(module)]
    ]


def test_every_import_points_down(imports):
    settings = pytest.importorskip("tomllib").loads((ROOT / "pyproject.toml").read_text("utf-8"))
    assert "hmmtag.core.memory" in imports["hmmtag.trellis.viterbi"]  # a cimport
    for contract in settings["tool"]["importlinter"]["contracts"]:
        allowed = [tuple(each.split(" -> ")) for each in contract.get("ignore_imports", ())]
        assert upward_imports(imports, *contract["containers"], contract["layers"]) == allowed


def test_an_import_upwards_or_sideways_is_found():
    imports = {"p.a.x": {"p.b", "p.c", "p.a.y"}, "p.c": {"p.a.x"}}
    assert upward_imports(imports, "p", ["a | b", "c"]) == [("p.a.x", "p.b"), ("p.c", "p.a.x")]


def test_no_modules_import_each_other(imports):
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)
