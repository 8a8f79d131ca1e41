"""The roads and car trips of Riverford, a made-up city: a dense centre, a river with three bridges, and a ring road."""

from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ...sim.arrays import Floats
from ...sim.clock import format_clock
from ..tables.features import line_text

if TYPE_CHECKING:
    import networkx as nx

BLOCKS = 13  # from the centre to the edge of town
RING_BLOCKS = 10.5
BRIDGES = (-4, 0, 4)
RIVER_ROW = -3  # the river runs between this row of streets and the next
ZONES = 72
FIRST_HOUR = 6
# For each hour from FIRST_HOUR, in thousands: the cars that drive to work, home again, and on errands.
TO_WORK = (15, 34, 37, 17, 5, 3, 3, 3, 2, 1.5, 1.5, 1.5, 1, 0.5, 0.5, 0.5)
TO_HOME = (0.5, 0.5, 0.5, 1, 1.5, 2, 4, 4, 7, 15, 28, 33, 18, 7, 4, 2.5)
ERRANDS = (3, 5, 8, 12, 15, 17, 18, 17, 17, 16, 16, 15, 14, 10, 7, 4)


class _Street(NamedTuple):
    """What all roads of a kind share."""

    kmh: float
    capacity: float
    b: float


ROAD_CLASSES = {
    "street": _Street(28, 500, 0.8),
    "avenue": _Street(45, 1200, 0.6),
    "bridge": _Street(45, 1500, 0.8),
    "ring": _Street(80, 2400, 0.4),
    "ramp": _Street(45, 1500, 0.4),
}


def place(column: float, row: float) -> Floats:
    """Where a point of the street grid lies, in km. Blocks grow toward the edge, and streets bend with the river."""
    bank = 0.35 * np.clip(2 * (row - RIVER_ROW - 0.5), -1, 1)
    near_river = np.exp(-(((row - RIVER_ROW) / 7) ** 2))
    meander = 1.1 * np.sin(0.33 * column + 0.6) * near_river
    point = complex(column + 0.45 * np.sin(0.35 * row), row + bank + meander)
    point *= (0.24 + 0.019 * abs(point)) * np.exp(0.22j)
    return np.array([1.18 * point.real, point.imag])


def river() -> Floats:
    """The river's outline: down one bank and back along the other, from far outside the town."""
    columns = np.linspace(-2 * BLOCKS, 2 * BLOCKS, 157)
    south = [place(column, RIVER_ROW + 0.2) for column in columns]
    north = [place(column, RIVER_ROW + 0.8) for column in columns]
    return np.round([*south, *north[::-1]], 3)


