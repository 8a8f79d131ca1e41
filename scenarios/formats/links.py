"""A network as plain tables of links and nodes. TNTP's rows are such tables too."""

import dataclasses
import re
from math import inf, nan
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...sim.arrays import Floats
from ...sim.ids import IdIndex, id_key
from ...sim.network import Network
from ..settings import NetworkSettings
from ..tables import Column, Table
from ..units import MINUTES, lengths_in_km, unit_size

LINK_COLUMNS = (
    Column("link", "text", "", "id link_id"),
    Column("from_node", "text", aliases="from tail init_node from_node_id a_node source"),
    Column("to_node", "text", aliases="to head term_node to_node_id b_node target"),
    Column("free_flow_minutes", default=nan, aliases="minutes"),
    Column("free_flow_time", default=nan, aliases="free_flow time"),
    Column("speed_kmh", default=nan, positive=True),
    Column("capacity", default=nan),
    Column("length_km", default=nan, aliases="km"),
    Column("length", default=0.0),
    Column("b", default=0.15, aliases="alpha"),
    Column("power", default=4.0, aliases="beta", most=50),
    Column("toll", default=0.0),
    Column("link_type", "text", "", "type"),
    Column("trucks_allowed", "flag", True),
    Column("shape", "text", "", "geometry wkt"),
)
NODE_COLUMNS = (
    Column("node", "text", aliases="id node_id"),
    Column("x", default=nan, aliases="x_coord", least=-inf),
    Column("y", default=nan, aliases="y_coord", least=-inf),
    Column("longitude", default=nan, aliases="lon lng", least=-180, most=180),
    Column("latitude", default=nan, aliases="lat", least=-90, most=90),
    Column("through", "flag", True),
    Column("zone", "text", "", "zone_id"),
)


def network_from_links(links: Table, settings: NetworkSettings, node_ids: NDArray[Any] | None = None) -> Network:
    """The network of a table with `LINK_COLUMNS`. Its nodes are these, or else those that the links name."""
    findings = links.findings
    if not len(links):
        findings.problems.append(f"{links.name}: there are no links below the header. Add a row for each.")
    if node_ids is None:
        ends = np.column_stack([links["from_node"], links["to_node"]]).ravel()
        node_ids = np.array(list({id_key(end): end for end in ends[::-1]}.values())[::-1], dtype=object)
    index = IdIndex(node_ids)
    unknown = "is not in the table of nodes. Add it there, or correct the id."
    tail, head = (links.look_up(column, index, unknown) for column in ("from_node", "to_node"))
    if "link" in links.cells:
        links.reject(~links.given("link"), "link", "is blank. Give every link an id, or delete the column.")
        links.require_unique("link")
    minutes, km = _minutes_and_km(links, settings)
    links.reject(
        (links["b"] > 0) & (minutes > 0) & ((links["capacity"] == 0) | ~links.given("capacity")),
        "capacity",
        lambda row: (
            f"of link {links['link'][row] or row + 1} must be above 0, in cars an hour. "
            "To close a link, delete its row; for one that never congests, set b to 0."
        ),
    )
    shapes = [parse_line(links, "shape", row) for row in range(len(links))] if "shape" in links.cells else None
    findings.raise_problems()
    return Network(
        tail=tail,
        head=head,
        free_flow_minutes=minutes,
        capacity=np.nan_to_num(links["capacity"]),
        length_km=km,
        link_ids=links["link"] if "link" in links.cells else None,
        node_ids=node_ids,
        shapes=shapes,
        **{name: links[name] for name in ("b", "power", "toll", "link_type", "trucks_allowed")},  # pyright: ignore
    )


