"""All that drives in a day, in flat arrays for the loader: the trucks, then their followers, then the cars."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Ints
from ...driving.itinerary import Itinerary
from ...driving.road_rules import RoadRules
from .cars import CarTrips, Routes, join_routes, routes_of
from .followers import Followers


class Vehicles(NamedTuple):
    """Vehicle n counts as `weight[n]` cars, and drives `links[first_link[n]:end_link[n]]`.

    Its `size` is its row in the links' `least_minutes`. The `order` is that in which those without stops depart.
    The links after the first `links_used[0]` are spare, for the paths that cars change to.
    """

    depart: Floats
    weight: Floats
    subject_to: Ints
    size: Ints
    first_link: Ints
    end_link: Ints
    links: Indices
    links_used: Ints
    order: Ints

    def select(self, vehicles: Ints) -> "Vehicles":
        """Some of them, to be read and not driven."""
        own = ("depart", "weight", "subject_to", "size", "first_link", "end_link")
        return self._replace(**{name: getattr(self, name)[vehicles] for name in own})


class TruckStops(NamedTuple):
    """Truck n has the stops `first_stop[n]` to `first_stop[n + 1]`, each before the position `at_link` of its links.

    Place p has the docks or bays `first_dock[p]` to `first_dock[p + 1]`. Trucks come to load in this `order`.
    """

    first_stop: Ints
    at_link: Ints
    opens: Floats
    gaps: Floats
    holds: Floats
    service_minutes: Floats
    bays: Indices
    first_dock: Ints
    order: Ints


def closures_of(rules: RoadRules) -> int:
    """The bits of the bans that bind cars."""
    return sum(1 << bit for bit, ban in enumerate(rules.bans) if ban.binds_cars)


def all_vehicles(
    rules: RoadRules, trucks: Sequence[Itinerary], followers: Followers, cars: CarTrips, routes: Routes
) -> Vehicles:
    """A truck counts as one real truck, and its followers as the rest."""
    count = len(cars.depart)
    weight = np.array([truck.weight for truck in trucks], np.float64) / max(rules.scale, 1.0)
    subject_to = np.array([truck.subject_to for truck in trucks], np.int64)
    size = np.array([truck.vehicle for truck in trucks], np.int64)
    depart = np.concatenate([[truck.begin for truck in trucks], followers.depart, cars.depart])
    first_link, links = join_routes([routes_of([truck.links for truck in trucks]), followers.routes, routes])
    spare = np.empty(len(routes.links) + 4 * len(rules.graph.graph.through), np.int32)
    return Vehicles(
        depart=depart,
        weight=np.concatenate([weight, followers.weight, np.full(count, cars.weight)]),
        subject_to=np.concatenate([subject_to, subject_to[followers.truck], np.full(count, closures_of(rules))]),
        size=np.concatenate([size, size[followers.truck], np.full(count, len(rules.vehicles))]),
        first_link=first_link[:-1].copy(),
        end_link=first_link[1:].copy(),
        links=np.concatenate([links, spare]),
        links_used=np.array([len(links)]),
        order=len(trucks) + np.argsort(depart[len(trucks) :], kind="stable"),
    )


def truck_stops(rules: RoadRules, trucks: Sequence[Itinerary]) -> TruckStops:
    """Trucks that come to load at the same moment queue in the order that their carriers expected."""
    first_link = np.cumsum([0, *(len(truck.links) for truck in trucks)])
    at_link = [truck.first_link + first for truck, first in zip(trucks, first_link, strict=False)]
    order = sorted(range(len(trucks)), key=lambda at: (trucks[at].begin, trucks[at].queue_minutes[0]))
    first_stop = np.cumsum([0, *(len(truck.nodes) for truck in trucks)], dtype=np.int64)
    return TruckStops(
        first_stop=first_stop,
        at_link=np.concatenate([np.zeros(0, np.int64), *at_link]),
        opens=np.concatenate([np.zeros(0), *(truck.opens for truck in trucks)]),
        gaps=_gaps(trucks, first_stop),
        holds=np.concatenate([np.zeros(0), *map(_holds, trucks)]),
        service_minutes=np.concatenate([np.zeros(0), *(truck.service_minutes for truck in trucks)]),
        bays=np.concatenate([np.zeros(0, np.int32), *(truck.bays for truck in trucks)]).astype(np.int32),
        first_dock=np.cumsum([0, *rules.bays], dtype=np.int64),
        order=np.array(order, np.int64),
    )


def _gaps(trucks: Sequence[Itinerary], first_stop: Ints) -> Floats:
    """Every stop has room for as many as any has."""
    gaps = np.full((first_stop[-1], max((truck.gaps.shape[1] for truck in trucks), default=0), 2), np.inf)
    for truck, first in zip(trucks, first_stop, strict=False):
        stops, count, _ = truck.gaps.shape
        gaps[first : first + stops, :count] = truck.gaps
    return gaps


def _holds(truck: Itinerary) -> Floats:
    return truck.holds if len(truck.holds) else np.full(len(truck.nodes), -np.inf)
