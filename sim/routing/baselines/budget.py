"""How long a heuristic may work."""

from dataclasses import dataclass, field
from time import perf_counter


@dataclass(frozen=True)
class Budget:
    """A number of steps, and seconds from the moment that it is made. Either may be infinite."""

    steps: float
    seconds: float
    began: float = field(default_factory=perf_counter)

    @property
    def seconds_left(self) -> float:
        """The time that remains."""
        return self.seconds - (perf_counter() - self.began)

    def spent(self, steps: int) -> bool:
        """Whether to stop, after this many steps."""
        return steps >= self.steps or self.seconds_left <= 0
