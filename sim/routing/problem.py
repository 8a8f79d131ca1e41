"""What a carrier asks of the routing search."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..periods import Periods
from .validation import faults_of


@dataclass(frozen=True, kw_only=True)
class Depot:
    """Where tours start and end. `site` is its row in the matrices. Times are minutes after midnight."""

    site: int
    opens: float = 0.0
    closes: float = inf
    reload_minutes: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Customer:
    """A place to serve. Service starts between `earliest` and `latest`, and a truck that comes early waits.

    The window is hard unless `soft` is set. Then a truck may start after `latest`, for `late_cost` plus
    `late_cost_per_minute`, and each minute by which it arrives before `earliest` costs `early_cost_per_minute`.
    """

    site: int
    demand: float = 0.0
    earliest: float = 0.0
    latest: float = inf
    service_minutes: float = 0.0
    service_minutes_per_unit: float = 0.0
    soft: bool = False
    early_cost_per_minute: float = 0.0
    late_cost_per_minute: float = 0.0
    late_cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class TruckType:
    """`count` like trucks at `depots[depot]`. By default a tour costs its duration in minutes.

    `departure` fixes when the trucks leave; otherwise each tour leaves when it is cheapest. With `max_trips` above 1
    a truck may come back to its depot, reload and go out again. A type that is slower than the others, or is banned
    from some roads, has `minutes` and `km` of its own, for the same sites and periods as the problem's.
    """

    depot: int
    count: int
    capacity: float = inf
    dispatch_cost: float = 0.0
    cost_per_hour: float = 60.0
    cost_per_driving_hour: float = 0.0
    cost_per_km: float = 0.0
    range_km: float = inf
    max_shift_minutes: float = inf
    departure: float | None = None
    max_trips: int = 1
    minutes: Floats | None = field(default=None, repr=False, compare=False)
    km: Floats | None = field(default=None, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class RoutingProblem:
    """One carrier's day. `minutes` and `km` are indexed [from site, to site, period]; no road is infinite minutes.

    With `split`, several trucks may share a customer's demand. With `collect`, the trucks fetch the quantities from
    the customers and bring them to the depot.

    Matrices of two dimensions hold all day. A leg that spans periods follows the progress rule, and its kilometres
    are those of each period in proportion to the share of the leg driven in it. The matrices are not copied, so do not
    change them afterwards.
    """

    minutes: Floats
    depots: Sequence[Depot]
    customers: Sequence[Customer]
    fleet: Sequence[TruckType]
    periods: Periods | None = None
    km: Floats | None = None
    split: bool = False
    collect: bool = False

    def __post_init__(self) -> None:
        minutes = _matrices("minutes", self.minutes)
        given = [
            (f"fleet[{index}].{name}", getattr(truck, name))
            for index, truck in enumerate(self.fleet)
            for name in ("minutes", "km")
        ]
        # Types that share a matrix go on sharing it.
        shaped = {id(values): _matrices(name, values, minutes.shape[2]) for name, values in given if values is not None}
        fleet = [
            replace(truck, minutes=shaped.get(id(truck.minutes)), km=shaped.get(id(truck.km))) for truck in self.fleet
        ]
        km = None if self.km is None else _matrices("km", self.km, minutes.shape[2])
        parts = {"depots": tuple(self.depots), "customers": tuple(self.customers), "fleet": tuple(fleet)}
        for name, value in (*parts.items(), ("minutes", minutes), ("km", km)):
            object.__setattr__(self, name, value)
        if faults := list(faults_of(self)):
            raise InputError(*faults)

    def matrices(self, truck: TruckType) -> tuple[Floats, Floats | None]:
        """The minutes and kilometres that hold for a type of truck: its own, or else the problem's."""
        return self.minutes if truck.minutes is None else truck.minutes, self.km if truck.km is None else truck.km


def _matrices(name: str, values: Floats, periods: int = 1) -> Floats:
    """The values as [from, to, period], in the one memory layout that the kernels are compiled for."""
    try:
        array = np.require(values, np.float64, ["C", "A", "W", "E"])
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers, indexed [from, to, period]: {error}") from None
    if array.ndim not in (2, 3) or array.shape[0] != array.shape[1] or array.shape[2:] == (0,):
        hint = " For one matrix a period, use numpy.stack(matrices, axis=-1)." if array.ndim == 3 else ""
        raise InputError(f"{name} has the shape {array.shape}, but must be [sites, sites, periods].{hint}")
    array = array if array.ndim == 3 else array.reshape(*array.shape, 1)
    return np.repeat(array, periods, axis=2) if array.shape[2] == 1 < periods else array
