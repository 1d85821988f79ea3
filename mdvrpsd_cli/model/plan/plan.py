"""A plan: routes by the instance's own ids, and what is known about them."""

from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..errors import InputError
from ..grouping import grouped, replace_groups
from ..job.delays import with_delay_options
from ..job.instance import Instance
from ..options import SPREAD_OPTIONS, Model, parse_policy
from .evaluator import Activities, Costs
from .flat_plan import FlatPlan
from .groups import Basis, Edits, Evidence, Price
from .itinerary import activity_rows
from .planned_job import waiting_job, with_estimated_pickups
from .rest_of_day import rest_of_day
from .route import Route, misplaced_ids, route_numbers
from .standing import Vehicle

if TYPE_CHECKING:
    import pandas


@grouped
class Plan(FlatPlan):
    """The routes of a day, with their price, what they were made from, what a search found out, and any edits.

    Only `routes` is needed. `skipped` are the customers that are left out. A plan for the rest of a day has each
    vehicle's `standing`.

    Each member of a group is also an attribute, and a keyword of the constructor and of `dataclasses.replace`:
    `plan.cost` is `plan.price.cost`.
    """

    routes: tuple[Route, ...]
    skipped: tuple[str, ...]
    price: Price
    basis: Basis
    evidence: Evidence
    edits: Edits
    standing: tuple[Vehicle, ...]

    def with_groups(self, *groups: Price | Basis | Evidence | Edits) -> "Plan":
        """Return a copy in which each of these groups takes the place of the one of its class."""
        return replace_groups(self, *groups)

    # Its routes

    @property
    def numbers(self) -> list[int]:
        """Return the number by which people know each route."""
        return route_numbers(self.routes)

    @property
    def numbered(self) -> list[tuple[int, Route]]:
        """Return each route after its number."""
        return list(zip(self.numbers, self.routes, strict=True))

    def left_out(self, instance: Instance) -> tuple[str, ...]:
        """Return the ids of the instance's customers that no route visits."""
        visited = self._visited()
        return tuple(customer for customer in instance.ids[: instance.customer_count] if customer not in visited)

    def _visited(self) -> set[str]:
        return {customer for route in self.routes for customer in route.customers}

    def depot_traffic(self, instance: Instance) -> dict[str, tuple[int, int]]:
        """Return for each depot how many vehicles leave it, and how many end there."""
        starts = [route.start for route in self.routes]
        ends = [route.end for route in self.routes]
        return {depot: (starts.count(depot), ends.count(depot)) for depot in instance.depot_ids}

    def total_distance(self, instance: Instance) -> float:
        """Return the distance that all routes drive together."""
        return float(sum(route.distance(instance) for route in self.routes))

    def costs(self, instance: Instance) -> Costs:
        """Return the costs of a day that goes as planned. A required customer who is left out adds nothing."""
        route_costs = [Activities(instance, route).costs for route in self.routes]
        driving = Costs(*map(sum, zip(*route_costs, strict=True)))
        if instance.skip_cost is None:
            return driving._replace(skipping=0.0)

        skip_costs = [instance.skip_cost[instance.index[customer]] for customer in self.left_out(instance)]
        return driving._replace(skipping=float(sum(cost for cost in skip_costs if cost < np.inf)))

    def rows(self, instance: Instance) -> list[dict[str, Any]]:
        """Return a row for each activity, with the columns of the plan's CSV table."""
        self.require_places_of(instance)
        instance = self.own_instance(instance)
        return activity_rows(instance, self.routes, self.model(instance))

    def to_frame(self, instance: Instance | None = None) -> "pandas.DataFrame":
        """Return `rows` as a DataFrame. The instance is by default `planned_for`."""
        import pandas

        instance = instance or self.planned_for
        if instance is None:
            raise InputError("this plan has only ids; pass its instance, as in plan.to_frame(instance)")
        rows = self.rows(instance)
        if not rows:
            return pandas.DataFrame([], columns=["route", "stop", "type", "id"])
        return pandas.DataFrame(rows)

    # The job that it is for

    @property
    def planned_for(self) -> Instance | None:
        """Return the instance that it was solved for or read against. That is no field, so is not compared or saved."""
        return vars(self).get("_planned_for")

    def attached_to(self, instance: Instance) -> "Plan":
        """Return a copy whose `planned_for` is this instance."""
        attached = copy(self)
        vars(attached)["_planned_for"] = instance
        return attached

    def require_places_of(self, instance: Instance) -> None:
        """Raise an InputError unless the instance has every place and every vehicle type that the routes name."""
        for number, route in self.numbered:
            misplaced = misplaced_ids(route, instance)
            if misplaced:
                raise InputError(f"the plan is not for {instance.name}: check '{misplaced[0]}' in route {number}")
            route.vehicle_type(instance)  # This raises if the type is unknown.

    def own_instance(self, instance: Instance) -> Instance:
        """Return the instance as it was planned for: with the plan's estimates, and if replanned only what waited."""
        is_rest_of_day_already = bool(self.standing) and instance.whole is not None
        if is_rest_of_day_already:
            return instance

        if not instance.delay_options:
            instance = with_delay_options(instance, self.model(instance))
        instance = self.with_estimates(instance)
        if "waiting" not in self.settings:
            return instance
        waiting_ids = self._visited().union(self.skipped)
        start_time = self.settings.get("start_time")
        if self.standing:
            return rest_of_day(instance, waiting_ids, self.standing, self.statuses, start_time or 0.0)
        return waiting_job(instance, waiting_ids, start_time)

    def with_estimates(self, instance: Instance) -> Instance:
        """Return the instance with the pickups that were planned for.

        An instance with spreads of its own keeps them, unless the plan is for the rest of a day, which updated them.
        """
        keeps_its_spreads = instance.pickup_sd is not None and not self.standing
        if not self.estimates or keeps_its_spreads:
            return instance
        return with_estimated_pickups(instance, self.basis)

    # The options that it was made under

    @property
    def policy(self) -> str:
        """Return the recourse policy that it was planned for, or else the default."""
        return parse_policy(self.settings.get("recourse") or "reoptimise")

    def model(self, instance: Instance) -> Model:
        """Return the options that it was planned under, as far as it records them, and otherwise the instance's."""
        model = instance.model
        if self.standing:
            # A common ratio of deviation to mean would hide the spreads that the day updated.
            model = replace(model, pickup_cv=None)
        return model.with_options(self.settings)

    def overridable(self, options: dict[str, Any]) -> dict[str, Any]:
        """Return those options that may override its own. The rest of a day keeps the spreads that the day updated."""
        fixed = (*SPREAD_OPTIONS, "dispersion") if self.standing else ()
        return {name: value for name, value in options.items() if name not in fixed}
