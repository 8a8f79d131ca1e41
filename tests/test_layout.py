"""The shape of the source: what imports what, who reaches into whom, and what a wheel holds."""

import ast
import graphlib
import importlib
import shutil
import subprocess
import sys
import tarfile
import zipfile
from collections import Counter, defaultdict

import pytest
from public_data import ROOT

LAYERS = ["sim", "scenarios", "agents", "analysis", "cli"]
# In each package, a part imports only those before it. Parts that are not listed come first.
ORDER = {
    "": LAYERS,
    "sim": ["compiled", "times", "paths", "driving", "traffic", "routing", "warm_ups"],
    "sim.routing": ["packed", "reasons", "set_partition", "search", "baselines", "solve"],
    "scenarios": [
        *("reading", "maps", "tables", "settings", "streets", "formats", "instances"),
        *("inputs", "generate", "scenario", "coverage", "totals", "fingerprint", "starter"),
    ],
    "agents": ["planning", "carrier", "loop", "settled", "results", "city", "case_city", "simulation"],
    "analysis": ["figures", "pages", "playback", "report", "storage", "drivers", "running", "studies", "calibration"],
}
STRANGERS = {
    "sim": {"mesa", "simpy", "matplotlib", "typer"},
    "scenarios": {"mesa", "simpy", "typer"},
    "agents": {"matplotlib", "jinja2", "typer"},
    "analysis": {"typer", "rich"},
    "cli": set(),
}
FILES = [file.relative_to(ROOT) for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]
TREES = {file: ast.parse((ROOT / file).read_text(encoding="utf-8")) for file in FILES}


def module_of(file):
    return file.parts[:-1] if file.stem == "__init__" else (*file.parts[:-1], file.stem)


MODULES = {module_of(file) for file in FILES}


def own_imports(file):
    """The project's modules that a file imports anywhere, in a function or for type checking too."""
    package = file.parts[:-1]
    for node in ast.walk(TREES[file]):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = (*package[: len(package) - node.level + 1], *(node.module.split(".") if node.module else ()))
            for alias in node.names:
                yield (*source, alias.name) if (*source, alias.name) in MODULES else source


def outside_imports(file):
    for node in ast.walk(TREES[file]):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def imports_between_parts(package):
    """For each module or sub-package of a package, the others of them that it imports."""
    depth, found = len(package), defaultdict(set)
    for file in FILES:
        for one, other in ((module_of(file), target) for target in own_imports(file)):
            if one[:depth] == other[:depth] == package and len(one) > depth:
                found[one[depth]].add(other[depth] if len(other) > depth else "__init__")
    return {part: others - {part} for part, others in found.items()}


@pytest.mark.parametrize("package", sorted({(), *(file.parts[:-1] for file in FILES)}), ids=".".join)
def test_imports_go_one_way(package):
    imports = imports_between_parts(package)
    graphlib.TopologicalSorter(imports).prepare()
    assert not package or [part for part, others in imports.items() if "__init__" in others] == []
    order = ORDER.get(".".join(package), [])
    rank = {part: at for at, part in enumerate(order)}
    assert {(*package, part) for part in order} <= MODULES
    upward = [(one, other) for one in imports for other in imports[one] if rank.get(other, -1) > rank.get(one, -1)]
    assert upward == []


@pytest.mark.parametrize("layer", LAYERS)
def test_each_layer_keeps_to_its_own_libraries(layer):
    used = {(str(file), name) for file in FILES if file.parts[0] == layer for name in outside_imports(file)}
    assert used and [(file, name) for file, name in used if name in {"cityhaul", *STRANGERS[layer]}] == []


def test_few_places_reach_into_another_objects_private_members():
    of_named_tuples = {"_replace", "_asdict", "_fields", "_make"}
    reaches = [
        f"{file}: {ast.unparse(node)}"
        for file in FILES
        for node in ast.walk(TREES[file])
        if isinstance(node, ast.Attribute)
        and node.attr.startswith("_")
        and not node.attr.endswith("__")
        and node.attr not in of_named_tuples
        and ast.unparse(node.value) not in ("self", "cls")
    ]
    assert 0 < len(reaches) <= 12, reaches


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_every_public_name_has_a_docstring_of_its_own(layer):
    package = importlib.import_module(f"cityhaul.{layer}")
    for name in package.__all__:
        assert not (getattr(package, name).__doc__ or f"{name}(").startswith(f"{name}("), name


def test_the_sdist_has_the_whole_project_and_the_wheel_only_the_package(tmp_path):
    for folder in (*LAYERS, "docs", "tests", "benchmarks"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("__init__.py", "pyproject.toml", "MANIFEST.in", "Makefile", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    project = {file.relative_to(tmp_path).as_posix() for file in tmp_path.rglob("*") if file.is_file()}
    package = {f"cityhaul/{name}" for name in project if name.split("/")[0] in (*LAYERS, "__init__.py")}

    build = "from setuptools.build_meta import build_sdist, build_wheel; build_sdist('dist'); build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    (sdist,) = (tmp_path / "dist").glob("*.tar.gz")
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    with tarfile.open(sdist) as archive:
        assert project - {name.partition("/")[2] for name in archive.getnames()} == set()
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == package
