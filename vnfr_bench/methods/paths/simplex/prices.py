"""A dual solution, as prices on arcs, pools and hosts. Any such prices give a valid bound."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
from scipy.sparse import csr_matrix

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.routing import Batch, Floats, Ints

_MOST_DENSE = 4_000_000


@dataclass(frozen=True)
class Tolls:
    """What a unit of each section's traffic pays on each arc and pool, over all of its groups."""

    table: Floats | csr_matrix
    row: Ints
    """Of each section. Those with the same groups share one."""
    of_groups: tuple[Ints, Ints, Floats] | None = None
    """What it was added up from: groups, resources and their tolls."""

    @classmethod
    def of(cls, flat: FlatProblem, groups: Ints, resources: Ints, tolls: Floats) -> "Tolls":
        """From those for single groups."""
        kinds, groups_of = flat.kinds
        shape = (len(flat.groups), len(flat.resources))
        of_groups = groups, resources, tolls
        resources = flat.resources.step[resources]
        if max(groups_of.shape) * shape[1] > _MOST_DENSE:
            return cls(
                groups_of @ csr_matrix((tolls, (groups, resources)), shape), kinds, of_groups
            )
        table = np.zeros(shape)
        np.add.at(table, (groups, resources), tolls)
        return cls(groups_of @ table, kinds, of_groups)

    def at(self, sections: Ints, resources: Ints) -> Floats:
        if not len(sections):
            return np.empty(0)
        return np.asarray(self.table[self.row[sections], resources]).ravel()

    def for_section(self, section: int) -> Floats:
        tolls = self.table[self.row[section]]
        return tolls if isinstance(tolls, np.ndarray) else tolls.toarray().ravel()


@dataclass(frozen=True)
class Prices:
    """A plan costs at least ``constant``, plus the price of each of its routes.

    To that add each purchase times its ``reduced`` cost, counted from the bound that this favours.
    """

    flat: FlatProblem
    tolls: Tolls
    fee_keys: Ints
    """A function's number times the count of nodes, plus a host. Sorted, with a sentinel."""
    fees: Floats
    reduced: Floats
    lower: Floats
    upper: Floats
    """The limits on purchases within which the prices hold."""
    constant: float
    size: float
    """Of the terms of ``constant``, which sets its rounding error."""

    @classmethod
    def at_cost(cls, flat: FlatProblem) -> "Prices":
        """What a section would pay for metered capacity, were it alone. They give no bound."""
        resources = flat.resources
        purchases = flat.purchases
        table = np.bincount(resources.step, resources.unit_price, len(resources))[None]
        tolls = Tolls(table, np.zeros(len(flat.sections), np.int64))
        fees = with_sentinel(np.empty(0, np.int64), np.empty(0))
        lower = np.zeros(len(purchases))
        return cls(flat, tolls, *fees, purchases.cost, lower, purchases.most, -inf, 0)

    @property
    def unspent(self) -> Floats:
        """What further fees may take from each purchase, without changing ``constant``."""
        return np.where(self.upper == 0, inf, np.maximum(self.reduced, 0) * (self.lower == 0))

    def bound(self, least: Floats) -> float:
        """Given the least price of each section's routes. It allows for the checker's tolerance."""
        total = float(least.sum())
        return total + self.constant - TOLERANCE * (total + self.size) if total < inf else inf

    def with_fees(self, keys: Ints, fees: Floats, spent: Floats) -> "Prices":
        """With more fees, which take ``spent`` from the purchases."""
        keys, fees = with_sentinel(
            np.append(self.fee_keys[:-1], keys), np.append(self.fees[:-1], fees)
        )
        return replace(self, fee_keys=keys, fees=fees, reduced=self.reduced - spent)

    def of_hosts(self, sections: Ints, positions: Ints, nodes: Ints) -> Floats:
        flat = self.flat
        functions = flat.first_function[sections] + positions
        tolls = self.tolls.at(sections, flat.function_pool[functions] + nodes)
        keys = functions * flat.nodes + nodes
        place = np.searchsorted(self.fee_keys, keys)
        return flat.rates[sections] * tolls + self.fees[place] * (self.fee_keys[place] == keys)

    def of_steps(self, batch: Batch) -> Floats:
        flat = self.flat
        sections = batch.sections[batch.owner]
        arcs = np.maximum(batch.item, 0)
        costs = np.append(flat.digraph.cost.weights, 0)
        weights = flat.rates[sections] * (costs[arcs] + self.tolls.at(sections, arcs))
        stops = batch.stops
        weights[stops] = self.of_hosts(sections[stops], batch.copy[stops], ~batch.item[stops])
        return weights

    def of_section(self, section: int) -> tuple[Floats, Floats]:
        """Its toll on each arc, and the price of each function at each node that may host it."""
        allowed = self.flat.hosts_for(section)
        positions, nodes = np.nonzero(allowed)
        fees = np.full(allowed.shape, inf)
        fees[allowed] = self.of_hosts(np.full(len(nodes), section, np.int64), positions, nodes)
        return self.tolls.for_section(section)[: self.flat.arcs], fees

    def to_install(self, sections: Ints, positions: Ints, nodes: Ints) -> Floats:
        """What the purchases that each function needs at each host add to a plan, at least."""
        flat = self.flat
        pools = flat.function_pool[flat.first_function[sections] + positions] + nodes
        needs = flat.needs_alone(sections, pools)
        installs = flat.resources.supplier[pools]
        added = np.zeros(needs.shape)
        openings = flat.purchases.opening[installs]
        for purchases, least in ((installs, needs), (openings, np.minimum(needs, openings > 0))):
            added += np.maximum(self.reduced[purchases], 0) * np.maximum(
                least - self.lower[purchases], 0
            )
            added[least > self.upper[purchases]] = inf
        return added


def with_sentinel(keys: Ints, fees: Floats) -> tuple[Ints, Floats]:
    """One fee for each key, in order, and then a key that is above any other."""
    keys, which = np.unique(keys, return_inverse=True)
    return np.append(keys, np.iinfo(np.int64).max), np.append(np.bincount(which, fees), 0.0)
