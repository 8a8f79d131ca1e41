"""The kinds of turn, which paths list between the network's links. Turns of one kind cannot be told apart."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Indices, Ints
from ..streets import Restriction, Rule, Streets, pair_keys


class TurnKinds:
    """Kind k is the link `first + k` of a path, and takes `minutes[k]`.

    Turns that take the same time share a kind, so that a large city has a few hundred. Those under a restriction also
    share their `rules[k]`, so that a ban by time of day can name them.
    """

    def __init__(self, streets: Streets, first: int) -> None:
        self.first = first
        turns = streets.turns
        minutes, kind = np.unique(turns.minutes, return_inverse=True)
        self._keys = pair_keys(turns.from_link, turns.to_link)
        self._kind = np.where(turns.minutes > 0, first + kind, -1)
        restricted = _rules_by_turn(streets.restrictions)
        pairs = np.array(list(restricted), np.int32).reshape(-1, 2)
        usual = self.between(*pairs.T)
        own_minutes = np.where(usual >= 0, np.append(minutes, 0.0)[np.maximum(usual - first, -1)], 0.0)
        numbers: dict[tuple[float, tuple[Rule, ...]], int] = {}
        own = [
            numbers.setdefault(key, len(numbers)) for key in zip(own_minutes.tolist(), restricted.values(), strict=True)
        ]
        keys = np.concatenate([pair_keys(*pairs.T), self._keys])
        kinds = np.concatenate([first + len(minutes) + np.array(own, np.int64), self._kind])
        self._keys, chosen = np.unique(keys, return_index=True)
        self._kind = kinds[chosen]
        self.minutes: Floats = np.concatenate([minutes, [time for time, _ in numbers]])
        self.rules: list[tuple[Rule, ...]] = [*[()] * len(minutes), *(rules for _, rules in numbers)]

    @property
    def table(self) -> tuple[Ints, Ints]:
        """Each turn's key, and its kind."""
        return self._keys, self._kind

    def between(self, from_link: Indices, to_link: Indices) -> Indices:
        """The kind of each of these turns as a link of a path, or -1 for one that is free at all times."""
        if not len(self._keys):
            return np.full(len(from_link), -1, np.int32)
        keys = pair_keys(from_link, to_link)
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self._kind[at], -1).astype(np.int32)


def _rules_by_turn(restrictions: Sequence[Restriction]) -> dict[tuple[int, ...], tuple[Rule, ...]]:
    rules: dict[tuple[int, ...], tuple[Rule, ...]] = {}
    for links, rule in restrictions:
        if len(links) == 2:
            rules[links] = (*rules.get(links, ()), rule)
    return rules
