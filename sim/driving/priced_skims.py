"""Skims along the paths that are cheapest by a truck's own prices."""

from collections.abc import Callable
from typing import Literal, get_args

import numpy as np

from ..arrays import Floats, Indices
from ..paths.access import open_links
from ..paths.search_graph import search_graph
from ..paths.skims import CheapestPaths
from .road_rules import RoadRules, TruckClass

Total = Literal["minutes", "km", "charges"]


class PricedSkim:
    """One part of the day, for one class of truck. `minutes` and `charges` are those of the search graph's links.

    A truck that is `hurried` takes the fastest paths, whatever they cost.
    """

    def __init__(self, rules: RoadRules, truck: TruckClass, minutes: Floats, charges: Floats, *, hurried: bool) -> None:
        vehicle, tariff = rules.vehicles[truck.vehicle], rules.tariffs[truck.tariff]
        graph = search_graph(rules.network, vehicle)
        cost = minutes if hurried else minutes + tariff.in_minutes(tariff.km_cost * rules.link_km + charges)
        is_open = graph.with_turns(open_links(rules.network, vehicle), True)
        totals = [np.where(minutes < np.inf, minutes, 0.0), rules.link_km, charges]
        self._paths = CheapestPaths(graph, np.where(is_open, cost, np.inf), totals, rules.sites)

    def cost(self, sources: Indices, targets: Indices) -> Floats:
        """What the paths between these nodes of the graph are chosen by, [source, target]."""
        return self._paths.between(sources, targets)[0]

    def total(self, name: Total, nodes: Indices) -> Floats:
        """Its sum along the path between each two of these nodes; infinite where there is none."""
        return self._paths.between(nodes, nodes, get_args(Total).index(name))[1]


def stacked(skims: list[PricedSkim], matrix: Callable[[PricedSkim], Floats]) -> Floats:
    """[site, site, period], with the work done once for periods that are alike."""
    distinct = {skim: matrix(skim) for skim in set(skims)}
    return np.dstack([distinct[skim] for skim in skims])