def road_tables(random: np.random.Generator) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The links and the nodes. Each node also has its `blocks` from the centre, and whether it is `on_ring`."""
    roads = _streets(random)
    _add_ring(roads)
    number = {node: at for at, node in enumerate(roads, 1)}
    rows = []
    for one, other, road in roads.edges(data=True):
        shape = np.round([place(*point) for point in road["via"]], 3)
        if road["via"][0] != roads.nodes[one]["at"]:
            shape = shape[::-1]
        steps_km = np.hypot(*np.diff(shape, axis=0).T)
        kind = ROAD_CLASSES[road["kind"]]
        for tail, head, points in ((one, other, shape), (other, one, shape[::-1])):
            rows.append(
                {
                    "link": len(rows) + 1,
                    "from_node": number[tail],
                    "to_node": number[head],
                    "link_type": road["kind"],
                    "length_km": round(float(steps_km.sum()), 3),
                    "speed_kmh": kind.kmh,
                    "capacity": kind.capacity,
                    "b": kind.b,
                    "shape": line_text(points) if len(points) > 2 else "",
                }
            )
    links = pd.DataFrame(rows)
    spots = np.array([roads.nodes[node]["at"] for node in roads])
    nodes = pd.DataFrame(np.round([place(*at) for at in spots], 3), columns=["x", "y"])
    nodes.insert(0, "node", list(number.values()))
    return links, nodes.assign(blocks=np.hypot(*spots.T), on_ring=[node[0] == "ring" for node in roads])


def _streets(random: np.random.Generator) -> "nx.Graph":
    """A grid inside a ragged edge, with every fourth line an avenue, and side streets thinning out away from town."""
    import networkx as nx

    roads = nx.Graph()
    for column in range(-BLOCKS, BLOCKS + 1):
        for row in range(-BLOCKS, BLOCKS + 1):
            blocks = np.hypot(column, row)
            on_avenue = column % 4 == 0 or row % 4 == 0
            if blocks >= _edge_of_town(np.arctan2(row, column), on_avenue):
                continue
            shift = random.normal(0, 0.04 + 0.012 * blocks, 2)
            if on_avenue:
                shift *= 0.3
            if _on_bank(row):
                shift[1] = 0
            roads.add_node((column, row), at=(column + shift[0], row + shift[1]))
    for node in list(roads):
        column, row = node
        for other in ((column + 1, row), (column, row + 1)):
            kind = _kind_of_road(node, other)
            thinned = random.random() < 0.04 + 0.026 * np.hypot(column, row)
            if kind == "street" and thinned and not _on_bank(row):
                continue
            if other in roads and kind:
                roads.add_edge(node, other, kind=kind, via=[roads.nodes[node]["at"], roads.nodes[other]["at"]])
    town = max(nx.connected_components(roads), key=len)
    roads.remove_nodes_from(set(roads) - town)
    return roads


def _edge_of_town(angle: float, on_avenue: bool) -> float:
    """In blocks from the centre. Avenues run further out."""
    edge = BLOCKS - 1.6 + 1.1 * np.sin(3 * angle + 1) + 0.6 * np.sin(7 * angle)
    return edge + 1.2 if on_avenue else edge


def _on_bank(row: int) -> bool:
    return row in (RIVER_ROW, RIVER_ROW + 1)


def _kind_of_road(node: tuple[int, int], other: tuple[int, int]) -> str | None:
    """From a node to the next one east or north; None across the river, where there is no bridge."""
    column, row = node
    northward = other[1] > row
    if northward and row == RIVER_ROW:
        return "bridge" if column in BRIDGES else None
    line = column if northward else row
    return "avenue" if line % 4 == 0 else "street"


def _add_ring(roads: "nx.Graph") -> None:
    """A motorway round the town, with a ramp wherever an avenue crosses it."""
    crossings = []
    for line in (-8, -4, 0, 4, 8):
        along = float(np.sqrt(RING_BLOCKS**2 - line**2))
        for sign in (-1, 1):
            crossings += [(line, sign * along), (sign * along, line)]
    junctions = []
    for column, row in sorted(crossings, key=lambda point: np.arctan2(point[1], point[0])):
        street = (int(column), int(row))
        if street in roads and abs(column) != 8:
            junction = ("ring", len(junctions))
            roads.add_node(junction, at=(column, row))
            roads.add_edge(street, junction, kind="ramp", via=[roads.nodes[street]["at"], (column, row)])
            junctions.append((junction, np.arctan2(row, column)))
    first, first_angle = junctions[0]
    for (one, start), (other, end) in pairwise([*junctions, (first, first_angle + 2 * np.pi)]):
        angles = np.linspace(start, end, 7)[1:-1]
        arc = [(RING_BLOCKS * np.cos(angle), RING_BLOCKS * np.sin(angle)) for angle in angles]
        roads.add_edge(one, other, kind="ring", via=[roads.nodes[one]["at"], *arc, roads.nodes[other]["at"]])


def trip_table(nodes: pd.DataFrame) -> pd.DataFrame:
    """Cars an hour between zones, by a gravity model: jobs are in the centre, and homes further out."""
    centres = _zone_centres(nodes)
    zones, blocks = centres["node"].to_numpy(), centres["blocks"].to_numpy()
    points = centres[["x", "y"]].to_numpy()
    km = np.hypot(*(points[:, None] - points).T)
    homes = 0.25 + blocks / 8
    jobs = 0.16 + np.exp(-((blocks / 4.5) ** 2))
    commute = np.outer(homes, jobs) * np.exp(-km / 9)
    errands = np.outer(homes + jobs, homes + jobs) * np.exp(-km / 3.5)
    commute[km == 0] = errands[km == 0] = 0
    hours = []
    hourly_cars = 1000 * np.array([TO_WORK, TO_HOME, ERRANDS]).T
    for hour, (to_work, to_home, on_errands) in enumerate(hourly_cars, FIRST_HOUR):
        commuters = (to_work * commute + to_home * commute.T) / commute.sum()
        others = on_errands * errands / errands.sum()
        cars = np.round(commuters + others, 2)
        origin, destination = np.nonzero(cars)
        columns = {"origin": zones[origin], "destination": zones[destination], "cars": cars[origin, destination]}
        hours.append(pd.DataFrame({"period_start": format_clock(60 * hour), **columns}))
    return pd.concat(hours, ignore_index=True)


def _zone_centres(nodes: pd.DataFrame) -> pd.DataFrame:
    """The most central node, and then each time the one that is furthest from those chosen, in local blocks."""
    streets = nodes.loc[~nodes["on_ring"] & (nodes["blocks"] < BLOCKS - 2)]
    points = streets[["x", "y"]].to_numpy()
    blocks = streets["blocks"].to_numpy()
    chosen = [int(np.argmin(blocks))]
    while len(chosen) < ZONES:
        offsets = points[:, None] - points[chosen]
        km = np.hypot(*offsets.T).min(axis=0)
        chosen.append(int(np.argmax(km / (4 + blocks))))
    return streets.iloc[sorted(chosen)]
