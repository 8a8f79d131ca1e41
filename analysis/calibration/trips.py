"""One period's trips, moved from the prior no further than the counts require.

A pair's trips are the prior's times four factors: one for the whole matrix, one for its origin, one for its
destination and one of its own. So trips stay positive, and a count also informs the trips of the same zones that do
not pass it. The factors' logarithms are taken as normal, and the counts' errors as Student's t, whose long tails keep a
wrong count from dragging the matrix along. Gauss-Newton steps find the most probable factors, and each step is judged
on a new equilibrium.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...sim.arrays import Floats, Ints
from ...sim.traffic import Assignment, Trips
from .response import Response

LEVEL_SPREAD = 1.0  # of the whole matrix's factor: the counts decide it
QUIET_CARS = 25.0  # even an exact count has a variance: the count itself, as for random arrivals, plus this
DEGREES_OF_FREEDOM = 10.0
MOST_STEPS = 30
MOST_HALVINGS = 5
MOST_GRADIENTS = 80  # conjugate ones, for each step
LONGEST_STEP = 2.0  # in any pair's logarithm
LEAST_GAIN = 2e-3  # the share of the misfit that a step must remove for another to be tried


class Trust(NamedTuple):
    """The standard deviations of the prior's factors and of the counts, both as shares."""

    spread: float
    count_error: float


class Estimate(NamedTuple):
    """The logarithms of the factors, in standard deviations, and the equilibrium of the trips that they give."""

    deviations: Floats
    assignment: Assignment


@dataclass(frozen=True, eq=False)
class TripFit:
    """The `cars` counted on `links`, the `prior`, and how to bring trips to equilibrium from an earlier result."""

    prior: Trips
    links: Ints
    cars: Floats
    trust: Trust
    equilibrium: Callable[[Trips, Assignment], Assignment]
    response: Callable[[Assignment], Response]

    def solve(self, start: Assignment, deviations: Floats | None = None) -> Estimate:
        """The most probable trips, sought from these deviations or else from the prior."""
        design = self._design()

        def estimate(deviations: Floats, start: Assignment) -> Estimate:
            trips = self.prior.scaled(np.exp(design @ deviations))
            return Estimate(deviations, self.equilibrium(trips, start))

        at_prior = np.zeros(design.indices.max(initial=3) + 1)
        best = estimate(at_prior if deviations is None else deviations, start)
        if not len(self.links) or not self.prior.cars.any():
            return best
        misfit = self._misfit(best)
        for _ in range(MOST_STEPS):
            step = self._step(best, design, LEAST_GAIN * misfit)
            step *= LONGEST_STEP / max(abs(design @ step).max(), LONGEST_STEP)
            before = misfit
            for halvings in range(MOST_HALVINGS + 1):
                trial = estimate(best.deviations + step / 2**halvings, best.assignment)
                trial_misfit = self._misfit(trial)
                if trial_misfit < before:
                    best, misfit = trial, trial_misfit
                    break
            if before - misfit <= LEAST_GAIN * before:
                break
        return best

    @property
    def _variances(self) -> Floats:
        return QUIET_CARS + self.cars + (self.trust.count_error * self.cars) ** 2

    def _design(self) -> csr_array:
        """Turns the deviations into each pair's logarithm: [pair, whole matrix + origins + destinations + pairs]."""
        count = len(self.prior)
        _, origins = np.unique(self.prior.origin, return_inverse=True)
        _, destinations = np.unique(self.prior.destination, return_inverse=True)
        groups = [np.zeros(count, np.int64), origins, destinations, np.arange(count)]
        sizes = [group.max(initial=0) + 1 for group in groups]
        offsets = np.cumsum([0, *sizes])
        columns = (np.column_stack(groups) + offsets[:-1]).ravel().astype(np.int32)
        spread = self.trust.spread
        spreads = np.tile([LEVEL_SPREAD, spread, spread, spread], count)
        row_starts = len(groups) * np.arange(count + 1, dtype=np.int32)
        return csr_array((spreads, columns, row_starts), (count, offsets[-1]))

    def _misfit(self, estimate: Estimate) -> float:
        """The negative logarithm of the posterior density, but for a constant."""
        squares = (self.cars - estimate.assignment.flow[self.links]) ** 2 / self._variances
        counts = (DEGREES_OF_FREEDOM + 1) * np.log1p(squares / DEGREES_OF_FREEDOM).sum()
        return float(counts + np.square(estimate.deviations).sum()) / 2

    def _step(self, estimate: Estimate, design: csr_array, tolerance: float) -> Floats:
        """Within this much misfit of the best step on linear flows: (J'J + I) step = J' errors - deviations.

        Conjugate gradients lead downhill wherever they are cut short.
        """
        assignment = estimate.assignment
        response = self.response(assignment)
        trips = assignment.trips.cars
        errors = self.cars - assignment.flow[self.links]
        weights = np.sqrt((DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM * self._variances + errors**2))

        def forward(deviations: Floats) -> Floats:
            return weights * response.flows(trips * (design @ deviations))[self.links]

        def backward(pulls: Floats) -> Floats:
            on_links = np.zeros(len(assignment.flow))
            on_links[self.links] = weights * pulls
            return design.T @ (trips * response.credit(on_links))

        downhill = backward(weights * errors) - estimate.deviations
        return conjugate_gradients(lambda step: backward(forward(step)) + step, downhill, 2 * tolerance)


def conjugate_gradients(times: Callable[[Floats], Floats], wanted: Floats, tolerance: float) -> Floats:
    """The x for which `times(x)` is `wanted`, until the residual's sum of squares is within the tolerance.

    SciPy's would hand its many short sums to the threads of BLAS, which on a busy machine wastes most of its time.
    """
    found = np.zeros(len(wanted))
    residual = direction = wanted
    squares = np.square(residual).sum()
    for _ in range(MOST_GRADIENTS):
        if squares <= tolerance:
            break
        product = times(direction)
        length = squares / (direction * product).sum()
        found += length * direction
        residual = residual - length * product
        earlier, squares = squares, np.square(residual).sum()
        direction = residual + squares / earlier * direction
    return found
