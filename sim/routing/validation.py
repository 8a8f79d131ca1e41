"""Everything that can be wrong with a routing problem. The kernels check no bounds, so nothing may slip past."""

from collections.abc import Collection, Iterator, Mapping
from math import inf
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..arrays import Floats
from ..periods import Periods
from .parts import Customer, Terms, TruckType

_CUSTOMER_AMOUNTS = (
    "demand",
    "pickup",
    "service_minutes",
    "service_minutes_per_unit",
    "early_cost_per_minute",
    "late_cost_per_minute",
    "late_cost",
)
_NUMBERS = (float, int, Real)  # the first two are much quicker to test for
_TRUCK_COSTS = ("dispatch_cost", "cost_per_hour", "cost_per_driving_hour", "cost_per_km")
_TRUCK_LIMITS = ("capacity", "range_km", "max_shift_minutes")


def faults_of(terms: Terms, minutes: Floats, km: Floats | None, periods: Periods | None) -> Iterator[str]:
    """A sentence for each fault, with the remedy."""
    yield from _matrix_faults(terms, minutes, km, periods)
    sites = len(minutes)
    for index, depot in enumerate(terms.depots):
        where = f"depots[{index}]"
        yield from _index_faults(where, "site", depot.site, sites, "sites in the matrices")
        yield from _window_faults(where, depot, "opens", "closes")
        yield from _amount_faults(where, depot, ("reload_minutes", "loading_minutes"))
    for index, customer in enumerate(terms.customers):
        where = f"customers[{index}]"
        yield from _index_faults(where, "site", customer.site, sites, "sites in the matrices")
        yield from _window_faults(where, customer, "earliest", "latest")
        yield from _amount_faults(where, customer, _CUSTOMER_AMOUNTS)
        yield from _order_faults(where, customer)
    for index, truck in enumerate(terms.fleet):
        where = f"fleet[{index}]"
        yield from _index_faults(where, "depot", truck.depot, len(terms.depots), "depots")
        yield from _amount_faults(where, truck, _TRUCK_COSTS)
        yield from _amount_faults(where, truck, _TRUCK_LIMITS, unlimited=True)
        for field, value, least in (("count", truck.count, 0), ("max_trips", truck.max_trips, 1)):
            if not isinstance(value, Integral) or value < least:
                yield f"{where}: {field} is {value!r}. Give a whole number, {least} or more."
        if truck.departure is not None and not _is_time(truck.departure):
            yield f"{where}: departure is {truck.departure!r}. Give minutes after midnight, or None to leave it free."
        yield from _duty_faults(where, truck, len(terms.depots))
        yield from _break_faults(where, truck)
        if km is None and (truck.cost_per_km != 0 or truck.range_km != inf):
            yield f"{where} has a cost_per_km or a range_km, but the problem has no distances. Give it km."


def _order_faults(where: str, customer: Customer) -> Iterator[str]:
    windows = customer.more_windows
    if not isinstance(windows, Collection) or not all(map(_is_window, windows)):
        yield f"{where}: more_windows is {windows!r}. Give pairs of earliest and latest, such as [(840, 1020)]."
    yield from _load_faults(where, "demands", customer.demands)
    yield from _load_faults(where, "pickups", customer.pickups)
    yield from _skill_faults(where, "needs", customer.needs)
    if customer.release is not None and not _is_time(customer.release):
        yield f"{where}: release is {customer.release!r}. Give minutes after midnight, or None."
    if customer.miss_cost is not None:
        yield from _amount_faults(where, customer, ("miss_cost",))


def _duty_faults(where: str, truck: TruckType, depots: int) -> Iterator[str]:
    yield from _load_faults(where, "capacities", truck.capacities, unlimited=True)
    yield from _skill_faults(where, "skills", truck.skills)
    if truck.shift_start is not None:
        yield from _window_faults(where, truck, "shift_start", "shift_end")
    elif not (_is_number(truck.shift_end) and truck.shift_end > -inf):
        yield f"{where}: shift_end is {truck.shift_end!r}. Give minutes after midnight, or inf."
    at_a_depot = isinstance(truck.ends_at, Integral) and 0 <= int(truck.ends_at) < depots
    if not at_a_depot and truck.ends_at not in (None, "anywhere"):
        yield f'{where}: ends_at is {truck.ends_at!r}. Give the index of one of the {depots} depots, or "anywhere".'


