"""Which way each row of a table of links runs, and a row for each direction."""

import re
from collections import defaultdict
from collections.abc import Mapping
from math import isclose
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...sim.arrays import Flags
from ...sim.ids import IdIndex, id_key
from ..streets.pieces import BACK
from ..tables import Column, Table
from ..tables.remedies import quoted

Ways = NDArray[Any]  # "forward", "backward", "both" or "closed" for each row

# The columns that may come as a pair, one for each direction.
SIDED = ("free_flow_minutes", "free_flow_time", "speed_kmh", "speed", "capacity", "lanes", "lane_capacity", "toll")

_WORDS = {
    "forward": "ft ab forward forwards fwd oneway one-way",
    "backward": "-1 tf ba backward backwards bwd reverse reversed",
    "both": "b both twoway two-way bidirectional",
    "closed": "closed",
}
_ANY_COLUMN = {word: way for way, words in _WORDS.items() for word in words.split()}
_YES, _NO = ("1", "true", "yes", "y"), ("0", "false", "no", "n")
_ONE_WAY = _ANY_COLUMN | dict.fromkeys(_YES, "forward") | dict.fromkeys(_NO, "both")
_TWO_WAY = dict.fromkeys([*_YES, "t"], "both") | dict.fromkeys([*_NO, "f"], "forward")
# What each column's codes mean. The first column that a table has counts.
_CODES = {
    "directed": _ONE_WAY | {"": "forward", "t": "forward", "f": "both"},
    "direction": _ANY_COLUMN | {"": "both", "0": "both", "1": "forward"},
    "oneway": _ONE_WAY | {"": "both"},
    "two_way": _TWO_WAY | {"": "forward"},
}
_CODE_LIKE = r"[-−]?[0-3](\.0)?|[ft]|true|false|yes|no|y|" + "|".join(_ANY_COLUMN).replace("-way", ".?way")
DIRECTION_COLUMNS = (
    Column("directed", "text", "", usual="is_directed"),
    Column("direction", "text", "", usual="dir dir_code dir_travel flow_dir", cells_like=_CODE_LIKE),
    Column("oneway", "text", "", usual="is_oneway", cells_like=f"{_CODE_LIKE}|n"),
    Column("two_way", "text", "", usual="is_two_way bidirectional both_ways", cells_like=f"{_CODE_LIKE}|n", rare=True),
)


def has_row_back(links: Table) -> Flags:
    """Whether another row, of much the same length, runs from each row's last node to its first."""
    lengths = _rough_lengths(links)
    ends = list(zip(map(id_key, links["from_node"]), map(id_key, links["to_node"]), strict=True))
    between = defaultdict(list)
    for pair, length in zip(ends, lengths, strict=True):
        between[pair].append(length)
    found = [
        tail != head and any(isclose(length, other, rel_tol=0.1) for other in between.get((head, tail), ()))
        for (tail, head), length in zip(ends, lengths, strict=True)
    ]
    return np.array(found, dtype=np.bool_)


def _rough_lengths(links: Table) -> list[float]:
    lengths = np.nan_to_num(np.where(links.given("length_km"), links["length_km"], links["length"]))
    if lengths.any():
        return lengths.tolist()
    return [0.0 if line is None else float(np.hypot(*np.diff(line, axis=0).T).sum()) for line in links["shape"]]


def one_way_rows(links: Table, own_codes: Mapping[str, str], *, exported: bool) -> Table:
    """Each row in the direction that it is driven, and then a twin, `ID_back`, of each that runs both ways.

    In a table that a tool `exported`, the rows themselves may belie the column of directions.
    """
    column = next((name for name in _CODES if name in links.cells), None)
    ways = _ways_by_sides(links) if column is None else _ways_by_codes(links, column, own_codes)
    if column and not any(f"{name}_ba" in links.cells for name in SIDED):
        ways = _without_doubles(links, column, ways, exported or column != "directed")
    closed = ways == "closed"
    if closed.any():
        links.findings.notes.append(f"{links.name}: {closed.sum():,} links are closed both ways, and were left out.")
    own, both = np.flatnonzero(~closed), np.flatnonzero(ways == "both")
    is_twin = np.arange(len(own) + len(both)) >= len(own)
    rows = np.concatenate([own, both])
    taken = links if not closed.any() and not len(both) else links.take(rows.tolist())
    back = is_twin | (ways[rows] == "backward")
    if back.any():
        _turn_round(taken, back)
    for name in SIDED:
        _choose_side(taken, name, back)
    if len(both):
        ids = [f"{link}{BACK}" for link in links["link"][both]]
        clashes = both[IdIndex(links["link"]).find(ids) >= 0].tolist()
        links.reject(clashes, "link", 'has a namesake with "_back". Rename that.')
        taken["link"][is_twin] = ids
        links.findings.notes.append(f'{links.name}: {len(both):,} undirected links each got a twin, "ID_back".')
    return taken


