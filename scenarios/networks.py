"""A network from whatever form it is given in."""

import os
from pathlib import Path

import pandas as pd

from ..sim.network import Network
from .findings import Findings, gather
from .formats.geojson import read_geojson_nodes, with_geojson_shapes
from .formats.links import LINK_COLUMNS, NODE_COLUMNS, network_from_links, with_nodes
from .formats.tntp import read_tntp_network, read_tntp_nodes
from .settings import NetworkSettings
from .settings_file import make_settings
from .tables import Source, Table, read_table

NetworkSource = Source | Network


def read_network(links: NetworkSource, nodes: Source | None = None, **settings: object) -> Network:
    """Read a network from a file or a DataFrame. `settings` are those under [network], such as length_unit."""
    with gather() as findings:
        network = build_network(links, nodes, make_settings({}, {"network": settings}).network, Path(), findings)
    return network


def build_network(
    links: NetworkSource, nodes: Source | None, settings: NetworkSettings, folder: Path, findings: Findings
) -> Network:
    """The network of these sources. The files that only the settings name are relative to `folder`."""
    node_table = None if nodes is None else _read_nodes(nodes, findings)
    if isinstance(links, Network):
        network = links
    elif suffix(links) == ".tntp":
        network = read_tntp_network(Path(str(links)), settings, findings)
    else:
        table = read_table(links, LINK_COLUMNS, findings, "links")
        network = network_from_links(table, settings, None if node_table is None else node_table["node"])
    if node_table is not None:
        network = with_nodes(network, node_table)
    if settings.shapes:
        network = with_geojson_shapes(network, folder / settings.shapes, findings)
    return network


def suffix(source: Source) -> str:
    """A file's extension in lower case; nothing for a DataFrame."""
    return "" if isinstance(source, pd.DataFrame) else os.path.splitext(source)[1].lower()


def _read_nodes(source: Source, findings: Findings) -> Table:
    if suffix(source) == ".tntp":
        return read_tntp_nodes(Path(str(source)), findings)
    if suffix(source) in (".geojson", ".json"):
        return read_geojson_nodes(Path(str(source)), findings)
    return read_table(source, NODE_COLUMNS, findings, "nodes")
