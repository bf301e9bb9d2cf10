"""The branching tree of ``benders``, which says within which limits to solve the LP next.

The choices are split on one purchase after another, as in branch-and-bound. A proposal is answered
by the LP of the leaf that holds it, so that its cut speaks of many whole purchases at once.
"""

from math import floor, inf

import numpy as np

from vnfr_bench.methods.paths.admm.relaxation import Relaxation
from vnfr_bench.methods.paths.admm.trials import NEARLY_WHOLE, Trials
from vnfr_bench.routing import Floats

Node = tuple[tuple[int, float, float], ...]
"""The branches that lead to it: each is a purchase, with its least and its most."""

_KEPT = 6
"""So many of the latest LPs stay in memory, to go on from."""


class Tree:
    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self._splits: dict[Node, tuple[int, int]] = {}
        """A purchase, and the most that the lower branch has of it."""
        self._lps: dict[Node, Relaxation] = {}

    def leaf_of(self, proposal: Floats) -> Node:
        node: Node = ()
        while node in self._splits:
            purchase, most = self._splits[node]
            is_lower = proposal[purchase] <= most
            node = (*node, (purchase, 0, most) if is_lower else (purchase, most + 1, inf))
        return node

    def lp_at(self, node: Node) -> Relaxation:
        """A new one starts where its nearest ancestor's stopped."""
        lp = self._lps.pop(node, None) or self._from_ancestor(node)
        self._lps[node] = lp
        if len(self._lps) > _KEPT:
            del self._lps[next(iter(self._lps))]
        return lp

    def split(self, node: Node, proposal: Floats) -> bool:
        """On the fraction that moves the most money, openings first. Say whether there was one.

        An LP that is whole is split where it differs from the proposal.
        """
        trials = self._trials
        purchasing = self.lp_at(node).purchasing
        bought = np.clip(purchasing.bought, purchasing.lower, purchasing.upper)
        differs = trials.is_whole & (np.abs(bought - proposal) > NEARLY_WHOLE)
        if (differs & trials.is_opening).any():
            differs &= trials.is_opening
        if not differs.any():
            return False
        money = np.abs(bought - np.round(bought)) * purchasing.costs
        purchase = int(np.where(differs, money, -1).argmax())
        towards_proposal = np.sign(proposal[purchase] - bought[purchase]) * NEARLY_WHOLE
        self._splits[node] = purchase, floor(bought[purchase] + towards_proposal)
        return True

    def _from_ancestor(self, node: Node) -> Relaxation:
        ancestors = (self._lps.get(node[:depth]) for depth in reversed(range(len(node))))
        lp = next(filter(None, ancestors), self._trials.root).copy()
        upper = lp.purchasing.most.copy()
        lower = np.zeros_like(upper)
        for purchase, least, most in node:
            lower[purchase] = max(lower[purchase], least)
            upper[purchase] = min(upper[purchase], most)
        lp.limit(lower, upper)
        return lp
