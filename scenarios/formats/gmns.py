"""GMNS, the General Modeling Network Specification: `link.csv` and `node.csv`, with the tables beside them."""

import dataclasses
from collections.abc import Mapping, Sequence
from math import nan
from pathlib import Path

import numpy as np

from ...sim.errors import InputError
from ...sim.ids import IdIndex
from ...sim.network import Network
from ..reading.findings import Findings
from ..reading.units import KM, KMH, unit_size
from ..settings.schema import ColumnSettings, NetworkSettings
from ..streets.junctions import with_unmapped_junctions
from ..tables import Column, Grid, Source, Table, header_score, parse_table, source_grid, with_headers
from ..tables.grid import HEADER_WITHIN_ROWS
from ..tables.headings import header_key
from .link_columns import LINK_COLUMNS, link_columns
from .link_uses import open_to_cars, uses_in
from .link_values import LinkRules
from .links import network_from_links, without_closed
from .movements import CONTROL_COLUMN, MOVEMENT_COLUMNS, Movements, node_controls
from .nodes import NODE_COLUMNS
from .osm.road_classes import RoadClass
from .wkt import parse_lines

_SHARED = ("link", "from_node", "to_node", "length", "toll", "trucks_allowed", "directed", "shape", "allowed_uses")
_TYPES = ("facility_type", "link_type_name", "link_type")
GMNS_LINK_COLUMNS = (
    *(column for column in LINK_COLUMNS if column.name in (*_SHARED, "direction", "oneway", "name")),
    Column("capacity", default=nan),
    Column("free_speed", default=nan, most=400, measure="km/h"),
    Column("lanes", default=nan, most=100),
    *(Column(name, "text", "", rare=True) for name in _TYPES),
    Column("geometry_id", "text", ""),
    Column("dir_flag", "count", 1, least=-1, most=1),
    # No part of the specification, but how DTALite and Path4GMNS give each link's delay.
    Column("b", default=0.15, aliases="vdf_alpha vdf_alpha1"),
    Column("power", default=4.0, aliases="vdf_beta vdf_beta1", most=50),
    Column("vdf_fftt", default=nan, aliases="vdf_fftt1"),
    Column("vdf_cap", default=nan, aliases="vdf_cap1"),
)
# The column of a plain table that each of these is.
_PLAIN_NAMES = {
    "free_speed": "speed",
    "capacity": "lane_capacity",
    "vdf_cap": "capacity",
    "vdf_fftt": "free_flow_minutes",
}
_NODE_COLUMNS = (*NODE_COLUMNS, Column("node_type", "text", ""), CONTROL_COLUMN)
_CONFIG_COLUMNS = tuple(Column(name, "text", "") for name in ("long_length", "speed", "crs", "geometry_field_format"))
_GEOMETRY_COLUMNS = (Column("geometry_id", "text"), Column("geometry", "text", ""))
_GROUP_COLUMNS = (Column("use_group", "text", usual="mode"), Column("uses", "text", usual="description"))
_NOT_READ = ("movement_tod", "link_tod", "segment", "lane", "signal_controller")


def is_gmns(grid: Grid, headers: Mapping[str, str]) -> bool:
    """Whether a table of links is GMNS's, in which capacity is for each lane. `headers` are from [columns.links]."""
    plain_names = {column.name for column in LINK_COLUMNS}
    if set(headers) & ({column.name for column in GMNS_LINK_COLUMNS} - plain_names):
        return True
    timing = [column for column in LINK_COLUMNS if column.measure in ("min", "km/h")]
    names_a_time = any(column.name in headers for column in timing)
    for row in grid.rows[:HEADER_WITHIN_ROWS]:
        keys = set(map(header_key, row))
        if "fromnodeid" in keys:
            gmns_times = keys & {"freespeed", "vdffftt", "vdffftt1"}
            plain_times = keys & {"freeflowminutes", "minutes", "speedkmh"} or names_a_time
            by_class = keys & {"facilitytype", "linktypename"} and not header_score(timing)(row)
            return bool(gmns_times or by_class) and not plain_times
    return False


