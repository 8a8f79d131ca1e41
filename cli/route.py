"""`cityhaul route`"""

import json
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .console import say, show, status

if TYPE_CHECKING:
    from ..scenarios.instances import InstanceFile
    from ..sim.routing import Plan, Tour, Unserved


def route(
    file: Annotated[Path, typer.Argument(help="The routing instance's file.")],
    format: Annotated[
        str | None, typer.Option(help="solomon, cordeau, split, dabia, lera or vrplib; by default told from it.")
    ] = None,
    method: Annotated[
        str, typer.Option(help="search, or a paper's: insertion, genetic, hybrid, nearest-depot, grouping or exact.")
    ] = "search",
    seconds: Annotated[float | None, typer.Option(help="How long to search; 10 unless --iterations is given.")] = None,
    iterations: Annotated[int | None, typer.Option(min=0, help="A reproducible limit: the steps to make.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the search's random numbers.")] = 0,
    threads: Annotated[int, typer.Option(min=1, help="More give a better plan in the same time.")] = 1,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
    rounding: Annotated[
        str | None,
        typer.Option(help="Of distances: none, round, dimacs, thousandths, floor or ceil; by default as published."),
    ] = None,
) -> None:
    """Plan the tours of one routing instance. Ctrl-C gives the best plan so far."""
    from ..scenarios.instances import read_instance
    from ..sim import routing

    instance = read_instance(file, format, rounding=rounding)
    if seconds is None and iterations is None:
        seconds = 10.0
    chosen: Any = method  # the engine checks it
    routing.compile_search(chosen, instance.problem)  # loading the compiled code is no part of the search's time
    with status() as update:
        began = time.perf_counter()
        try:
            plan = routing.route(
                instance.problem,
                method=chosen,
                seed=seed,
                iterations=iterations,
                seconds=seconds,
                threads=threads,
                progress=lambda spent, cost: update(f"cost {cost:,.2f}", spent, 1),
            )
        except routing.Interrupted as interruption:
            plan = interruption.plan
            say("Interrupted. This is the best plan so far.")
        figures = _figures(instance, plan, time.perf_counter() - began)
    show(json.dumps(figures) if as_json else _summary(figures, instance.problem.split))
    if left_out := [left for left in figures["unserved"] if "miss_cost" not in left]:
        say(f"warning: {len(left_out):,} of {len(instance.problem.customers):,} customers are not served in full.")


def _figures(instance: "InstanceFile", plan: "Plan", seconds: float) -> dict[str, Any]:
    """The plan, with sites numbered as in the file. A stop at the depot is a reload."""
    problem, numbers = instance.problem, instance.site_numbers

    def part(customer: int, quantity: float) -> dict[str, Any]:
        return {
            "customer": numbers[problem.customers[customer].site],
            "quantity": quantity if quantity % 1 else int(quantity),
        }

    def depot(tour: "Tour") -> int:
        return numbers[problem.depots[problem.fleet[tour.truck_type].depot].site]

    def missed(left: "Unserved") -> dict[str, Any]:
        entry, cost = part(left.customer, left.quantity), problem.customers[left.customer].miss_cost
        return entry | {"reason": left.reason} | ({} if cost is None else {"miss_cost": cost})

    routes = [
        {
            "depot": depot(tour),
            "truck_type": tour.truck_type,
            "depart": tour.depart,
            "finish": tour.finish,
            "stops": [
                {"depot": depot(tour)} if stop.customer is None else part(stop.customer, stop.quantity)
                for stop in tour.stops
            ],
        }
        for tour in plan.tours
    ]
    return {
        "cost": plan.cost,
        "rounding": instance.rounding,
        "seconds": seconds,
        "routes": routes,
        "unserved": list(map(missed, plan.unserved)),
    }


def _summary(figures: dict[str, Any], with_quantities: bool) -> str:
    from ..scenarios.instances.rounding import ROUNDINGS

    tours = len(figures["routes"])
    lines = [f"Cost {figures['cost']:,.2f} with {tours:,} tour{'s' * (tours != 1)}, in {figures['seconds']:.1f} s."]
    for tour in figures["routes"]:
        stops = (_stop_text(stop, with_quantities) for stop in tour["stops"])
        lines.append(f"  depot {tour['depot']}, {tour['depart']:,.1f} to {tour['finish']:,.1f}: {' '.join(stops)}")
    if rounding := figures["rounding"]:
        lines.append(f"Distances are {ROUNDINGS[rounding].words} (--rounding {rounding}).")
    if costs := [left["miss_cost"] for left in figures["unserved"] if "miss_cost" in left]:
        lines.append(f"{len(costs):,} optional customers are missed, which is {sum(costs):,.2f} of the cost.")
    for left in figures["unserved"]:
        if "miss_cost" not in left:
            lines.append(f"Customer {left['customer']} lacks {left['quantity']:g}. {left['reason']}")
    return "\n".join(lines)


def _stop_text(stop: dict[str, Any], with_quantity: bool) -> str:
    if "depot" in stop:
        return "(reload)"
    return f"{stop['customer']} ({stop['quantity']:g})" if with_quantity else str(stop["customer"])
