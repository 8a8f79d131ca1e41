"""Cars reconsider their paths one by one, each on a forecast that has all the moves before it."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Indices, Ints
from ...compiled.jit import inner, kernel
from ...paths.graph import Graph, most_path_links, write_found
from .best_paths import CarCosts, CarSearch, cheapest, fill_bounds, least_costs, new_car_search, path_cost
from .cars import CarTrips
from .forecast import Forecast, add_car
from .vehicles import Vehicles

BOUND_MINUTES = 90.0  # the searches' bounds are those of the least times within so long


class _Bounds(NamedTuple):
    """`to_go[row, node]` to each of the `targets`. Each agent has the `row` of its destination."""

    targets: Indices
    row: Ints
    to_go: Floats


class Mover:
    """Moves an agent of these `cars` if it would save more than the share `inertia` of its cost."""

    def __init__(self, graph: Graph, cars: CarTrips, inertia: float) -> None:
        self.cars = cars
        self._search = new_car_search(graph)
        self._inertia = inertia
        targets, row = np.unique(cars.destination, return_inverse=True)
        self._bounds = _Bounds(targets, row, np.empty((len(targets), len(graph.through))))

    def take_bearings(self, costs: CarCosts, now: float) -> None:
        """Prepare the searches of cars that depart in the coming hour."""
        _fill(self._search, least_costs(costs, now, now + BOUND_MINUTES), self._bounds)

    def move(self, forecast: Forecast, agents: Ints, vehicles: Vehicles) -> float:
        """Returns the share of these agents' cost that they expect to save."""
        return _move(self._search, forecast, self._bounds, self.cars, agents, self._inertia, vehicles)


@kernel
def _fill(search: CarSearch, least: Floats, bounds: _Bounds) -> None:
    for row, target in enumerate(bounds.targets):
        fill_bounds(search, least, target, bounds.to_go[row])


@kernel
def _move(
    search: CarSearch,
    forecast: Forecast,
    bounds: _Bounds,
    cars: CarTrips,
    agents: Ints,
    inertia: float,
    vehicles: Vehicles,
) -> float:
    """New paths go into the spare links. Should those run out, the other cars wait for the next loading."""
    costs, links, used = forecast.costs, vehicles.links, vehicles.links_used
    first_car = len(vehicles.depart) - len(cars.depart)
    total = saved = 0.0
    for agent in agents:
        if used[0] + most_path_links(search.graph) >= len(links):
            break
        source, target, depart = cars.origin[agent], cars.destination[agent], cars.depart[agent]
        vehicle = first_car + agent
        old = links[vehicles.first_link[vehicle] : vehicles.end_link[vehicle]]
        own = path_cost(costs, old, depart, costs.closures)
        total += own
        enough = (1 - inertia) * own
        if cheapest(search, costs, bounds.to_go[bounds.row[agent]], source, target, depart, enough) >= enough:
            continue
        first, end = used[0], write_found(search.graph, search, source, target, links, used[0])
        _shift(forecast, old, links[first:end], depart, cars.weight)
        new = path_cost(costs, links[first:end], depart, costs.closures)
        if new < enough:
            saved += own - new
            vehicles.first_link[vehicle], vehicles.end_link[vehicle], used[0] = first, end, end
        else:  # the saving would not survive its own load
            _shift(forecast, links[first:end], old, depart, cars.weight)
    return saved / total if total else 0.0


@inner
def _shift(forecast: Forecast, old: Indices, new: Indices, depart: float, weight: float) -> None:
    add_car(forecast, old, depart, -weight)
    add_car(forecast, new, depart, weight)
