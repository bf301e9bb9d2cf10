"""The pool of cuts. Each speaks of the purchases alone, and holds for every plan.

With shedding, to shed a section counts as one more whole purchase, of which 1 can be had. These are
numbered after the real ones, in the order of the sections.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.problem.numbers import TOLERANCE, instances_for
from vnfr_bench.routing import Floats, Ints

_MOST_SETS = 40
"""Of hosts, for one group and type, that get a cut of their own."""
_LEEWAY = 1e-5
"""Beyond a solver's tolerance, so that a cut never rules out what it was solved with."""


@dataclass(frozen=True)
class Cut:
    """The amounts of some ``purchases``, times their ``weights``, add up to ``least`` or more."""

    purchases: Ints
    weights: Floats
    least: float

    def holds(self, bought: Floats) -> bool:
        return float(self.weights @ bought[self.purchases]) >= self.least * (1 - _LEEWAY)


@dataclass(frozen=True)
class RoundingCut(Cut):
    """The ``group`` has traffic that must go to these ``pools``, which are of one type."""

    group: int
    first_pool: int
    pools: Ints


@dataclass(frozen=True)
class Cover:
    """The ``weights`` of the ``purchases`` that reach their amounts add up to ``least`` or more.

    A purchase may be listed with several amounts.
    """

    purchases: Ints
    amounts: Floats
    weights: Floats
    least: float

    def holds(self, bought: Floats) -> bool:
        is_reached = bought[self.purchases] >= self.amounts * (1 - _LEEWAY)
        return float(self.weights @ is_reached) >= self.least * (1 - _LEEWAY)


@dataclass(frozen=True)
class BendersCut:
    """A plan's value is at least the ``constant``, plus each purchase by its ``reduced`` cost."""

    constant: float
    reduced: Floats


class CutPool:
    def __init__(self, flat: FlatProblem) -> None:
        self.flat = flat
        self.feasibility: list[Cut] = []
        self.covers: list[Cover] = []
        self.optimality: list[BendersCut] = []

    @cached_property
    def rounding(self) -> list[RoundingCut]:
        """There are none with shedding, where no traffic has to be carried."""
        return [] if self.flat.may_shed else rounding_cuts(self.flat)

    def allow(self, bought: Floats) -> bool:
        """Whether these purchases meet every cut, were all sections shed that may be."""
        bought = with_shedding(self.flat, bought, 1)
        cuts: list[Cut | Cover] = [*self.rounding, *reversed(self.feasibility), *self.covers]
        return all(cut.holds(bought) for cut in cuts)


def with_shedding(
    flat: FlatProblem, of_purchases: np.ndarray, of_sections: ArrayLike
) -> np.ndarray:
    """The values for the purchases, and then those for shedding, where that is allowed."""
    if not flat.may_shed:
        return of_purchases
    return np.append(of_purchases, np.full(len(flat.sections), of_sections, of_purchases.dtype))


def rounding_cuts(flat: FlatProblem) -> list[RoundingCut]:
    """The traffic that must shun some hosts needs so many whole instances at the others."""
    resources = flat.resources
    if _has_ample_spare(flat):
        return []
    fewest: dict[int, dict[frozenset[int], int]] = defaultdict(dict)
    neediest: dict[tuple[int, frozenset[int]], int] = {}
    for group, first_pool, traffic in _traffic_by_shunned_hosts(flat):
        free = resources.free[flat.group_state[group], first_pool : first_pool + flat.nodes]
        heaviest = sorted(traffic, key=traffic.__getitem__, reverse=True)[:_MOST_SETS]
        for shunned in (frozenset.intersection(*traffic), *heaviest):
            within = sum(rate for hosts, rate in traffic.items() if hosts >= shunned)
            spare = float(np.delete(free, list(shunned)).sum())
            count = instances_for(
                within / (1 + TOLERANCE), resources.supply.item(first_pool), spare
            )
            if count > fewest[first_pool].get(shunned, 0):
                fewest[first_pool][shunned] = count
                neediest[first_pool, shunned] = group

    cuts = []
    for first_pool, counts in fewest.items():
        for shunned, count in counts.items():
            if not any(other > shunned and counts[other] >= count for other in counts):
                pools = first_pool + np.delete(np.arange(flat.nodes, dtype=np.int64), list(shunned))
                installs = resources.supplier[pools]
                installs = installs[flat.purchases.most[installs] > 0]
                weights = np.ones(len(installs))
                group = neediest[first_pool, shunned]
                cuts.append(RoundingCut(installs, weights, count, group, first_pool, pools))
    return cuts


