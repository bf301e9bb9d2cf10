"""One section's cheapest valid backup at any prices, and its fastest."""

from math import fsum, inf
from typing import NamedTuple

import numpy as np

from vnfr_bench.routing.digraph import Digraph, Floats
from vnfr_bench.routing.labelling import search
from vnfr_bench.routing.request import Fits, Request, Route
from vnfr_bench.routing.weights import Plain, Priced, Weights


class Found(NamedTuple):
    """No valid backup costs less than ``bound``, which is infinite if there is none."""

    bound: float
    route: Route | None
    labels: int


def cheapest(
    digraph: Digraph, request: Request, tolls: Floats, fees: Floats, fits: Fits, budget: float = inf
) -> Found:
    """Each arc costs the rate times its unit cost and toll; function j at node u, ``fees[j, u]``.

    A search that runs out of its ``budget`` of labels gives the fastest route instead, if any.
    """
    arcs = request.rate * (digraph.cost.weights + tolls)
    routes, bound, labels = search(Priced(digraph, request, arcs, fees), fits, budget=budget)
    for route in routes[:1]:
        hosting = map(fees.item, enumerate(route.hosts))
        return Found(fsum([*map(arcs.item, route.arcs), *hosting]), route, labels)
    if bound < inf and request.rules == "strict":
        fastest = Priced(digraph, request, digraph.latency.weights, np.where(fees < inf, 0, inf))
        routes = search(fastest, fits, budget=budget).routes
    return Found(bound, routes[0] if routes else None, labels)


def fastest_backup(digraph: Digraph, request: Request, fits: Fits) -> Route | None:
    weights: Weights = Plain(digraph.latency, request, lambda _, node: fits(node, [0]))
    if request.functions > 1:
        nodes = range(len(digraph.ids))
        hosts = np.array([[fits(u, [j]) for u in nodes] for j in range(request.functions)])
        weights = Priced(digraph, request, digraph.latency.weights, np.where(hosts, 0, inf))
    routes = search(weights, fits).routes
    return routes[0] if routes else None
