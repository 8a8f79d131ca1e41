import dataclasses
import functools
from itertools import combinations

import pandas as pd
import pytest
from browser import opened
from policy_towns import MIDDLE, bypass, zoned_town
from public_data import ROOT, SHARED, needs_shared
from sample_runs import FORMULA, MARKUP, TITLE
from typer.testing import CliRunner

from cityhaul.agents import simulate
from cityhaul.analysis import compare, save_run
from cityhaul.cli.app import app
from cityhaul.scenarios import InputError, make_scenario

BAN = {"name": MARKUP, "start": "07:40", "end": "09:40", "area": FORMULA, "stopping": False}


@functools.cache
def hostile():
    town = zoned_town({"name": TITLE, "areas": [MIDDLE | {"name": FORMULA}]})
    return compare(town, town.replace({"bans": [BAN]}), replications=1, threads=1)


def figure(result, name, area=""):
    return result.results.set_index(["figure", "area"]).loc[name, area]


def test_a_run_compared_with_itself_differs_in_nothing():
    run = hostile().after
    result = compare(run, run)
    assert not result.results["change"].any() and not result.carriers["change"].any()
    assert not result.customers["outcome"].any() and result.answer == "The two differ in no figure."


def test_two_seeds_show_no_finding_even_where_that_cannot_be_told_from_the_inputs():
    runs = [simulate(zoned_town({"seed": seed}, 60), threads=1) for seed in range(5)]
    assert compare(*runs[:2]).answer.startswith("The two differ only in their seeds")
    unknown = [
        dataclasses.replace(run, summary={k: v for k, v in run.summary.items() if k != "inputs"}) for run in runs
    ]
    results = [compare(*pair) for pair in combinations(unknown, 2)]
    assert all(result.results["change"].any() for result in results)
    assert sum(result.results["finding"].any() or result.carriers["finding"].any() for result in results) <= 1


@pytest.mark.parametrize(("column", "is_finding"), [("waiting_minutes", False), ("service_minutes", True)])
def test_a_wait_that_another_search_might_avoid_is_no_finding(column, is_finding):
    before, run = (simulate(zoned_town({"seed": seed}, 60), threads=1) for seed in range(2))
    minutes = 300  # each costs 1
    trucks = run.trucks.copy()
    trucks.loc[trucks.index[0], column] += minutes
    summary = {name: value for name, value in run.summary.items() if name != "inputs"}
    summary |= {"cost": summary["cost"] + minutes, "truck_hours": summary["truck_hours"] + minutes / 60}
    result = compare(before, dataclasses.replace(run, trucks=trucks, summary=summary))
    assert [figure(result, name)["finding"] for name in ("cost", "truck_hours")] == [is_finding] * 2


def test_a_charge_by_hand():
    result = compare(bypass(), bypass(charges=[{"area": "centre", "per_entry": 7}]), threads=1)
    assert figure(result, "cost")[["before", "after", "finding"]].tolist() == [17, 23, True]
    assert figure(result, "truck_km", "centre")[["before", "after", "finding"]].tolist() == [2, 0, True]
    assert result.answer == (
        "In centre, trucks drive 0 km instead of 2. Every customer is still served. Carriers' costs rise by 35%. "
        "In the whole city, trucks drive 60% more."
    )


def test_scenarios_share_their_seeds():
    result = compare(zoned_town({"seed": 1}), zoned_town({"seed": 9}), replications=2, threads=1)
    assert not result.results["change"].any()


def test_an_area_of_one_side_is_measured_on_both():
    before, after = simulate(bypass(areas=[])), simulate(bypass([{"cost_per_hour": 66}]))
    result = compare(before, after)
    assert figure(result, "truck_km", "centre")[["before", "after"]].tolist() == [2, 2]
    assert [change.what for change in result._compared.inputs] == ["Fleet"] and figure(result, "cost")["finding"]


def test_lost_deliveries_are_named_and_are_no_saving():
    result = hostile()
    lost = result.customers.query("outcome == 'no longer served'")
    assert sorted(lost["customer"]) == sorted(result.after.unserved["customer"]) != []
    assert lost["reason"].str.contains("the ban").all() and "for fewer deliveries" in result.answer
    assert figure(result, "standing_hours", f"{FORMULA}, 07:40–09:40")["after"] == 0


