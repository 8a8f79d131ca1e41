"""Where demand is above capacity, and what that means for the results."""

import numpy as np

from ...sim.clock import format_clock
from ...sim.traffic.queues.links import physical_capacity
from ...sim.traffic.queues.loaded_day import LoadedDay
from ...sim.traffic.queues.queued import QueuedTraffic
from ..settled import SettledCity

LASTING_WAIT_MINUTES = 5.0  # a queue that is so long as the day ends has not cleared
MOST_NAMED = 5


def overload_warning(city: SettledCity) -> str | None:
    """Of the queues that the static model leaves out, or with queues, of those that never clear."""
    if isinstance(city.traffic, QueuedTraffic):
        warnings = filter(None, [_never_clearing(city.traffic.day), _at_the_kerb(city.traffic.day)])
        return " ".join(warnings) or None
    return _left_out(city)


def _left_out(city: SettledCity) -> str | None:
    rules, load = city.rules, city.traffic.load
    network = rules.network
    used = np.unique(np.concatenate([np.zeros(0, np.int32), *(truck.passages.link for truck in city.trucks)]))
    capacity = physical_capacity(network) * (1 - rules.capacity_lost(load.parked))
    ratio = ((city.traffic.cars() + load.flow) / capacity)[:, used]
    count = int((ratio > 1 + 1e-6).any(axis=0).sum())
    if not count:
        return None
    period, worst = np.unravel_index(ratio.argmax(), ratio.shape)
    link = used[worst]
    street = "" if network.link_names is None else network.link_names[link]
    name = f"{network.link_ids[link]} ({street})" if street else network.link_ids[link]
    return (
        f"Demand is above capacity on {_links(count)} that trucks use, at worst {ratio.max():.2f} times on link "
        f"{name} from {format_clock(rules.periods.starts[period])}. These results leave out "
        "the queues that would build up there and outlast their period. To simulate them, set traffic.queues = true."
    )


def _never_clearing(day: LoadedDay) -> str | None:
    network, recording = day.rules.network, day.recording
    last_step = len(day.backlog) - 1
    waiting = recording.minutes[:, last_step] - recording.running_minutes[:, last_step]
    count = int((waiting > LASTING_WAIT_MINUTES).sum())
    if not count:
        return None
    worst = np.argsort(-waiting, kind="stable")[: min(count, MOST_NAMED)]
    named = ", ".join(f"{network.link_ids[link]} ({waiting[link]:,.0f} min)" for link in worst)
    return (
        f"The queues on {_links(count)} have not cleared when the day ends at {format_clock(day.links.edges[-1])}. The "
        f"longest waits are then on {named}. A planning network's capacities are often below what its roads carry: "
        "correct them, or raise traffic.capacity_scale. If they are right, let [day] end later."
    )


def _at_the_kerb(day: LoadedDay) -> str | None:
    cars = day.cars.held.sum() * day.cars.trips.weight
    if cars < 1 or np.isinf(day.links.storage).all():
        return None
    return (
        f"Cars wait for a closed link to open, {cars:,.0f} in all. They wait at the kerb, so despite traffic.spillback "
        "their queue blocks no other street."
    )


def _links(count: int) -> str:
    return "1 link" if count == 1 else f"{count:,} links"
