"""The master: pick one listed route for each section, under the rows enforced so far."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.relaxation import Pick, Relaxation
from vnfr_bench.methods.problem import Resource
from vnfr_bench.methods.sites import Sites
from vnfr_bench.milp import Model, Solution, Terms, Variable
from vnfr_bench.routing import Route

_ZERO = 1e-6


@dataclass(frozen=True)
class Prices:
    """What one more slot, and one more unit of bandwidth, cost a master that may buy them."""

    slot: float
    bandwidth: float


class Master:
    """``menus`` has each section's routes. Without ``escapes``, its optimum is no lower bound."""

    def __init__(
        self,
        relaxation: Relaxation,
        menus: Sequence[list[Route]],
        escapes: bool = True,
        prices: Prices | None = None,
    ) -> None:
        self.relaxation, self.problem, self.prices = relaxation, relaxation.problem, prices
        self.model = Model(self.problem.deadline)
        self.sites = Sites(self.model, Ledger(self.problem), prices.slot if prices else None)
        self._settled: list[tuple[int, Route, float]] = []
        self._routes: dict[Variable, tuple[int, Route]] = {}
        self._escapes: dict[Variable, int] = {}
        self._traffic: dict[tuple[Resource, int], Terms] = defaultdict(dict)
        self._fixed: dict[tuple[Resource, int], float] = defaultdict(float)
        for section, routes in enumerate(menus):
            horizon = relaxation.listings[section].horizon if escapes or not routes else inf
            self._add_section(section, routes, horizon)
        self._limit_capacities()
        self.sites.limit_slots()

    def pick(self, solution: Solution, relaxed: bool = False) -> Pick:
        values = {
            variable: share
            for variable, value in solution.values.items()
            if (share := value if relaxed else round(value)) > _ZERO
        }
        chosen = [(*self._routes[v], share) for v, share in values.items() if v in self._routes]
        return Pick(
            self._settled + chosen,
            [section for variable, section in self._escapes.items() if variable in values],
            {pool: values.get(variable, 0) for pool, variable in self.sites.installs.items()},
        )

    def _add_section(self, index: int, routes: list[Route], horizon: float) -> None:
        section = self.problem.sections[index]
        if (
            len(routes) == 1
            and horizon == inf
            and not self.problem.installs_for((routes[0].host, section.type), section.rate)
        ):  # there is nothing to decide
            self._settled.append((index, routes[0], 1))
            self.model.constant += section.rate * routes[0].length
            for row in self._rows_of(index, routes[0]):
                self._fixed[row] += section.rate
            return

        options: Terms = {}
        by_host: dict[int, Terms] = defaultdict(dict)
        for route in routes:
            variable = self.model.variable(section.rate * route.length)
            self._routes[variable] = index, route
            options[variable] = by_host[route.host][variable] = 1
            for row in self._rows_of(index, route):
                self._traffic[row][variable] = self._traffic[row].get(variable, 0) + section.rate
        if horizon < inf:  # the escape beats every unlisted route: no dearer, and it uses nothing
            variable = self.model.variable(section.rate * horizon)
            self._escapes[variable] = index
            options[variable] = 1
        self.model.exactly(options, 1)
        for host, hosted in by_host.items():
            self.sites.require_instances((host, section.type), section.rate, hosted)

    def _rows_of(self, section: int, route: Route) -> list[tuple[Resource, int]]:
        rows = self.relaxation.rows
        return [
            (resource, group)
            for resource in self.problem.uses(section, route)
            if resource in rows
            for group in self.problem.groups_of[section]
            if group in rows[resource]
        ]

    def _limit_capacities(self) -> None:
        """(3) and (6), where they are enforced."""
        extras: dict[int, Variable] = {}
        for row in {**self._fixed, **self._traffic}:
            resource, terms, fixed = row[0], self._traffic[row], self._fixed[row]
            if not isinstance(resource, int):
                self.sites.limit_rate(resource, terms, fixed)
            elif fixed + sum(terms.values()) > self.problem.network.capacity[resource]:
                room = self.problem.network.arcs[resource].bandwidth - fixed
                if self.prices:
                    if resource not in extras:
                        extras[resource] = self.model.variable(self.prices.bandwidth, None, False)
                    terms[extras[resource]] = -1
                self.model.capacity(terms, room)
