"""Drop the routes that no optimum of the master needs, before any variable is made."""

from collections import defaultdict

from vnfr_bench.methods.paths.relaxation import Relaxation
from vnfr_bench.methods.problem import Pool
from vnfr_bench.routing import Route


def useful_routes(relaxation: Relaxation) -> list[list[Route]]:
    """A section can always move to its *fallback*: a free host, reached over no watched arc.

    So a route that is no cheaper than the fallback is useless. So is a pool whose install costs
    more than all sections together could save there, and likewise a closed node.
    """
    problem = relaxation.problem
    shortlists: list[list[tuple[Route, Pool | None]]] = []
    savings: dict[Pool, float] = defaultdict(float)
    for index, section in enumerate(problem.sections):
        routes = relaxation.listings[index].routes
        fallback = _fallback(relaxation, index)
        shortlist: list[tuple[Route, Pool | None]] = []
        best_saving: dict[Pool, float] = {}
        for route in routes:
            if fallback and route is not fallback and route.length >= fallback.length:
                continue
            pool = route.host, section.type
            paid = problem.installs_for(pool, section.rate) > 0
            shortlist.append((route, pool if paid else None))
            if paid and pool not in best_saving:  # the cheapest route comes first
                dearer = fallback.length if fallback else float("inf")
                best_saving[pool] = section.rate * (dearer - route.length)
        for pool, saving in best_saving.items():
            savings[pool] += saving
        shortlists.append(shortlist)

    gains = {pool: saving - problem.install_cost(pool) for pool, saving in savings.items()}
    node_gains: dict[int, float] = defaultdict(float)
    for (node, _), gain in gains.items():
        node_gains[node] += max(0.0, gain)

    def pays(pool: Pool) -> bool:
        if pool in relaxation.rows and pool in problem.spare:
            return True  # its instances may also serve sections that fit the spare
        return gains[pool] > 0 and node_gains[pool[0]] > problem.opening_cost.get(pool[0], 0.0)

    return [
        [route for route, pool in shortlist if pool is None or pays(pool)]
        for shortlist in shortlists
    ]


def _fallback(relaxation: Relaxation, index: int) -> Route | None:
    """A search ends at its fallback, so only the last route can be one."""
    problem = relaxation.problem
    section, routes = problem.sections[index], relaxation.listings[index].routes
    if not routes or problem.installs_for((routes[-1].host, section.type), section.rate):
        return None
    is_clear = relaxation.watched(index).isdisjoint(problem.uses(index, routes[-1]))
    return routes[-1] if is_clear else None
