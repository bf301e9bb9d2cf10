"""The variables x and z, and their rows."""

from collections import defaultdict

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.milp import Model, Name, Terms, Variable
from vnfr_bench.problem.numbers import exceeds


class Sites:
    """New instances and openings, on top of those that the routes of ``taken`` need."""

    def __init__(self, model: Model, taken: Ledger) -> None:
        self.model, self.taken, self.indexed = model, taken, taken.indexed
        self.installs: dict[int, Variable] = {}
        self._openings: dict[int, Variable | None] = {}

    def x(self, pool: int) -> Variable:
        if pool not in self.installs:
            most = self.taken.slots_left(self.indexed.node_of(pool))
            cost, name = self.indexed.install_cost.item(pool), self.indexed.ids_of(pool)
            self.installs[pool] = self.model.variable(cost, most, name=("install", *name))
        return self.installs[pool]

    def z(self, node: int) -> Variable | None:
        """None for a node that is open by now."""
        if node not in self._openings:
            is_closed = self.indexed.closed[node] and not self.taken.placed[node]
            cost, name = self.indexed.opening_cost.item(node), self.indexed.digraph.ids[node]
            self._openings[node] = (
                self.model.variable(cost, name=("open", name)) if is_closed else None
            )
        return self._openings[node]

    def require_instances(self, section: int, pool: int, hosted: Terms, name: Name = ()) -> None:
        """y ≤ x, and y ≤ z at a closed node, where the spare does not take the section."""
        if needs := self.taken.more_installs(section, pool):
            self.model.at_most(
                {**dict.fromkeys(hosted, needs), self.x(pool): -1}, 0, ("needs_install", *name)
            )
            if (opened := self.z(self.indexed.node_of(pool))) is not None:
                self.model.at_most({**hosted, opened: -1}, 0, ("needs_open", *name))

    def limit_rate(self, group: int, pool: int, traffic: Terms) -> None:
        """(6): one group's traffic in a pool fits the spare and the new instances."""
        max_rate, load = self.indexed.max_rate.item(pool), self.taken.load[group].get(pool, 0.0)
        capacity = self.indexed.spare.item(pool) + max_rate * self.taken.installs.item(pool)
        if exceeds(load + (most := sum(traffic.values())), capacity):
            rate = min(max_rate, 1e4 * most)  # as good, and safer as a big M
            name = "rate", group, *self.indexed.ids_of(pool)
            self.model.capacity({**traffic, self.x(pool): -rate}, max(0.0, capacity - load), name)

    def limit_slots(self) -> None:
        """(4) and (9): new instances fit a node's slots, and open it. Call this last."""
        placed: dict[int, Terms] = defaultdict(dict)
        for pool, installs in self.installs.items():
            placed[self.indexed.node_of(pool)][installs] = 1
        for node, terms in placed.items():
            slots, name = self.taken.slots_left(node), ("slots", self.indexed.digraph.ids[node])
            if (opened := self.z(node)) is None:
                self.model.at_most(terms, slots, name)
            else:
                self.model.at_most({**terms, opened: -slots}, 0, name)
