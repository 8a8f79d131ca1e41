"""The promises about the packages themselves."""

import ast
import importlib
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from cityhaul.agents import simulate
from cityhaul.analysis import open_run, save_playback, save_report
from cityhaul.scenarios import load

ROOT = Path(__file__).parents[1]
LAYERS = ["sim", "scenarios", "agents", "analysis", "cli"]
STRANGERS = {"sim": {"mesa", "simpy", "matplotlib", "typer"}, "scenarios": {"mesa", "simpy", "typer"}}
STRANGERS |= {"agents": {"matplotlib", "jinja2", "typer"}, "analysis": {"typer", "rich"}, "cli": set()}


def imported(file):
    """The layers and the outside packages that a file imports."""
    package = file.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            yield from ([*base, *(node.module or alias.name).split(".")][0] for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_each_package_imports_only_those_below_it(layer):
    barred = {"cityhaul", *LAYERS[LAYERS.index(layer) + 1 :], *STRANGERS[layer]}
    found = {(file.name, name) for file in (ROOT / layer).rglob("*.py") for name in imported(file)}
    assert any(name == layer for _, name in found)
    assert [(file, name) for file, name in found if name in barred] == []


@pytest.mark.parametrize("layer", LAYERS)
def test_every_public_name_has_a_docstring_of_its_own(layer):
    package = importlib.import_module(f"cityhaul.{layer}")
    for name in package.__all__:
        assert not (getattr(package, name).__doc__ or f"{name}(").startswith(f"{name}("), name


def test_the_wheel_has_every_file_and_no_top_level_name_but_cityhaul(tmp_path):
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, tmp_path / layer, ignore=shutil.ignore_patterns("__pycache__"))
    sources = {f"cityhaul/{file.relative_to(tmp_path).as_posix()}" for file in tmp_path.rglob("*") if file.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    (wheel,) = (tmp_path / "dist").iterdir()
    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == sources


def test_a_run_folder_of_format_1_opens_whole(tmp_path):
    folder = ROOT / "tests" / "format_1" / "run"
    run = open_run(folder)
    assert run.summary["format_version"] == 1 and run.converged
    for file in folder.rglob("*.csv"):
        if file.stem not in ("network", "nodes"):
            table, saved = getattr(run if file.parent == folder else run.first_day, file.stem), pd.read_csv(file)
            assert len(table) == len(saved) > 0 and set(saved) <= set(table)
    assert run.matrices("red").minutes.shape == (4, 4, 3)
    save_report(run, tmp_path / "report.html")
    save_playback(run, tmp_path / "playback.html")


def test_a_scenario_of_format_1_still_means_the_same():
    folder = ROOT / "tests" / "format_1"
    run, saved = simulate(load(folder / "scenario.toml")), open_run(folder / "run")
    pd.testing.assert_frame_equal(run.sites[list(saved.sites)], saved.sites)
    assert run.links["minutes_without_trucks"].tolist() == pytest.approx(
        saved.links["minutes_without_trucks"].tolist(), rel=1e-3
    )
    assert run.converged and run.unserved["customer"].tolist() == saved.unserved["customer"].tolist()
