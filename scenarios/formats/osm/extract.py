"""OpenStreetMap extracts, as PBF or as XML, read through osmium."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ....sim.errors import InputError
from ...maps.areas import Region
from ...reading import limits
from ...reading.extras import import_extra
from ...tables.reading import check_readable, extension
from .points import POINT_KEYS, control_kind, node_signs
from .restrictions import Relation
from .road_classes import SIDE_STREET_CLASSES
from .roads import Way
from .tags import TagReader, Tags
from .water import WATER_KEYS, WaterRelation, WaterWay, water_kind

OSM_EXTENSIONS = (".pbf", ".osm")


class ShutStreet(NamedTuple):
    """One on which no one may drive. A side street is not `proper`."""

    nodes: list[int]
    proper: bool


@dataclass
class Extract:
    """What a file has of roads and water."""

    ways: list[Way] = field(default_factory=list)
    shut: list[ShutStreet] = field(default_factory=list)
    known_ways: set[int] = field(default_factory=set)
    places: dict[int, tuple[float, float]] = field(default_factory=dict)
    points: dict[int, Tags] = field(default_factory=dict)
    restrictions: list[Relation] = field(default_factory=list)
    water_ways: dict[int, WaterWay] = field(default_factory=dict)
    water_relations: list[WaterRelation] = field(default_factory=list)


def read_extract(path: Path, reader: TagReader, region: Region | None) -> Extract:
    """With a `region`, only the ways that have a node in it."""
    with as_input_error(path.name):
        reading = _ExtractReader(*open_extract(path), reader, region, path.name)
        reading.read_objects()
        reading.read_missing_places(always=extension(path) != ".pbf")
    return reading.extract


def open_extract(path: Path) -> tuple[Any, Any]:
    """The module osmium, and its file."""
    osmium = import_extra("osmium", f"{path.name}: reading OpenStreetMap")
    check_readable(path)
    limits.check_file_size(path.name, path.stat().st_size)
    form = "pbf" if extension(path) == ".pbf" else "osm" + path.suffix.lower().removeprefix(".osm")
    # An absolute path, since osmium takes a name that looks like an address to be one.
    return osmium, osmium.io.File(str(path.absolute()), form)


@contextmanager
def as_input_error(name: str) -> Iterator[None]:
    """Whatever goes wrong in the block is the file's fault."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # osmium's faults arrive as RuntimeError, ValueError and classes of its own
        raise InputError(
            f"{name}: this is not a whole OpenStreetMap file ({error}). Get it again, as .osm.pbf or .osm."
        ) from None


