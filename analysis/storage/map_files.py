"""A run for other tools: GeoJSON for a GIS, and the loaded network as a networkx graph."""

import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import takewhile
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...agents import Run
from ...agents.results.stop_sites import site_rows
from ...scenarios.formats.links import network_tables
from ...scenarios.maps.geography import DEGREES, HOW_TO_LOCATE, is_located, lines_in_degrees, to_degrees, with_crs
from ...scenarios.tables.files import replacing_file, replacing_files
from ...sim.arrays import Floats
from ...sim.clock import format_clock
from ...sim.errors import InputError
from ...sim.ticker import working

if TYPE_CHECKING:
    import networkx as nx

MOST_LINK_PERIODS = 500_000  # with all their columns, so many take some 50 MB
DAY_COLUMNS = ("link", "free_flow_minutes", "cars_a_day", "truck_passes", "worst_minutes")
Feature = tuple[str, Floats, Mapping[str, Any]]  # the geometry's type, its points, and the properties


@working("writing the map layers")
def save_geojson(
    run: Run, folder: str | os.PathLike[str], *, crs: str | None = None, whole: bool = False
) -> list[Path]:
    """Write `links.geojson`, `tours.geojson` and `stops.geojson`, in longitude and latitude as RFC 7946 asks.

    `crs` names the system of the network's coordinates, if the scenario did not. A large network's links get only the
    day's figures, with a warning, unless the `whole` is asked for.
    """
    lines, places = in_degrees(run, crs)
    columns = _link_columns(run)
    left_out = ""
    if not whole and run.network.link_count * len(run.periods) > MOST_LINK_PERIODS:
        left_out = _what_is_left_out(run, columns)
        columns = {name: _brief(columns[name]) for name in DAY_COLUMNS}
    layers = {
        "links": (("LineString", line, row) for line, row in zip(lines, _rows(columns), strict=True)),
        "tours": _tours(run, lines, places),
        "stops": _stops(run, places),
    }
    paths = [Path(folder, f"{name}.geojson") for name in layers]
    with replacing_files(paths) as drafts:
        for path, features in zip(paths, layers.values(), strict=True):
            _write_features(drafts[path], features, left_out if path.stem == "links" else "")
    if left_out:
        warnings.warn(left_out, stacklevel=3)
    return paths


def in_degrees(run: Run, crs: str | None) -> tuple[list[Floats], Floats]:
    """Each link's line, and each site's place. Raises InputError if it is not known where they are."""
    network = with_crs(run.network, crs, "--crs") if crs else run.network
    if network.coordinates is None:
        raise InputError("The run's network has no coordinates. Name their file in network.nodes, and run it again.")
    if not is_located(network):
        remedy = HOW_TO_LOCATE.replace("in network.crs", "with --crs")
        raise InputError(f"It is not known where on earth the run's coordinates are. {remedy}")
    places = to_degrees(network, network.coordinates[network.node_index.find(run.sites["node"])])
    return lines_in_degrees(network), places


def tour_lines(run: Run, lines: list[Floats], places: Floats) -> dict[str, Floats]:
    """The points along which each truck drives, given each link's line and each site's place."""
    links = run.network.link_index.find(run.truck_links["link"])
    driven = run.truck_links.groupby("truck").indices
    is_first = ~run.stops["truck"].duplicated().to_numpy()
    starts = places[site_rows(run.sites, run.stops)[is_first]]
    tours = {}
    for truck, start in zip(run.stops["truck"][is_first], starts, strict=True):
        points = np.concatenate([start[None], *(lines[link] for link in links[driven.get(truck, [])])])
        moved = np.diff(points, axis=0).any(axis=1)
        points = points[np.append(True, moved)]
        tours[truck] = points if len(points) > 1 else points[[0, 0]]
    return tours


@working("making the graph")
def to_networkx(run: Run) -> "nx.MultiDiGraph":
    """The network, with the last day's load on its edges: `cars_0800`, `truck_pce_0800`, `minutes_0800` and so on.

    Nodes have the user's ids, and an edge's key is its link's id. The graph can be given back as a network.
    """
    import networkx as nx

    links, nodes = network_tables(run.network)
    graph = nx.MultiDiGraph(name=run.summary["name"])
    if is_located(run.network):
        graph.graph["crs"] = run.network.crs or DEGREES
    nodes = nodes.rename(columns={"longitude": "x", "latitude": "y"}).drop(columns="crs", errors="ignore")
    graph.add_nodes_from((row.pop("node"), row) for row in nodes.to_dict("records"))
    shapes = links["shape"] if "shape" in links else [""] * len(links)
    for row, shape in zip(_rows(_link_columns(run)), shapes, strict=True):
        tail, head = row.pop("from_node"), row.pop("to_node")
        if shape:
            row["shape"] = shape
        graph.add_edge(tail, head, row["link"], **row)
    return graph