def _has_ample_spare(flat: FlatProblem) -> bool:
    """A quick test: each type's traffic fits what is free, even without its largest pool."""
    rates = np.repeat(flat.rates, np.diff(flat.first_function))
    traffic = np.bincount(flat.function_pool, rates, len(flat.resources))[flat.is_pool]
    free = flat.resources.free.min(axis=0)[flat.is_pool].reshape(-1, flat.nodes)
    return bool((traffic[:: flat.nodes] <= free.sum(axis=1) - free.max(axis=1)).all())


def _traffic_by_shunned_hosts(
    flat: FlatProblem,
) -> Iterator[tuple[int, int, dict[frozenset[int], float]]]:
    """For each group and type that may lack capacity, by the hosts that the traffic cannot use."""
    resources = flat.resources
    nodes = flat.nodes
    owners = np.repeat(np.arange(len(flat.sections), dtype=np.int64), np.diff(flat.first_function))
    largest = resources.capacities(slice(None), flat.purchases.most).max(axis=0)
    can_host = largest[flat.is_pool].reshape(-1, nodes).any(axis=0)

    shunned_by_bans: dict[frozenset[int], int] = {}
    numbers: dict[frozenset[int], int] = {}
    for section, request in zip(flat.sections, flat.requests, strict=True):
        if request.banned not in shunned_by_bans:
            banned = section.banned_nodes if request.rules == "strict" else ()
            banned_nodes = (flat.digraph.node_index[name] for name in banned)
            hosts = frozenset(node for node in banned_nodes if can_host[node])
            shunned_by_bans[request.banned] = numbers.setdefault(hosts, len(numbers))
    bans = np.array([shunned_by_bans[request.banned] for request in flat.requests], np.int64)
    leaves = np.where(flat.may_stay[owners], nodes, flat.nominal_host)
    # One number for each function's type, its banned hosts, and the host that it must leave.
    keys = (flat.function_pool * len(numbers) + bans[owners]) * (nodes + 1) + leaves
    keys, kind = np.unique(keys, return_inverse=True)
    shape = len(flat.sections), len(keys)
    table = (flat.membership @ csr_matrix((flat.rates[owners], (owners, kind)), shape)).tocoo()

    sets = list(numbers)
    kinds = []
    for key in keys.tolist():
        rest, left = divmod(key, nodes + 1)
        first_pool, number = divmod(rest, len(numbers))
        kinds.append((first_pool, sets[number] | {left} if left < nodes else sets[number]))
    traffic: dict[tuple[int, int], dict[frozenset[int], float]] = defaultdict(dict)
    for group, column, rate in zip(
        table.row.tolist(), table.col.tolist(), table.data.tolist(), strict=True
    ):
        first_pool, shunned = kinds[column]
        rates = traffic[group, first_pool]
        rates[shunned] = rates.get(shunned, 0.0) + rate

    for (group, first_pool), rates in traffic.items():
        free = resources.free[flat.group_state[group], first_pool : first_pool + nodes]
        surely_spare = free.sum() - max(map(len, rates)) * free.max()
        if sum(rates.values()) > surely_spare:
            yield group, first_pool, rates


def opening_cut(flat: FlatProblem, cuts: Sequence[Cut]) -> Cut | None:
    """The sites that are opened must have the slots for the instances of the rounding ``cuts``.

    The LP implies it, but a MILP solver finds its knapsack covers only if it is written out.
    """
    resources = flat.resources
    purchases = flat.purchases
    fewest: dict[int, float] = {}
    for cut in cuts:
        for family in np.unique(purchases.family[cut.purchases]).tolist():
            slots = cut.least * purchases.takes[cut.purchases, 0].min()
            fewest[family] = max(fewest.get(family, 0), slots)
    sites = np.unique(purchases.site[purchases.takes[:, 0] > 0, 0])
    closed = sites[(resources.supplier[sites] > 0) & (resources.supply[sites] > 0)]
    needed = sum(fewest.values()) - float(resources.free[0, sites].sum())
    return Cut(resources.supplier[closed], resources.supply[closed], needed) if needed > 0 else None
