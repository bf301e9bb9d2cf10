"""A dual solution, as prices on arcs, pools and hosts. Any such prices give a valid bound."""

from dataclasses import dataclass, replace
from math import inf

import numpy as np
from scipy.sparse import csr_matrix

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.routing import Batch, Floats, Ints

_MOST_DENSE = 4_000_000


@dataclass(frozen=True)
class Tolls:
    """What a unit of each section's traffic pays on each resource, over all of its groups."""

    table: Floats | csr_matrix
    row: Ints
    """Of each section. Those with the same groups share one."""

    @classmethod
    def of(cls, indexed: Indexed, groups: Ints, resources: Ints, tolls: Floats) -> "Tolls":
        """From those for single groups."""
        (kinds, groups_of), shape = indexed.kinds, (len(indexed.groups), indexed.resources)
        if max(groups_of.shape) * indexed.resources > _MOST_DENSE:
            return cls(groups_of @ csr_matrix((tolls, (groups, resources)), shape), kinds)
        table = np.zeros(shape)
        table[groups, resources] = tolls
        return cls(groups_of @ table, kinds)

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

    To that add each x and z times its ``reduced`` cost, counted from the bound that this favours.
    """

    indexed: Indexed
    tolls: Tolls
    fee_keys: Ints
    """In order: a function's number times the count of nodes, plus a host. The last is a stop."""
    fees: Floats
    reduced: Floats
    lower: Floats
    upper: Floats
    """The limits on x and z within which the prices hold."""
    constant: float
    size: float
    """Of the terms of ``constant``, which sets its rounding error."""

    @classmethod
    def none(cls, indexed: Indexed) -> "Prices":
        tolls = Tolls(np.zeros((1, indexed.resources)), np.zeros(len(indexed.sections), np.int64))
        costs = np.concatenate([indexed.install_cost[indexed.arcs :], indexed.opening_cost])
        types, fees = len(indexed.first_pool), with_stop(np.empty(0, np.int64), np.empty(0))
        lower = np.append(np.zeros(types * indexed.nodes), ~indexed.closed)
        upper = np.append(np.tile(indexed.slots, types), np.ones(indexed.nodes)).astype(float)
        return cls(indexed, tolls, *fees, costs, lower, upper, 0, 0)

    @property
    def unspent(self) -> Floats:
        """What further fees may take from each x and z, without changing ``constant``."""
        return np.where(self.upper == 0, inf, np.maximum(self.reduced, 0) * (self.lower == 0))

    def bound(self, least: Floats) -> float:
        """Given the least price of each section's routes. It allows for the checker's tolerance."""
        total = float(least.sum())
        return total + self.constant - TOLERANCE * (total + self.size) if total < inf else inf

    def with_fees(self, keys: Ints, fees: Floats, spent: Floats) -> "Prices":
        """With more fees, which take ``spent`` from the x and z."""
        keys, fees = with_stop(np.append(self.fee_keys[:-1], keys), np.append(self.fees[:-1], fees))
        return replace(self, fee_keys=keys, fees=fees, reduced=self.reduced - spent)

    def of_hosts(self, sections: Ints, positions: Ints, nodes: Ints) -> Floats:
        indexed = self.indexed
        functions = indexed.first_function[sections] + positions
        tolls = self.tolls.at(sections, indexed.function_pool[functions] + nodes)
        place = np.searchsorted(self.fee_keys, keys := functions * indexed.nodes + nodes)
        return indexed.rates[sections] * tolls + self.fees[place] * (self.fee_keys[place] == keys)

    def of_steps(self, batch: Batch) -> Floats:
        indexed, sections = self.indexed, batch.sections[batch.owner]
        arcs = np.maximum(batch.item, 0)
        costs = np.append(indexed.digraph.cost.weights, 0)
        weights = indexed.rates[sections] * (costs[arcs] + self.tolls.at(sections, arcs))
        stops = batch.stops
        weights[stops] = self.of_hosts(sections[stops], batch.copy[stops], ~batch.item[stops])
        return weights

    def of_section(self, section: int) -> tuple[Floats, Floats]:
        """Its toll on each arc, and the price of each function at each node that may host it."""
        allowed = self.indexed.hosts_for(section)
        positions, nodes = np.nonzero(allowed)
        fees = np.full(allowed.shape, inf)
        fees[allowed] = self.of_hosts(np.full(len(nodes), section), positions, nodes)
        return self.tolls.for_section(section)[: self.indexed.arcs], fees

    def to_install(self, sections: Ints, positions: Ints, nodes: Ints) -> Floats:
        """What the x and z that each function needs at each host add to a plan, at least."""
        indexed = self.indexed
        pools = indexed.function_pool[indexed.first_function[sections] + positions] + nodes
        needs = indexed.installs_for_each(pools, indexed.rates[sections])
        added = np.zeros(needs.shape)
        z = indexed.first_z + nodes
        for site, least in ((pools - indexed.arcs, needs), (z, np.minimum(needs, 1))):
            added += np.maximum(self.reduced[site], 0) * np.maximum(least - self.lower[site], 0)
            added[least > self.upper[site]] = inf
        return added


def with_stop(keys: Ints, fees: Floats) -> tuple[Ints, Floats]:
    """One fee for each key, in order, and then a key that is above any other."""
    keys, which = np.unique(keys, return_inverse=True)
    return np.append(keys, np.iinfo(np.int64).max), np.append(np.bincount(which, fees), 0.0)
