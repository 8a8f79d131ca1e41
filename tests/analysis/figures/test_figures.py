"""Figures, and the timeline and the map that they are drawn from."""

import dataclasses

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.text import Text
from sample_runs import FORMULA, bare, night, town
from scipy.spatial import procrustes

from cityhaul import analysis
from cityhaul.analysis import timeline
from cityhaul.analysis.figures import theme
from cityhaul.analysis.figures.maps import added_car_hours
from cityhaul.analysis.figures.street_map import street_map
from cityhaul.scenarios import InputError
from cityhaul.sim import Network

PLOTS = [getattr(analysis, name) for name in analysis.__all__ if name.startswith("plot_")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", [bare, night])
def test_every_figure_is_drawn_of_a_run_that_lacks_something(sample):
    before = dict(matplotlib.rcParams)
    for plot in PLOTS:
        plot(sample()).draw_without_rendering()
    assert dict(matplotlib.rcParams) == before


def test_a_name_is_neither_a_formula_nor_hidden():
    figure, axes = theme.new_figure(FORMULA)
    axes.bar([FORMULA], [1])
    theme.legend(axes, {FORMULA: "red"})
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert sum(text.get_text() == FORMULA and text.get_visible() for text in figure.findobj(Text)) == 3


def test_the_gantt_chart_of_a_night_written_by_hand():
    bars = {
        to_hex(bars.get_facecolor()[0]): [tuple(path.get_extents().intervalx) for path in bars.get_paths()]
        for bars in analysis.plot_fleet(night()).axes[0].collections
    }
    assert {activity: bars.get(colour) for activity, colour in theme.ACTIVITIES.items()} == {
        "resting": None,
        "queueing": [(1410, 1420), (1475, 1480)],
        "loading": [(1420, 1430)],
        "driving": [(1430, 1440), (1460, 1470), (1490, 1504)],
        "waiting": [(1440, 1460), (1470, 1475)],
        "serving": [(1480, 1490)],
    }


def test_activities_add_up_to_each_trucks_own_totals():
    run, spells = town(), timeline.activities(town())
    for activity, column in (("driving", "driving"), ("serving", "service"), ("waiting", "waiting")):
        own = spells[spells["activity"] == activity]
        minutes = np.bincount(own["truck_row"], own["end"] - own["start"], len(run.trucks))
        assert minutes == pytest.approx(run.trucks[f"{column}_minutes"].to_numpy(), abs=1e-5)


def test_a_depot_and_a_customer_with_one_id_are_told_apart():
    run, stops = town(), timeline.visits(town())
    assert set(stops["kind"][stops["site"] == "west"]) == {"depot", "customer"}
    assert list(run.sites["kind"][stops["site_row"]]) == list(stops["kind"])
    assert list(run.sites["site"][np.isinf(timeline.outcomes(run).done)]) == ["too big"]


def test_cars_arrive_when_the_simulation_says_and_are_thinned(monkeypatch):
    run, tracks = town(), timeline.car_tracks(town())
    assert tracks.leave[tracks.first[1:] - 1] == pytest.approx(run.cars["arrive"].to_numpy())
    monkeypatch.setattr(timeline, "MOST_CARS", 100)
    assert len(timeline.car_tracks(run).first) == 101
    monkeypatch.setattr(timeline, "MOST_CAR_LINKS", 200)
    assert 100 < len(timeline.car_tracks(run).link) < 250


def test_maps_and_charts_show_the_links_table():
    run, links = town(), town().links
    lost = links["cars"] * (links["minutes"] - links["minutes_without_trucks"]) / 60
    assert added_car_hours(run) == pytest.approx(lost.groupby(links["link"]).sum().to_numpy())
    assert analysis.plot_congestion(run).axes[0].get_title("left") == "Peak congestion, 07:00 to 08:00"
    ratios = links["minutes"][links["period_start"] == 480].to_numpy() / run.network.free_flow_minutes
    colours = [to_hex(colour) for colour in analysis.plot_congestion(run, "8:30").axes[0].collections[0].get_colors()]
    assert colours.count(theme.ROAD) == (ratios < 1.1).sum() < len(ratios)
    # Both of the bare run's links take 5 × (1 + 60 / 100) minutes.
    assert analysis.plot_travel_times(bare()).axes[0].patches[0].get_data().values == pytest.approx([16, 16])


def test_an_unknown_carrier_is_named():
    with pytest.raises(InputError, match=r'no carrier "bleu".*blue'):
        analysis.plot_tours(town(), "bleu")


def test_a_computed_layout_recovers_a_grid():
    network = town().network
    streets = street_map(dataclasses.replace(network, coordinates=None, free_flow_minutes=2.0))
    assert streets.computed and streets.km_per_unit is None
    assert procrustes(network.coordinates, streets.nodes)[2] < 0.02


def test_parts_that_are_not_connected_get_places_of_their_own():
    nodes = street_map(Network(tail=[0, 2, 4], head=[1, 3, 4], free_flow_minutes=0, capacity=1)).nodes
    assert np.isfinite(nodes).all() and len(np.unique(nodes.round(1), axis=0)) == 5


def test_degrees_are_projected_and_connectors_are_no_streets():
    places = [[10, 60], [10.02, 60], [10, 60.01], [10, 60]]
    links = {"tail": [0, 0, 3, 1], "head": [1, 2, 0, 2], "free_flow_minutes": [1, 1, 1, 0], "capacity": 1}
    streets = street_map(Network(**links, coordinates=places, geographic=True, through=[True, True, True, False]))
    assert streets.lengths[:2] == pytest.approx([1.112, 1.112], abs=1e-3)  # cos 60° is a half
    assert list(streets.street) == [True, True, False, False]
    assert streets.lines(np.array([0]), 0.5)[0] - streets.nodes[:2] == pytest.approx(np.array([[0, -0.5]] * 2))


def test_a_large_map_drawn_in_few_paths_looks_like_one_drawn_link_by_link(example_run, monkeypatch):
    def picture():
        figure = analysis.plot_congestion(example_run)
        return len(figure.axes[0].collections[0].get_paths()), np.asarray(theme.pixels(figure).reduce(4), float)

    many, by_link = picture()
    monkeypatch.setattr("cityhaul.analysis.figures.roads.MOST_SEPARATE_LINES", 0)
    few, by_look = picture()
    assert few < many / 20 and abs(by_link - by_look).mean() < 1 and abs(by_link - by_look).max() < 60
