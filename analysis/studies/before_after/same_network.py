"""Two runs' networks as one. Each may have cut its streets at its own sites, so they are matched by whole links."""

import numpy as np
import pandas as pd

from ....sim.arrays import Floats
from ....sim.errors import InputError
from ....sim.network import Network, streets_of

LENGTH_TOLERANCE = 0.01


def whole_links(network: Network) -> pd.Index:
    """For each link, its id, or that of the link which it is a piece of."""
    ids = network.link_ids.astype(str)
    streets = streets_of(network)
    return pd.Index(ids if streets is None else np.where(streets.part_of != "", streets.part_of, ids), dtype=str)


def check_same_network(before: Network, after: Network) -> None:
    """Raise InputError unless both have the same links, between the same nodes and of the same lengths."""
    one, other = _outline(before), _outline(after)
    faults = []
    for side, own, rest in (("before", one, other), ("after", other, one)):
        if len(alone := own.index.difference(rest.index)):
            faults.append(f'{len(alone):,} of {len(own):,} links, such as "{alone[0]}", are only in the one {side}')
    if not faults:
        other = other.loc[one.index]
        differs = ~np.isclose(one["km"], other["km"], rtol=LENGTH_TOLERANCE, atol=1e-3)
        uncut = (one["pieces"] == 1) & (other["pieces"] == 1)
        differs |= (uncut & (one["ends"] != other["ends"])).to_numpy()
        if differs.any():
            faults.append(f'link "{one.index[differs][0]}" has other ends or another length')
    if faults:
        raise InputError(
            f"The two are on different networks: {', and '.join(faults)}. Give both the same network and the same "
            "network.area. To take a road away, use [[closures]]. An earlier cityhaul may have read the same map "
            "differently: if one side is its run, run that scenario again."
        )


def mean_along(network: Network, values: Floats, onto: Network) -> Floats:
    """Each whole link's mean of these values of its pieces, by length, for each link of the other network."""
    weights = np.maximum(network.length_km, 1e-9)
    sums = pd.DataFrame({"value": values * weights, "weight": weights}).groupby(whole_links(network)).sum()
    return (sums["value"] / sums["weight"]).loc[whole_links(onto)].to_numpy()


def _outline(network: Network) -> pd.DataFrame:
    nodes = network.node_ids.astype(str)
    ends = list(zip(nodes[network.tail], nodes[network.head], strict=True))
    links = pd.DataFrame({"km": network.length_km, "ends": ends}).groupby(whole_links(network))
    return links.agg(km=("km", "sum"), pieces=("km", "size"), ends=("ends", "first"))
