"""Why a section cannot be protected, even with the network to itself."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import replace
from math import inf

from vnfr_bench.problem import Rules, Section
from vnfr_bench.problem.numbers import show
from vnfr_bench.routing.network import Network
from vnfr_bench.routing.request import Offer, Request, Route, request_for
from vnfr_bench.routing.search import list_routes


def obstacle(
    network: Network,
    section: Section,
    can_host: Callable[[str], bool],
    rules: Rules = "strict",
    bandwidth: bool = True,
) -> str | None:
    """The cause, or None if the section has a backup. ``bandwidth=False`` ignores that limit."""

    def offer(node: int) -> Offer:
        name = network.ids[node]
        return Offer.FREE if name != section.host and can_host(name) else Offer.NONE

    request = request_for(network, section, rules, offer)
    if bandwidth and _fastest(network, request):
        return None
    # Drop one condition after another: the last one dropped is the cause.
    request = replace(request, room=defaultdict(lambda: inf))
    if route := _fastest(network, request):
        return _too_narrow(network, section, route) if bandwidth else None
    if route := _fastest(network, replace(request, max_latency=inf)):
        bound = show(section.max_latency)
        return f"the best route takes {show(route.length)} against a bound of {bound}"
    if _is_cut(network, request, request.banned):
        return _cut(network, section, request)
    return f"no reachable host has a slot or spare capacity for {section.type}"


def _fastest(network: Network, request: Request) -> Route | None:
    return next(iter(list_routes(network.latency, request).routes), None)


def _is_cut(network: Network, request: Request, arcs: Collection[int]) -> bool:
    return network.latency.guide_avoiding(request.destination, arcs).distance[request.origin] == inf


def _cut(network: Network, section: Section, request: Request) -> str:
    ends = f"from {section.origin} to {section.destination}"
    for tail, head in section.hops:
        if _is_cut(network, request, [network.arc_index[tail, head]]):
            return f"link {tail} - {head} is a bridge: every route {ends} uses it"
    if request.rules == "paper":
        return f"every route {ends} uses an arc of the nominal path"
    for node in section.inner:
        if _is_cut(network, request, network.entries[network.node_index[node]]):
            return f"node {node} is a cut node: every route {ends} crosses it"
    return f"every route {ends} uses a link or an inner node of the nominal path"


def _too_narrow(network: Network, section: Section, route: Route) -> str:
    needs = [
        f"{show(uses * section.rate - network.arcs[arc].bandwidth)} more on arc "
        f"{network.arcs[arc].tail} -> {network.arcs[arc].head}"
        for arc, uses in Counter(route.arcs).items()
        if uses * section.rate > network.capacity[arc]
    ]
    rate = show(section.rate)
    return f"no route in time has bandwidth for a rate of {rate}; this would do: {', '.join(needs)}"
