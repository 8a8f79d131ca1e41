"""A link with a queue: a vehicle drives its length, and then waits its turn at the end.

The compiled loader and the SimPy day both follow the rules here.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats
from ...compiled.jit import inline, kernel, shared
from ...driving.road_rules import RoadRules
from ...network import Network
from ...times.bans import Bans
from ...times.progress_rule import arrival, period_at
from ...times.step_times import STEP_MINUTES
from ...times.volume_delay import VolumeDelay, link_cost

BURST_AGENTS = 2  # so many may pass a link together after a lull, or agents' lumps would queue where cars do not
LEAST_BURST = 10.0  # cars
LEAST_PATIENCE_MINUTES = 0.5
LANE_CAPACITY = 1800.0  # cars an hour
JAM_DENSITY = 133.0  # cars on a kilometre of one lane


class QueueLinks(NamedTuple):
    """The network's links, and after them in `delay` the kinds of turn. Vehicles are counted as cars.

    A link passes its `capacity` an hour, or the `open_share[link, step]` of it that parked trucks leave, and holds its
    `storage`. Driving its length takes its `running[link, period]` minutes, and for each size of truck at least its
    `least_minutes[size, link]`.
    """

    edges: Floats
    delay: VolumeDelay
    delay_stride: int
    capacity: Floats
    open_share: Floats
    storage: Floats
    burst: float
    running: Floats
    least_minutes: Floats
    bans: Bans


def queue_links(rules: RoadRules, *, cars_per_agent: float, capacity_scale: float, spillback: bool) -> QueueLinks:
    """With no truck parked on them, and as yet no running times."""
    network, edges = rules.network, rules.periods.edges
    capacity = capacity_scale * physical_capacity(network)
    burst = max(BURST_AGENTS * cars_per_agent, LEAST_BURST)
    day_steps = math.ceil((edges[-1] - edges[0]) / STEP_MINUTES - 1e-9)
    unlimited = np.zeros(rules.graph.link_count)
    return QueueLinks(
        edges=edges,
        delay=rules.delay,
        delay_stride=0 if rules.delays is None else rules.graph.link_count,
        capacity=capacity,
        open_share=np.ones((network.link_count, day_steps)),
        storage=_storage(rules, capacity, burst) if spillback else np.full(network.link_count, np.inf),
        burst=float(burst),
        running=np.zeros((0, 0)),
        least_minutes=np.array([least if len(least) else unlimited for least in [*rules.least_minutes, unlimited]]),
        bans=rules.packed_bans,
    )


def physical_capacity(network: Network) -> Floats:
    """Infinite for a link that gives none, and for a zone's connector whose time is fixed."""
    is_fixed = network.free_flow_minutes * network.b == 0
    has_none = ~(network.capacity > 0) | (_is_connector(network) & is_fixed)
    return np.where(has_none, np.inf, network.capacity)


def _is_connector(network: Network) -> Flags:
    return ~(network.through[network.tail] & network.through[network.head])


def _storage(rules: RoadRules, capacity: Floats, burst: float) -> Floats:
    """What fits in a link's lanes. It is at least twice what moves on it at capacity, or it would block unqueued."""
    network = rules.network
    is_limited = np.isfinite(capacity) & (network.length_km > 0) & ~_is_connector(network)
    hourly = np.where(is_limited, capacity, 0.0)
    load = np.divide(hourly, network.capacity, out=np.zeros_like(hourly), where=is_limited)
    each_period = [rules.network_in(period) for period in range(len(rules.periods))]
    running = np.max([own.free_flow_minutes * (1 + own.b * load**own.power) for own in each_period], axis=0)
    jammed = JAM_DENSITY * network.length_km * np.maximum(hourly / LANE_CAPACITY, 1)
    return np.where(is_limited, np.maximum(jammed, 2 * hourly * running / 60 + burst), np.inf)


@shared
def step_at(links: QueueLinks, time: float) -> int:
    """Counted from the start of the day."""
    return math.floor((time - links.edges[0]) / STEP_MINUTES)


@shared
def open_share(links: QueueLinks, link: int, step: int) -> float:
    """What parked trucks leave of a link's capacity."""
    return links.open_share[link, step] if 0 <= step < links.open_share.shape[1] else 1.0


@shared
def next_opening(links: QueueLinks, link: int, opened: float, time: float, weight: float) -> float:
    """When a link's end, which has been open since `opened`, opens again if a vehicle passes it at this time."""
    headway = 60 / (links.capacity[link] * open_share(links, link, step_at(links, time)))
    return max(opened, time - links.burst * headway) + weight * headway


@shared
def keeping_place(joins: float, came: float) -> float:
    """Those who have waited at the kerb join a link within an instant, in the order in which they came."""
    return joins + 1e-10 * came


@shared
def patience_minutes(links: QueueLinks, link: int) -> float:
    """The rule for gridlock: after so long blocked at this link's end, a vehicle pushes into the full link ahead."""
    return max(links.burst * 60 / links.capacity[link], LEAST_PATIENCE_MINUTES)


@inline
def end_reached(edges: Floats, running: Floats, period: int, joined: float) -> float:
    """When a vehicle that joins a link in `period` has driven its length, by the progress rule."""
    return arrival(edges, running, period, joined, running[period])


@kernel
def time_to_end(edges: Floats, running: Floats, joined: float) -> float:
    """The same, for Python."""
    return end_reached(edges, running, period_at(edges, joined), joined)


@inline
def running_minutes(links: QueueLinks, link: int, period: int, flow: float, share_lost: float) -> float:
    """The volume-delay function's time at this flow, up to the capacity. Any more is the queue's to hold up."""
    flow = min(max(flow, 0.0) / (1 - share_lost), links.capacity[link])
    return link_cost(links.delay, link + period * links.delay_stride, flow)[0]


@kernel
def running_times(links: QueueLinks, flow: Floats, share_lost: Floats) -> Floats:
    """Likewise for every link and period. All are indexed [link, period]."""
    minutes = np.empty(flow.shape)
    for link in range(flow.shape[0]):
        for period in range(flow.shape[1]):
            minutes[link, period] = running_minutes(links, link, period, flow[link, period], share_lost[link, period])
    return minutes
