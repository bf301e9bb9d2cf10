"""The compact model with shedding, solved twice: for the loss, and then for the cost."""

from contextlib import suppress
from math import inf

from vnfr_bench.methods.compact import CompactModel, arc_formulation
from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.incumbent import Done
from vnfr_bench.methods.shedding.incumbent import LeastLoss
from vnfr_bench.milp import Model, Solution, Terms, optimise


class SheddingMilp:
    """As built, the model's objective is the loss, and the budget is one of its rows."""

    def __init__(self, indexed: Indexed, model: Model | None = None) -> None:
        self.indexed = indexed
        everyone = range(len(indexed.sections))
        self._compact: CompactModel = arc_formulation(Ledger(indexed), everyone, model)
        self.model = model = self._compact.model
        self._costs = model.costs
        self._losses: Terms = {
            variable: indexed.losses.item(section)
            for section, variable in self._compact.shed.items()
        }
        if indexed.budget < inf:
            spending = {variable: cost for variable, cost in self._costs.items() if cost}
            model.capacity(spending, indexed.budget, ("budget",))
        model.costs = dict.fromkeys(self._costs, 0.0) | self._losses

    def least_loss(self, best: LeastLoss, until: float) -> None:
        """It raises ``Done`` once the loss is proved."""
        solution = self._solve(best, until, cutoff=best.target)
        best.prove(inf if solution.status == "infeasible" else solution.bound or 0.0)

    def least_cost(self, best: LeastLoss, until: float) -> None:
        """Of the plans that lose no more than the best. The model serves for nothing after this."""
        self.model.deadline, self.model.costs = self.indexed.deadline, self._costs
        self.model.capacity(self._losses, best.value, ("loss",))
        solution = self._solve(best, until, cutoff=best.cost)
        bound = best.cost if solution.status == "infeasible" else solution.bound or 0.0
        best.cost_bound = max(best.cost_bound, bound)
        with suppress(Done):
            best.prove(best.bound)

    def _solve(self, best: LeastLoss, until: float, cutoff: float) -> Solution:
        self.model.deadline = min(until, self.indexed.deadline)
        best.tell(urgent=True)
        solution = optimise(self.model, self.indexed.settings, cutoff=cutoff)
        if solution.status in ("solved", "stopped"):
            best.keep(Ledger(self.indexed, self._compact.routes(solution)))
        return solution
