"""Some of a packed problem's customers and trucks, as a problem of their own."""

from ...arrays import Ints
from .instance import Instance
from .neighbours import nearest


def part_of(instance: Instance, nodes: Ints, truck_counts: Ints) -> Instance:
    """`nodes` lists the customers to keep, and then every other node. The matrices by site are shared."""
    customers = len(nodes) - (len(instance.nodes) - instance.customers)
    trucks = instance.trucks.copy()
    trucks["count"] = truck_counts
    trucks["depot"] -= instance.customers - customers
    trucks["end"] -= instance.customers - customers
    cells = nodes[:, None] * len(instance.nodes) + nodes
    least_minutes = instance.least_minutes.take(cells)
    rules = instance.rules
    if rules is not None:
        rules = rules._replace(gaps=rules.gaps[nodes], loads=rules.loads[nodes], able=rules.able.take(nodes, axis=1))
    return instance._replace(
        nodes=instance.nodes[nodes],
        trucks=trucks,
        least_minutes=least_minutes,
        least_km=instance.least_km.take(cells) if instance.measured else instance.least_km,
        neighbours=nearest(least_minutes["out"][:customers, :customers], instance.nodes[nodes[:customers]]),
        customers=customers,
        rules=rules,
    )
