"""Where people live and work: from a table of zones, or guessed from the roads."""

from typing import NamedTuple

import numpy as np

from ...sim.arrays import Floats, Ints
from ...sim.errors import InputError
from ...sim.ids import IdIndex
from ...sim.network import Network
from ..inputs.place_columns import PLACE_COLUMNS
from ..inputs.places import place_sites
from ..maps.connectivity import nearest_by_road, stopping_places, streets
from ..reading.findings import Findings
from ..reading.limits import MOST_GENERATED_ZONES
from ..settings.schema import Settings
from ..tables import Column, Source, read_table, with_headers
from ..tables.remedies import lines_to_add, quoted

ZONE_COLUMNS = (
    Column("id", "text", aliases="zone zone_id taz name", usual="taz_id zone_no z feature_id"),
    *PLACE_COLUMNS,
    Column("residents", aliases="population", usual="pop total_population inhabitants", adds_up=True),
    Column("jobs", aliases="employment", usual="emp total_employment employees", adds_up=True),
)
GUESSED_ZONES = 120


class Zones(NamedTuple):
    """Each zone's node, in rising order, and what it holds. `basis` says what they were made from."""

    nodes: Ints
    residents: Floats
    jobs: Floats
    basis: str


def read_zones(source: Source, network: Network, settings: Settings, findings: Findings) -> Zones:
    """A row with no place of its own is the network's zone with its id. Zones at one node are added up."""
    table = read_table(source, with_headers(ZONE_COLUMNS, "zones", settings.columns.zones), findings, "zones")
    if len(table) > MOST_GENERATED_ZONES:
        raise InputError(
            f"{table.name}: its {len(table):,} zones are more than the limit of {MOST_GENERATED_ZONES:,}. Merge zones."
        )
    table.require_unique("id")
    has_places = any(column.name in table.cells for column in PLACE_COLUMNS)
    if not has_places and (network.zone_ids != "").any():
        why = "is not a zone of the network. Correct it, or give each row a node or coordinates."
        index = IdIndex(network.zone_ids)
        fitting = [header for header, cells in table.unread.items() if cells and (index.find(cells) >= 0).all()]
        if fitting:
            lines = lines_to_add(table.section, {"id": fitting[0]})
            why = f"is not a zone of the network, but {quoted(fitting[0])} has such ids. {lines}"
        nodes = table.look_up("id", index, why)
    else:
        place_sites(table, network, settings.network.snap_metres, trucks=False)
        nodes = network.node_index.find(table["node"])
    findings.raise_problems()
    for column in ("residents", "jobs"):
        if not table[column].any():
            raise InputError(f"{table.name}: no zone has any {column}. Give some, or leave generate.zones out.")
    nodes, zone = np.unique(nodes, return_inverse=True)
    residents = np.bincount(zone, table["residents"]).astype(np.float64)
    jobs = np.bincount(zone, table["jobs"]).astype(np.float64)
    return Zones(nodes, residents, jobs, f"the residents and jobs in {table.name}")


def guess_zones(network: Network, seed: int) -> Zones:
    """Residents go with the length of street nearest to a zone, and jobs with its junctions, which crowd in centres.

    The zones are the network's own, or else nodes drawn at random, by preference on roads with much capacity.
    """
    places = stopping_places(network, trucks=False)
    if len(places) < 2:
        raise InputError("Demand cannot be made up: no two nodes of the network are joined in both directions.")

    def at_nodes(amount: Floats) -> Floats:
        ends = np.concatenate([network.tail, network.head])
        return np.bincount(ends, np.tile(amount, 2), network.node_count).astype(np.float64)

    nodes = np.flatnonzero(network.zone_ids != "")
    if not 2 <= len(nodes) <= MOST_GENERATED_ZONES:
        capacity = np.clip(np.nan_to_num(network.capacity), 1, 5000)
        appeal = at_nodes(capacity)[places] ** 2
        count = min(GUESSED_ZONES, max(len(places) // 4, 2))
        random = np.random.default_rng(seed)
        nodes = np.sort(random.choice(places, count, replace=False, p=appeal / appeal.sum()))
    street_km = network.length_km * streets(network)
    homes = at_nodes(street_km if street_km.any() else np.ones(network.link_count))
    nearest = nearest_by_road(network, nodes)
    joined = np.flatnonzero(nearest >= 0)
    zone = np.searchsorted(nodes, nearest[joined])
    residents = np.bincount(zone, homes[joined], len(nodes))
    jobs = np.bincount(zone, minlength=len(nodes))
    return Zones(nodes, residents + 1e-3 * homes.mean(), jobs.astype(np.float64), "the roads alone")