def _minutes_and_km(links: Table, settings: NetworkSettings) -> tuple[Floats, Floats]:
    """A column whose name has a unit in it needs no setting, and goes before one that does."""
    minutes = links["free_flow_time"] * unit_size(settings.time_unit, MINUTES)
    minutes = np.where(links.given("free_flow_minutes"), links["free_flow_minutes"], minutes)
    timed = links.given("free_flow_minutes") | links.given("free_flow_time")
    km = links["length_km"]
    if not links.given("length_km").all():
        plain = lengths_in_km(links["length"], minutes, settings.length_unit, links.name, links.findings)
        km = np.where(links.given("length_km"), km, plain)
    measured = links.given("length_km") | links.given("length")
    if not measured.any():
        links.findings.notes.append(f"{links.name}: links have no lengths, so every distance is 0.")
    untimed = ~timed & ~(links.given("speed_kmh") & measured)
    remedy = "Give free_flow_minutes, or a length and speed_kmh."
    if len(links) and untimed.all():
        links.findings.problems.append(f"{links.name}: no column gives the links' free-flow times. {remedy}")
    else:
        links.reject(untimed, "free_flow_minutes", f"is blank. {remedy}")
    return np.where(timed, minutes, 60 * km / links["speed_kmh"]), km


def parse_line(table: Table, column: str, row: int) -> Floats | None:
    """The points of a WKT line in a cell, or None if the cell is blank or faulty."""
    text = table[column][row]
    if not text:
        return None
    inside = re.fullmatch(r"LINESTRING\s*[ZM]*\s*\(([^()]*)\)", text, re.IGNORECASE)
    try:
        points = np.array([point.split()[:2] for point in (inside[1] if inside else "").split(",")], dtype=np.float64)
        if points.shape[1] == 2 and len(points) > 1 and np.isfinite(points).all():
            return points
    except ValueError:
        pass
    table.reject([row], column, "is not a line. Write it like LINESTRING (0 0, 1 2), or leave it blank.")
    return None


def with_nodes(network: Network, nodes: Table) -> Network:
    """The network with what a table with `NODE_COLUMNS` says about its nodes."""
    nodes.require_unique("node")
    rows = IdIndex(nodes["node"]).find(network.node_ids)
    geographic = "longitude" in nodes.cells or "latitude" in nodes.cells
    axes = ("longitude", "latitude") if geographic else ("x", "y")
    changes: dict[str, Any] = {}
    linked = np.union1d(network.tail, network.head)
    if len(absent := network.node_ids[linked[rows[linked] < 0]]):
        named = ", ".join(map(str, absent[:5]))
        nodes.findings.problems.append(
            f"{nodes.name}: {len(absent):,} of the network's nodes are missing, such as {named}. "
            "Add them, or check that the file is this network's."
        )
    elif any(nodes.given(axis).any() for axis in axes):
        for axis in axes:
            nodes.reject(~nodes.given(axis), axis, "is blank. Give every node its coordinates, or none.")
        changes |= {"coordinates": np.column_stack([nodes[axis][rows] for axis in axes]), "geographic": geographic}
    nodes.findings.raise_problems()
    changes |= {
        name: nodes[column][rows]
        for name, column in (("through", "through"), ("zone_ids", "zone"))
        if column in nodes.cells
    }
    return dataclasses.replace(network, **changes)


def network_tables(network: Network) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of links and of nodes that read back as this very network."""
    links = {"link": network.link_ids, "from_node": network.node_ids[network.tail]}
    links["to_node"] = network.node_ids[network.head]
    names = ("free_flow_minutes", "capacity", "length_km", "b", "power", "toll", "link_type", "trucks_allowed")
    links |= {name: getattr(network, name) for name in names}
    links["capacity"] = np.minimum(np.nan_to_num(network.capacity), np.finfo(np.float64).max)
    if network.shapes is not None:
        links["shape"] = np.array([_line_text(shape) for shape in network.shapes], dtype=object)
    nodes = {"node": network.node_ids}
    if network.coordinates is not None:
        nodes |= zip(
            ("longitude", "latitude") if network.geographic else ("x", "y"), network.coordinates.T, strict=True
        )
    return pd.DataFrame(links), pd.DataFrame(nodes | {"through": network.through, "zone": network.zone_ids})


def _line_text(shape: Floats | None) -> str:
    return "" if shape is None else f"LINESTRING ({', '.join(f'{x} {y}' for x, y in shape.tolist())})"
