"""What has a capacity, and what can be bought, as data.

A *resource* has some capacity for nothing, and one *purchase* may add to it. Backups load the
arcs and the pools, and purchases load the sites. Models and searches loop over these tables, and
only this file knows the kinds:

    resource            loaded by                           its purchase
    bandwidth           the backups on an arc               a module of the link
    rate                the backups in a pool               an instance
    peak                the backups on an arc               a unit of reserved bandwidth
    slots               the instances at a site             the site's opening
    cores, and such     the instances at a site             the site's opening
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_matrix

from vnfr_bench.milp.model import power_of_two
from vnfr_bench.problem import Failure, Instance, link_of
from vnfr_bench.problem.network import SLOTS
from vnfr_bench.problem.numbers import TOLERANCE, instances_for
from vnfr_bench.problem.usage import released_by
from vnfr_bench.routing import Digraph, Floats, Ints, Mask

NOTHING = 0
"""A purchase of which none can be had. It supplies the resources that nothing else does."""

SITE = "site"
"""The kind of a site's resource that is not its slots. Its name stands after the site's id."""

Name = tuple[Any, ...]
"""A kind, and then the ids of what it concerns."""


@dataclass(frozen=True)
class Purchases:
    names: Sequence[Name]
    family: Ints
    """Those of one family differ only in their place, as the instances of one type do."""
    cost: Floats
    most: Floats
    """No more than could be used, since it serves as a big M."""
    is_whole: Mask
    needs_rounding: Mask
    """Whole, and not so by itself, as instances are where every rate is a multiple of theirs."""
    site: Ints
    takes: Floats
    """With ``site``: a column for each resource of a site, and how much of it one unit takes."""
    opening: Ints
    """The purchase that must come with it."""

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def is_opening(self) -> Mask:
        return np.isin(np.arange(len(self), dtype=np.int64), self.opening[self.opening != NOTHING])


@dataclass(frozen=True)
class Resources:
    """The first are the arcs' bandwidths, numbered as the arcs are."""

    names: Sequence[Name]
    free: Floats
    """A row for each *state*: today's, then that of each failure that sections are made for."""
    supplier: Ints
    supply: Floats
    """What a unit of the ``supplier`` adds."""
    of_arcs: Ints
    """A row for each resource that a backup on an arc loads, and a column for each arc."""
    first_pool: Mapping[str | None, int]
    """A type's pool at node u is this plus u. The stand-in of plain traffic has the type None."""
    purchases: Purchases

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def is_site(self) -> Mask:
        is_site = np.zeros(len(self), bool)
        is_site[self.purchases.site[self.purchases.takes > 0]] = True
        return is_site

    def at_site(self, resource: int) -> tuple[str, str]:
        """For a resource of a site: the site's id, and what it is, such as ``slots``."""
        kind, site, *name = self.names[resource]
        return site, name[0] if kind == SITE else kind

    @cached_property
    def step(self) -> Ints:
        """For each resource, the step of a route that loads it: its arc, or else itself."""
        step = np.arange(len(self), dtype=np.int64)
        step[self.of_arcs] = np.arange(self.of_arcs.shape[1], dtype=np.int64)
        return step

    @cached_property
    def unit_price(self) -> Floats:
        """Of each resource's capacity, where any amount can be bought."""
        is_metered = ~self.purchases.is_whole[self.supplier]
        return (
            is_metered * self.purchases.cost[self.supplier] / np.where(is_metered, self.supply, 1)
        )

    @cached_property
    def site_limits(self) -> Floats:
        """What each resource of a site has once the site is open."""
        return self.capacities(0, self.purchases.most)

    @cached_property
    def supplied(self) -> list[list[int]]:
        """For each purchase, the resources that it adds to."""
        supplied: list[list[int]] = [[] for _ in self.purchases.names]
        for resource in np.flatnonzero(self.supplier).tolist():
            supplied[self.supplier.item(resource)].append(resource)
        return supplied

    @cached_property
    def site_rows(self) -> tuple[Floats, csr_matrix]:
        """(4) and (9), for each resource of a site: its limit, and a row over the purchases.

        The row has what each purchase takes, less what the opening adds.
        """
        purchases = self.purchases
        sites = np.flatnonzero(self.is_site)
        takers, kinds = np.nonzero(purchases.takes * (purchases.most > 0)[:, None])
        closed = np.flatnonzero(self.supplier[sites] * self.supply[sites])
        rows = np.append(np.searchsorted(sites, purchases.site[takers, kinds]), closed)
        columns = np.append(takers, self.supplier[sites[closed]])
        values = np.append(purchases.takes[takers, kinds], -self.supply[sites[closed]])
        shape = len(sites), len(purchases)
        return self.free[0, sites], csr_matrix((values, (rows, columns)), shape)

    def can_buy(self, bought: Floats) -> bool:
        limits, rows = self.site_rows
        return bool((bought <= self.purchases.most).all() and (rows @ bought <= limits).all())

    def capacities(self, states: Ints | slice | int, bought: Floats) -> Floats:
        return self.free[states] + self.supply * bought[self.supplier]

    def need(self, state: int, resource: int, load: float) -> float:
        """How much of its supplier a resource needs to take ``load``."""
        free = self.free.item(state, resource)
        supply = self.supply.item(resource)
        if self.purchases.is_whole.item(self.supplier.item(resource)):
            return instances_for(load, supply, free)
        return (load - free) / supply if load > free + TOLERANCE * free else 0.0

    def needs(self, states: Ints | int, resources: Ints, loads: Floats | float) -> Floats:
        """The same for many, where the suppliers are whole."""
        beyond = loads / (1 + TOLERANCE) - self.free[states, resources]
        return np.maximum(0, np.ceil(beyond / self.supply[resources]))

    def fit_site(self, purchases: Ints, amounts: Floats, left: Floats) -> Mask:
        """Whether purchases at one site, along the last axis, fit together in what is ``left``."""
        takes = amounts[..., None] * self.purchases.takes[purchases]
        limits = np.maximum(left[self.purchases.site[purchases]], 0)
        return ((takes == 0) | (takes.sum(axis=-2, keepdims=True) <= limits)).all(axis=(-1, -2))


