"""The manual says what the code does."""

import re
import runpy
import shlex
from pathlib import Path
from typing import get_args

import pytest
from study_towns import quick_town
from towns import one_road
from typer.testing import CliRunner

from cityhaul import scenarios
from cityhaul.agents import Carrier, simulate
from cityhaul.analysis.storage import run_folder
from cityhaul.analysis.studies.running import workers
from cityhaul.cli.app import app
from cityhaul.scenarios.inputs.freight_columns import CUSTOMER_COLUMNS, DEPOT_COLUMNS, FLEET_COLUMNS
from cityhaul.scenarios.scenario import rules_of
from cityhaul.scenarios.settings.fields import SettingsSection
from cityhaul.scenarios.settings.file import toml_value
from cityhaul.scenarios.settings.schema import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NET = "<NUMBER OF ZONES> 2\n<END OF METADATA>\n1 2 100 1 1 0.15 4 ;\n1 2 100 2 2 0.15 4 ;\n"


def text(name):
    return (ROOT / name).read_text(encoding="utf-8")


def setting_rows(section=Settings, prefix=""):
    for name, field in section.model_fields.items():
        inner = [
            kind
            for kind in (field.annotation, *get_args(field.annotation))
            if isinstance(kind, type) and issubclass(kind, SettingsSection)
        ]
        if inner:
            yield from setting_rows(inner[0], f"{prefix}{name}.")
        else:
            value = None if field.is_required() else section.model_construct().model_dump(include={name})[name]
            default = "required" if field.is_required() else "" if value is None else f"`{toml_value(value)}`"
            yield f"| `{prefix}{name}` | {default} | {field.description} |"


def test_the_reference_has_exactly_the_schemas_settings_and_every_column():
    page = text("docs/scenario.md")
    settings, depots, fleet, customers = re.split(r"\n## \w+\n", page)[1:]
    assert [line for line in settings.splitlines() if line.startswith("| `")] == list(setting_rows())
    for part, columns in (
        (depots, DEPOT_COLUMNS),
        (fleet, FLEET_COLUMNS),
        (customers + depots.split("|")[0], CUSTOMER_COLUMNS),
    ):
        assert [column.name for column in columns if f"`{column.name}`" not in part] == []


def test_the_api_reference_is_that_of_the_docstrings():
    made = runpy.run_path(str(ROOT / "docs" / "write_api.py"))["reference"]()
    assert made == text("docs/api.md"), "run python docs/write_api.py"
    assert "`simulate(scenario, *, start=(), carrier=Carrier, threads=None, progress=None)`" in made


@pytest.mark.parametrize("page", ["architecture", "extending", "routing"])
def test_the_source_files_that_a_page_names_exist(page):
    folders = ("sim", "scenarios", "agents", "analysis", "cli", "tests", "docs")
    files = [file.as_posix() for folder in folders for file in (ROOT / folder).rglob("*.py")]
    named = set(re.findall(r"`([\w/]+\.py)`", text(f"docs/{page}.md"))) - {"analysis.py"}
    assert named and [name for name in named if not any(file.endswith(f"/{name}") for file in files)] == []


def test_every_result_column_is_listed(example_run):
    rows = dict(re.findall(r"^\| `(\w+)\.csv` \|[^|]+\|(.*)\|$", text("docs/results.md"), re.MULTILINE))
    rows["days"] += rows["carriers"]
    for name in run_folder.RUN_TABLES:
        assert [column for column in getattr(example_run, name) if f"`{column}`" not in rows[name]] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def test_the_bans_and_closures_fit_the_example(example_files):
    (block,) = re.findall(r"```toml\n(.*?)```", text("docs/bans.md"), re.DOTALL)
    path = example_files.with_name("with-bans.toml")
    path.write_text(example_files.read_text(encoding="utf-8") + block, encoding="utf-8")
    assert rules_of(scenarios.load(path)).roads.closed.sum() == 2 * 4


def miniature(settings=None):
    """A small town whose carriers have the example's names, so that the studies take moments."""
    town = quick_town()
    names = {"red": "Parcels", "blue": "Drinks"}
    tables = {name: getattr(town, name).replace({"carrier": names}) for name in ("depots", "customers")}
    return town.replace(settings, **tables)


def check_the_early_bird(names):
    """In a town whose traffic dies down only after the curfew, ordinary carriers wait until then."""
    town = one_road([{"id": "shop", "node": "B"}], **{"day.end": "16:00", "traffic.profile": [1] * 9 + [0]})
    town = town.replace(
        depots=town.depots.assign(carrier="Parcels"), customers=town.customers.assign(carrier="Parcels")
    )
    usual, early = (simulate(town, carrier=kind).stops["start"][1] for kind in (Carrier, names["EarlyBird"]))
    assert early <= names["CURFEW"] < usual


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        *(
            f"docs/{name}.md"
            for name in ("scenario", "results", "assignment", "routing", "studies", "extending", "fleet")
        ),
    ],
)
def test_the_examples_run(name, tmp_path, monkeypatch):
    """The tutorial, the pages and calibration have tests of their own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(scenarios, "example", miniature)
    monkeypatch.setattr(workers, "thread_count", lambda _: 1)
    Path("net.tntp").write_text(NET)
    Path("trips.tntp").write_text("Origin 1\n2 : 300;\n")
    names, ran = {}, 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", text(name), re.DOTALL):
        if language == "python":
            exec(block, names)
            ran += 1
        elif language == "csv":
            Path("sites.csv").write_text(block)
        for line in block.splitlines() if language == "sh" else ():
            words = shlex.split(line, comments=True)
            if words[:1] == ["cityhaul"] and "--scheduler" not in words and words[1] != "route":
                result = CliRunner().invoke(app, words[1:], catch_exceptions=False)
                assert result.exit_code == 0, (line, result.output)
                ran += 1
    assert ran
    if "EarlyBird" in names:
        check_the_early_bird(names)
