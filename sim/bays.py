"""Who holds the docks and bays when, as carriers remember it from the day before."""

from collections.abc import Sequence

SLACK = 1e-6  # minutes by which two bookings may overlap, so that one can start as the other ends


class Bookings:
    """For each place, the spans in which trucks hold its `capacities[place]` docks or bays."""

    def __init__(self, capacities: Sequence[int]) -> None:
        self.capacities = capacities
        self._spans: dict[int, list[tuple[float, float]]] = {}

    def copy(self) -> "Bookings":
        """Bookings that can be changed without changing these."""
        twin = Bookings(self.capacities)
        twin._spans = {place: list(spans) for place, spans in self._spans.items()}
        return twin

    def add(self, place: int, start: float, end: float) -> None:
        """Hold one of a place's docks."""
        self._spans.setdefault(place, []).append((start, end))

    def remove(self, place: int, start: float, end: float) -> None:
        """Give up what `add` took."""
        self._spans[place].remove((start, end))

    def next_gap(self, place: int, ready: float, minutes: float) -> float:
        """The first start from `ready` on at which a truck can be served without holding up any that is booked."""
        ends = sorted(end for _, end in self._spans.get(place, ()) if end > ready)
        return next(start for start in (ready, *ends) if self._is_free(place, start, start + minutes))

    def last_gap(self, place: int, ready: float, minutes: float) -> float:
        """The last such start until `ready`."""
        starts = sorted((start - minutes for start, _ in self._spans.get(place, ()) if start - minutes < ready))
        return next(start for start in (ready, *starts[::-1]) if self._is_free(place, start, start + minutes))

    def _is_free(self, place: int, first: float, last: float) -> bool:
        spans = [
            (start, end) for start, end in self._spans.get(place, ()) if start < last - SLACK and end > first + SLACK
        ]
        return all(
            sum(start <= moment < end - SLACK or start == moment for start, end in spans) < self.capacities[place]
            for moment, _ in spans
        )
