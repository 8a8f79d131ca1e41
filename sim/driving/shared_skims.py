"""Skims that hand their matrices on to the next case of a study, which may have the same roads and sites."""

import hashlib
from collections.abc import Collection, Hashable

from ..arrays import Floats, Indices
from ..paths.alternatives import Alternatives
from .loaded_roads import LoadedRoads
from .road_rules import TruckClass
from .truck_skims import TruckSkims

KeptMatrices = dict[Hashable, tuple[Floats, Floats]]  # for one network
LARGEST_KEPT = 2_000_000  # cells of a matrix; a larger one's search takes far longer than its skim


class SharedSkims(TruckSkims):
    """They take over the `kept` matrices of fastest paths, and leave there those that they are asked for."""

    def __init__(
        self,
        roads: LoadedRoads,
        classes: Collection[TruckClass],
        early_minutes: float,
        threads: int,
        kept: KeptMatrices,
    ) -> None:
        super().__init__(roads, classes, early_minutes, threads)
        self._earlier = kept.copy()
        self._kept = kept
        kept.clear()

    def between(self, nodes: Indices, truck: TruckClass, alternatives: Alternatives | None) -> tuple[Floats, Floats]:
        """As in `TruckSkims`."""
        if alternatives is not None or truck.tariff or len(nodes) ** 2 * len(self.periods) > LARGEST_KEPT:
            return super().between(nodes, truck, alternatives)
        key = self._key(nodes, truck)
        found = self._kept.get(key) or self._earlier.pop(key, None) or super().between(nodes, truck, None)
        minutes, km = self._kept[key] = found
        return minutes.copy(), km.copy()

    def _key(self, nodes: Indices, truck: TruckClass) -> Hashable:
        """All that the matrices are made from, but for the network."""
        link_times = hashlib.sha256()
        for part in self._slices(truck):
            link_times.update(self._link_minutes(truck.vehicle, part).tobytes())
        return self.roads.rules.vehicles[truck.vehicle], nodes.tobytes(), link_times.digest()
