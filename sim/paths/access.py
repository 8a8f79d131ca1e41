"""Which links, and which runs of links, a vehicle may drive."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..arrays import Flags
from ..network import Network, streets_of
from ..streets import TRUCK, Access, Streets, Vehicle
from .turn_graph import Run


class Allowed(NamedTuple):
    """A vehicle's `Access` to each link, as bytes, and the runs of links that it may never drive."""

    access: bytes
    forbidden: frozenset[Run]


def usual_truck(network: Network) -> Vehicle:
    """The truck that the network's `trucks_allowed` speaks of."""
    streets = streets_of(network)
    return TRUCK if streets is None else streets.truck


def open_links(network: Network, vehicle: Vehicle) -> Flags:
    """The links that a vehicle may drive at some time."""
    streets = streets_of(network)
    if streets is not None:
        return _access(network, streets, vehicle) > Access.CLOSED
    return network.trucks_allowed if vehicle.is_truck else np.ones(network.link_count, np.bool_)


def _access(network: Network, streets: Streets, vehicle: Vehicle) -> NDArray[np.int8]:
    """Where `trucks_allowed` differs from what the rules say, it has been set by hand, and holds for every truck."""
    access = streets.access(vehicle)
    if vehicle.is_truck:
        by_hand = network.trucks_allowed != (streets.access(streets.truck) > Access.CLOSED)
        access[by_hand] = np.where(network.trucks_allowed[by_hand], Access.OPEN, Access.CLOSED)
    return access


def allowed_to(network: Network, streets: Streets, vehicle: Vehicle) -> Allowed:
    """Only a truck's single turn can be banned by the hour. Any other restriction that has hours holds all day."""
    forbidden = set()
    for links, rule in streets.restrictions:
        permit = rule.permit(vehicle)
        keeps_hours = vehicle.is_truck and len(links) == 2
        if permit.access is Access.CLOSED or (permit.shut and not keeps_hours):
            forbidden.add(links)
    return Allowed(_access(network, streets, vehicle).tobytes(), frozenset(forbidden))
