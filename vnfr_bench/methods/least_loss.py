"""The compact model with shedding, solved twice: for the loss, and then for the cost."""

from math import inf

from vnfr_bench.methods.compact import CompactModel
from vnfr_bench.milp import Terms


class LeastLossModel:
    """As built, the objective is the loss, and the budget is one of the rows."""

    def __init__(self, compact: CompactModel) -> None:
        self.compact = compact
        flat = compact.flat
        model = compact.model
        self._costs = model.costs
        self._losses: Terms = {
            variable: flat.losses.item(section) for section, variable in self.compact.shed.items()
        }
        if flat.budget < inf:
            spending = {variable: cost for variable, cost in self._costs.items() if cost}
            model.capacity(spending, flat.budget, ("budget",))
        model.costs = dict.fromkeys(self._costs, 0.0) | self._losses

    def turn_to_cost(self, loss: float) -> None:
        """From now on, the objective is the cost of the plans that lose no more than this."""
        self.compact.model.costs = self._costs
        self.compact.model.capacity(self._losses, loss, ("loss",))