@working("writing the graph")
def save_graphml(run: Run, path: str | os.PathLike[str]) -> None:
    """Write the graph of `to_networkx`."""
    import networkx as nx

    with replacing_file(Path(path)) as draft:
        nx.write_graphml(to_networkx(run), draft, named_key_ids=True)


def _link_columns(run: Run) -> dict[str, Any]:
    """Each link's own columns, its totals for the day, and its load in each period."""
    network, periods = run.network, run.periods
    table = network_tables(network)[0].drop(columns="shape", errors="ignore")
    columns: dict[str, Any] = {name: table[name].to_numpy() for name in table.columns}
    loads = {name: run.links[name].to_numpy().reshape(len(periods), -1) for name in ("cars", "truck_pce", "minutes")}
    columns["cars_a_day"] = periods.minutes / 60 @ loads["cars"]
    driven = network.link_index.find(run.truck_links["link"])
    columns["truck_passes"] = np.bincount(driven, minlength=network.link_count)
    columns["worst_minutes"] = loads["minutes"].max(axis=0)
    for name, load in loads.items():
        columns |= {f"{name}_{label}": row for label, row in zip(period_labels(periods.starts), load, strict=True)}
    return columns


def _what_is_left_out(run: Run, columns: Mapping[str, Any]) -> str:
    own = list(takewhile(lambda name: name != "cars_a_day", columns))
    others = ", ".join(name for name in own if name not in DAY_COLUMNS)
    return (
        f"So that a GIS can open it, links.geojson has all {run.network.link_count:,} links, but only the day's "
        f"figures, to 4 decimals. Left out are each period's cars, truck_pce and minutes, and {others}. Join those "
        "by `link` from the run's tables, or export everything with --whole (in Python, whole=True)."
    )


def _brief(values: NDArray[Any]) -> NDArray[Any]:
    return values.round(4) if values.dtype.kind == "f" else values


def _rows(columns: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for row in zip(*(values.tolist() for values in columns.values()), strict=True):
        yield dict(zip(columns, row, strict=True))


def period_labels(starts: Floats) -> list[str]:
    """`0830` for a period that starts at 8:30; with its number too, if periods are too short to differ by that."""
    labels = [format_clock(start).replace(":", "") for start in starts.tolist()]
    if len(set(labels)) == len(labels):
        return labels
    return [f"{label}_{at}" for at, label in enumerate(labels)]


def _tours(run: Run, lines: list[Floats], places: Floats) -> Iterator[Feature]:
    tours = tour_lines(run, lines, places)
    for truck in run.trucks.to_dict("records"):
        yield "LineString", tours[truck["truck"]], {str(name): value for name, value in truck.items()}


def _stops(run: Run, places: Floats) -> Iterator[Feature]:
    stops = run.stops.assign(order=run.stops.groupby("truck").cumcount())
    for stop, row in zip(stops.to_dict("records"), site_rows(run.sites, run.stops), strict=True):
        properties = {str(name): value for name, value in stop.items()}
        yield "Point", places[row], properties | {"arrive_clock": format_clock(stop["arrive"])}


def _write_features(path: Path, features: Iterable[Feature], description: str) -> None:
    """A feature a line, so that a large layer is never held whole. Only a large one has a `description`."""
    encoder = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":") if description else None)
    with path.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", ')
        if description:
            file.write(f'"description": {json.dumps(description)}, ')
        file.write('"features": [')
        for at, (kind, points, values) in enumerate(features):
            properties = {name: _finite_or_none(value) for name, value in values.items()}
            geometry = {"type": kind, "coordinates": points.round(7).tolist()}
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            file.write(",\n" if at else "\n")
            file.write(encoder.encode(feature))
        file.write("\n]}\n")


def _finite_or_none(value: Any) -> Any:
    return None if isinstance(value, float) and not isfinite(value) else value
