"""A day that the loader has driven, and what can be read from it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...driving.itinerary import Drive, Itinerary
from ...driving.load import Load
from ...driving.road_rules import RoadRules
from ...times.step_times import STEP_MINUTES, StepTimes
from .cars import CarTrips, Routes, gather
from .followers import followers_of, parked_by_step
from .gap import DrivenCars
from .links import QueueLinks, running_times
from .loader import Loader
from .loading import truck_drives
from .recording import QueueCounts, count_queues, record, step_times
from .steering import Steering
from .vehicles import all_vehicles, truck_stops


class DayPlan(NamedTuple):
    """All that a loading follows from.

    The cars drive their `routes`. Links' running times are those at this `flow[link, period]`. The followers and the
    parking of the `trucks` are placed as in the `assigned` drives.
    """

    routes: Routes
    flow: Floats
    trucks: Sequence[Itinerary] = ()
    assigned: Sequence[Drive] = ()


class LoadedDay:
    """A `plan`, driven. With `steering`, some cars change their paths on the way, and `plan` has those taken."""

    def __init__(
        self, rules: RoadRules, links: QueueLinks, trips: CarTrips, plan: DayPlan, steering: Steering | None = None
    ) -> None:
        self.rules = rules
        self.share_lost = np.ascontiguousarray(rules.capacity_lost(Load.of(rules, plan.assigned).parked).T)
        self.links = self._links_under(links, plan)
        self.followers = followers_of(rules, plan.assigned)
        self.first_car = len(plan.trucks) + len(self.followers.depart)
        self.vehicles = all_vehicles(rules, plan.trucks, self.followers, trips, plan.routes)

        stops = truck_stops(rules, plan.trucks)
        loader = Loader(self.links, self.vehicles, stops)
        self.backlog = self._drive(loader, steering)
        self.loading = loader.loading
        self.plan = plan._replace(routes=self._routes_taken()) if steering else plan

        self.drives = truck_drives(plan.trucks, self.vehicles, stops, self.loading)
        arrivals = self.loading.left[self.vehicles.end_link[len(plan.trucks) :] - 1]
        self.follower_arrivals, self.car_arrivals = np.split(arrivals, [len(self.followers.depart)])
        held = self.loading.held_minutes[self.first_car :] > 0
        self.cars = DrivenCars(trips, self.plan.routes, self.car_arrivals - trips.depart, held)
        self.recording = record(rules, self.links, self.vehicles, self.loading, self.first_car)
        self.steps = step_times(rules, self.recording)

    @cached_property
    def counts(self) -> QueueCounts:
        """Its outflows and queues."""
        return count_queues(self.links, self.vehicles, self.loading, self.recording.minutes.shape[1], self.first_car)

    @cached_property
    def running_change(self) -> Floats:
        """By how much the running times at the flows that were driven differ from those used, [link, period]."""
        return running_times(self.links, self.recording.flow, self.share_lost) - self.links.running

    @property
    def drift(self) -> float:
        """Those differences, summed over all vehicles, as a share of their running time."""
        flow = self.recording.flow
        total = (flow * self.links.running).sum()
        return float((flow * np.abs(self.running_change)).sum() / total) if total else 0.0

    @property
    def next_steps(self) -> StepTimes:
        """The links' times once their running times have followed the flows."""
        minutes = self.steps.minutes.copy()
        minutes[: len(self.running_change)] += self.running_change[:, self.rules.periods.index(self.steps.middles)]
        return self.steps._replace(minutes=np.maximum(minutes, 0.0))

    def _routes_taken(self) -> Routes:
        vehicles = self.vehicles
        return gather(vehicles.links, vehicles.first_link[self.first_car :], vehicles.end_link[self.first_car :])

    def _links_under(self, links: QueueLinks, plan: DayPlan) -> QueueLinks:
        if self.rules.parking_share:
            parked = parked_by_step(self.rules, plan.assigned, links.open_share.shape[1])
            links = links._replace(open_share=1 - self.rules.capacity_lost(parked))
        return links._replace(running=running_times(links, plan.flow, self.share_lost))

    def _drive(self, loader: Loader, steering: Steering | None) -> Floats:
        """Returns the wait that each link has in store as each step of the day begins, [step, link]."""
        periods = self.rules.periods
        backlog = np.empty(self.links.open_share.shape[::-1])
        starts = periods.edges[0] + STEP_MINUTES * np.arange(len(backlog))
        for step, (now, period) in enumerate(zip(starts.tolist(), periods.index(starts), strict=True)):
            loader.drive_until(now)
            backlog[step] = np.maximum(loader.minutes_to_pass(now) - self.links.running[:, period], 0.0)
            if steering:
                steering.move(step, backlog[step], loader)
        loader.drive_until(np.inf)
        return backlog
