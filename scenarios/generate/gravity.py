"""Made-up car trips, by a doubly constrained gravity model."""

import numpy as np

from ...sim.arrays import Floats
from ...sim.errors import InputError
from ...sim.network import Network
from ...sim.paths.search_graph import search_graph
from ...sim.paths.skims import Skimmer
from ...sim.streets import CAR
from ...sim.ticker import working
from ...sim.traffic import Trips, assign
from ..reading.findings import MADE_UP, Findings
from ..settings.schema import GenerateSettings
from .zones import Zones

_MOST_BALANCING_ROUNDS = 500
_MOST_SCALING_ROUNDS = 40


@working("making up the car trips")
def generate_trips(network: Network, zones: Zones, settings: GenerateSettings, findings: Findings) -> Trips:
    """Trips from homes to jobs fall off as exp(-minutes / decay_minutes). Half of them are turned round, to go home."""

    def skim() -> Floats:
        return Skimmer(network, network.free_flow_minutes[None], vehicle=CAR).between(zones.nodes)[0][:, :, 0]

    minutes = search_graph(network).cached("skim", skim, network.free_flow_minutes, zones.nodes)
    joined = np.isfinite(minutes + minutes.T)
    alone = joined.sum(axis=1) == 1
    if alone.any():
        findings.warnings.append(
            f"{alone.sum():,} zones, such as that at node {network.node_ids[zones.nodes[alone][0]]}, have no way to "
            "another zone and back, and so no trips. Check their roads."
        )
    deterrence = np.where(joined, np.exp(-minutes / settings.decay_minutes), 0.0)
    shares = gravity(zones.residents, zones.jobs, deterrence)
    shares = shares + shares.T
    np.fill_diagonal(shares, 0.0)  # trips within a zone use no road
    if not shares.any():
        raise InputError("Trips cannot be made up: no road joins residents to jobs in another zone. Add zones.")
    origin, destination = np.nonzero(shares)
    one_trip = Trips(zones.nodes[origin], zones.nodes[destination], shares[origin, destination] / shares.sum())
    free_minutes = float(one_trip.cars @ minutes[origin, destination])
    total = settings.trips_per_hour or _total_for(settings.congestion or 1.0, network, one_trip, free_minutes)
    findings.notes.append(
        f"{MADE_UP}the car trips. {total:,.0f} an hour between {len(zones.nodes):,} zones come from a gravity model on "
        f"{zones.basis}, and not from counts or a survey."
    )
    return one_trip.scaled(total)


def gravity(residents: Floats, jobs: Floats, deterrence: Floats) -> Floats:
    """Shares whose rows add up as the residents do and whose columns as the jobs do (Furness's balancing)."""
    leaving = residents / residents.sum()
    arriving = jobs / jobs.sum()
    push, pull = leaving, np.ones(len(jobs))
    for _ in range(_MOST_BALANCING_ROUNDS):
        push = leaving / np.maximum(deterrence @ pull, 1e-100)
        reached = push @ deterrence
        if abs(reached * pull - arriving).sum() < 1e-10:
            break
        pull = arriving / np.maximum(reached, 1e-100)
    return push[:, None] * deterrence * pull


def _total_for(congestion: float, network: Network, one_trip: Trips, free_minutes: float) -> float:
    """The trips an hour at whose equilibrium the mean trip takes `congestion` times its free-flow time."""
    total = 1000.0
    low, high = 0.0, np.inf
    result = None
    rounds = _MOST_SCALING_ROUNDS if free_minutes > 0 else 0
    for _ in range(rounds):
        result = assign(network, one_trip.scaled(total), gap=1e-5, start=result)
        delay = result.total_cost / (total * free_minutes) - 1
        excess = max(delay, 1e-12) / (congestion - 1)
        if abs(excess - 1) < 0.01:
            return total
        if excess < 1:
            low = total
        else:
            high = total
        guess = total * float(np.clip(excess ** (-1 / 3), 0.25, 4))  # delay grows with about the cube of the trips
        total = guess if low < guess < high else (low + high) / 2
    raise InputError(
        f"No number of trips gives generate.congestion = {congestion:g} on this network, whose links may never "
        "congest. Set generate.trips_per_hour instead."
    )
