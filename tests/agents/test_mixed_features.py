"""Every feature, mixed at random: whatever the run says must hold of its tables."""

import numpy as np
import pytest
from towns import grid_town

from cityhaul.agents import simulate

TINY = 1e-6


def mixed_town(seed):
    random = np.random.default_rng(seed)

    def sometimes(value, otherwise):
        return value if random.random() < 0.35 else otherwise

    start = int(random.integers(400, 520))
    ban = {"start": start, "end": start + int(random.integers(5, 50)), "truck_types": sometimes(["lorry"], None)}
    ban["links"] = sometimes(None, (random.choice(80, 25, replace=False) + 1).tolist())
    settings = {
        "seed": seed,
        "bans": sometimes(
            [
                {
                    key: f"{value // 60}:{value % 60:02d}" if isinstance(value, int) else value
                    for key, value in ban.items()
                }
            ],
            [],
        ),
        "closures": sometimes([{"start": "07:00", "end": "08:00", "links": [11, 51]}], []),
        "traffic.sampled_cars": 20,
        "freight.scale": float(random.choice([1, 10, 25])),
        "freight.split": sometimes(True, False),
        "freight.double_parking": sometimes(0.4, 0.0),
        "freight.paths": sometimes(3, 1),
        "search.first_iterations": 60,
        "search.daily_iterations": 20,
    }
    town = grid_town(customers=16)
    depots = town.depots.assign(
        loading_minutes=sometimes(7, 0), reload_minutes=4, docks=sometimes(1, np.nan), closes=780
    )
    fleet = town.fleet.assign(
        type=["lorry", "van", "lorry"], count=sometimes(2, 8), capacity=[9, 5, 9], max_trips=sometimes(3, 1)
    )
    fleet = fleet.assign(
        range_km=sometimes(13, np.inf), max_shift_minutes=sometimes(70, np.inf), departure=sometimes(430, np.nan)
    )
    customers = town.customers.assign(
        demand=random.integers(1, sometimes(13, 5), 16),
        latest=town.customers["earliest"] + random.choice(sometimes([0, 5, 20], [90]), 16),
        service_minutes_per_unit=sometimes(1.5, 0),
        bays=random.integers(0, sometimes(2, 1), 16),
        soft=random.random(16) < sometimes(0.5, 0),
    )
    customers = customers.assign(
        late_cost_per_minute=2 * customers["soft"], early_cost_per_minute=0.5 * customers["soft"]
    )
    fleet = fleet.assign(dispatch_cost=sometimes(30, 0), cost_per_km=sometimes(1.5, 0))
    return town.replace(
        settings, depots=depots.assign(collect=sometimes(True, False)), fleet=fleet, customers=customers
    )


def check(scenario, run):
    customers = scenario.customers.set_index("id")
    visits = run.stops.query("kind == 'customer'").join(
        customers[["earliest", "latest", "soft", "node", "bays"]], on="site"
    )
    trucks = run.trucks.merge(scenario.fleet[["depot", "count", "range_km", "max_shift_minutes"]]).set_index("truck")
    missing = customers["demand"].sub(visits.groupby("site")["quantity"].sum(), fill_value=0)
    assert missing[missing.abs() > TINY].to_dict() == pytest.approx(
        run.unserved.set_index("customer")["unserved"].to_dict()
    )
    assert (visits["start"] >= visits["earliest"]).all()
    assert (run.stops["load"] <= run.stops["truck"].map(trucks["capacity"]) + TINY).all()
    assert (trucks.groupby("depot")["count"].transform("size") <= trucks["count"]).all()
    for _, bay in visits.query("bays > 0").sort_values("start").groupby("node"):
        assert (bay["start"].to_numpy()[1:] >= bay["depart"].to_numpy()[:-1] - TINY).all()
    passages = run.truck_links.join(trucks["type"], on="truck")
    for rule in [*scenario.settings.bans, *scenario.settings.closures]:
        during = passages[(rule.start <= passages["enter"]) & (passages["enter"] < rule.end)]
        during = during[during["type"].isin(getattr(rule, "truck_types", None) or ["lorry", "van"])]
        assert during.empty if rule.links is None else not during["link"].astype(str).isin(rule.links).any()
    assert run.converged
    assert (visits["soft"] | (visits["start"] <= visits["latest"] + 1)).all()
    assert (trucks["km"] <= trucks["range_km"] + TINY).all()
    assert (trucks["duration_minutes"] <= trucks["max_shift_minutes"] + 1).all()


@pytest.mark.parametrize("seed", [*range(20), 75, 261, 559])
def test_a_town_with_a_random_mix_of_features(seed):
    scenario = mixed_town(seed)
    check(scenario, simulate(scenario, threads=1))
