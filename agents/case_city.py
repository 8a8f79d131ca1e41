"""A city that is one of many cases of a study, which share work."""

from collections.abc import Mapping
from typing import Any

from ..sim.driving.shared_skims import KeptMatrices, SharedSkims
from ..sim.driving.truck_skims import TruckSkims
from .carrier import dispatcher_of
from .city import City
from .settled import SettledCity


class CaseCity(City):
    """Each of these is for a city that has not begun its first day."""

    _has_cars = False
    _matrices: KeptMatrices | None = None

    def cars_alone(self) -> dict[str, Any]:
        """The cars' equilibrium without trucks, for `take_cars`. It shares the city's arrays."""
        self._traffic.start()
        return self._traffic.state()

    def take_cars(self, cars: Mapping[str, Any]) -> None:
        """Begin with the `cars_alone` of a city that has the same roads and trips."""
        self._traffic.restore(cars)
        self._has_cars = True

    def share_matrices(self, kept: KeptMatrices) -> None:
        """Make the first plans on those of the last city on this network, where they fit, and leave its own there."""
        self._matrices = kept

    def shorten_first_searches(self, steps: Mapping[str, int]) -> None:
        """To so many for each customer, by carrier."""
        for carrier in self.carriers:
            if carrier.name in steps:
                dispatcher_of(carrier).first_iterations = steps[carrier.name]

    def scout(self) -> SettledCity:
        """The first plans in the traffic that they make. No one looks for gains, and the city cannot go on."""
        self.day = 1
        self._first_day_moves()
        return self._settled()

    def _start_traffic(self) -> None:
        if not self._has_cars:
            self._traffic.start()

    def _first_skims(self) -> TruckSkims:
        if self._matrices is None:
            return self._skims(self._first_roads())
        early_minutes = self._settings.freight.buffer_minutes
        return SharedSkims(self._first_roads(), self._rules.truck_classes, early_minutes, self._threads, self._matrices)
