"""Vehicles on the map."""

import numpy as np

from ...agents import Run
from ...sim.arrays import Floats, Ints
from ..figures.street_map import street_map
from ..timeline import Tracks, truck_tracks


def trail_minutes(run: Run) -> float:
    """How far back in time a truck's trail reaches: as long as it usually takes to cross a 25th of the map."""
    streets, tracks = street_map(run.network), truck_tracks(run)
    distance = streets.lengths[tracks.link].sum() or 1.0
    return float(np.ptp(streets.bounds(), axis=0).max() / 25 * (tracks.leave - tracks.enter).sum() / distance)


class Motion:
    """Where the vehicles of some tracks are at any time."""

    def __init__(self, run: Run, tracks: Tracks) -> None:
        self._streets, self._tracks = street_map(run.network), tracks
        # Each vehicle's times come after all the previous one's, so that one search finds every vehicle's link.
        self._stride = 2 * float(np.abs(tracks.leave).max(initial=0)) + 1e4
        self._keys = np.repeat(np.arange(len(tracks.first) - 1), np.diff(tracks.first)) * self._stride + tracks.enter
        self.driven = np.flatnonzero(np.diff(tracks.first))  # the vehicles that drive any link

    def under_way(self, time: float) -> Ints:
        """The vehicles between their first link and their last."""
        first, _, enter, leave = self._tracks
        return self.driven[(enter[first[self.driven]] <= time) & (time < leave[first[self.driven + 1] - 1])]

    def places(self, vehicles: Ints, time: float) -> Floats:
        """Their points on the map. One that is between two links stands at the end of the first."""
        first, link, enter, leave = self._tracks
        rows = np.maximum(np.searchsorted(self._keys, vehicles * self._stride + time, "right") - 1, first[vehicles])
        shares = np.clip((time - enter[rows] + 1e-9) / (leave[rows] - enter[rows] + 1e-9), 0, 1)
        return self._streets.along(link[rows], shares)
