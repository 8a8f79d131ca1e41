"""What a day with queues adds to the results."""

from typing import Any

import numpy as np
import pandas as pd

from ...sim.times.step_times import STEP_MINUTES
from ...sim.traffic.queues.loaded_day import LoadedDay
from ...sim.traffic.queues.queued import QueuedTraffic
from ..settled import SettledCity
from .frames import id_column

DECIMALS = 6


def queue_tables(city: SettledCity) -> dict[str, pd.DataFrame]:
    """`queues` and `followers`, or without queues, nothing."""
    if not isinstance(city.traffic, QueuedTraffic):
        return {}
    return {"queues": _queues(city.traffic.day), "followers": _followers(city, city.traffic.day)}


def queue_summary(city: SettledCity) -> dict[str, Any]:
    """The summary's entry `queues`, or without queues, nothing."""
    if not isinstance(city.traffic, QueuedTraffic):
        return {}
    day, gaps = city.traffic.day, city.traffic.gaps
    waiting = day.recording.inflow * np.maximum(day.recording.minutes - day.recording.running_minutes, 0)
    figures = {
        "gap": gaps.day,
        "worst_hour_gap": gaps.worst_hour,
        "worst_hour_start": gaps.worst_hour_start,
        "running_time_drift": day.drift,
        "cars_per_agent": day.cars.trips.weight,
        "step_minutes": STEP_MINUTES,
        "burst_cars": day.links.burst,
        "waiting_hours": float((waiting + day.counts.held_minutes).sum() / 60),
        "gridlocks": int(day.loading.gridlocks.sum()),
    }
    return {"queues": figures}


def _queues(day: LoadedDay) -> pd.DataFrame:
    """A link has no row for a step in which it is empty and takes its free-flow time."""
    network, recording, counts = day.rules.network, day.recording, day.counts
    is_idle = (recording.inflow + counts.outflow + counts.queue == 0) & (
        np.abs(recording.minutes - network.free_flow_minutes[:, None]) < 10**-DECIMALS
    )
    cells = link, step = np.nonzero(~is_idle)
    open_share = np.ones_like(recording.minutes)
    open_share[:, : day.links.open_share.shape[1]] = day.links.open_share
    held = counts.held_minutes[cells]
    figures = {
        "inflow": recording.inflow[cells],
        "outflow": counts.outflow[cells],
        "queue": counts.queue[cells],
        "minutes": recording.minutes[cells] + held / np.where(held > 0, recording.inflow[cells], 1.0),
        "running_minutes": recording.running_minutes[cells],
        "capacity": day.links.capacity[link] * open_share[cells],
    }
    where = {"link": id_column(network.link_ids[link]), "step_start": day.steps.start + STEP_MINUTES * step}
    return pd.DataFrame(where | {name: values.round(DECIMALS) for name, values in figures.items()})


def _followers(city: SettledCity, day: LoadedDay) -> pd.DataFrame:
    followers = day.followers
    names = np.array([truck.name for truck in city.trucks], dtype=object)
    times = {"weight": followers.weight, "depart": followers.depart, "arrive": day.follower_arrivals}
    return pd.DataFrame({"truck": id_column(names[followers.truck]), "leg": followers.leg, **times})
