"""The names of the routing methods: the main search, and the papers' in `baselines`."""

from typing import Literal

RoutingMethod = Literal["search", "insertion", "genetic", "hybrid", "nearest-depot", "grouping", "exact"]
