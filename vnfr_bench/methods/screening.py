"""Find the sections that cannot be protected even alone, and the reason for each."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import partial

import numpy as np

from vnfr_bench.methods.resources import Resources
from vnfr_bench.problem import Section
from vnfr_bench.problem.reasons import Reason
from vnfr_bench.routing import Digraph, Ints, LinkName, Mask, Request, obstacle

_WORTH_SHARING = 4
"""So many sections with the same bans get one set of shortest paths."""

_MOST_CELLS = 2_000_000


def obstacles(
    digraph: Digraph,
    resources: Resources,
    sections: Sequence[Section],
    requests: Sequence[Request],
    states: Sequence[int],
    link_name: LinkName,
) -> dict[int, Reason]:
    """The cause for each, by its index."""
    alike = defaultdict(list)
    for index, (section, request) in enumerate(zip(sections, requests, strict=True)):
        alike[states[index], request.banned, section.may_stay].append(index)
    doubtful = []
    size = max(1, _MOST_CELLS // (1 + len(digraph.ids) * len(resources.first_pool)))
    for (state, _, may_stay), members in alike.items():
        if len(members) < _WORTH_SHARING or not may_stay:
            doubtful += members
            continue
        for part in (members[first : first + size] for first in range(0, len(members), size)):
            its_sections = [sections[index] for index in part]
            its_requests = [requests[index] for index in part]
            is_sure = _have_one_host(digraph, resources, state, its_sections, its_requests)
            doubtful += np.array(part)[~is_sure].tolist()
    causes = {}
    for index in sorted(doubtful):
        fits = partial(_fits, digraph, resources, states[index], sections[index])
        if cause := obstacle(digraph, sections[index], fits, link_name, requests[index]):
            causes[index] = _naming_resources(
                cause, digraph, resources, states[index], sections[index]
            )
    return causes


def _naming_resources(
    cause: Reason, digraph: Digraph, resources: Resources, state: int, section: Section
) -> Reason:
    """Where a site has the slots for the functions that found no host, it lacks something else."""
    purchases = resources.purchases
    if cause.kind not in ("slot", "slots_together") or purchases.takes.shape[1] == 1:
        return cause
    uses = Counter(resources.first_pool[type_] for type_ in cause.names)
    loads = section.rate * np.array(list(uses.values()))
    banned = section.banned_nodes
    lacking: dict[str, None] = {}
    for node in (node for node, name in enumerate(digraph.ids) if name not in banned):
        pools = np.array(list(uses)) + node
        installs = resources.supplier[pools]
        at_site = purchases.site[installs[0]]
        taken = resources.needs(state, pools, loads) @ purchases.takes[installs]
        is_short = taken > resources.site_limits[at_site]
        if not is_short[0]:
            lacking.update((resources.at_site(short)[1], None) for short in at_site[is_short])
    return Reason("resource", cause.names, resources=tuple(lacking)) if lacking else cause


def _have_one_host(
    digraph: Digraph,
    resources: Resources,
    state: int,
    sections: Sequence[Section],
    requests: Sequence[Request],
) -> Mask:
    """Whether each has a backup of the plainest kind: two fastest legs by way of a single site."""
    ends = np.array([(request.origin, request.destination) for request in requests]).T
    rates, bounds = np.array([(request.rate, request.max_latency) for request in requests]).T
    narrow = np.flatnonzero(requests[0].room < 2 * rates.max()).tolist()
    before, after = digraph.latency.distances_avoiding(
        ends[0], ends[1], {*requests[0].banned, *narrow}
    )
    times = (before + after) * (1 + 1e-12)
    column = {type_: place for place, type_ in enumerate(resources.first_pool)}
    loads = np.zeros((len(sections), 1, len(column)))
    for row, section in enumerate(sections):
        for type_ in section.types:
            loads[row, 0, column[type_]] += section.rate
    pools: Ints = np.add.outer(
        np.arange(len(digraph.ids), dtype=np.int64), list(resources.first_pool.values())
    )
    needs = resources.needs(state, pools, loads)
    fit = resources.fit_site(resources.supplier[pools], needs, resources.site_limits)
    return np.asarray((fit & (times < np.inf) & (times <= bounds[:, None])).any(axis=1))


def _fits(
    digraph: Digraph,
    resources: Resources,
    state: int,
    section: Section,
    node: int,
    positions: Sequence[int],
) -> bool:
    if section.type is None:
        return digraph.ids[node] == section.origin
    types = section.types
    hosts = section.hosts
    if not section.may_stay and any(hosts[at] == digraph.ids[node] for at in positions):
        return False
    if len(positions) == 1:
        pool = resources.first_pool[types[positions[0]]] + node
        most = resources.purchases.most.item(resources.supplier.item(pool))
        return bool(resources.need(state, pool, section.rate) <= most)
    uses = Counter(resources.first_pool[types[position]] + node for position in positions)
    pools = np.array(list(uses))
    needs = resources.needs(state, pools, section.rate * np.array(list(uses.values())))
    return bool(resources.fit_site(resources.supplier[pools], needs, resources.site_limits))
