"""The variables of the purchases in a MILP, such as the paper's x and z, and their rows."""

from collections import defaultdict

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.milp import Model, Name, Terms, Variable
from vnfr_bench.problem.numbers import exceeds


class Buying:
    """Purchases on top of those that the routes of ``taken`` need.

    With ``relax``, one that comes out whole by itself is a continuous variable.
    """

    def __init__(self, model: Model, taken: Ledger, relax: bool = False) -> None:
        self.model = model
        self.taken = taken
        self.flat = taken.flat
        self.resources = taken.resources
        self.purchases = taken.flat.purchases
        self.variables: dict[int, Variable] = {}
        self._is_integer = self.purchases.needs_rounding if relax else self.purchases.is_whole

    def more(self, purchase: int) -> Variable:
        """The variable for how much more of a purchase is bought. It is made on first use."""
        if purchase not in self.variables:
            self.variables[purchase] = self.model.variable(
                self.purchases.cost.item(purchase),
                float(self.taken.more_of(purchase)),
                self._is_integer.item(purchase),
                self.purchases.names[purchase],
            )
        return self.variables[purchase]

    def require(self, section: int, pool: int, hosted: Terms, name: Name = ()) -> None:
        """y ≤ x, and y ≤ z at a closed node, where what is there does not take the section."""
        if needs := self.taken.lacks(section, pool):
            purchase = self.resources.supplier.item(pool)
            if self._is_integer.item(purchase):
                terms = {**dict.fromkeys(hosted, needs), self.more(purchase): -1}
                self.model.at_most(terms, 0, ("needs_install", *name))
            opening = self.purchases.opening.item(purchase)
            if opening and not self.taken.bought[opening]:
                self.model.at_most({**hosted, self.more(opening): -1}, 0, ("needs_open", *name))

    def limit_traffic(self, group: int, resource: int, traffic: Terms, worst: float = 0) -> None:
        """(3) and (6): one group's traffic fits what is free and what is bought.

        There is no row if it fits anyway, and so would the ``worst``.
        """
        resources = self.resources
        load = self.taken.load[group].get(resource, 0.0)
        purchase = resources.supplier.item(resource)
        supply = resources.supply.item(resource)
        free = resources.free.item(self.flat.group_state.item(group), resource)
        capacity = free + supply * self.taken.bought.item(purchase)
        most = sum(traffic.values())
        if exceeds(load + max(most, worst), capacity):
            if self._is_integer.item(purchase):
                supply = min(supply, 1e4 * most)  # as good, and safer as a big M
            terms = {**traffic, self.more(purchase): -supply} if purchase else traffic
            kind, *ids = resources.names[resource]
            self.model.capacity(terms, max(0.0, capacity - load), (kind, group, *ids))

    def limit_sites(self) -> None:
        """(4) and (9): purchases fit their site, and open it. Call this last."""
        resources = self.resources
        purchases = self.purchases
        placed: dict[int, Terms] = defaultdict(dict)
        for purchase, variable in self.variables.items():
            takes = zip(purchases.site[purchase].tolist(), purchases.takes[purchase], strict=True)
            for resource, amount in takes:
                if amount:
                    placed[resource][variable] = float(amount)
        for resource, terms in placed.items():
            left = self.taken.left.item(resource)
            name = resources.names[resource]
            if (opening := resources.supplier.item(resource)) and not self.taken.bought[opening]:
                self.model.at_most({**terms, self.more(opening): -left}, 0, name)
            else:
                self.model.at_most(terms, left, name)
