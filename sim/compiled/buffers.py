"""Arrays of indices that grow inside compiled code."""

import numpy as np

from ..arrays import Indices
from .jit import allocating, inline


@inline
def copy_run(source: Indices, source_at: int, target: Indices, target_at: int, count: int) -> None:
    """Copy `count` entries. A slice assignment does the same, but takes seconds to compile."""
    for step in range(np.uint64(count)):
        target[np.uint64(target_at) + step] = source[np.uint64(source_at) + step]


@allocating
def with_room(buffer: Indices, used: int, more: int) -> Indices:
    """The buffer, or a larger one with the same first `used` entries, so that `more` fit behind them."""
    if used + more <= len(buffer):
        return buffer
    larger = np.empty(2 * (used + more), np.int32)
    copy_run(buffer, 0, larger, 0, used)
    return larger


@inline
def same_run(one: Indices, other: Indices) -> bool:
    """Whether two arrays hold the same indices."""
    if len(one) != len(other):
        return False
    alike = 0
    while alike < len(one) and one[alike] == other[alike]:
        alike += 1
    return alike == len(one)
