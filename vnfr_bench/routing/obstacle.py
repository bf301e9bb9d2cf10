"""Why a section cannot be protected, even with the network to itself."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from math import inf

import numpy as np

from vnfr_bench.problem import Hop, Section
from vnfr_bench.problem.numbers import TOLERANCE, show
from vnfr_bench.routing.cheapest import fastest_backup
from vnfr_bench.routing.digraph import Digraph
from vnfr_bench.routing.request import Fits, Request, Route, banned_arcs, latency_of, request_for

LinkName = Callable[[Hop, str], str]
"""As ``Instance.link_name``."""


def obstacle(
    digraph: Digraph,
    section: Section,
    fits: Fits,
    link_name: LinkName,
    request: Request | None = None,
) -> str | None:
    """The cause, or None if the section has a backup."""
    request = asked = request or request_for(digraph, section, "strict")
    if fastest_backup(digraph, request, fits):
        return None
    # Drop one condition after another: the last one dropped is the cause.
    request = replace(request, room=np.full(len(digraph.arcs), inf))
    if route := fastest_backup(digraph, request, fits):
        return _too_narrow(digraph, asked, route, link_name)
    if route := fastest_backup(digraph, replace(request, max_latency=inf), fits):
        latency, bound = show(latency_of(digraph, route)), show(section.max_latency)
        return f"the best route takes {latency} against a bound of {bound}"
    if _is_cut(digraph, request, request.banned):
        return _cut(digraph, section, request, link_name)
    for position, type_ in enumerate(section.types):
        if not fastest_backup(
            digraph,
            replace(request, functions=1, max_latency=inf),
            lambda node, _, position=position: fits(node, [position]),  # type: ignore[misc]
        ):
            return f"no reachable host has a slot or spare capacity for {type_}"
    return f"the reachable hosts lack the slots for {', '.join(section.types)} together, in order"


def _is_cut(digraph: Digraph, request: Request, arcs: Collection[int]) -> bool:
    return digraph.latency.guide_avoiding(request.destination, arcs).distance[request.origin] == inf


def _cut(digraph: Digraph, section: Section, request: Request, link_name: LinkName) -> str:
    ends = f"from {section.origin} to {section.destination}"
    for tail, head in section.hops:
        arc = digraph.arc_index[tail, head]
        if arc in request.banned and _is_cut(digraph, request, [arc]):
            return f"link {link_name((tail, head), ' - ')} is a bridge: every route {ends} uses it"
    if request.rules == "paper":
        return f"every route {ends} uses an arc of the nominal path"
    for node in (node for node in section.inner if node in section.banned_nodes):
        if _is_cut(digraph, request, digraph.entries[digraph.node_index[node]]):
            return f"node {node} is a cut node: every route {ends} crosses it"
    own = f"every route {ends} uses a link or an inner node of the nominal path"
    if _is_cut(digraph, request, banned_arcs(digraph, replace(section, risks=()), "strict")):
        return own
    return f"{own}, or shares a risk with it: {', '.join(r.where[0] for r in section.risks)}"


def _too_narrow(digraph: Digraph, request: Request, route: Route, link_name: LinkName) -> str:
    needs = [
        f"{show(uses * request.rate - request.room[arc] / (1 + TOLERANCE))} more on arc "
        + link_name((digraph.arcs[arc].tail, digraph.arcs[arc].head), " -> ")
        for arc, uses in Counter(route.arcs).items()
        if uses * request.rate > request.room[arc]
    ]
    rate = show(request.rate)
    return f"no route in time has bandwidth for a rate of {rate}; this would do: {', '.join(needs)}"
