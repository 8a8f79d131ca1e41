"""A network from a table of links. The rows of TNTP, GMNS, a graph and a GIS layer are such a table too."""

import dataclasses
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...sim.arrays import Flags
from ...sim.ids import IdIndex, id_key
from ...sim.network import Network
from ..maps.geography import DEGREES, is_located, look_like_degrees, with_crs
from ..settings.schema import NetworkSettings
from ..tables import Column, Table
from ..tables.remedies import in_words, lines_to_add, listed
from ..tables.unread import Gap, is_harmless, warn_of_gaps
from ..tables.writing import lines_as_text
from .directions import DIRECTION_COLUMNS, SIDED, has_row_back, one_way_rows
from .line_ends import nodes_of_lines
from .link_classes import ClassValues, with_named_types
from .link_measures import settle_units
from .link_uses import AEQUILIBRAE_MODES, names_cars, open_to_cars
from .link_values import LinkRules, capacities, minutes_and_km
from .nodes import with_centroids, with_nodes
from .turns import street_columns, with_street_columns
from .wkt import parse_lines

LINK_FIELDS = ("free_flow_minutes", "capacity", "length_km", "b", "power", "toll", "link_type", "trucks_allowed")
_DIRECTION = Gap(
    "direction", ["direction"], "every link is one-way", ["directed", "oneway", "two_way", *(f"{n}_ba" for n in SIDED)]
)
# What a road class fills in, and the columns that make that needless.
_CLASS_VALUES = {
    "speed": ("speed", "speed_kmh", "free_flow_time", "free_flow_minutes"),
    "capacity": ("capacity", "lane_capacity", "lanes"),
}
_FIGURES = Column("figures")

PLAIN = LinkRules()


def network_from_links(
    links: Table, settings: NetworkSettings, nodes: Table | NDArray[Any] | None = None, rules: LinkRules = PLAIN
) -> Network:
    """The network of a table with `LINK_COLUMNS`. Its nodes are a table, some ids, or else those of the links."""
    findings = links.findings
    if not rules.is_gmns:  # whose reader has gathered them from two files
        links.values["shape"] = parse_lines(links, "shape")
    is_drawn = "shape" in links.cells and (links.is_layer or not {"from_node", "to_node"} <= set(links.cells))
    on_map = is_drawn or rules.is_gmns
    links = _roads(links, settings, rules)
    if not len(links):
        findings.problems.append(f"{links.name}: there are no links below the header. Add a row for each.")
        findings.raise_problems()
    if is_drawn:
        nodes = nodes_of_lines(links, nodes if isinstance(nodes, Table) else None)
    node_ids = nodes["node"] if isinstance(nodes, Table) else nodes
    node_ids = _named_nodes(links) if node_ids is None else node_ids
    _check_ends(links, IdIndex(node_ids))
    _name_links(links)
    _warn_if_direction_is_unread(links)
    if rules.classes is not None and not rules.is_gmns:
        _warn_if_values_are_unread(links)
    settle_units(links, settings)
    links = one_way_rows(links, settings.direction_codes, exported=on_map)
    network = None if findings.problems else _outline(links, node_ids, nodes)
    if network is not None and on_map:
        network = _on_the_map(network, links, settings, rules)
    minutes, km = minutes_and_km(links, network, settings, rules, on_map=on_map)
    capacity = capacities(links, minutes)
    findings.raise_problems()
    assert network is not None
    copied = {name: links[name] for name in ("b", "power", "toll", "link_type", "trucks_allowed")}
    network = dataclasses.replace(network, free_flow_minutes=minutes, length_km=km, capacity=capacity, **copied)
    return with_street_columns(network, links, settings)


def _roads(links: Table, settings: NetworkSettings, rules: LinkRules) -> Table:
    """The rows that cars may drive on."""
    with_named_types(links, settings.link_types)
    if "link" not in links.cells:
        links.values["link"] = np.arange(1, len(links) + 1).astype(str).astype(object)
    if not rules.is_gmns and links.given("allowed_uses").any():
        if names_cars(links, AEQUILIBRAE_MODES):
            links = without_closed(links, open_to_cars(links, AEQUILIBRAE_MODES), "no cars among their modes")
        else:
            links.findings.warnings.append(
                f'{links.name}: "{links.headers["allowed_uses"]}" names no cars that are known, so every link is open '
                f"to them. Delete the links that are not. {lines_to_add(links.section, {'allowed_uses': ''})}"
            )
    return links if rules.classes is None else links.select(ClassValues(rules.classes).roads(links))


def without_closed(links: Table, kept: Flags, why: str) -> Table:
    """The links that are `kept`, with a warning of what the others have."""
    if not kept.all():
        links.findings.warnings.append(
            f"{links.name}, row {links.first_row(~kept)}: {(~kept).sum():,} links such as this have {why}, "
            "and were left out."
        )
    return links.select(kept)


def _named_nodes(links: Table) -> NDArray[Any]:
    """The nodes that the links name, each spelt as at its first mention, in the order of their last."""
    ends = np.column_stack([links["from_node"], links["to_node"]]).ravel()
    last_first = {id_key(end): end for end in ends[::-1]}
    return np.array(list(last_first.values())[::-1], dtype=object)


