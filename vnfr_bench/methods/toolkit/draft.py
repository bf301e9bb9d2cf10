"""A plan under construction, as a user's method sees it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from math import fsum, inf
from pathlib import Path

import vnfr_bench.routing as routing
from vnfr_bench.methods.given_plans import start_plan
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.marginal_costs import added_fees, added_tolls, cheapest_within
from vnfr_bench.methods.plans import plan_of, routes_of
from vnfr_bench.methods.toolkit.problem import Prices, Problem, Route
from vnfr_bench.problem import Plan
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.reasons import Reason


class Draft:
    """A plan that is changed one section at a time. It always buys just what its routes need.

    Args:
        problem: What it is a plan for.
        start: A plan or its file to begin from, such as ``settings.start``. Of its backups, those
            that are valid and fit are kept.
    """

    def __init__(self, problem: Problem, start: Plan | str | Path | None = None) -> None:
        require_type("problem", problem, Problem, "Problem(instance, settings)")
        self.problem = problem
        self._flat = problem._flat
        self._ledger = Ledger(self._flat)
        if start is None:
            return
        plan = start_plan(start, self._flat.settings.scheme)
        for section, route in routes_of(self._flat, plan).items():
            if self._fits(section, route):
                self._ledger.add(section, route)

    @property
    def cost(self) -> float:
        """Of the routes and of all that they need, whether or not it can be had."""
        return self._ledger.cost()

    @property
    def loss(self) -> float:
        """Weight times rate over the outages of the sections without a route, skipped ones too."""
        return fsum([self._flat.skipped_loss, *self._flat.losses[self.missing()]])

    def route(self, section: int) -> Route | None:
        """The section's route, if it has one.

        Args:
            section: Its number.
        """
        self.problem._require_section(section)
        return self.problem._outer(section, self._ledger.routes.get(section))

    def missing(self) -> list[int]:
        """The sections without a route."""
        return self._ledger.missing()

    def users(self) -> dict[int, list[int]]:
        """For each resource that is loaded, the sections whose routes load it."""
        users = defaultdict(list)
        for section, route in sorted(self._ledger.routes.items()):
            for resource in dict.fromkeys(self._flat.uses(section, route)):
                users[resource].append(section)
        return dict(users)

    def loads(self, group: int) -> dict[int, float]:
        """The traffic of one group on each resource that it loads.

        Args:
            group: Its number.
        """
        self.problem._require_group(group)
        return {resource: load for resource, load in self._ledger.load[group].items() if load}

    def overloads(self) -> dict[int, float]:
        """By how much each resource would be short with all bought that can be. Empty if none is.

        A link is short of bandwidth in its worst group. A site is short of slots, cores or the
        like for its new instances.
        """
        ledger = self._ledger
        resources = self._flat.resources
        short = {site: -ledger.left.item(site) for site in ledger.overfull()}
        for group, arc in ledger.overloads():
            capacity = resources.free.item(self._flat.group_state[group], arc)
            capacity += resources.supply.item(arc) * ledger.most.item(resources.supplier[arc])
            short[arc] = max(short.get(arc, 0.0), ledger.load[group][arc] - capacity)
        return short

    def assign(self, section: int, route: Route) -> None:
        """Give the section this route, in place of any that it has, even if that overloads.

        Args:
            section: Its number.
            route: One from ``cheapest`` is valid. One of your own is judged with the plan.
        """
        inner = self.problem._inner(section, route)
        self.remove(section)
        self._ledger.add(section, inner)

    def remove(self, section: int) -> Route | None:
        """Take the section's route away, with what only it needed, and return it.

        Args:
            section: Its number.
        """
        if route := self.route(section):
            self._ledger.remove(section)
        return route

    def fits(self, section: int, route: Route) -> bool:
        """Whether ``assign`` would overload nothing that the route uses, and keep to any budget.

        Args:
            section: Its number.
            route: A backup for it.
        """
        inner = self.problem._inner(section, route)
        with self._without(section):
            return self._fits(section, inner)

    def cheapest(self, section: int, prices: Prices | None = None) -> Route | None:
        """A valid backup that ``fits`` beside the other routes and adds least to the cost, or None.

        Each arc and each host is priced by what it alone would add. So an opening or a module that
        one route needs twice is counted twice in the choice, though never in ``cost``. A search
        that grows very large settles for the fastest route.

        Args:
            section: Its number. Any route that it has is thought away, and is left in place.
            prices: Further charges that steer the choice, as for ``Problem.cheapest``.
        """
        self.problem._require_section(section)
        ledger = self._ledger
        tolls, fees = self.problem._charges(section, prices)
        with self._without(section):
            tolls += added_tolls(ledger, section)
            fees += added_fees(ledger, section)
            route = cheapest_within(ledger, section, tolls, fees).route
            if route and not self._is_affordable(section, route):
                return None
        return self.problem._outer(section, route)

    def copy(self) -> "Draft":
        """Another draft with the same routes, to try a change on."""
        twin = copy(self)
        twin._ledger = self._ledger.copy()
        return twin

    def plan(self) -> Plan:
        """What a method returns or reports. It rejects the sections without a route."""
        flat = self._flat
        left_out = [(flat.sections[section], Reason("unfinished")) for section in self.missing()]
        return plan_of(flat, self._ledger.as_candidate(), [*flat.skipped, *left_out])

    def _fits(self, section: int, route: routing.Route) -> bool:
        return self._ledger.fits(section, route) and self._is_affordable(section, route)

    def _is_affordable(self, section: int, route: routing.Route) -> bool:
        if self._flat.budget == inf:
            return True
        self._ledger.add(section, route)
        cost = self.cost
        self._ledger.remove(section)
        return not exceeds(cost, self._flat.budget)

    @contextmanager
    def _without(self, section: int) -> Iterator[None]:
        route = self._ledger.remove(section) if section in self._ledger.routes else None
        try:
            yield
        finally:
            if route:
                self._ledger.add(section, route)