def read_gmns(
    grid: Grid,
    folder: Path | None,
    nodes: Source | None,
    settings: NetworkSettings,
    headers: ColumnSettings,
    classes: Mapping[str, RoadClass],
    findings: Findings,
) -> Network:
    """The network of a link table, with the other tables in its `folder` if it came from a file."""
    beside = {} if folder is None else {path.stem.lower(): path for path in folder.glob("*.[cC][sS][vV]")}
    nodes = beside.get("node") if nodes is None else nodes
    if nodes is None and not grid.is_layer:
        raise InputError(f"{grid.name}: GMNS needs node.csv beside it. Put it there, or name it in network.nodes.")
    config = _read_config(beside.get("config"), findings)
    node_table = None
    if nodes is not None:
        node_table = _with_centroids(_read(nodes, with_headers(_NODE_COLUMNS, "nodes", headers.nodes), findings))
    links = _parse(grid, link_columns(grid, GMNS_LINK_COLUMNS, headers.links), findings)
    _choose_types(links)
    has_lanes = (links["lanes"] != 0) | (links["link_type"] != "")
    groups = _use_groups(beside.get("use_group"), findings)
    all_ids = IdIndex(links["link"])
    kept = open_to_cars(links, groups) & has_lanes
    links = without_closed(links, kept, "0 lanes or no cars in allowed_uses")
    _report_defaults(links)
    _gather_shapes(links, beside.get("geometry"), config.get("geometry_field_format", "wkt"))
    units = {
        "length_unit": _stated_unit("length_unit", settings.length_unit, config, "long_length", KM),
        "speed_unit": _stated_unit("speed_unit", settings.speed_unit, config, "speed", KMH),
    }
    crs = (config["crs"], "config.csv: crs") if "crs" in config else None
    rules = LinkRules(classes, is_gmns=True, crs=crs)
    network = network_from_links(_as_plain(links), settings.model_copy(update=units), node_table, rules)
    movements = None
    if "movement" in beside:
        movements = Movements(_read(beside["movement"], MOVEMENT_COLUMNS, findings), all_ids, network)
    if settings.junctions:
        controls = [
            *(node_controls(node_table, network) if node_table else ()),
            *(movements.controls() if movements else ()),
        ]
        network = with_unmapped_junctions(network, controls, settings, findings)
    if movements and len(movements.table):
        network = movements.added_to(network, groups, settings)
    has_zones = (network.zone_ids != "").any()
    if node_table and has_zones and network.through.all() and settings.first_through_node is None:
        findings.notes.append(
            f"{node_table.name}: no node is marked as a centroid, so paths may pass through any. If some are, give "
            "them that node_type, or set network.first_through_node."
        )
    unread = [beside[name].name for name in _NOT_READ if name in beside]
    if unread:
        findings.notes.append(f"{', '.join(unread)}: not read. Lanes, signal plans and times of day are not modelled.")
    return network


def _parse(grid: Grid, columns: Sequence[Column], findings: Findings) -> Table:
    """The specification has `NaN` for a missing value."""
    rows = [["" if cell == "NaN" else cell for cell in row] for row in grid.rows]
    return parse_table(dataclasses.replace(grid, rows=rows), columns, findings)


def _read(source: Source, columns: Sequence[Column], findings: Findings) -> Table:
    return _parse(source_grid(source, header_score(columns), findings, "nodes"), columns, findings)


def _read_config(path: Path | None, findings: Findings) -> dict[str, str]:
    if path is None:
        return {}
    table = _read(path, _CONFIG_COLUMNS, findings)
    if len(table) != 1:
        raise InputError(f"{table.name}: it has {len(table)} rows below its header. GMNS asks for one.")
    return {name: cells[0] for name, cells in table.cells.items() if cells[0]}


