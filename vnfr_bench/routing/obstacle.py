"""Why a section cannot be protected, even with the network to itself."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from math import inf

import numpy as np

from vnfr_bench.problem import Hop, Section
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.problem.reasons import Reason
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
) -> Reason | None:
    """The cause, or None if the section has a backup."""
    request = asked = request or request_for(digraph, section, "strict")
    if fastest_backup(digraph, request, fits):
        return None
    # Drop one condition after another: the last one dropped is the cause.
    request = replace(request, room=np.full(len(digraph.arcs), inf))
    if route := fastest_backup(digraph, request, fits):
        return _too_narrow(digraph, asked, route, link_name)
    if route := fastest_backup(digraph, replace(request, max_latency=inf), fits):
        return Reason("latency", amount=latency_of(digraph, route), limit=section.max_latency)
    if _is_cut(digraph, request, request.banned):
        return _cut(digraph, section, request, link_name)
    for position, type_ in enumerate(section.types):
        if not fastest_backup(
            digraph,
            replace(request, functions=1, max_latency=inf),
            lambda node, _, position=position: fits(node, [position]),  # type: ignore[misc]
        ):
            return Reason("slot", (type_,))
    return Reason("slots_together", section.types)


def _is_cut(digraph: Digraph, request: Request, arcs: Collection[int]) -> bool:
    return digraph.latency.guide_avoiding(request.destination, arcs).distance[request.origin] == inf


def _cut(digraph: Digraph, section: Section, request: Request, link_name: LinkName) -> Reason:
    ends = section.origin, section.destination
    for tail, head in section.hops:
        arc = digraph.arc_index[tail, head]
        if arc in request.banned and _is_cut(digraph, request, [arc]):
            return Reason("bridge", (link_name((tail, head), " - "),), ends)
    if request.rules == "paper":
        return Reason("nominal_arc", ends=ends)
    for node in (node for node in section.inner if node in section.banned_nodes):
        if _is_cut(digraph, request, digraph.entries[digraph.node_index[node]]):
            return Reason("cut_node", (node,), ends)
    if _is_cut(digraph, request, banned_arcs(digraph, replace(section, risks=()), "strict")):
        return Reason("nominal_path", ends=ends)
    return Reason("shared_risk", tuple(risk.where[0] for risk in section.risks), ends)


def _too_narrow(digraph: Digraph, request: Request, route: Route, link_name: LinkName) -> Reason:
    lacks = []
    for arc, uses in Counter(route.arcs).items():
        if uses * request.rate > request.room[arc]:
            name = link_name((digraph.arcs[arc].tail, digraph.arcs[arc].head), " -> ")
            lacks.append((name, uses * request.rate - request.room.item(arc) / (1 + TOLERANCE)))
    return Reason("bandwidth", amount=request.rate, lacks=tuple(lacks))
