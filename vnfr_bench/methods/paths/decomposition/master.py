"""Small MILPs over the whole purchases alone."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from vnfr_bench.methods.paths.decomposition.purchasing import Purchasing
from vnfr_bench.methods.paths.decomposition.relaxation import BendersCut
from vnfr_bench.milp import Model, Variable, optimise
from vnfr_bench.milp.model import power_of_two
from vnfr_bench.problem.numbers import ceiling
from vnfr_bench.routing import Floats, Mask

_REGRET, _REGRET_IN_BUDGET = 3, 2
"""In rounding, to have too little costs this multiple of the price."""

_NEGLIGIBLE = 1e-8


def cheapest_purchases(
    purchasing: Purchasing,
    optimality: Sequence[BendersCut],
    feasibility: Sequence[BendersCut],
    scale: float,
    until: float,
) -> tuple[float, Floats | None]:
    """The Benders master: a bound on any plan's cost, and the purchases that attain it.

    ``scale`` is about a plan's cost.
    """
    purchases, money = purchasing.purchases, power_of_two(1e4 / scale)
    limits = np.zeros(len(purchases)), purchasing.most
    model, bought = _model(purchasing, *limits, purchases.is_whole, 0 * purchases.cost, until)
    total = model.variable(1, None, integer=False)

    def add(cut: BendersCut, factor: float, others: dict[Variable, float]) -> None:
        # A term is left out at its least, which keeps the cut valid and the numbers tame.
        reduced = factor * cut.reduced
        is_kept = purchases.is_whole & (np.abs(reduced) > _NEGLIGIBLE)
        constant = factor * cut.constant + np.minimum(reduced, 0) @ (purchasing.most * ~is_kept)
        terms = {variable: -reduced.item(p) for p, variable in bought.items() if is_kept[p]}
        model.at_least(terms | others, float(constant))

    for cut in optimality:
        add(cut, money, {total: 1})
    for cut in feasibility:
        add(cut, 1 / max(np.abs(cut.reduced).max(), abs(cut.constant), 1e-300), {})
    bound, amounts = _solve(purchasing, model, bought, gap=0.5)
    return (bound - 1e-3) / money, amounts


def nearest_purchases(purchasing: Purchasing, whole: Mask, until: float) -> Floats | None:
    """Those nearest to what is bought now, of which these are ``whole``, that keep to the rows."""
    costs = purchasing.purchases.cost
    costs = (costs / (costs.max() or 1) + 1e-3) * whole
    model, bought = _model(purchasing, purchasing.lower, purchasing.upper, whole, costs, until)
    regret = _REGRET if purchasing.budget == inf else _REGRET_IN_BUDGET
    for purchase, variable in bought.items():
        if (wanted := purchasing.bought.item(purchase)) > 1e-6 and whole[purchase]:
            lacking = model.variable(regret * costs.item(purchase), None, integer=False)
            model.at_least({variable: 1, lacking: 1}, wanted)
    return _solve(purchasing, model, bought, gap=0.01)[1]


def _model(
    purchasing: Purchasing, lower: Floats, upper: Floats, whole: Mask, costs: Floats, until: float
) -> tuple[Model, dict[int, Variable]]:
    purchases, rows, model = purchasing.purchases, purchasing.rows, Model()
    bought = {
        purchase: model.variable(costs.item(purchase), upper.item(purchase), whole.item(purchase))
        for purchase in np.flatnonzero(purchases.is_whole & (purchases.most > 0)).tolist()
    }
    for purchase in np.flatnonzero(lower * purchases.is_whole).tolist():
        model.at_least({bought[purchase]: 1}, lower.item(purchase))
    for row, limit in enumerate(purchasing.limits.tolist()):
        own = slice(rows.indptr[row], rows.indptr[row + 1])
        variables = map(bought.__getitem__, rows.indices[own].tolist())
        model.at_most(dict(zip(variables, rows.data[own].tolist(), strict=True)), limit)
    if purchasing.budget < inf:
        spending = {own: cost for p, own in bought.items() if (cost := purchases.cost.item(p))}
        model.capacity(spending, ceiling(purchasing.budget))
    model.deadline, model.is_plain = until, True
    return model, bought


def _solve(
    purchasing: Purchasing, model: Model, bought: dict[int, Variable], gap: float
) -> tuple[float, Floats | None]:
    settings = replace(purchasing.engine.flat.indexed.settings, solver="highs")
    solution = optimise(model, settings, gap)
    bound = inf if solution.status == "infeasible" else solution.bound or 0.0
    if solution.status in ("infeasible", "timeout"):
        return bound, None
    amounts = np.zeros(len(purchasing.purchases))
    amounts[list(bought)] = [solution.values.get(variable, 0) for variable in bought.values()]
    return bound, np.round(amounts)
