"""The dynamic relative gap: the share of their cost that cars would save, on their best paths as they depart."""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Ints
from ...compiled.jit import kernel
from ...paths.graph import Graph
from ...threads import Mapper
from .best_paths import CarCosts, CarSearch, cheapest, fill_bounds, least_costs, new_car_search, path_cost
from .cars import CarTrips, Routes

BATCH_MINUTES = 60.0  # cars that depart within so long share the bounds of their searches


class DrivenCars(NamedTuple):
    """The cars on their `routes`, with the `minutes` that each took, and whether a closure `held` it."""

    trips: CarTrips
    routes: Routes
    minutes: Floats
    held: Flags


class Savings(NamedTuple):
    """Of some `agents`: the cost as `driven`, and on the recorded link times that of their `own` and `best` paths."""

    agents: Ints
    driven: Floats
    own: Floats
    best: Floats

    def gap(self, among: Flags | slice = slice(None)) -> float:
        """Recorded times are means, so they put the cars' own paths a little above or below what was driven.

        The larger total counts, so that this cannot hide a saving.
        """
        total = max(self.driven[among].sum(), self.own[among].sum())
        return float(1 - self.best[among].sum() / total) if total > 0 else 0.0


def savings(graph: Graph, costs: CarCosts, cars: DrivenCars, agents: Ints, each: Mapper) -> Savings:
    """With a search for each of these agents."""
    trips = cars.trips
    batch = (trips.depart[agents] - costs.steps.start) // BATCH_MINUTES
    order = np.lexsort((trips.destination[agents], batch))
    agents = agents[order]
    driven, own = _own_costs(costs, cars, agents)

    def search(rows: Ints) -> Floats:
        depart = trips.depart[agents[rows]]
        least = least_costs(costs, depart.min(), (depart + own[rows]).max())
        return _best_costs(new_car_search(graph), costs, least, trips, agents[rows], own[rows])

    batches = np.split(np.arange(len(agents)), np.flatnonzero(np.diff(batch[order])) + 1)
    best = each(search, batches if len(agents) else [])
    return Savings(agents, driven, own, np.concatenate([np.zeros(0), *best]))


@kernel
def _own_costs(costs: CarCosts, cars: DrivenCars, agents: Ints) -> tuple[Floats, Floats]:
    """Whether a car met a closure is known from the day itself, and is not left to the recorded times."""
    driven, own = np.empty(len(agents)), np.empty(len(agents))
    for at, agent in enumerate(agents):
        links = cars.routes.links[cars.routes.first_link[agent] : cars.routes.first_link[agent + 1]]
        driven[at] = cars.minutes[agent]
        for link in links:
            driven[at] += costs.fixed[link]
        own[at] = driven[at] if cars.held[agent] else path_cost(costs, links, cars.trips.depart[agent], 0)
    return driven, own


@kernel
def _best_costs(search: CarSearch, costs: CarCosts, least: Floats, cars: CarTrips, agents: Ints, own: Floats) -> Floats:
    """The agents are sorted by destination."""
    best = np.empty(len(agents))
    to_go = np.empty(len(search.cost))
    for at, agent in enumerate(agents):
        source, target = cars.origin[agent], cars.destination[agent]
        if at == 0 or target != cars.destination[agents[at - 1]]:
            fill_bounds(search, least, target, to_go)
        best[at] = cheapest(search, costs, to_go, source, target, cars.depart[agent], own[at])
    return best
