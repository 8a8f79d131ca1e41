"""Whether tours keep the scenario's own hard limits, whatever their carriers believed or chose, and serve enough."""

from typing import NamedTuple

from ....agents.planning.itineraries import DrivenTour
from ....agents.settled import SettledCarrier, SettledCity
from ....sim.driving.within_range import ROUNDING_KM


class Breaches(NamedTuple):
    """How many hard windows, closing times and shift limits are overrun, and how many ranges."""

    late: int
    out_of_range: int


class ServiceFloor(NamedTuple):
    """The most customers, of one carrier or of all, that a case may leave out and still be worth settling."""

    carrier: str | None
    most_unserved: int

    def is_missed(self, city: SettledCity) -> bool:
        """Whether it leaves out more even by the best plans that the day's searches found. No first day does."""
        carriers = [carrier for carrier in city.carriers if self.carrier in (None, carrier.name)]
        unserved = sum(len(carrier.unserved) - carrier.gain.customers for carrier in carriers)
        return city.day > 1 and unserved > self.most_unserved


def tour_breaches(city: SettledCity, carrier: SettledCarrier, driven: DrivenTour) -> Breaches:
    """Lateness within the equilibrium's tolerance is none."""
    tolerated_minutes = city.scenario.settings.equilibrium.late_minutes
    late = out_of_range = 0
    for limit, amount in driven.overruns(carrier.inputs.terms):
        if limit.kind == "range":
            out_of_range += int(amount > ROUNDING_KM)
        else:
            late += int(amount > tolerated_minutes)
    return Breaches(late, out_of_range)


def city_breaches(city: SettledCity) -> Breaches:
    """Of all tours."""
    late = out_of_range = 0
    for carrier in city.carriers:
        for truck in carrier.trucks:
            found = tour_breaches(city, carrier, truck.driven)
            late += found.late
            out_of_range += found.out_of_range
    return Breaches(late, out_of_range)