def test_other_networks_and_misuse_are_refused(tmp_path):
    run = hostile().before
    with pytest.raises(
        InputError, match=r'different networks: 76 of 80 links, such as "10", are only in the one before'
    ):
        compare(run, bypass())
    longer = dataclasses.replace(run.network, length_km=2 * run.network.length_km)
    with pytest.raises(InputError, match="another length"):
        compare(run, dataclasses.replace(run, network=longer))
    with pytest.raises(InputError, match="compare the two scenarios"):
        compare(run, run, replications=3)
    save_run(run, tmp_path, pages=False)
    with pytest.raises(InputError, match="holds a run"):
        compare(tmp_path, tmp_path, tmp_path)


def test_the_command_says_when_the_runs_have_different_models_of_traffic(tmp_path):
    run = simulate(bypass())
    settings = run.summary["settings"]
    queued = settings | {"traffic": settings["traffic"] | {"queues": True}}
    save_run(run, tmp_path / "static", pages=False)
    save_run(dataclasses.replace(run, summary=run.summary | {"settings": queued}), tmp_path / "queued", pages=False)
    line = ["compare", *(str(tmp_path / name) for name in ("static", "queued")), "--out", str(tmp_path / "out")]
    assert "different models of traffic: static before, and queues after" in CliRunner().invoke(app, line).stdout
    assert compare(run, run).caveats == []


def test_the_command_compares_a_run_of_an_earlier_release_with_its_scenario(tmp_path):
    folder = ROOT / "tests" / "releases" / "format_1"
    result = CliRunner().invoke(app, ["compare", str(folder / "run"), str(folder), "--out", str(tmp_path)])
    assert result.exit_code == 0, result.output
    results = pd.read_csv(tmp_path / "results.csv")
    assert list(results)[:4] == ["figure", "area", "before", "after"] and pd.isna(results["area"][0])
    assert (tmp_path / "report.html").exists() and (tmp_path / "playback.html").exists()


@needs_shared
def test_streets_that_are_cut_at_other_sites_are_one_network():
    sites = pd.DataFrame(
        {"id": list("abc"), "longitude": [24.9405, 24.9441, 24.9478], "latitude": [60.168, 60.1692, 60.1671]}
    )
    one = make_scenario(
        SHARED / "data/osm/Helsinki.osm.pbf", depots=sites[:1], customers=sites[1:2], settings={"day.end": "7:00"}
    )
    other = make_scenario(
        SHARED / "data/osm/Helsinki.osm.pbf", depots=sites[:1], customers=sites[1:], settings={"day.end": "7:00"}
    )
    assert one.network.link_count < other.network.link_count
    assert [tuple(row) for row in compare(one, other, replications=1)._compared.inputs] == [
        ("Customers", "1 customer", "1 added")
    ]


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compared")
    hostile().save(folder)
    return folder


@pytest.mark.parametrize("size", [(1280, 800), (390, 800)])
def test_the_pages_keep_names_as_text_fit_the_screen_and_share_a_clock(browser, pages, size):
    with opened(browser, pages / "report.html", size) as page:
        assert page.inner_text("h1") == TITLE and MARKUP in page.inner_text(".question")
        assert page.locator("b, i, script").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") == size[0]
        assert (
            page.evaluate("Math.max(...[...document.images].map((one) => one.getBoundingClientRect().right))")
            <= size[0]
        )
        assert page.locator(".stats").first.bounding_box()["y"] < size[1]
    with opened(browser, pages / "playback.html", size, reduced_motion="reduce") as page:
        _, before, after = page.frames
        for frame in (before, after):
            frame.wait_for_selector("body.ready")
        assert after.inner_text("h1") == f"After: {TITLE}"
        before.evaluate("player.seek(460); player.zoomBy(2)")
        after.wait_for_function(
            "() => document.querySelector('time').textContent === '07:40' && player.camera.zoom > 1.5"
        )
        assert MARKUP in after.inner_text("#policies") and before.locator("#policies li").count() == 0
        after.evaluate("player.seek(580)")
        after.wait_for_selector("#policies li", state="hidden")
        after.click("#play")
        before.wait_for_function("() => document.querySelector('time').textContent > '09:41'")
