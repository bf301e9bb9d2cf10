"""The routes chosen so far, and what they leave for the others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from math import fsum

from vnfr_bench.methods.problem import Pool, Problem, Resource
from vnfr_bench.problem import Install, Plan, Rejection
from vnfr_bench.routing import Route, backup_of


class Ledger:
    """Sections are named by their index in ``problem.sections``."""

    def __init__(self, problem: Problem, routes: Mapping[int, Route] | None = None) -> None:
        self.problem = problem
        self.routes: dict[int, Route] = {}
        self.load: dict[Resource, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        """The traffic on each arc and pool, for each group."""
        self._pools_at: dict[int, dict[Pool, None]] = defaultdict(dict)
        for section, route in (routes or {}).items():
            self.add(section, route)

    def add(self, section: int, route: Route) -> None:
        self.routes[section] = route
        self.carry(section, route, 1)

    def remove(self, section: int) -> None:
        self.carry(section, self.routes.pop(section), -1)

    def carry(self, section: int, route: Route, share: float) -> None:
        """Load a share of a section's traffic on a route, without choosing that route."""
        self._pools_at[route.host][route.host, self.problem.sections[section].type] = None
        traffic = share * self.problem.sections[section].rate
        for resource in self.problem.uses(section, route):
            load = self.load[resource]
            for group in self.problem.groups_of[section]:
                before = load[group]
                # Taking away all that was added must leave nothing, not a rounding error.
                load[group] = after if (after := before + traffic) > 1e-12 * before else 0.0

    def peak(self, resource: Resource, section: int | None = None) -> float:
        """The load under the worst group, or the worst of one section's groups."""
        if (load := self.load.get(resource)) is None:
            return 0.0
        if section is None:
            return max(load.values(), default=0.0)
        return max([load.get(group, 0.0) for group in self.problem.groups_of[section]])

    def installs_at(self, node: int) -> dict[Pool, int]:
        """The fewest new instances that carry the load."""
        pools = self._pools_at.get(node, ())
        counts = ((pool, self.problem.installs_for(pool, self.peak(pool))) for pool in pools)
        return {pool: count for pool, count in counts if count}

    def slots_left(self, node: int) -> int:
        return self.problem.slots[node] - sum(self.installs_at(node).values())

    def opening_cost(self, node: int) -> float | None:
        """None if the node is open by now."""
        return None if self.installs_at(node) else self.problem.opening_cost.get(node)

    def overloads(self) -> Iterator[tuple[int, float]]:
        """Each arc that carries too much, with its peak load."""
        for arc in self.load:
            if isinstance(arc, int) and self.peak(arc) > self.problem.network.capacity[arc]:
                yield arc, self.peak(arc)

    def overfull(self) -> list[int]:
        """The nodes that need more slots than they have."""
        return [node for node in self._pools_at if self.slots_left(node) < 0]

    def cost(self) -> float:
        problem = self.problem
        costs = [problem.sections[s].rate * route.length for s, route in self.routes.items()]
        for node in self._pools_at:
            if installs := self.installs_at(node):
                costs += (count * problem.install_cost(pool) for pool, count in installs.items())
                costs.append(problem.opening_cost.get(node, 0.0))
        return fsum(costs)

    def plan(self, rejected: Iterable[Rejection] = ()) -> Plan:
        problem, network = self.problem, self.problem.network
        return Plan(
            tuple(
                Install(network.ids[node], type_, count)
                for node in sorted(self._pools_at)
                for (_, type_), count in sorted(self.installs_at(node).items())
            ),
            tuple(
                backup_of(network, problem.sections[section], route, problem.settings.rules)
                for section, route in sorted(self.routes.items())
            ),
            (*problem.skipped, *rejected),
        )
