"""Toy problems that compile the engines ahead of a first run, each in a process of its own."""

import numpy as np

from .compiled.ahead import COMPILING, WarmUp
from .driving.itinerary import Itinerary
from .driving.loaded_roads import LoadedRoads
from .driving.road_rules import RoadRules
from .network import Network
from .paths.path_sets import NO_PATHS
from .periods import Periods
from .routing.method import RoutingMethod
from .routing.solve import recombine_toy, route_toy
from .threads import thread_count


def expect_a_run(threads: int | None, method: RoutingMethod = "search", loads: int = 0) -> None:
    """Should a kernel be missing from the cache, compile on so many cores what carriers will need."""
    COMPILING.expect(warm_ups(method, loads), thread_count(threads))


def warm_ups(method: RoutingMethod, loads: int) -> list[WarmUp]:
    """For carriers who plan by this method, for problems with so many `visit_loads`."""
    search = WarmUp(route_toy, (method, loads), _modules("routing.search", "routing.packed.timetable"))
    recombination = WarmUp(recombine_toy, (loads,), _modules("routing.set_partition"))
    driving = WarmUp(_drive_toy, (), _modules("driving.rerouting", "driving.timing"))
    return [search, recombination, driving] if method == "search" else [driving]


def _modules(*names: str) -> tuple[str, ...]:
    return tuple(f"{__package__}.{name}" for name in names)


def _drive_toy() -> None:
    """A truck drives one link, and a car follows it."""
    network = Network(tail=[0, 1], head=[1, 0], free_flow_minutes=1.0, capacity=1.0)
    roads = LoadedRoads(RoadRules(network, Periods([0, 30, 60])), np.zeros((2, 2)))
    zeros, nowhere = np.zeros(2), np.full(2, -1, np.int32)
    itinerary = Itinerary(
        nodes=np.arange(2, dtype=np.int32),
        opens=zeros,
        queue_minutes=zeros,
        service_minutes=zeros,
        bays=nowhere,
        kerbs=nowhere,
        options=NO_PATHS,
        first_link=np.zeros(2, np.int64),
        links=np.zeros(0, np.int32),
        begin=0.0,
        weight=1.0,
        subject_to=0,
    )
    driven = roads.send(itinerary).itinerary
    roads.shortest_begin(driven, zeros, zeros)
    roads.traverse(driven.links, 0.0)