def _use_groups(file: Path | None, findings: Findings) -> dict[str, set[str]]:
    if file is None:
        return {}
    table = _read(file, _GROUP_COLUMNS, findings)
    return {group.lower(): uses_in(uses) for group, uses in zip(table["use_group"], table["uses"], strict=True)}


def _choose_types(links: Table) -> None:
    """`facility_type` is the specification's. Tools add a `link_type`, mostly a number, which a name goes before."""
    kinds = []
    for candidates in zip(*(links[name] for name in _TYPES), strict=True):
        named = [kind for kind in candidates if kind and not kind.isdigit()]
        kinds.append(next(filter(None, [*named, *candidates]), ""))
    links.values["link_type"] = np.array(kinds, dtype=object)


def _report_defaults(links: Table) -> None:
    unstated = ~(links.given("directed") | links.given("direction") | links.given("oneway"))
    if unstated.any() and not links.declined & {"directed", "direction"}:
        links.findings.notes.append(f'{links.name}: {unstated.sum():,} links leave "directed" blank, and are one-way.')
    doubtful = unstated & (links["dir_flag"] == 0)
    if doubtful.any():
        links.findings.warnings.append(
            f"{links.name}, row {links.first_row(doubtful)}: {doubtful.sum():,} links such as this "
            'have dir_flag 0, which may mean undirected. If traffic goes both ways, set "directed" to false.'
        )


def _as_plain(links: Table) -> Table:
    """The table under the names of a plain one. A VDF time of 0 is a blank where the link has a length and a speed."""
    if "vdf_fftt" in links.cells:
        unset = (links["vdf_fftt"] == 0) & (links["free_speed"] > 0) & (links["length"] > 0)
        links.cells["vdf_fftt"] = np.where(unset, "", links.cells["vdf_fftt"]).tolist()
    plain = dataclasses.replace(links, cells=dict(links.cells), values=dict(links.values))
    plain.cells.pop("capacity", None)
    for theirs, ours in _PLAIN_NAMES.items():
        plain.values[ours] = links[theirs].copy()
        if theirs in links.cells:
            plain.cells[ours] = links.cells[theirs]
            plain.headers = plain.headers | {ours: links.headers[theirs]}
    if "free_speed" in links.units:
        plain.units["speed"] = links.units["free_speed"]
    for column in LINK_COLUMNS:
        if column.name not in plain.values:
            plain.values[column.name] = np.full(
                len(links), column.default, dtype=float if column.is_numeric else object
            )
    return plain


def _gather_shapes(links: Table, file: Path | None, form: str) -> None:
    if form.lower() != "wkt":
        links.findings.notes.append(f'{links.name}: geometry is "{form}", not WKT, so links are drawn straight.')
        links.values["shape"] = np.full(len(links), None, dtype=object)
        return
    shapes = parse_lines(links, "shape")
    if file is not None and links.given("geometry_id").any():
        table = _read(file, _GEOMETRY_COLUMNS, links.findings)
        table.require_unique("geometry_id")
        lines = parse_lines(table, "geometry")
        rows = links.look_up("geometry_id", IdIndex(table["geometry_id"]), f"is not in {file.name}. Add it there.")
        for link, row in enumerate(rows):
            if shapes[link] is None and row >= 0:
                shapes[link] = lines[row]
    for link in np.flatnonzero(links["dir_flag"] < 0).tolist():
        if shapes[link] is not None:
            shapes[link] = shapes[link][::-1]
    links.values["shape"] = shapes


def _with_centroids(nodes: Table) -> Table:
    nodes.values["centroid"] |= np.array(["centroid" in kind.lower() for kind in nodes["node_type"]], dtype=np.bool_)
    return nodes


def _stated_unit(
    setting: str, chosen: str | None, config: dict[str, str], key: str, sizes: dict[str, float]
) -> str | None:
    if chosen is None and key in config:
        try:
            unit_size(config[key], sizes)
        except ValueError as error:
            raise InputError(f'config.csv: {key} "{config[key]}" {error} Or set network.{setting}.') from None
    return chosen or config.get(key)
