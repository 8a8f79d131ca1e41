"""A truck reconsiders its paths, leg by leg."""

import numpy as np

from ..arrays import Flags, Floats, Indices, Ints
from ..compiled.buffers import copy_run, same_run, with_room
from ..compiled.jit import inline, inner, kernel
from ..paths.fastest import TruckGraph, TruckSearch, fastest, leave_loaded, new_search, price_of
from ..paths.graph import most_path_links, write_found
from ..paths.prices import Prices
from ..times.bans import entry_time
from ..times.link_times import LinkTimes, add_entry, exit_time, period_of
from .itinerary import Itinerary, leg_span, set_off_at
from .timing import start_at

LEAST_GAIN_MINUTES = 1e-7  # a path that is faster by less is a tie


@kernel
def reroute(
    times: LinkTimes,
    truck_graph: TruckGraph,
    itinerary: Itinerary,
    enter: Floats,
    weight: float,
    legs: Flags,
    move: bool,
) -> tuple[Ints, Indices, Floats]:
    """The best path of each of these `legs`, as `first_link` and `links`, and the minutes that each saves.

    For a truck with prices, the best is the cheapest, and what it pays counts as the minutes that cost as much.

    The links carry the truck's load, at the times in `enter`. A link that a leg does not yet enter in that period is
    timed with the truck's `weight` added, so a saving is one that survives the move. With `move`, the load moves to the
    new paths, and each leg starts when the one before it lets it. Without, nothing changes, and legs start as now.
    """
    longest = most_path_links(truck_graph.graph)
    search = new_search(times, truck_graph.graph, weight, itinerary.subject_to)
    first_link = np.zeros(len(itinerary.nodes), np.int64)
    links = np.empty(len(itinerary.links) + longest, np.int32)
    saved = np.zeros(len(legs))
    arrives = itinerary.begin
    for leg in range(len(itinerary.nodes) - 1):
        depart = set_off_at(itinerary, leg, start_at(itinerary, leg, arrives) + itinerary.service_minutes[leg])
        old = itinerary.links[leg_span(itinerary, leg)]
        old_enter = enter[leg_span(itinerary, leg)]
        for at, link in enumerate(old):
            search.own_period[link] = period_of(times, old_enter[at])
        arrives, paid = _time_path(times, truck_graph.prices, search, old, depart)
        if len(old) == 0 and itinerary.nodes[leg] != itinerary.nodes[leg + 1]:
            arrives = np.inf

        first = first_link[leg]
        links = with_room(links, first, longest)
        if not legs[leg]:
            end, gain = first, 0.0
        elif len(itinerary.options.share):
            end, gain = _best_option(times, truck_graph.prices, search, itinerary, leg, depart, links, first)
        else:
            now = arrives + _thrift(itinerary, leg) * paid
            end, gain = _best_path(times, truck_graph, search, itinerary, leg, depart, now, links, first)
        if gain == 0:
            copy_run(itinerary.links, itinerary.first_link[leg], links, first, len(old))
            end = first + len(old)
        first_link[leg + 1] = end
        saved[leg] = gain

        for link in old:
            search.own_period[link] = -1
        if move:
            for at, link in enumerate(old):
                add_entry(times, link, old_enter[at], -weight)
            arrives = _load_path(times, search, links[first:end], depart)
    return first_link, links[: first_link[-1]].copy(), saved


@inline
def _thrift(itinerary: Itinerary, leg: int) -> float:
    return itinerary.thrift[leg] if len(itinerary.thrift) else 1.0


@inner
def _time_path(
    times: LinkTimes, prices: Prices, search: TruckSearch, links: Indices, clock: float
) -> tuple[float, float]:
    """When the truck arrives, and what it has paid."""
    paid = 0.0
    for link in links:
        paid += price_of(times, prices, search, link, clock)
        clock = leave_loaded(times, search, link, period_of(times, clock), clock)
    return clock, paid


@inner
def _load_path(times: LinkTimes, search: TruckSearch, links: Indices, clock: float) -> float:
    for link in links:
        clock = entry_time(times.bans, search.subject_to, link, clock)
        add_entry(times, link, clock, search.weight)
        clock = exit_time(times, link, period_of(times, clock), clock, 0.0)
    return clock


@inner
def _best_path(
    times: LinkTimes,
    truck_graph: TruckGraph,
    search: TruckSearch,
    itinerary: Itinerary,
    leg: int,
    depart: float,
    now: float,
    out: Indices,
    at: int,
) -> tuple[int, float]:
    """Write the leg's best path at `out[at:]`, if it beats the one driven `now`; return its end and what it gains."""
    source, target = itinerary.nodes[leg], itinerary.nodes[leg + 1]
    best = fastest(
        times, truck_graph, search, source, target, depart, now - LEAST_GAIN_MINUTES, _thrift(itinerary, leg)
    )
    if best == np.inf:
        return at, 0.0
    return write_found(truck_graph.graph, search, source, target, out, at), now - best


@inner
def _best_option(
    times: LinkTimes,
    prices: Prices,
    search: TruckSearch,
    itinerary: Itinerary,
    leg: int,
    depart: float,
    out: Indices,
    at: int,
) -> tuple[int, float]:
    """Likewise for the option that seems best to this truck."""
    options = itinerary.options
    best, least, now = 0, np.inf, np.inf
    for option in range(options.first_path[leg], options.first_path[leg + 1]):
        links = options.links[options.first_link[option] : options.first_link[option + 1]]
        arrives, paid = _time_path(times, prices, search, links, depart)
        seems = arrives + _thrift(itinerary, leg) * paid + options.share[option]
        if same_run(links, itinerary.links[leg_span(itinerary, leg)]):
            now = seems
        if seems < least:
            best, least = option, seems
    if not least < now - LEAST_GAIN_MINUTES:
        return at, 0.0
    length = options.first_link[best + 1] - options.first_link[best]
    copy_run(options.links, options.first_link[best], out, at, length)
    return at + length, now - least