def _ways_by_codes(links: Table, column: str, own_codes: Mapping[str, str]) -> Ways:
    cells = list(map(_code, links[column]))
    found = set(cells)
    codes = dict(_CODES[column])
    if column != "two_way" and "b" in found:  # as in Geofabrik's and HERE's layers: from, to or both
        codes |= {"f": "forward", "t": "backward"}
    if found & {"ft", "tf"}:  # as in ArcGIS
        codes["n"] = "closed"
    codes |= {_code(code): way for code, way in own_codes.items()}
    for code in sorted(found - set(codes))[:10]:
        row = cells.index(code)
        usual = "0 for both ways, 1 or -1" if column == "direction" else "yes or no"
        links.reject(
            [row],
            column,
            f'is no known code. If each row is one direction, write {column} = "" under [columns.links]. '
            f"Otherwise write {usual}; or say under [network] whether it means both, forward, backward or "
            f'closed: direction_codes = {{ {quoted(links[column][row])} = "both" }}',
        )
    if column == "direction" and "" in found:
        links.findings.notes.append(f"{links.name}: {cells.count(''):,} links have no direction, and run both ways.")
    return np.array([codes.get(cell, "forward") for cell in cells], dtype=object)


def _code(text: str) -> str:
    return re.sub(r"[\s_]", "", id_key(text.replace("−", "-")).lower())


def _ways_by_sides(links: Table) -> Ways:
    """With no code, a direction is open if it has values of its own, and its capacity and lanes are not 0."""
    ways = np.full(len(links), "forward", dtype=object)
    sided = [name for name in SIDED if f"{name}_ba" in links.cells and name != "toll"]
    telling = [name for name in sided if "capacity" in name or name == "lanes"] or sided
    if not telling:
        return ways
    forward = np.any([(links[f"{name}_ab"] > 0) | (links[name] > 0) for name in telling], axis=0)
    ways[np.any([links[f"{name}_ba"] > 0 for name in telling], axis=0)] = "both"
    ways[(ways == "both") & ~forward] = "backward"
    both = ways == "both"
    doubled = both & has_row_back(links)
    if 2 * doubled.sum() > both.sum():
        links.findings.warnings.append(
            f"{links.name}, row {links.first_row(doubled)}: {doubled.sum():,} links such as this have BA values, and "
            "also a row for the other way. Each row was read as one direction, with its AB values. To confirm that, "
            'add a column "direction", with 1 for one way and 0 for both.'
        )
        ways[doubled] = "forward"
    links.findings.notes.append(f"{links.name}: no column gives directions, so links with BA values run back too.")
    return ways


def _without_doubles(links: Table, column: str, ways: Ways, may_be_wrong: bool) -> Ways:
    """Some exports call a street two-way, and still give each of its directions a row."""
    both = ways == "both"
    doubled = both & has_row_back(links) if both.any() else both
    if not doubled.any():
        return ways
    where = f"{links.name}, row {links.first_row(doubled)}"
    if 2 * doubled.sum() <= both.sum() or not may_be_wrong:
        links.findings.warnings.append(
            f"{where}: {doubled.sum():,} undirected links such as this also have a row for the other way, so their "
            "capacity counts twice. If they are one road, make them directed."
        )
        return ways
    if both.all() and not doubled.all():
        links.findings.warnings.append(
            f"{where}: {quoted(links.headers[column])} says that every link runs both ways, but {doubled.sum():,} of "
            f"{len(links):,} have a row for the way back. So each row was read as one direction, and the other "
            f'{(~doubled).sum():,} are one-way. To confirm that, write {column} = "" under [columns.links]; or else '
            "mark the rows that are one direction."
        )
        return np.full(len(links), "forward", dtype=object)
    links.findings.warnings.append(
        f"{where}: {doubled.sum():,} undirected links such as this also have a row for the other way. Each row was "
        f'read as one direction, since otherwise their capacity counts twice. To confirm that, write {column} = "" '
        "under [columns.links]."
    )
    return np.where(doubled, "forward", ways)


def _turn_round(links: Table, back: Flags) -> None:
    tails, heads = links["from_node"], links["to_node"]
    links.values["from_node"] = np.where(back, heads, tails)
    links.values["to_node"] = np.where(back, tails, heads)
    shapes = links["shape"]
    for row in np.flatnonzero(back).tolist():
        if shapes[row] is not None:
            shapes[row] = shapes[row][::-1]


def _choose_side(links: Table, name: str, back: Flags) -> None:
    """A direction's own value goes before that for both."""
    for side, rows in ((f"{name}_ab", ~back), (f"{name}_ba", back)):
        if side not in links.cells:
            continue
        own = rows & links.given(side)
        shared = links.cells.get(name, [""] * len(links))
        links.cells[name] = np.where(own, links.cells[side], shared).tolist()
        links.values[name] = np.where(own, links[side], links[name])
        links.headers = links.headers | {name: links.headers.get(name, links.headers[side])}
