"""What a scenario's trucks pay on the roads, and the prices by which each row of the fleet chooses its paths."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...sim.driving.tariffs import BY_TIME, LinkCharge, Tariff
from ...sim.network import Network
from ..settings.policies import Charge
from .policies import Policy


class Pricing(NamedTuple):
    """The `charges`, after which come any tolls; the distinct `tariffs`; and that of each row of the fleet."""

    charges: list[LinkCharge]
    tariffs: list[Tariff]
    fleet_tariffs: list[int]


def pricing_of(policies: Sequence[Policy], network: Network, fleet: pd.DataFrame, toll_factor: float) -> Pricing:
    """A truck that pays nothing but its time has the first tariff."""
    charges, payers = [], []
    for policy in policies:
        if isinstance(rule := policy.setting, Charge):
            amounts = rule.per_entry * policy.extent.entries + rule.per_km * network.length_km * policy.extent.links
            charges.append(LinkCharge(amounts, policy.spells))
            payers.append(policy.trucks)
    if toll_factor and (network.toll > 0).any():
        charges.append(LinkCharge(toll_factor * np.maximum(network.toll, 0.0)))
        payers.append(np.ones(len(fleet), np.bool_))
    minute_costs = ((fleet["cost_per_hour"] + fleet["cost_per_driving_hour"]) / 60).tolist()
    numbers = {BY_TIME: 0}
    fleet_tariffs = []
    for row, (minute_cost, km_cost) in enumerate(zip(minute_costs, fleet["cost_per_km"].tolist(), strict=True)):
        own = tuple(number for number, pays in enumerate(payers) if pays[row])
        tariff = Tariff(minute_cost, km_cost, own) if own or km_cost else BY_TIME
        fleet_tariffs.append(numbers.setdefault(tariff, len(numbers)))
    return Pricing(charges, list(numbers), fleet_tariffs)
