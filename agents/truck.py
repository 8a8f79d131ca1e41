"""Trucks: each drives the tour that its carrier gives it, along paths that it chooses itself."""

from collections.abc import Iterator
from typing import NamedTuple

import mesa
import numpy as np
import simpy

from ..sim.driving import Itinerary, Timing
from ..sim.roads import Drive, Roads
from ..sim.routing import Tour
from .car import pass_links


class Duty(NamedTuple):
    """A tour, and the way along the roads that serves it."""

    tour: Tour
    itinerary: Itinerary


class Truck(mesa.Agent):
    """One truck of a carrier's fleet. It stands for `freight.scale` real ones.

    `planned` is its day as its carrier expects it, and `driven` as it went. Both are None while it has no tour.
    """

    def __init__(self, model: mesa.Model, name: str, range_km: float) -> None:
        super().__init__(model)
        self.name, self.range_km = name, range_km
        self.duty: Duty | None = None
        self.planned: Drive | None = None
        self.driven: Drive | None = None
        self.saving_minutes = 0.0

    def take(self, tour: Tour, planned: Drive) -> None:
        """Accept a tour and its paths."""
        self.duty, self.planned = Duty(tour, planned.itinerary), planned

    def rest(self) -> None:
        """Stay at the depot."""
        self.duty = self.planned = self.driven = None

    def review_paths(self, roads: Roads) -> None:
        """Find what it could save on other paths within its range, once its own load had moved with it."""
        assert self.planned
        better, self.saving_minutes = roads.better_paths(self.planned)
        if roads.network.length_km[better.links].sum() > self.range_km:
            self.saving_minutes = 0.0

    def change_paths(self, roads: Roads) -> None:
        """Move to the paths that are now fastest."""
        assert self.duty and self.planned
        moved = roads.move(self.planned)
        if roads.network.length_km[moved.itinerary.links].sum() <= self.range_km:
            self.take(self.duty.tour, moved)
        else:
            roads.put(moved, -1)
            roads.put(self.planned)

    def work(self, env: simpy.Environment, roads: Roads) -> Iterator[simpy.Event]:
        """Its SimPy process, which starts at its departure: drive, wait, serve, and so on until it is back."""
        assert self.duty
        plan = self.duty.itinerary
        clock, stops, legs = plan.depart, [(plan.depart,) * 3], []
        for stop in range(1, len(plan.nodes)):
            enter, leave = roads.traverse(plan.links[plan.first_link[stop - 1] : plan.first_link[stop]], clock)
            yield from pass_links(env, leave)
            arrive = float(leave[-1]) if len(leave) else clock
            start = max(arrive, plan.opens[stop])
            yield env.timeout(start - arrive)
            clock = start + plan.service_minutes[stop]
            yield env.timeout(clock - start)
            stops.append((arrive, start, clock))
            legs.append((enter, leave))
        self.driven = Drive(plan, Timing(*np.array(stops).T.copy(), *map(np.concatenate, zip(*legs, strict=True))))
