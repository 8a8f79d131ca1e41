"""Depots and customers put on their own streets, as near as their trucks can get."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ...sim.arrays import Flags, Floats, Ints
from ...sim.network import Network
from ...sim.paths.access import usual_truck
from ...sim.streets import Vehicle
from ..streets.kerbside import WALK_METRES, Kerbside
from ..tables import Table
from .places import Stops, find_places
from .vehicles import vehicles_of

MOST_SITES_NAMED = 10


def stop_at_kerbs(depots: Table, fleet: Table, customers: Table, network: Network, most_metres: float) -> Network:
    """Fill in `node` and `snap_metres`, and return the network with its links cut at the stops.

    A depot must suit all of its trucks. A customer must suit one of its carrier's that has room for its demand.
    """
    kerbside = Kerbside(network, most_metres)
    vehicles = np.empty(len(fleet), dtype=object)
    vehicles[:] = vehicles_of(fleet, network)
    carrier_of = dict(zip(depots["id"], depots["carrier"], strict=True))
    owner = np.array(
        [
            carrier_of.get(depot, "") if count else ""
            for depot, count in zip(fleet["depot"], fleet["count"], strict=True)
        ],
        dtype=object,
    )

    def trucks(*choices: Flags) -> frozenset[Vehicle]:
        rows = next((rows for rows in choices if rows.any()), None)
        return frozenset([usual_truck(network)] if rows is None else vehicles[rows])

    at_depots = [trucks((fleet["depot"] == depot) & (owner != "")) for depot in depots["id"]]
    at_customers = [
        trucks((owner == carrier) & (fleet["capacity"] >= demand), owner == carrier)
        for carrier, demand in zip(customers["carrier"], customers["demand"], strict=True)
    ]
    nodes = [
        _place(sites, kerbside, network, each, for_all=sites is depots, most_metres=most_metres)
        for sites, each in ((depots, at_depots), (customers, at_customers))
    ]
    network = kerbside.cut()
    depots.values["node"], customers.values["node"] = (network.node_ids[found] for found in nodes)
    return network


def _place(
    sites: Table,
    kerbside: Kerbside,
    network: Network,
    trucks: Sequence[frozenset[Vehicle]],
    *,
    for_all: bool,
    most_metres: float,
) -> Ints:
    _forget_old_stops(sites, kerbside, network, trucks, for_all)
    own_metres = np.full(len(sites), np.nan)

    def nearest(rows: Ints, points: Floats) -> tuple[Ints, Floats]:
        kerbs = [kerbside.stop(point, trucks[row], for_all=for_all) for row, point in zip(rows, points, strict=True)]
        nodes, metres, own_metres[rows] = np.array(kerbs).T
        return nodes.astype(np.int64), metres

    nodes = find_places(sites, network, most_metres, Stops(nearest, partial(_to_streets, kerbside), "street"))
    _warn_of_walks(sites, own_metres, most_metres)
    return nodes


def _to_streets(kerbside: Kerbside, points: Floats) -> Floats:
    return np.array([kerbside.metres_to_street(point) for point in points])


def _forget_old_stops(
    sites: Table, kerbside: Kerbside, network: Network, trucks: Sequence[frozenset[Vehicle]], for_all: bool
) -> None:
    """A scenario's own table names the stops that were cut for it, which lapse with other roads or other trucks."""
    if "node" not in sites.cells:
        return
    located = (sites.given("longitude") & sites.given("latitude")) | (sites.given("x") & sites.given("y"))
    cells = list(sites.cells["node"])
    for row, node in enumerate(network.node_index.find(sites["node"]).tolist()):
        was_cut = located[row] and cells[row].startswith("-")
        if was_cut and (node < 0 or not kerbside.reaches(node, trucks[row], for_all=for_all)):
            cells[row] = sites["node"][row] = ""
    sites.cells["node"] = cells


def _warn_of_walks(sites: Table, own_metres: Floats, most_metres: float) -> None:
    metres = sites["snap_metres"]
    walking = np.flatnonzero((metres > own_metres + WALK_METRES) & (metres <= most_metres))
    if not len(walking):
        return
    furthest_first = walking[np.argsort(-metres[walking], kind="stable")]
    named = [f'"{sites["id"][row]}" ({metres[row]:,.0f} m)' for row in furthest_first]
    more = f", and {len(named) - MOST_SITES_NAMED:,} more that the notes name" if len(named) > MOST_SITES_NAMED else ""
    sites.findings.warnings.append(
        f"{sites.name}, row {sites.row_numbers[furthest_first[0]]}: for {len(named):,} such as this, the nearest "
        "street is closed to the trucks, or cut off from the rest. They are served from the nearest that trucks can "
        f"reach. Left to walk: {', '.join(named[:MOST_SITES_NAMED])}{more}. "
        "Check that this can be walked, and allow for it in the time at the stop."
    )
    if more:
        sites.findings.notes.append(f"{sites.name}: also left to walk: {', '.join(named[MOST_SITES_NAMED:])}.")
