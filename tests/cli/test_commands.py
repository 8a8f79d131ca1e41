import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from cityhaul.cli.app import app

FILES = {
    "scenario.toml": '[network]\nlinks = "roads.csv"\n[traffic]\ntrips = "trips.csv"\n'
    '[freight]\ndepots = "depots.csv"\ncustomers = "customers.csv"\n',
    "roads.csv": "from,to,free_flow_minutes,capacity,b,power\n"
    "A,B,10,1000,1,1\nA,B,15,3000,1,1\nB,A,5,1000,0,1\nB,C,1,1000,0,1\n",
    "trips.csv": "origin,destination,cars\nA,B,2000\n",
    "depots.csv": "id,node\nyard,A\n",
    "customers.csv": "id,node\nshop,B\n",
}
FEW_CARS = "--set traffic.sampled_cars=20"


@pytest.fixture
def town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def cityhaul(line):
    return CliRunner().invoke(app, line.split(), catch_exceptions=False)


def test_the_least_scenario_runs_on_defaults_and_gives_matrices(town):
    result = cityhaul("run scenario.toml --out run --set traffic.scale=0.1 --set day.start=07:00")
    assert result.exit_code == 0 and "Converged on day 1" in result.stdout and "day  1:" in result.stderr
    summary = json.loads((town / "run" / "summary.json").read_text())
    assert summary["settings"]["day"]["start"] == "07:00" and summary[
        "mean_car_minutes_without_trucks"
    ] == pytest.approx(12)
    assert cityhaul("matrices run --out m.csv").exit_code == 0
    assert pd.read_csv("m.csv").query("from_site == 'shop' and to_site == 'yard'")["minutes"].tolist() == [5] * 15


def test_a_run_that_does_not_converge_keeps_its_results_and_exits_with_3(town):
    (town / "fleet.csv").write_text("depot,capacity\nyard,1\n")
    (town / "customers.csv").write_text("id,node,demand,latest\n" + "".join(f"{n},B,1,06:50\n" for n in range(4)))
    options = "--set freight.fleet=fleet.csv --set freight.scale=150 --set traffic.scale=0 --set equilibrium.max_days=1"
    result = cityhaul(f"run scenario.toml --out run {options}")
    assert result.exit_code == 3 and "Not converged after 1 day: time that a truck could save" in result.stdout
    assert len(pd.read_csv("run/trucks.csv")) == 4


@pytest.mark.parametrize("command", ["run", "check"])
@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("depots.csv", None, "depots.csv: there is no such file"),
        (
            "scenario.toml",
            FILES["scenario.toml"] + "scael = 2\n",
            "line 8: there is no setting freight.scael. Did you mean freight.scale?",
        ),
        ("customers.csv", "id,node\nshop,Z\n", 'customers.csv, row 2: node "Z" is not in the network'),
    ],
)
def test_bad_input_exits_with_2(town, command, file, text, message):
    (town / file).write_text(text) if text else (town / file).unlink()
    result = cityhaul(f"{command} scenario.toml")
    assert result.exit_code == 2 and message in result.stderr and not result.stdout and not (town / "runs").exists()


def test_an_impossible_customer_is_named_by_check_and_by_run(town):
    (town / "customers.csv").write_text("id,node\nshop,B\n[bold]trap\x1b,C\n")
    assert '"[bold]trap " cannot be served. It is unreachable' in cityhaul("check scenario.toml").stderr
    result = cityhaul(f"run scenario.toml {FEW_CARS}")
    assert result.exit_code == 0 and "1 of 2 customers served" in result.stdout and "[bold]trap :" in result.stdout


def test_out_never_overwrites_the_inputs(town):
    assert cityhaul("init city").exit_code == 0
    before = (town / "city" / "links.csv").read_bytes()
    for line in ("run scenario.toml --out city", "init city", "run scenario.toml --out city/links.csv"):
        assert cityhaul(line).exit_code == 2
    assert cityhaul("assign roads.csv trips.csv --out trips.csv").exit_code == 2
    assert (town / "city" / "links.csv").read_bytes() == before and (town / "trips.csv").read_text() == FILES[
        "trips.csv"
    ]


def test_assign_writes_no_two_tables_to_one_file(town):
    result = cityhaul("assign roads.csv trips.csv --out a.csv --history ./b/../a.csv")
    assert result.exit_code == 2 and "a.csv is named for two" in result.stderr and not (town / "a.csv").exists()


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file() and "checkpoint" not in file.name}