def _check_ends(links: Table, index: IdIndex) -> None:
    for column in ("from_node", "to_node"):
        links.reject(~links.given(column), column, "is blank. Fill it in, or delete the row.")
        links.look_up(column, index, "is not in the table of nodes. Add it there, or correct the id.")


def _name_links(links: Table) -> None:
    """A GIS gives both halves of a line that was split the same id, so there a repeated id gets a number."""
    if "link" not in links.cells:
        return
    links.reject(~links.given("link"), "link", "is blank. Give every link an id, or delete the column.")
    ids = links["link"]
    if links.is_layer and len(set(ids)) < len(ids):
        seen: Counter[str] = Counter()
        repeats = []
        for row, link in enumerate(ids.tolist()):
            seen[link] += 1
            if seen[link] > 1:
                ids[row] = f"{link}_{seen[link]}"
                repeats.append(row)
        links.findings.warnings.append(
            f"{links.name}, row {links.row_numbers[repeats[0]]}: {len(repeats):,} links repeat an earlier id, and were "
            f'named like "{ids[repeats[0]]}". To number links by row instead, write link = "" under [columns.links].'
        )
    links.require_unique("link")


def _warn_if_direction_is_unread(links: Table) -> None:
    """Where most links have a row for the way back, the rows themselves give the directions."""
    stated = {*_DIRECTION.columns, *_DIRECTION.instead, "dir_flag"} & {*links.cells, *links.declined}
    if stated or not (links.unread or links.is_layer) or 2 * has_row_back(links).sum() > len(links):
        return
    told = len(links.findings.warnings)
    warn_of_gaps(links, DIRECTION_COLUMNS[1:2], [_DIRECTION._replace(instead=())])
    if links.is_layer and len(links.findings.warnings) == told:
        links.findings.warnings.append(
            f"{links.name}: no column gives direction, so every link is one-way, as it is drawn. "
            'Add a column "direction" with 0 for both ways; or to confirm, write direction = "" under [columns.links].'
        )


def _warn_if_values_are_unread(links: Table) -> None:
    """The road classes stand in for columns that are missing, and so would hide those under an unknown header."""
    given = {name.removesuffix("_ab").removesuffix("_ba") for name in (*links.cells, *links.declined)}
    lacking = [name for name, alike in _CLASS_VALUES.items() if given.isdisjoint(alike)]
    figures = [header for header, cells in links.unread.items() if cells and _FIGURES.could_hold(cells)]
    figures = [header for header in figures if not is_harmless(header)]
    if lacking and figures:
        lines = lines_to_add(links.section, dict.fromkeys(lacking))
        links.findings.warnings.append(
            f"{links.name}: no column gives {in_words(lacking, 'or')}, so the road classes do, and {listed(figures)} "
            f'went unread. Name each column, or write "" if there is none. {lines}'
        )


def _outline(links: Table, node_ids: NDArray[Any], nodes: Table | NDArray[Any] | None) -> Network:
    """The network without its times, lengths and capacities, which can be worked out only on its map."""
    index = IdIndex(node_ids)
    shapes = links["shape"].tolist()
    network = Network(
        tail=index.find(links["from_node"]),
        head=index.find(links["to_node"]),
        free_flow_minutes=0.0,
        capacity=0.0,
        link_ids=links["link"],
        node_ids=node_ids,
        shapes=None if all(shape is None for shape in shapes) else shapes,
    )
    return with_nodes(network, nodes) if isinstance(nodes, Table) else network


def _on_the_map(network: Network, links: Table, settings: NetworkSettings, rules: LinkRules) -> Network:
    if settings.first_through_node is not None:
        network = with_centroids(network, settings.first_through_node)
    if not rules.is_gmns and not (network.zone_ids != "").any():
        network = dataclasses.replace(network, zone_ids=np.where(network.through, "", network.node_ids.astype(str)))
    if settings.crs:
        return with_crs(network, settings.crs, "network.crs")
    if network.coordinates is None or is_located(network):
        return network
    if rules.crs:
        return with_crs(network, *rules.crs)
    if look_like_degrees(network.coordinates):
        links.findings.notes.append(
            f"{links.name}: no crs is stated, and x and y were taken as longitude and latitude."
        )
        return with_crs(network, DEGREES, links.name)
    return network


def network_tables(network: Network) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The tables of links and of nodes that read back as this very network, with its `turn_table` if it has one."""
    links = {
        "link": network.link_ids,
        "from_node": network.node_ids[network.tail],
        "to_node": network.node_ids[network.head],
    }
    links |= {name: getattr(network, name) for name in LINK_FIELDS}
    links["capacity"] = np.minimum(np.nan_to_num(network.capacity), np.finfo(np.float64).max)
    links |= street_columns(network)
    if network.shapes is not None:
        links["shape"] = np.array(lines_as_text(network.shapes), dtype=object)
    nodes = {"node": network.node_ids}
    if network.coordinates is not None:
        axes = ("longitude", "latitude") if network.geographic else ("x", "y")
        nodes.update(zip(axes, network.coordinates.T, strict=True))
    if network.crs is not None:
        nodes["crs"] = np.array([network.crs, *[""] * (network.node_count - 1)], dtype=object)
    return pd.DataFrame(links), pd.DataFrame(nodes | {"through": network.through, "zone": network.zone_ids})
