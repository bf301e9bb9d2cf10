"""The variables x and z and their rows, which the compact model and the master of paths share."""

from collections import defaultdict

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.problem import Pool
from vnfr_bench.milp import Model, Terms, Variable


class Sites:
    """New instances and openings, on top of those that ``taken`` has made for other types."""

    def __init__(self, model: Model, taken: Ledger, slot_price: float | None = None) -> None:
        """With a ``slot_price``, slots can be bought and openings are ignored."""
        self.model, self.taken, self.problem = model, taken, taken.problem
        self.slot_price = slot_price
        self.installs: dict[Pool, Variable] = {}
        self._openings: dict[int, Variable | None] = {}

    def x(self, pool: Pool) -> Variable:
        if pool not in self.installs:
            most = None if self.slot_price else self.taken.slots_left(pool[0])
            self.installs[pool] = self.model.variable(self.problem.install_cost(pool), most)
        return self.installs[pool]

    def z(self, node: int) -> Variable | None:
        """None for an open node."""
        if node not in self._openings:
            cost = None if self.slot_price else self.taken.opening_cost(node)
            self._openings[node] = None if cost is None else self.model.variable(cost)
        return self._openings[node]

    def require_instances(self, pool: Pool, rate: float, hosted: Terms) -> None:
        """y ≤ x, and y ≤ z at a closed node, where the spare does not take the section."""
        if needs := self.problem.installs_for(pool, rate):
            self.model.at_most({**dict.fromkeys(hosted, needs), self.x(pool): -1}, 0)
            if (opened := self.z(pool[0])) is not None:
                self.model.at_most({**hosted, opened: -1}, 0)

    def limit_rate(self, pool: Pool, traffic: Terms, fixed: float = 0.0) -> None:
        """(6): one group's traffic in a pool fits the spare and the new instances."""
        if self.problem.installs_for(pool, most := fixed + sum(traffic.values())):
            rate = min(self.problem.max_rate(pool), 1e4 * most)  # as good, and safer as a big M
            room = self.problem.spare.get(pool, 0.0) - fixed
            self.model.capacity({**traffic, self.x(pool): -rate}, room)

    def limit_slots(self) -> None:
        """(4) and (9): new instances fit a node's slots, and open it. Call this last."""
        placed: dict[int, Terms] = defaultdict(dict)
        for (node, _), installs in self.installs.items():
            placed[node][installs] = 1
        for node, terms in placed.items():
            slots = self.taken.slots_left(node)
            if self.slot_price:
                terms[self.model.variable(self.slot_price, None)] = -1
            if (opened := self.z(node)) is None:
                self.model.at_most(terms, slots)
            else:
                self.model.at_most({**terms, opened: -slots}, 0)
