"""Functions that went through the quicker compiler give what plain Python gives."""

from typing import NamedTuple

import numpy as np
import pytest

from cityhaul.sim.compiled.jit import allocating, inline, inner, kernel


class Series(NamedTuple):
    values: np.ndarray
    floor: float


def rises(series, first):
    """`values` is set once for all, and `bonus` once, but only on some ways to its use."""
    values = series.values
    is_long = len(values) > 5
    if is_long:
        bonus = values[5] * 2
    total = before = 0.0
    for at in range(first, len(values)):
        rise = values[at] - before
        before = values[at]
        if before < 0:
            break
        total += max(rise, series.floor)
    if is_long:
        total += bonus
    return total


@pytest.mark.parametrize("decorator", [inner, inline])
def test_variables_that_cross_loops_and_branches_keep_their_values(decorator):
    compiled = decorator(rises)
    call = kernel(lambda series, first: compiled(series, first))
    call._cache.disable()
    random = np.random.default_rng(0)
    for length in range(12):
        series = Series(random.normal(1.5, 1, length), -0.5)
        assert call(series, 2) == rises(series, 2)


def test_a_constant_and_a_narrow_integer_share_one_compilation():
    squared = inline(lambda number: number * number)
    call = kernel(lambda numbers: squared(3) + squared(numbers[0]) + squared(len(numbers)))
    call._cache.disable()
    assert call(np.array([2**31 - 1], np.int32)) == 9 + (2**31 - 1) ** 2 + 1
    assert len(squared.signatures) == 1


def test_an_array_that_an_inner_function_makes_outlives_the_kernel():
    filled = allocating(lambda count, value: np.full(count, value))
    call = kernel(lambda value: filled(1000, value))
    call._cache.disable()
    arrays = [call(float(value)) for value in range(20)]
    assert [set(array) for array in arrays] == [{value} for value in range(20)]
