"""A customer's several windows, as opening hours with gaps in them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from ..arrays import Floats
from .parts import Customer

Span = tuple[float, float]


def windows_of(customer: Customer) -> list[Span]:
    """In the order of the day. Windows that overlap are one."""
    windows = [(customer.earliest, customer.latest), *customer.more_windows]
    return merged(windows) if len(windows) > 1 else windows


def merged(spans: Iterable[Span]) -> list[Span]:
    """Likewise for any spans."""
    windows: list[Span] = []
    for earliest, latest in sorted((earliest, latest) for earliest, latest in spans):
        if windows and earliest <= windows[-1][1]:
            windows[-1] = windows[-1][0], max(windows[-1][1], latest)
        else:
            windows.append((earliest, latest))
    return windows


def with_windows(customer: Customer, windows: Sequence[Span], **changes: Any) -> Customer:
    """The customer with these windows in place of its own, and any other fields changed."""
    (earliest, latest), *more = windows
    return replace(customer, earliest=earliest, latest=latest, more_windows=tuple(more), **changes)


def gaps_between(windows: Sequence[Span]) -> tuple[Span, ...]:
    """Each time that a customer closes, and when it opens again."""
    return tuple((closes, reopens) for (_, closes), (reopens, _) in pairwise(windows))


def window_at(windows: Sequence[Span], start: float) -> Span:
    """The window of a service that starts then: the last to have opened."""
    return next((window for window in reversed(windows) if window[0] <= start), windows[0])


def packed_gaps(gaps: Sequence[Sequence[Span]]) -> Floats:
    """[stop, gap, closes or reopens], filled up with `inf`."""
    packed = np.full((len(gaps), max(map(len, gaps), default=0), 2), inf)
    for stop, own in enumerate(gaps):
        if own:
            packed[stop, : len(own)] = own
    return packed