class _ExtractReader:
    def __init__(self, osmium: Any, file: Any, reader: TagReader, region: Region | None, name: str) -> None:
        self.extract = Extract()
        self._osmium = osmium
        self._file = file
        self._reader = reader
        self._region = region
        self._name = name
        self._known_relations: set[int] = set()

    def read_objects(self) -> None:
        """Roads, water, restrictions, and the nodes that have a signal, a sign or a barrier."""
        osmium, extract = self._osmium, self.extract
        source = self._with_points(osmium.osm.WAY | osmium.osm.RELATION).with_locations("sparse_mem_array")
        source = source.with_filter(osmium.filter.KeyFilter("highway", *WATER_KEYS).enable_for(osmium.osm.WAY))
        for item in source.with_filter(osmium.filter.KeyFilter("type").enable_for(osmium.osm.RELATION)):
            if item.deleted:
                continue
            if item.is_node():
                tags = dict(item.tags)
                if control_kind(tags) or node_signs(tags):
                    extract.points[item.id] = tags
            elif item.is_relation():
                self._add_relation(item)
            elif "highway" in item.tags:
                self._add_road(item)
            elif kind := water_kind(item.tags):
                extract.water_ways[item.id] = WaterWay(kind, self._nodes(item), item.tags.get("width", ""))
        self._read_shores(source.node_location_storage)

    def read_missing_places(self, *, always: bool) -> None:
        """The slow way, for nodes that come after their ways (Overpass) or have negative ids (an editor's new ones)."""
        extract = self.extract
        lines = [
            *(way.nodes for way in [*extract.ways, *extract.water_ways.values()]),
            *(street.nodes for street in extract.shut),
        ]
        missing = {node for nodes in lines for node in nodes} - extract.places.keys()
        if missing and (always or not extract.places or min(missing) < 0):
            for node in self._osmium.FileProcessor(self._file, self._osmium.osm.NODE):
                if node.id in missing and node.location.valid():
                    extract.places[node.id] = (node.lon, node.lat)

    def _with_points(self, kinds: Any) -> Any:
        """A pass over objects of these kinds, and over the nodes that may be signals, signs or barriers.

        No other thread runs while osmium skips objects. Without those nodes, a large file would stop all signs of life.
        """
        osmium = self._osmium
        source = osmium.FileProcessor(self._file, osmium.osm.NODE | kinds)
        return source.with_filter(osmium.filter.KeyFilter(*POINT_KEYS).enable_for(osmium.osm.NODE))

    def _read_shores(self, locations: Any) -> None:
        """The ways of a lake need have no tags."""
        osmium, extract = self._osmium, self.extract
        shores = {way for relation in extract.water_relations for ways in relation for way in ways if way > 0}
        shores -= set(extract.water_ways)
        if not shores:
            return
        is_shore = osmium.filter.IdFilter(shores).enable_for(osmium.osm.WAY)
        for item in self._with_points(osmium.osm.WAY).with_filter(is_shore):
            if item.is_way():
                nodes = [node.ref for node in item.nodes]
                extract.water_ways[item.id] = WaterWay("shore", nodes, "")
                self._locate(nodes, locations)

    def _add_relation(self, relation: Any) -> None:
        if relation.id in self._known_relations:
            return
        self._known_relations.add(relation.id)
        kind = relation.tags["type"]
        if kind.startswith("restriction"):
            self.extract.restrictions.append(_restriction(relation))
        elif kind == "multipolygon" and water_kind(relation.tags) == "area":
            ways = [member for member in relation.members if member.type == "w"]
            outer = [way.ref for way in ways if way.role != "inner"]
            inner = [way.ref for way in ways if way.role == "inner"]
            self.extract.water_relations.append(WaterRelation(outer, inner))

    def _add_road(self, way: Any) -> None:
        extract = self.extract
        repeats = way.id in extract.known_ways  # as where extracts that overlap were joined
        if repeats or not self._is_in_region(way):
            return
        extract.known_ways.add(way.id)
        tags = dict(way.tags)
        forward, backward = self._reader.both_ways(tags)
        if forward or backward:
            extract.ways.append(Way(way.id, self._nodes(way), forward, backward))
        elif self._reader.is_street(tags):
            extract.shut.append(ShutStreet(self._nodes(way), proper=tags["highway"] not in SIDE_STREET_CLASSES))
        if len(extract.places) > limits.MOST_ROAD_POINTS:
            raise InputError(
                f"{self._name}: its roads have more than the limit of {limits.MOST_ROAD_POINTS:,} points. "
                "Read only your city, by setting network.area."
            )

    def _is_in_region(self, way: Any) -> bool:
        """A way whose nodes are not yet known is kept, to be judged later."""
        if self._region is None:
            return True
        points = [(at.lon, at.lat) for node in way.nodes if (at := node.location).valid()]
        return not points or self._region.touches(points)

    def _nodes(self, way: Any) -> list[int]:
        """Without repeats. Their places are noted."""
        points = [(node.ref, node.location) for node in way.nodes]
        self.extract.places.update((node, (at.lon, at.lat)) for node, at in points if at.valid())
        return [node for node, _ in groupby(node for node, _ in points)]

    def _locate(self, nodes: list[int], storage: Any) -> None:
        for node in nodes:
            try:
                at = storage.get(node)
            except (KeyError, TypeError):  # it is not in the extract, or its id is below 0
                continue
            if at.valid():
                self.extract.places[node] = (at.lon, at.lat)


def _restriction(relation: Any) -> Relation:
    def members(kind: str, role: str) -> list[int]:
        return [member.ref for member in relation.members if (member.type, member.role) == (kind, role)]

    via_node = next(iter(members("n", "via")), None)
    return Relation(
        relation.id, dict(relation.tags), members("w", "from"), via_node, members("w", "via"), members("w", "to")
    )
