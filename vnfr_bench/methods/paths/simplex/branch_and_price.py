"""Branch-and-price on the whole purchases, which the LP likes to buy in fractions."""

from dataclasses import dataclass, field, replace
from heapq import heappop, heappush, nsmallest
from math import inf

import numpy as np

from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.simplex.master import ZERO
from vnfr_bench.methods.paths.simplex.reduced_milp import ReducedMilp
from vnfr_bench.methods.paths.state import State
from vnfr_bench.routing import Floats

_CLOSE_ENOUGH = 0.02
"""Of the gap. A node whose bound is this near its LP is split without more pricing."""

_FIRST_LEAF_WORK = 2.5
_LONGER = 4
"""A proof that is cut off has to start afresh, so the next gets much more."""


@dataclass(frozen=True, order=True)
class _Node:
    """The plans whose purchases lie within some limits."""

    bound: float
    branches: tuple[tuple[int, float, float], ...] = field(compare=False)
    """For each, a variable with its least and its most."""
    is_solved: bool = field(default=False, compare=False)
    split: tuple[int, float] | None = field(default=None, compare=False)
    """The variable to branch on, and its value. A solved node without one is a *leaf*."""


class BranchAndPrice:
    """Best first. Routes are not branched on: it takes a proof to close a leaf."""

    def __init__(self, state: State, relaxation: ColumnGeneration, root: Round) -> None:
        self.state = state
        self.best = state.best
        self.relaxation = relaxation
        self.master = relaxation.master
        self._root = root
        self._proof = ReducedMilp(state, relaxation, root)
        self._leaf_work = _FIRST_LEAF_WORK
        self._open = [_Node(root.bound, (), True, self._split(root))]

    @property
    def can_grow(self) -> bool:
        """Not if the root is a leaf, which ``prove_whole`` is for."""
        return bool(self._open and (self._open[0].branches or self._open[0].split))

    def prove_whole(self, work: float) -> None:
        """Try to prove it all at once, unless branching has come down to a leaf."""
        if not self._open[0].branches or not self._is_leaf(self._open[0]):
            self.state.prove(self._proof.bound(self._root, work))

    def grow(self) -> None:
        """Split the lowest node, or solve it."""
        node = self._open[0]
        if node.split:
            purchase, amount = node.split
            below = float(np.floor(amount))
            branches = (purchase, 0.0, below), (purchase, below + 1, inf)
            successors = [_Node(node.bound, (*node.branches, branch)) for branch in branches]
        else:
            successors = [self._solved(node)]
        heappop(self._open)
        for successor in successors:
            if not self.best.beats(successor.bound):
                heappush(self._open, successor)
        self.state.prove(self._open[0].bound if self._open else inf)

    def limits(self, rank: int) -> tuple[Floats, Floats]:
        """Of the solved node with that place among the lowest."""
        nodes = nsmallest(rank + 1, (node for node in self._open if node.is_solved))
        return self._limits(nodes[rank % len(nodes)] if nodes else self._open[0])

    def _limits(self, node: _Node) -> tuple[Floats, Floats]:
        lower = self._root.pricing.prices.lower.copy()
        upper = self._root.pricing.prices.upper.copy()
        for purchase, least, most in node.branches:
            lower[purchase] = max(lower[purchase], least)
            upper[purchase] = min(upper[purchase], most)
        return lower, upper

    def _solved(self, node: _Node) -> _Node:
        """With the bound of its LP or, for a leaf, of a proof."""
        self.state.count("nodes")
        latest = None
        bound = node.bound
        with self.master.within(*self._limits(node)):
            for latest in self.relaxation.rounds():
                bound = max(bound, latest.bound)
                likely_value = min(self.best.value, 1.05 * latest.point.cost)
                gap = 0 if node.is_solved else likely_value - bound
                if self.best.beats(bound) or latest.point.cost - bound < _CLOSE_ENOUGH * gap:
                    break
        if latest is None or self.best.beats(bound):
            return replace(node, bound=inf)
        if node.is_solved:
            start = self.state.meter.work
            bound = max(bound, self._proof.bound(latest, self._leaf_work))
            if not self.best.beats(bound):
                was_tried = self.state.meter.work > start + self._leaf_work / 4
                self._leaf_work *= _LONGER if was_tried else 1.5
            return replace(node, bound=bound)
        return _Node(bound, node.branches, True, self._split(latest))

    def _split(self, solved: Round) -> tuple[int, float] | None:
        """An opening if there is one, else the purchase whose rounding moves the most money.

        That includes an opening at 0 which is only just not worth its cost: the rows that keep it
        there are most of the LP's work.
        """
        bought = solved.point.bought
        prices = solved.pricing.prices
        purchases = self.master.flat.purchases
        distance = np.abs(bought - np.round(bought))
        costs = purchases.cost
        scores = purchases.needs_rounding * (distance > 100 * ZERO) * distance * (costs + ZERO)
        if not scores.any():
            return None
        tempting = (prices.lower < prices.upper) & (prices.reduced < costs / 2) & (bought < ZERO)
        if (openings := (scores + ZERO * tempting) * purchases.is_opening).any():
            return int(openings.argmax()), 0.5
        return int(scores.argmax()), bought.item(scores.argmax())

    @staticmethod
    def _is_leaf(node: _Node) -> bool:
        return node.is_solved and node.split is None
