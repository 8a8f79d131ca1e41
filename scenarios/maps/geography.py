"""Where on the earth a network's coordinates are."""

import dataclasses

import numpy as np

from ...sim.arrays import Floats
from ...sim.errors import InputError
from ...sim.network import Network

DEGREES = "EPSG:4326"
METRES_A_DEGREE = 111_250.0  # of latitude
HOW_TO_LOCATE = 'Name their system in network.crs, such as "EPSG:25833", or "EPSG:4326" for longitude and latitude.'


def is_located(network: Network) -> bool:
    """Whether its coordinates can be turned into longitude and latitude."""
    return network.coordinates is not None and (network.geographic or network.crs is not None)


def within_degrees(points: Floats) -> bool:
    """Whether every point could be a longitude and a latitude."""
    return bool((abs(points) <= (180, 90)).all())


def look_like_degrees(points: Floats) -> bool:
    """A town spans a degree or two at most, and lies much further than that from where both coordinates are zero."""
    if not len(points) or not within_degrees(points):
        return False
    span = np.ptp(points, axis=0).max()
    from_zero = abs(points).min(axis=0).max()
    return bool(span < 2 and from_zero > 10 * span)


def is_plain_degrees(name: str) -> bool:
    """Whether a system is longitude and latitude in WGS 84. One that is not known is not."""
    import pyproj
    from pyproj.exceptions import ProjError

    try:
        return pyproj.CRS.from_user_input(name).equals(DEGREES, ignore_axis_order=True)
    except ProjError:
        return False


def with_crs(network: Network, name: str, where: str) -> Network:
    """The network with its coordinates declared to be in this system: an EPSG code, or whatever else PROJ reads."""
    import pyproj
    from pyproj.exceptions import ProjError

    subject = f'{where} "{name[:80]}"'
    try:
        crs = pyproj.CRS.from_user_input(f"EPSG:{name}" if name.isdecimal() else name)
        if not (crs.is_geographic or crs.is_projected):
            raise ValueError
        pyproj.Transformer.from_crs(crs, DEGREES)
    except (ProjError, ValueError):
        raise InputError(f"{subject} is not a known system of map coordinates. {HOW_TO_LOCATE}") from None
    if network.coordinates is None:
        raise InputError(f"{subject} is given, but the nodes have no coordinates. Name their file in network.nodes.")
    plain = crs.equals(DEGREES, ignore_axis_order=True)
    located = dataclasses.replace(network, geographic=crs.is_geographic, crs=None if plain else crs.to_string())
    in_degrees = network.geographic or look_like_degrees(network.coordinates)
    wrong_kind = in_degrees and not crs.is_geographic
    if wrong_kind or not within_degrees(to_degrees(located, network.coordinates)):
        x, y = network.coordinates[0]
        raise InputError(f"{subject} does not fit nodes at places such as ({x:.10g}, {y:.10g}). {HOW_TO_LOCATE}")
    return located


def to_degrees(network: Network, points: Floats) -> Floats:
    """The longitude and latitude (WGS 84) of points in a located network's coordinates."""
    return points if network.crs is None else transform(points, network.crs, DEGREES)


def from_degrees(network: Network, points: Floats) -> Floats:
    """A located network's coordinates for these longitudes and latitudes."""
    return points if network.crs is None else transform(points, DEGREES, network.crs)


def metres_a_degree(latitude: float) -> Floats:
    """Of longitude and of latitude, for a flat map of a city that lies there."""
    return METRES_A_DEGREE * np.array([np.cos(np.radians(latitude)), 1.0])


def km_between(one: Floats, other: Floats) -> Floats:
    """The distance over the ground between pairs of points in degrees."""
    import pyproj

    *_, metres = pyproj.Geod(ellps="WGS84").inv(*one.T.tolist(), *other.T.tolist())
    return np.array(metres) / 1000


def link_lines(network: Network) -> list[Floats]:
    """Each link's points from its tail to its head, in the coordinates that the network must have."""
    assert network.coordinates is not None
    ends = network.coordinates[np.column_stack([network.tail, network.head])]
    shapes = network.shapes or [None] * network.link_count
    return [straight if shape is None else shape for shape, straight in zip(shapes, ends, strict=True)]


def split_like(values: Floats, lines: list[Floats]) -> list[Floats]:
    """Values for the points of all these lines, cut up again into an array for each line."""
    ends = np.cumsum([len(line) for line in lines])
    return np.split(values, ends[:-1])


def lines_in_degrees(network: Network) -> list[Floats]:
    """Each link's points in a located network, as longitude and latitude."""
    lines = link_lines(network)
    return split_like(to_degrees(network, np.concatenate(lines)), lines)


def steps_km(lines: list[Floats]) -> list[Floats]:
    """The length of each piece of each line in degrees."""
    points = np.concatenate(lines)
    steps = np.append(km_between(points[:-1], points[1:]), 0.0)
    return [line[:-1] for line in split_like(steps, lines)]


def with_shapes_forward(network: Network) -> Network:
    """The network with each shape turned, if need be, to run from its link's tail to its head."""
    if network.shapes is None or network.coordinates is None:
        return network
    shapes = []
    for line, tail, head in zip(network.shapes, network.tail, network.head, strict=True):
        heading = network.coordinates[head] - network.coordinates[tail]
        if line is not None and (line[-1] - line[0]) @ heading < 0:
            line = line[::-1]
        shapes.append(line)
    return dataclasses.replace(network, shapes=shapes)


def transform(points: Floats, source: str, target: str) -> Floats:
    """The points of one system of coordinates in another."""
    import pyproj
    from pyproj.exceptions import ProjError

    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except ProjError:
        raise InputError(f'Coordinates cannot be turned from "{source[:80]}" to "{target[:80]}". Check both.') from None
    return np.column_stack(transformer.transform(*points.T.tolist()))
