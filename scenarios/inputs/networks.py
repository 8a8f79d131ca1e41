"""A network from whatever form it is given in."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

import numpy as np
import pandas as pd

from ...sim.errors import InputError
from ...sim.network import Network, streets_of
from ...sim.ticker import working
from ..formats.gmns import GMNS_LINK_COLUMNS, is_gmns, read_gmns
from ..formats.graphs import network_from_graph, read_graphml
from ..formats.link_columns import LINK_COLUMNS, link_columns
from ..formats.link_values import LinkRules
from ..formats.links import network_from_links
from ..formats.nodes import NODE_COLUMNS, with_centroids, with_nodes
from ..formats.osm.extract import OSM_EXTENSIONS
from ..formats.osm.map_cache import cached_network
from ..formats.osm.road_classes import RoadClasses, read_road_classes
from ..formats.osm.tags import TagReader
from ..formats.shapes import with_shapes
from ..formats.tntp import read_tntp_network, read_tntp_nodes
from ..formats.turns import with_turn_table
from ..maps.geography import with_crs
from ..reading.findings import Findings, gather
from ..settings.file import make_settings
from ..settings.schema import Settings
from ..streets.junctions import with_unmapped_junctions
from ..tables import Source, Table, header_score, parse_table, read_table, source_grid, with_headers
from ..tables.gis import layers_of
from ..tables.reading import extension, named_part, split_part
from .regions import region_to_read
from .sources import input_sources, path_in

if TYPE_CHECKING:
    import networkx as nx

NetworkSource: TypeAlias = "Source | Network | nx.Graph"


def read_network(links: NetworkSource, nodes: Source | None = None, **settings: object) -> Network:
    """Read a network from a file, a GMNS folder, a DataFrame or a networkx graph.

    `settings` are those under [network], such as length_unit; and `columns`, such as `{"links": {"capacity": "CAP"}}`.
    """
    columns = settings.pop("columns", {})
    given = {"network": links, "nodes": nodes}
    if "turns" in settings:
        given["turns"] = settings.pop("turns")
    with gather() as findings:
        checked = make_settings({}, {"network": settings, "columns": columns})
        network = build_network(input_sources(checked, Path(), given), checked, Path(), findings)
        if findings.weights:
            weights = " and ".join(f"{name}={value:g}" for name, value in findings.weights.items())
            findings.warnings.append(f"The network's file states cost factors. To apply them, give assign {weights}.")
    return network


@working("reading the network")
@np.errstate(all="ignore")  # an absurd number overflows, and the network's own check names its link
def build_network(sources: Mapping[str, Any], settings: Settings, folder: Path, findings: Findings) -> Network:
    """The network of a scenario's `input_sources`. The files that only the settings name are relative to `folder`."""
    own, links, nodes = settings.network, sources["network"], sources["nodes"]
    if own.area is not None and not _is_osm(links):
        findings.warnings.append("network.area was not used: it is for OpenStreetMap extracts. Delete it.")
    if _is_table(links):
        network = _read_tables(links, nodes, settings, folder, findings)
    else:
        node_table = None if nodes is None else _read_nodes(nodes, settings, findings)
        network = links if isinstance(links, Network) else _read_whole(sources, settings, folder, findings)
        if node_table is not None:
            network = with_nodes(network, node_table)
    if own.crs:
        network = with_crs(network, own.crs, "network.crs")
    if own.first_through_node is not None:
        network = with_centroids(network, own.first_through_node)
    if own.shapes:
        network = with_shapes(network, path_in(folder, own.shapes), findings)
    if own.junctions and streets_of(network) is None:
        network = with_unmapped_junctions(network, (), own, findings)
    if sources["turns"] is not None:
        network = with_turn_table(network, sources["turns"], own, findings)
    return network


def suffix(source: Source) -> str:
    """A file's extension in lower case, under any compression; nothing for a DataFrame."""
    return "" if isinstance(source, pd.DataFrame) else extension(Path(source))


def _is_osm(links: NetworkSource) -> bool:
    return isinstance(links, str | os.PathLike) and suffix(links) in OSM_EXTENSIONS


def _is_table(links: NetworkSource) -> TypeGuard[Source]:
    if isinstance(links, str | os.PathLike):
        return suffix(links) not in (".tntp", ".graphml", *OSM_EXTENSIONS)
    return isinstance(links, pd.DataFrame)


def _read_tables(links: Source, nodes: Source | None, settings: Settings, folder: Path, findings: Findings) -> Network:
    if not isinstance(links, pd.DataFrame) and os.path.isdir(links):
        links = Path(str(links), "link.csv")
    if suffix(links) == ".xml":
        raise InputError(
            f"{Path(str(links)).name}: a network cannot be read from a .xml file. Give a table of links, "
            "or name OpenStreetMap's XML .osm, and GraphML .graphml."
        )
    headers = settings.columns.links
    either = [*LINK_COLUMNS, *GMNS_LINK_COLUMNS]
    grid = source_grid(links, header_score(with_headers(either, "links", headers)), findings, "links")
    classes = _road_classes(settings, folder, findings)
    if nodes is None and suffix(links) == ".gpkg":
        nodes = _layer_of_nodes(split_part(Path(str(links)))[0])
    if is_gmns(grid, headers):
        beside = None if isinstance(links, pd.DataFrame) else Path(links).parent
        return read_gmns(grid, beside, nodes, settings.network, settings.columns, classes, findings)
    node_table = None if nodes is None else _read_nodes(nodes, settings, findings)
    table = parse_table(grid, link_columns(grid, LINK_COLUMNS, headers), findings)
    fills_blanks = grid.is_layer or settings.network.link_types or settings.network.road_classes
    return network_from_links(table, settings.network, node_table, LinkRules(classes if fills_blanks else None))


def _layer_of_nodes(package: Path) -> Path | None:
    layer = named_part(package, list(layers_of(package)), "", "nodes")
    return None if layer is None else package.with_name(f"{package.name}#{layer}")


def _road_classes(settings: Settings, folder: Path, findings: Findings) -> RoadClasses:
    file = settings.network.road_classes
    return read_road_classes(path_in(folder, file) if file else None, findings)


def _read_whole(sources: Mapping[str, Any], settings: Settings, folder: Path, findings: Findings) -> Network:
    """The forms that have their nodes with them."""
    source = sources["network"]
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    if path is not None and settings.columns.links:
        findings.warnings.append("[columns.links] was not used: it is for tables, GMNS and GIS layers. Delete it.")
    if path is not None and suffix(path) == ".tntp":
        return read_tntp_network(path, settings.network, findings)
    classes = _road_classes(settings, folder, findings)
    if path is not None and _is_osm(path):
        region = region_to_read(sources, settings, folder, findings)
        return cached_network(path, classes, settings.network, region, findings)
    import networkx as nx

    graph = source if path is None else read_graphml(path)
    if not isinstance(graph, nx.Graph):
        raise InputError(f"A {type(graph).__name__} is no network. Give a file, a DataFrame or a networkx graph.")
    reader = TagReader(classes, settings.network)
    return network_from_graph(graph, "graph" if path is None else path.name, reader, settings.network, findings)


def _read_nodes(source: Source, settings: Settings, findings: Findings) -> Table:
    if suffix(source) == ".tntp":
        return read_tntp_nodes(Path(str(source)), findings)
    return read_table(source, with_headers(NODE_COLUMNS, "nodes", settings.columns.nodes), findings, "nodes")
