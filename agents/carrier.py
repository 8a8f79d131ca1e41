"""Carriers: each plans tours for its own customers, and changes them only for a gain that survives the change."""

from collections.abc import Mapping, Sequence
from typing import Any, cast

import mesa

from ..sim.errors import InputError
from ..sim.routing import route
from ..sim.routing.plan import Plan, Tour
from ..sim.routing.problem import RoutingProblem
from ..sim.routing.search.decomposition import is_decomposed
from .model import ScenarioModel
from .planning.carrier_inputs import CarrierInputs
from .planning.dispatcher import Dispatcher
from .truck import Truck

_OF_EVERY_CARRIER = {"model", "unique_id", "pos", "name", "_search_settings", "_dispatcher"}


class Carrier(mesa.Agent):
    """A firm with depots, trucks and customers. To give it a behaviour of your own, override `adjust` or `search`.

    Carriers plan side by side on threads, so neither method may change anything that carriers share.
    """

    def __init__(self, model: ScenarioModel, name: str) -> None:
        super().__init__(model)
        self.name = name
        self._search_settings = model.scenario.settings.search
        self._dispatcher = Dispatcher(model, CarrierInputs(model.scenario, name), self)

    @property
    def trucks(self) -> list[Truck]:
        """Its trucks that have a tour."""
        return [duty.truck for duty in self._dispatcher.garage.on_duty]

    def adjust(self, problem: RoutingProblem) -> RoutingProblem:
        """Its day as it chooses to see it; by default as the scenario has it.

        Change prices, hours or windows with `dataclasses.replace`, but keep the depots, customers and fleet in order.
        This changes its plans and not the world: shops open when they do, and service takes as long as it does.
        """
        return problem

    def search(self, problem: RoutingProblem, start: Sequence[Tour] | None, seed: int, iterations: int) -> Plan:
        """Look for good tours, from those in use if there are any.

        Customers whom the plan leaves out count as unserved. One that overloads a truck or the fleet is an InputError.
        """
        method, seconds = self._search_settings.method, self._search_settings.seconds
        # Only a decomposed search gives the same plan on any number of threads.
        threads = cast(ScenarioModel, self.model).threads if is_decomposed(problem) else 1
        try:
            return route(
                problem, method=method, start=start, seed=seed, iterations=iterations, seconds=seconds, threads=threads
            )
        except InputError as error:
            raise InputError(*(f'Carrier "{self.name}": {fault}' for fault in error.problems)) from None


def dispatcher_of(carrier: Carrier) -> Dispatcher:
    """Its planning. That lies apart from the class, whose names are left free for users' own carriers."""
    return carrier._dispatcher


def carrier_state(carrier: Carrier) -> dict[str, Any]:
    """Its planning's state, and as `own` the attributes that a user's class has added."""
    own = {name: value for name, value in vars(carrier).items() if name not in _OF_EVERY_CARRIER}
    return dispatcher_of(carrier).state() | {"own": own}


def restore_carrier(carrier: Carrier, state: Mapping[str, Any]) -> None:
    """Take up such a state."""
    dispatcher_of(carrier).restore(state)
    vars(carrier).update(state.get("own", {}))
