"""The least bandwidth, the same on every arc, with which backups would fit if they could split.

It is a linear program over routes, which are added as its duals call for them. Slots count only in
that a host must be able to take the section alone. The optimum does not depend on any tie.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

import numpy as np
from scipy.sparse import csr_matrix

from vnfr_bench.milp.live import LiveLp
from vnfr_bench.problem import Instance, Protection, Scheme, Section, groups
from vnfr_bench.problem.numbers import LARGEST, instances_for
from vnfr_bench.routing import (
    Corridors,
    Digraph,
    Floats,
    Ints,
    Route,
    cheapest,
    latency_of,
    request_for,
)


def least_bandwidth(instance: Instance, scheme: Scheme, protection: Protection) -> float:
    """At least the highest rate. Sections that cannot be protected even alone are left out."""
    router = _Router(instance, instance.sections_under(scheme))
    count = len(router.sections)
    arcs = len(instance.arcs)
    rates = router.corridors.rates
    groups_of: list[list[int]] = [[] for _ in range(count)]
    all_groups = groups(router.sections, protection)
    for group, members in enumerate(all_groups):
        for member in members:
            groups_of[member].append(group)
    starts = np.cumsum([0, *map(len, groups_of)])
    membership = csr_matrix((np.ones(starts[-1]), np.concatenate(groups_of), starts))

    offers = list(router.routes(csr_matrix((count, arcs)), np.full(count, inf)))
    served = np.bincount([section for section, _ in offers], minlength=count).astype(float)
    lp = LiveLp()
    shares = rates / rates.max()
    rows = dict[tuple[int, int], int]()
    known = set(offers)
    lp.add_columns(np.ones(1), np.full(1, inf))
    lp.set_bounds(0, 1, inf)
    lp.add_rows(served, served)
    least = 1.0
    while offers:
        entries = [(column, section, 1.0) for column, (section, _) in enumerate(offers)]
        for column, (section, route) in enumerate(offers):
            for key in ((group, arc) for arc in route.arcs for group in groups_of[section]):
                entries.append((column, rows.setdefault(key, count + len(rows)), shares[section]))
        new = np.arange(count + len(rows) - lp.rows)
        lp.add_rows(
            np.full(len(new), -inf), np.zeros(len(new)), (new, 0 * new, np.full(len(new), -1.0))
        )
        columns, places, values = map(np.array, zip(*entries, strict=True))
        lp.add_columns(np.zeros(len(offers)), np.full(len(offers), inf), (columns, places, values))
        vertex = lp.solve(inf)
        assert vertex is not None
        least = vertex.objective
        duals = np.maximum(-vertex.duals[count:], 0) / rates.max()
        tolls = csr_matrix((duals, np.reshape(list(rows), (-1, 2)).T), (len(all_groups), arcs))
        gainful = router.routes(membership @ tolls, vertex.duals[:count])
        offers = [offer for offer in gainful if offer not in known]
        known.update(offers)
    return float(least * rates.max())


class _Router:
    """Finds backup routes on the same network, with no costs and no limit on bandwidth."""

    def __init__(self, instance: Instance, sections: Sequence[Section]) -> None:
        self.instance = instance
        self.sections = sections
        free = (replace(arc, unit_cost=0, bandwidth=LARGEST) for arc in instance.arcs)
        self.digraph = Digraph(instance.node, free)
        self._hosts = [np.array(list(self._hostable(section))) for section in sections]
        firsts = np.cumsum([0, *map(len, self._hosts)])
        hosts = np.concatenate(self._hosts)
        requests = [request_for(self.digraph, section, "strict") for section in sections]
        self.corridors = Corridors(
            self.digraph,
            requests,
            lambda section, position, node: hosts[firsts[section] + position, node],
        )
        self._everyone: Ints = np.arange(len(sections))
        self.corridors.cut(self._everyone, np.full(len(sections), inf))

    def routes(self, tolls: csr_matrix, worth: Floats) -> Iterator[tuple[int, Route]]:
        """Each section's cheapest route at its row of tolls, if it costs less than ``worth``."""
        digraph = self.digraph
        rates = self.corridors.rates
        cutoff = worth - 1e-10
        for batch in self.corridors.batches(self._everyone):
            batch_tolls = tolls[batch.sections].toarray()
            arc_prices = rates[batch.sections, None] * batch_tolls
            weights = arc_prices[batch.owner, np.maximum(batch.item, 0)]
            # Among routes of one price, a short one is the most use to the next round.
            prices, _ = batch.search(weights * (batch.item >= 0) + 1e-14)
            owners = np.flatnonzero(prices < cutoff[batch.sections])
            for owner, walk in zip(owners.tolist(), batch.best_routes(owners), strict=True):
                section = batch.sections.item(owner)
                request = self.corridors.requests[section]
                if latency_of(digraph, walk) <= request.max_latency:
                    yield section, walk
                    continue
                fees = np.where(self._hosts[section], 0, inf)
                price, route, _ = cheapest(
                    digraph, request, batch_tolls[owner], fees, lambda *_: True
                )
                if route and price < cutoff[section]:
                    yield section, route

    def _hostable(self, section: Section) -> Iterator[list[bool]]:
        instance = self.instance
        for type_, host in zip(section.types, section.hosts, strict=True):
            max_rate = instance.function[type_].max_rate
            yield [
                node.id != host
                and instances_for(section.rate, max_rate, instance.spare.get((node.id, type_), 0))
                <= node.slots
                for node in instance.nodes
            ]
