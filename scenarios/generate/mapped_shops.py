"""The nodes at which the map itself has shops, for made-up ones to lie at."""

import os
from pathlib import Path

import numpy as np

from ...sim.arrays import Ints
from ...sim.network import Network
from ..formats.osm.extract import OSM_EXTENSIONS
from ..formats.osm.map_cache import cached_shops
from ..maps.connectivity import stopping_places
from ..maps.geography import metres_a_degree
from ..reading.findings import Findings
from ..tables.reading import extension

FARTHEST_METRES = 150  # a shop that is further from any node lies outside the part of the map that was read
FEWEST_SHOPS = 20  # an extract with fewer has had its shops filtered out


def mapped_shop_nodes(source: object, network: Network, findings: Findings) -> Ints:
    """For each of the map's shops, the nearest node at which a truck can stop. Empty if the map has too few."""
    nodes = np.zeros(0, np.int64)
    if not isinstance(source, str | os.PathLike) or extension(Path(source)) not in OSM_EXTENSIONS:
        return nodes
    shops, places = cached_shops(Path(source)), stopping_places(network, trucks=True)
    if len(shops) >= FEWEST_SHOPS and len(places) and network.coordinates is not None:
        from scipy.spatial import KDTree

        metres = metres_a_degree(float(np.median(shops[:, 1])))
        away, nearest = KDTree(network.coordinates[places] * metres).query(shops * metres)
        nodes = places[np.asarray(nearest)[away <= FARTHEST_METRES]].astype(np.int64)
    if len(nodes) < FEWEST_SHOPS:
        findings.notes.append(
            f"The map has fewer than {FEWEST_SHOPS} shops, so made-up ones follow residents and jobs."
        )
        return nodes[:0]
    findings.notes.append(f"Made-up shops lie where the map has its {len(nodes):,} shops, cafés and restaurants.")
    return nodes