def _break_faults(where: str, truck: TruckType) -> Iterator[str]:
    amounts = [
        *_amount_faults(where, truck, ("break_minutes",)),
        *_amount_faults(where, truck, ("break_after_driving_minutes",), unlimited=True),
    ]
    in_window = truck.break_earliest is not None or truck.break_latest is not None
    after_driving = truck.break_after_driving_minutes != inf
    either = "break_earliest and break_latest, or else break_after_driving_minutes"
    if amounts:
        yield from amounts
    elif in_window and after_driving:
        yield f"{where} has two rules for its break. Give {either}."
    elif truck.break_minutes and not (in_window or after_driving):
        yield f"{where} has break_minutes, but no rule for when. Give {either}."
    elif not truck.break_minutes and (in_window or after_driving):
        yield f"{where} has a rule for a break, but break_minutes is 0. Give its length."
    elif in_window:
        yield from _window_faults(where, truck, "break_earliest", "break_latest")


def _load_faults(where: str, field: str, loads: object, *, unlimited: bool = False) -> Iterator[str]:
    def is_load(name: object, amount: object) -> bool:
        return isinstance(name, str) and name != "" and _is_amount(amount, unlimited)

    if not isinstance(loads, Mapping) or not all(is_load(*load) for load in loads.items()):
        yield f'{where}: {field} is {loads!r}. Give 0 or more of each named kind of load, such as {{"pallets": 2}}.'


def _skill_faults(where: str, field: str, names: object) -> Iterator[str]:
    if isinstance(names, str) or not isinstance(names, Collection) or not all(isinstance(name, str) for name in names):
        yield f'{where}: {field} is {names!r}. Give a collection of names, such as ["tail lift"].'


def _matrix_faults(terms: Terms, minutes: Floats, km: Floats | None, periods: Periods | None) -> Iterator[str]:
    count = minutes.shape[2]
    if count > 1 and periods is None:
        yield f"minutes holds {count} periods, but periods is None. Give Periods with their {count + 1} edges."
    elif count > 1 and periods is not None and len(periods) != count:
        yield f"minutes holds {count} periods, but periods has {len(periods)}. Give one matrix for each."
    yield from _pair_faults("", minutes, km, minutes.shape)
    for index, truck in enumerate(terms.fleet):
        if truck.km is not None and km is None:
            yield f"fleet[{index}] has km of its own, but the problem has none. Give the problem km too."
        elif truck.minutes is not None or truck.km is not None:
            own_minutes = minutes if truck.minutes is None else truck.minutes
            own_km = km if truck.km is None else truck.km
            yield from _pair_faults(f"fleet[{index}]: ", own_minutes, own_km, minutes.shape)


def _pair_faults(where: str, minutes: Floats, km: Floats | None, shape: tuple[int, ...]) -> Iterator[str]:
    for name, matrix in (("minutes", minutes), ("km", km)):
        if matrix is not None and matrix.shape != shape:
            yield f"{where}{name} has the shape {matrix.shape}, not {shape}. Give all the same sites and periods."
            return
        if matrix is not None and not matrix.min(initial=0) >= 0:
            at = np.argwhere(~(matrix >= 0))[0].tolist()
            yield f"{where}{name}{at} is {matrix[tuple(at)]}. Give 0 or more, or inf where there is no road."
    if km is not None and km.max(initial=0) == inf and (endless := np.isinf(km) & np.isfinite(minutes)).any():
        yield f"{where}km{np.argwhere(endless)[0].tolist()} is inf, but minutes has a road there. Give its length."


def _is_number(value: object) -> bool:
    return isinstance(value, _NUMBERS)


def _is_time(value: Any) -> bool:
    return _is_number(value) and abs(value) < inf


def _is_amount(value: Any, unlimited: bool) -> bool:
    return _is_number(value) and value >= 0 and (unlimited or value < inf)


def _is_window(pair: object) -> bool:
    if not isinstance(pair, Collection) or len(pair) != 2:
        return False
    earliest, latest = pair
    return _is_time(earliest) and _is_number(latest) and latest >= earliest


def _index_faults(where: str, field: str, value: int, count: int, things: str) -> Iterator[str]:
    if not isinstance(value, int | Integral) or not 0 <= value < count:
        yield f"{where}: {field} is {value!r}, but there are {count} {things}. Give its index, counting from 0."


def _window_faults(where: str, item: object, first: str, last: str) -> Iterator[str]:
    start, end = getattr(item, first), getattr(item, last)
    if not _is_time(start):
        yield f"{where}: {first} is {start!r}. Give minutes after midnight."
    elif not (_is_number(end) and end >= start):
        yield f"{where}: {last} is {end!r}, but {first} is {start!r}. Give a time that is no earlier, or inf."


def _amount_faults(where: str, item: object, fields: tuple[str, ...], *, unlimited: bool = False) -> Iterator[str]:
    for field in fields:
        value = getattr(item, field)
        if not _is_amount(value, unlimited):
            yield f"{where}: {field} is {value!r}. Give 0 or more{', or inf for no limit' if unlimited else ''}."