def describe(
    instance: Instance, digraph: Digraph, failures: Sequence[Failure], reserves: Floats | None
) -> Resources:
    """``reserves`` are those that each arc has already, or None where routes are billed."""
    tables = _Tables()
    tables.offer("nothing", [()], cost=0, most=0)
    walks = sum(chain.rate * (len(chain.functions) + 1) for chain in instance.chains)
    of_arcs = [_bandwidths(tables, instance, walks)]
    first_pool, installs = _pools(tables, instance, digraph, walks)
    if reserves is not None:
        of_arcs.append(_peaks(tables, instance, walks, reserves))
    slots = _slots(tables, instance)
    sites = [(slots, np.ones(installs.shape)), *_site_resources(tables, instance, slots)]

    cost, most, is_whole, is_implied = map(np.concatenate, zip(*tables.offers, strict=True))
    today, supplier, supply = map(np.concatenate, zip(*tables.capacities, strict=True))
    site = np.zeros((len(cost), len(sites)), np.int64)
    takes = np.zeros((len(cost), len(sites)))
    for kind, (resources, amounts) in enumerate(sites):
        site[installs, kind] = resources
        takes[installs, kind] = amounts
        limits = today[resources] + supply[resources] * most[supplier[resources]]
        fitting = np.floor_divide(limits, amounts, np.full(amounts.shape, inf), where=amounts > 0)
        most[installs] = np.minimum(most[installs], fitting)
    opening = np.zeros(len(cost), np.int64)
    opening[installs] = supplier[site[installs, 0]]

    free = np.tile(today, (1 + len(failures), 1))
    for row, failure in zip(free[1:], failures, strict=True):
        released = released_by(instance, failure)
        arcs = [digraph.arc_index[hop] for hop in released.arcs]
        for resources in of_arcs:
            row[resources[arcs]] += list(released.arcs.values())
        pools = [first_pool[type_] + digraph.node_index[node] for node, type_ in released.pools]
        row[pools] = np.maximum(row[pools] + list(released.pools.values()), 0)
    family = np.repeat(
        np.arange(len(tables.offers), dtype=np.int64), [len(offer[0]) for offer in tables.offers]
    )
    purchases = Purchases(
        tables.purchases, family, cost, most, is_whole, is_whole & ~is_implied, site, takes, opening
    )
    return Resources(
        tables.resources, free, supplier, supply, np.array(of_arcs), first_pool, purchases
    )


class _Tables:
    def __init__(self) -> None:
        self.purchases: list[Name] = []
        self.resources: list[Name] = []
        self.offers: list[list[np.ndarray]] = []
        self.capacities: list[list[np.ndarray]] = []

    def offer(
        self,
        kind: str,
        ids: Sequence[Name],
        cost: ArrayLike,
        most: ArrayLike,
        is_whole: bool = True,
        is_implied: bool = False,
    ) -> Ints:
        """Add purchases, and give their numbers."""
        columns = (cost, float), (most, float), (is_whole, bool), (is_implied, bool)
        self.offers.append([np.full(len(ids), value, type_) for value, type_ in columns])
        return _extend(self.purchases, kind, ids)

    def provide(
        self, kind: str, ids: Sequence[Name], free: ArrayLike, by: ArrayLike, supply: ArrayLike
    ) -> Ints:
        """Add resources, and give their numbers."""
        columns = (free, float), (by, np.int64), (supply, float)
        self.capacities.append([np.full(len(ids), value, type_) for value, type_ in columns])
        return _extend(self.resources, kind, ids)


