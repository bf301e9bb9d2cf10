"""The network as moves see it: whole loads against whole capacities, in every state.

A *state* is to have no failure, which is state 0, or one failure. A *resource* is an arc or a pool.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import fsum, inf
from typing import NamedTuple

import numpy as np

from vnfr_bench.methods.virtual_ends import VirtualEnds
from vnfr_bench.problem import Chain, Failure, Hop, Instance, Paid, Plan, Pool, Upgrade, link_of
from vnfr_bench.problem.conditions import Conditions, chains_under
from vnfr_bench.problem.instance import arc_traffic
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.problem.plan import installs_by_pool, modules_by_link
from vnfr_bench.routing import Digraph, Floats, Ints, Mask

_MOST_CELLS = 4_000_000
"""States times resources. Beyond that, the failures that touch least traffic are left out."""
_PLENTY = 1e9


@dataclass(frozen=True, eq=False)
class Walk:
    """A way to run one chain: as its nominal path, or as a backup."""

    hosts: tuple[str, ...]
    route: tuple[str, ...]
    latency: float
    resources: Ints
    uses: Floats
    """How often it takes each of its ``resources``."""
    is_broken: Mask
    """In each state."""
    is_touched: Mask
    """The same, or a pool that it uses has lost an instance."""


class Bill(NamedTuple):
    shortage: float
    """How many purchases are needed beyond those that can be had."""
    cost: float


class Network:
    """Each pool and each link has one purchase, though perhaps none of it can be had."""

    def __init__(self, today: Instance, conditions: Conditions, paid: Paid) -> None:
        self.today = today
        self.ends = VirtualEnds(today, "failure")
        self.digraph = Digraph(self.ends.network.node, self.ends.network.arcs, pay=False)
        self.arcs = len(self.digraph.arcs)
        grown = chains_under(today, (), conditions)
        self.mean_rate = fsum(chain.rate for chain in grown) / len(grown)

        running = {site for site, _ in today.instances}
        self.sites = [node for node in today.nodes if node.slots or node.id in running]
        pools = [(site.id, type_) for site in self.sites for type_ in today.function]
        self.pools: dict[Pool, int] = {pool: self.arcs + at for at, pool in enumerate(pools)}
        self._links = {link: at for at, link in enumerate(dict.fromkeys(map(link_of, self._hops)))}
        self._describe_capacities(conditions)
        self._describe_purchases(conditions)
        self._paid = self.bought_in(Plan(paid.installs, upgrades=paid.upgrades))

        self.unit_cost = np.array([arc.unit_cost for arc in self.digraph.arcs], float)
        nominal = arc_traffic(grown)
        reserves = {reserve.arc: reserve.amount for reserve in paid.reserves}
        self.unbilled = np.array(
            [nominal.get(h, 0) + reserves.get(h, 0) for h in self._hops], float
        )
        """The load up to which each arc costs nothing more."""

        every = [*today.failures, *(Failure("instance", pool) for pool in pools)]
        self.failures: list[Failure | None] = [None, *self._heaviest(every)]
        self.has_all_failures = len(self.failures) > len(every)
        self.state_of = {failure: state for state, failure in enumerate(self.failures)}
        self._lost = np.zeros((len(self.failures), len(self._whole)))
        """What each state takes from a resource."""
        for pool, resource in self.pools.items():
            if state := self.state_of.get(Failure("instance", pool)):
                self._lost[state, resource] = self.supply[resource]
        self._crumb = 1e-9 * min(chain.rate for chain in grown)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.failures), len(self._whole)

    def walk(self, chain: Chain, hosts: tuple[str, ...], route: tuple[str, ...]) -> Walk:
        hops = list(pairwise(route))
        pools = [(host, f.type) for host, f in zip(hosts, chain.functions, strict=True)]
        steps = [
            *map(self.digraph.arc_index.__getitem__, hops),
            *map(self.pools.__getitem__, pools),
        ]
        resources, uses = np.unique(np.array(steps, np.int64), return_counts=True)
        return Walk(
            hosts,
            route,
            fsum(self.today.arc[hop].latency for hop in hops),
            resources,
            uses.astype(float),
            self.mask(self.today.hazards.touches(route)),
            self.mask(self.today.hazards.of_chain(route, pools)),
        )

    def mask(self, failures: Iterable[Failure]) -> Mask:
        mask = np.zeros(len(self.failures), bool)
        mask[[state for failure in failures if (state := self.state_of.get(failure))]] = True
        return mask

    def bought_in(self, plan: Plan) -> Floats:
        bought = np.zeros(len(self.price))
        for link, count in modules_by_link(plan.upgrades).items():
            bought[self._links[link]] = count
        for pool, count in installs_by_pool(plan.installs).items():
            bought[self.supplier[self.pools[pool]]] = count
        return bought

    def limits(self, bought: Floats) -> Floats:
        """The most load that fits, by state and resource. What is paid for, or free, counts too."""
        is_free = (self.price == 0) & (self._site_of < 0)
        bought = np.where(is_free, self.most, np.maximum(bought, self._paid))
        capacities = self._whole + self.supply * bought[self.supplier]
        return np.maximum(capacities - self._lost, 0) * (1 + TOLERANCE / 2) + self._crumb

    def needs(self, load: Floats) -> Floats:
        """The least of each purchase that carries the load."""
        needed = np.where(load > self._crumb, load + self._lost, 0).max(axis=0)
        counts = np.ceil(((needed - self._crumb) / (1 + TOLERANCE) - self._whole) / self.supply)
        bought = self._paid.copy()
        np.maximum.at(bought, self.supplier, counts)
        return bought

    def unpaid(self, bought: Floats) -> Floats:
        return np.maximum(bought - self._paid, 0)

    def excess(self, bought: Floats) -> Floats:
        """Of each purchase, about how many cannot be had."""
        taken = self._by_site(bought[:, None] * self._takes)
        is_crowded = (taken > self._site_limits * (1 + TOLERANCE)).any(axis=1)
        at_crowded_site = np.append(is_crowded, False)[self._site_of] & (bought > 0)
        return np.maximum(bought - self.most, at_crowded_site)

    def bill(self, load: Floats) -> Bill:
        """Without the moves, and without the reserves that are paid for."""
        bought = self.needs(load)
        is_opened = self._by_site(bought[:, None])[:, 0] > 0
        reserves = np.maximum(load[:, : self.arcs].max(axis=0) - self.unbilled, 0)
        cost = self.price @ bought + self._opening_cost @ is_opened + self.unit_cost @ reserves
        return Bill(float(self.excess(bought).sum()), float(cost))

    def at_site_of(self, purchase: int) -> Mask:
        """The purchases at the same site, or else this one alone."""
        if self._site_of[purchase] < 0:
            return np.arange(len(self.price)) == purchase
        return np.asarray(self._site_of == self._site_of[purchase])

    @property
    def can_host(self) -> Mask:
        """For each resource that is a pool."""
        return np.asarray(self._whole + self.most[self.supplier] > 0)

    @property
    def _hops(self) -> Iterable[Hop]:
        return self.digraph.arc_index

    def _describe_capacities(self, conditions: Conditions) -> None:
        today = self.today
        share = conditions.max_utilisation
        traffic = arc_traffic(today.chains)
        whole = []
        supply = []
        for hop, arc in zip(self._hops, self.digraph.arcs, strict=True):
            upgrade = today.upgrade.get(link_of(hop))
            whole.append(share * (arc.bandwidth + traffic.get(hop, 0)))
            supply.append(share * upgrade.bandwidth if upgrade else self.mean_rate)
        for site, type_ in self.pools:
            count = 0 if site in conditions.vacate else today.instances.get((site, type_), 0)
            whole.append(count * today.function[type_].max_rate)
            supply.append(today.function[type_].max_rate)
        self._whole = np.array(whole, float)
        self.supply = np.array(supply, float)
        """What one purchase adds to each resource."""
        of_arcs = [self._links[link_of(hop)] for hop in self._hops]
        of_pools = len(self._links) + np.arange(len(self.pools), dtype=np.int64)
        self.supplier: Ints = np.append(of_arcs, of_pools).astype(np.int64)

    def _describe_purchases(self, conditions: Conditions) -> None:
        today = self.today
        offers = [today.upgrade.get(link) for link in self._links]
        price = [offer.cost if offer else 0 for offer in offers]
        price += (today.function[type_].cost_at(site) for site, type_ in self.pools)
        self.price = np.array(price, float)

        kinds = list(dict.fromkeys(kind for site in self.sites for kind in site.limits))
        limits = [[site.limits.get(kind, inf) for kind in kinds] for site in self.sites]
        self._site_limits = np.array(limits, float).reshape(len(self.sites), len(kinds))
        self._site_limits[[site.id in conditions.vacate for site in self.sites]] = 0
        takes = [
            [today.function[type_].takes.get(kind, 0) for kind in kinds] for _, type_ in self.pools
        ]
        self._takes = np.zeros((len(price), len(kinds)))
        self._takes[len(offers) :] = takes or 0
        of_pools = np.repeat(np.arange(len(self.sites), dtype=np.int64), len(today.function))
        self._site_of: Ints = np.append(np.full(len(offers), -1, np.int64), of_pools)
        openings = [site.opening_cost * (site.id not in today.open_nodes) for site in self.sites]
        self._opening_cost = np.array(openings, float)

        most = [_most_modules(offer) for offer in offers]
        for takes_here, site in zip(self._takes[len(offers) :], of_pools, strict=True):
            fitting = self._site_limits[site, takes_here > 0] / takes_here[takes_here > 0]
            most.append(np.floor(fitting.min() * (1 + TOLERANCE)))
        self.most = np.array(most, float)

    def _by_site(self, amounts: Floats) -> Floats:
        """Of a row for each purchase, the sum for each site."""
        shape = len(self.sites), len(self.today.function), amounts.shape[1]
        return np.asarray(amounts[len(self._links) :].reshape(shape).sum(axis=1))

    def _heaviest(self, failures: list[Failure]) -> list[Failure]:
        most = max(1, _MOST_CELLS // max(len(self._whole), 1))
        if len(failures) <= most:
            return failures
        touched = self.today.touched
        return sorted(failures, key=lambda f: -sum(c.rate for c in touched.get(f, ())))[:most]


def _most_modules(offer: Upgrade | None) -> float:
    if offer is None:
        return 0
    return _PLENTY if offer.most is None else offer.most
