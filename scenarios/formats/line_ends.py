"""The nodes of links that are drawn as lines: where the lines end, with or without ids."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sim.arrays import Floats, Ints
from ...sim.ids import id_key
from ..maps.connectivity import largest_part
from ..maps.geography import DEGREES, look_like_degrees, metres_a_degree, split_like, transform
from ..tables import Grid, Table, parse_table
from .nodes import NODE_COLUMNS, node_points

SAME_PLACE = 0.5  # in metres, or in the map's own unit: ends that are closer are one node
AT_NODE = 5.0  # how far a line may end from a point of the user's own nodes


def nodes_of_lines(links: Table, nodes: Table | None) -> Table:
    """The user's nodes, or else a table of the lines' ends. Links that name no nodes are given those at their ends."""
    written = {id_key(end) for end in (*links["from_node"], *links["to_node"])}
    is_named = not written <= {"", "0"}  # a GIS has 0 in a field of numbers that was never filled in
    for column in ("from_node", "to_node") if is_named else ("shape",):
        links.reject(~links.given(column), column, "is blank. Fill it in, or delete the row.")
    links.findings.raise_problems()
    if nodes is not None:
        _into_system_of(nodes, links)
        if not is_named:
            _name_ends(links, nodes["node"][_nearest_nodes(links, nodes)])
        return nodes
    if not is_named:
        _name_ends(links, (1 + _joined_ends(links)).astype(str).astype(object))
    places = _places(links)
    rows = [["node", "x", "y"], *([node, str(x), str(y)] for node, (x, y) in places.items())]
    grid = Grid(links.name, rows, range(len(rows)), is_layer=True, crs=links.crs)
    return parse_table(grid, NODE_COLUMNS, links.findings)


def _into_system_of(nodes: Table, links: Table) -> None:
    target = nodes.crs or (DEGREES if "longitude" in nodes.cells and links.crs else None)
    drawn = np.flatnonzero(links.given("shape"))
    if links.crs and target and target != links.crs and len(drawn):
        lines = links["shape"][drawn].tolist()
        moved = split_like(transform(np.concatenate(lines), links.crs, target), lines)
        for row, line in zip(drawn, moved, strict=True):
            links["shape"][row] = line
    nodes.crs = target or links.crs


def _ends(links: Table) -> Floats:
    """Each line's first point and then its last."""
    return np.concatenate([line[[0, -1]] for line in links["shape"]])


def _scale(points: Floats) -> Floats:
    """What turns coordinates into metres, or leaves them in the map's own unit."""
    if not look_like_degrees(points):
        return np.ones(2)
    return metres_a_degree(points[:, 1].mean())


def _name_ends(links: Table, ids: NDArray[Any]) -> None:
    for column, names in (("from_node", ids[::2]), ("to_node", ids[1::2])):
        links.cells[column] = names.tolist()
        links.values[column] = names


def _nearest_nodes(links: Table, nodes: Table) -> Ints:
    from scipy.spatial import KDTree

    points, ends = node_points(nodes), _ends(links)
    if not len(points) or not np.isfinite(points).all():
        links.findings.problems.append(f"{nodes.name}: the links name no nodes, so each node needs its coordinates.")
    links.findings.raise_problems()
    scale = _scale(ends)
    apart, found = map(np.asarray, KDTree(points * scale).query(ends * scale))
    astray = (apart[::2] > AT_NODE) | (apart[1::2] > AT_NODE)
    links.reject(astray, "shape", f"ends at no point of {nodes.name}. Add one there, or leave network.nodes out.")
    links.findings.raise_problems()
    return found


def _joined_ends(links: Table) -> Ints:
    """A number for each end, from 0, which those at one place share."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    ends = _ends(links)
    scale = _scale(ends)
    typical = float(np.median(np.hypot(*((ends[::2] - ends[1::2]) * scale).T)))
    reach = min(SAME_PLACE, typical / 20)  # a map in kilometres has no half units to spare
    tree = KDTree(ends * scale)
    pairs = tree.query_pairs(reach, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(ends), len(ends)))
    count, nodes = connected_components(graph, directed=False)
    links.findings.notes.append(f"{links.name}: no column names nodes, so {count:,} were made where lines end.")
    body = largest_part(np.r_[nodes[::2], nodes[1::2]], np.r_[nodes[1::2], nodes[::2]], count)
    bends = [line[1:-1] for line in links["shape"]]
    apart, touching = map(np.asarray, tree.query(np.concatenate(bends) * scale, distance_upper_bound=reach))
    owners = np.repeat(np.arange(len(links)), [len(points) for points in bends])[np.isfinite(apart)]
    met = nodes[touching[np.isfinite(apart)]]
    unsplit = owners[(met != nodes[2 * owners]) & (met != nodes[2 * owners + 1])]
    if len(unsplit) or not body.all():
        row = unsplit[0] if len(unsplit) else int(np.argmin(body[nodes[::2]]))
        links.findings.warnings.append(
            f"{links.name}, row {links.row_numbers[row]}: lines are joined only at their ends. "
            f"{(~body).sum():,} nodes are cut off from the rest, and {len(set(unsplit)):,} lines run through another's "
            "end. If those are junctions, split the lines there in your GIS."
        )
    return nodes.astype(np.int64)


def _places(links: Table) -> dict[str, tuple[float, float]]:
    """A node is at the point that most of its lines share, since a line may be drawn against its link."""
    votes: dict[str, Counter[tuple[float, float]]] = defaultdict(Counter)
    drawn = []
    for tail, head, line in zip(links["from_node"], links["to_node"], links["shape"], strict=True):
        if line is not None:
            first, last = map(tuple, line[[0, -1]].tolist())
            drawn += [(id_key(tail), id_key(head), first, last), (id_key(head), id_key(tail), last, first)]
    for node, _, own, far in drawn:
        votes[node].update({own, far})
    settled = {}
    for node, counts in votes.items():
        (point, most), *others = counts.most_common(2)
        if not others or most > others[0][1]:
            settled[node] = point
    places = {}
    for node, other, own, far in drawn:
        places.setdefault(node, settled.get(node, far if settled.get(other) == own else own))
    return places