def _extend(names: list[Name], kind: str, ids: Sequence[Name]) -> Ints:
    names += [(kind, *place) for place in ids]
    return np.arange(len(names) - len(ids), len(names), dtype=np.int64)


def _bandwidths(tables: _Tables, instance: Instance, walks: float) -> Ints:
    upgrades = instance.upgrades
    supplier = np.full(len(instance.arcs), NOTHING, np.int64)
    supply = np.ones(len(instance.arcs))
    most = [
        min(instances_for(walks, upgrade.bandwidth), inf if upgrade.most is None else upgrade.most)
        for upgrade in upgrades
    ]
    modules = tables.offer("upgrade", [u.link for u in upgrades], [u.cost for u in upgrades], most)
    by_link = dict(zip(instance.upgrade, modules, strict=True))
    for arc, link in enumerate(map(link_of, instance.arc) if upgrades else ()):
        if link in by_link:
            supplier[arc] = by_link[link]
            supply[arc] = instance.upgrade[link].bandwidth
    bandwidths = [arc.bandwidth for arc in instance.arcs]
    return tables.provide("bandwidth", list(instance.arc), bandwidths, supplier, supply)


def _pools(
    tables: _Tables, instance: Instance, digraph: Digraph, walks: float
) -> tuple[dict[str | None, int], Ints]:
    """The first pool of each type; and the instances, with a row for each type."""
    first_pool = dict[str | None, int]()
    installs = []
    rates = np.array([chain.rate for chain in instance.chains], float)
    for function in instance.functions:
        ids = [(node, function.id) for node in digraph.ids]
        is_implied = not (function.max_rate % 1 or (rates % function.max_rate).any())
        costs = list(map(function.cost_at, digraph.ids))
        installs.append(tables.offer("install", ids, costs, inf, is_implied=is_implied))
        spare = [instance.spare.get(pool, 0.0) for pool in ids]
        first_pool[function.id] = len(tables.resources)
        tables.provide("rate", ids, spare, installs[-1], function.max_rate)
    if not all(chain.functions for chain in instance.chains):
        first_pool[None] = len(tables.resources)
        tables.provide("rate", [(node, None) for node in digraph.ids], 4 * walks, NOTHING, 1)
    return first_pool, np.array(installs, np.int64).reshape(len(installs), len(digraph.ids))


def _peaks(tables: _Tables, instance: Instance, walks: float, paid: Floats) -> Ints:
    typical = float(np.median([chain.rate for chain in instance.chains] or [1]))
    unit = 1.0 if 0.1 <= typical <= 1e3 else power_of_two(typical)  # solvers like numbers near 1
    costs = [unit * arc.unit_cost for arc in instance.arcs]
    hops = list(instance.arc)
    reserves = tables.offer("reserve", hops, costs, walks / unit, is_whole=False)
    return tables.provide("peak", hops, paid, reserves, unit)


def _slots(tables: _Tables, instance: Instance) -> Ints:
    enough = sum(
        instances_for(chain.rate, instance.function[function.type].max_rate)
        for chain in instance.chains
        for function in chain.functions
    )
    slots = np.array([min(node.slots, enough) for node in instance.nodes], float)
    is_closed = np.array([node not in instance.open_nodes for node in instance.node], bool)
    closed = [node for node in instance.nodes if node.id not in instance.open_nodes]
    supplier = np.full(len(slots), NOTHING, np.int64)
    supplier[is_closed] = tables.offer(
        "open",
        [(node.id,) for node in closed],
        [node.opening_cost for node in closed],
        most=slots[is_closed] > 0,
    )
    ids = [(node,) for node in instance.node]
    return tables.provide(SLOTS, ids, slots * ~is_closed, supplier, slots)


def _site_resources(
    tables: _Tables, instance: Instance, slots: Ints
) -> Iterator[tuple[Ints, Floats]]:
    """For each that is limited and needed: the sites' resources, and what each instance takes."""
    opening = np.concatenate([supplier for _, supplier, _ in tables.capacities])[slots]
    limited = dict.fromkeys(name for node in instance.nodes for name in node.resources)
    for name in limited:
        needs = np.array([function.needs.get(name, 0) for function in instance.functions], float)
        if not needs.any():
            continue
        is_limit = np.array([name in node.resources for node in instance.nodes], bool)
        amounts = np.array([node.resources.get(name, 0) for node in instance.nodes], float)
        if (needs % 1).any():  # so that three times 0.1 fits in 0.3
            amounts *= 1 + TOLERANCE / 2
        ids = [(node, name) for node in instance.node]
        resources = tables.provide(SITE, ids, amounts * (opening == NOTHING), opening, amounts)
        yield resources, np.outer(needs, is_limit)
