"""Cuts as the rows of a MILP."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from vnfr_bench.methods.buying import Buying
from vnfr_bench.methods.paths.cuts import Cover, Cut, opening_cut
from vnfr_bench.milp import Model, Terms, Variable


def add_cuts(
    model: Model,
    amount_of: Callable[[int], Variable],
    cuts: Sequence[Cut],
    covers: Sequence[Cover] = (),
) -> None:
    """``amount_of`` gives a purchase's variable."""
    for cut in cuts:
        variables = map(amount_of, cut.purchases.tolist())
        model.at_least(dict(zip(variables, cut.weights.tolist(), strict=True)), cut.least)

    named: dict[int, set[float]] = defaultdict(set)
    for cover in covers:
        for purchase, amount in zip(cover.purchases.tolist(), cover.amounts.tolist(), strict=True):
            named[purchase].add(amount)
    levels = {
        purchase: _levels(model, amount_of(purchase), sorted(amounts))
        for purchase, amounts in named.items()
    }
    for cover in covers:
        terms: Terms = defaultdict(float)
        columns = cover.purchases.tolist(), cover.amounts.tolist(), cover.weights.tolist()
        for purchase, amount, weight in zip(*columns, strict=True):
            terms[levels[purchase][amount]] += weight
        model.at_least(dict(terms), cover.least * (1 - 1e-7))


def add_rounding_cuts(buying: Buying, cuts: Sequence[Cut]) -> None:
    """To a MILP over routes, with the cut on openings that follows from them."""
    needed = [cut for cut in cuts if buying.purchases.needs_rounding[cut.purchases].any()]
    held = buying.taken.bought
    rest = [
        replace(cut, least=cut.least - float(cut.weights @ held[cut.purchases]))
        for cut in filter(None, [*needed, opening_cut(buying.flat, cuts)])
    ]
    add_cuts(buying.model, buying.more, rest)


def _levels(model: Model, bought: Variable, amounts: Sequence[float]) -> dict[float, Variable]:
    """For each of some rising amounts, a binary variable that is 0 unless so much is bought."""
    levels = {amount: model.variable() for amount in amounts}
    for lower, higher in pairwise(levels.values()):
        model.at_most({higher: 1, lower: -1}, 0)
    steps = {levels[amount]: amount - below for below, amount in pairwise([0, *amounts])}
    model.at_most(steps | {bought: -1}, 0)
    return levels