def hold_open(monkeypatch, held):
    """As on Windows, where a file that Excel has open can be neither replaced nor renamed."""

    def unless_held(move):
        def moving(source, target):
            if Path(held) in (Path(source), Path(target)):
                raise PermissionError(13, "Access is denied", str(source), None, str(target))
            move(source, target)

        return moving

    for name in ("rename", "replace"):
        monkeypatch.setattr(os, name, unless_held(getattr(os, name)))


@pytest.mark.parametrize(
    ("line", "change", "held"),
    [
        (f"run scenario.toml --out out {FEW_CARS}", "--set traffic.scale=0.1", "out/stops.csv"),
        ("assign roads.csv trips.csv --out out/a.csv --history out/h.csv", "--system-optimum", "out/h.csv"),
    ],
)
def test_a_result_that_is_held_open_is_named_and_no_other_changes(town, monkeypatch, line, change, held):
    monkeypatch.setattr(
        "cityhaul.analysis.report.save_report", lambda run, path, **_: path.write_text(str(run.summary))
    )
    assert cityhaul(line).exit_code == 0
    before = contents(town / "out")
    hold_open(monkeypatch, held)
    result = cityhaul(f"{line} {change}")
    assert result.exit_code == 1 and contents(town / "out") == before
    assert result.stderr.splitlines()[-1] == (
        f"error: {Path(held)}: it cannot be replaced (Access is denied). If it is open in another program, such as "
        "Excel, close it and run the command again. Earlier results are unchanged."
    )


def test_a_depot_and_a_customer_with_one_id_have_their_own_labels_in_matrices(town):
    (town / "customers.csv").write_text("id,node\nyard,B\n")
    assert cityhaul(f"run scenario.toml --out run --set day.end=07:00 {FEW_CARS}").exit_code == 0
    assert cityhaul("matrices run --out m.csv").exit_code == 0
    minutes = pd.read_csv("m.csv").set_index(["from_site", "to_site"])["minutes"]
    assert minutes.index.is_unique and minutes["customer yard", "depot yard"] == 5
    assert cityhaul("matrices run --out run/stops.csv").exit_code == 2


def test_assign_writes_flows_and_figures(town):
    result = cityhaul(
        "assign roads.csv trips.csv --json --out flows.csv --select-link 2 --zone-minutes z.csv --history h.csv"
    )
    figures, flows = json.loads(result.stdout), pd.read_csv("flows.csv")
    assert figures["objective"] == pytest.approx(15_000 + 17_500) and figures["gap"] <= 1e-6
    assert figures["select_link"] == [{"origin": "A", "destination": "B", "cars": pytest.approx(1000)}]
    assert list(flows) == ["link", "from_node", "to_node", "flow", "minutes"]
    assert flows["flow"].tolist() == pytest.approx([1000, 1000, 0, 0])
    assert pd.read_csv("z.csv", index_col=0).loc["A", "B"] == pytest.approx(20)
    assert len(pd.read_csv("h.csv")) == figures["iterations"]


def test_assign_gives_the_price_of_anarchy(town):
    figures = json.loads(cityhaul("assign roads.csv trips.csv --json --system-optimum").stdout)
    first, second = 2500 / 3, 3500 / 3
    assert figures["price_of_anarchy"] == pytest.approx(
        40_000 / (first * (10 + first / 100) + second * (15 + second / 200))
    )


def test_assign_reports_an_iteration_limit_and_trips_with_no_path(town):
    result = cityhaul("assign roads.csv trips.csv --max-iterations 1")
    assert result.exit_code == 3 and result.stdout.startswith("Not converged")
    (town / "trips.csv").write_text("origin,destination,cars\nA,B,2000\nC,A,3\n")
    result = cityhaul("assign roads.csv trips.csv")
    assert result.exit_code == 2 and "3 trips an hour have no path: C to A" in result.stderr
    assert cityhaul("assign roads.csv trips.csv --drop-unreachable").exit_code == 0


@pytest.mark.parametrize(
    ("line", "heavy"),
    [
        ("--help", ["numpy"]),
        ("run --help", ["numpy"]),
        ("assign roads.csv trips.csv", ["mesa", "cityhaul.sim.routing.packed"]),
    ],
)
def test_commands_import_only_what_they_need(town, line, heavy):
    command = [sys.executable, "-X", "importtime", "-m", "cityhaul.cli", *line.split()]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert " typer\n" in result.stderr and [name for name in heavy if f" {name}\n" in result.stderr] == []
