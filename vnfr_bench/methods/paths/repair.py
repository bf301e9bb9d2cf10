"""Turn a round's answer into a valid plan, greedily, so that a run cut short has one."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from time import monotonic

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.problem import Problem, Resource
from vnfr_bench.routing import Offer, Route, list_routes

_BUDGET = 1_000


def repair(problem: Problem, routes: Mapping[int, Route], deadline: float) -> Ledger | None:
    """Take sections off whatever is overloaded, and route them through the room that is left."""
    ledger = Ledger(problem, routes)
    _evict(ledger)
    waiting = [section for section in range(len(problem.sections)) if section not in ledger.routes]
    for section in sorted(waiting, key=lambda section: -problem.sections[section].rate):
        if monotonic() > deadline or (route := _cheapest(ledger, section, deadline)) is None:
            return None
        ledger.add(section, route)
    return ledger


def _evict(ledger: Ledger) -> None:
    problem = ledger.problem
    overloaded, overfull = [arc for arc, _ in ledger.overloads()], ledger.overfull()
    if not overloaded and not overfull:
        return
    users: dict[Resource, list[int]] = defaultdict(list)
    for section, route in sorted(ledger.routes.items(), key=lambda s: problem.sections[s[0]].rate):
        for resource in problem.uses(section, route):
            users[resource].append(section)

    for arc in overloaded:
        while (excess := (peak := ledger.peak(arc)) - problem.network.capacity[arc]) > 0:
            culprits = [s for s in users[arc] if s in ledger.routes and ledger.peak(arc, s) == peak]
            enough = (s for s in culprits if problem.sections[s].rate >= excess)
            ledger.remove(next(enough, culprits[-1]))
    for node in overfull:
        while ledger.slots_left(node) < 0:
            pool = min(ledger.installs_at(node), key=ledger.peak)
            ledger.remove(next(section for section in users[pool] if section in ledger.routes))


@dataclass(frozen=True)
class _Room:
    ledger: Ledger
    section: int

    def __getitem__(self, arc: int) -> float:
        return self.ledger.problem.network.capacity[arc] - self.ledger.peak(arc, self.section)


def _cheapest(ledger: Ledger, index: int, deadline: float) -> Route | None:
    problem, section = ledger.problem, ledger.problem.sections[index]
    request = problem.request(section)
    prices: dict[int, float] = {}

    def offer(node: int) -> Offer:
        if request.offer(node) is Offer.NONE:
            return Offer.NONE
        pool = node, section.type
        needs = problem.installs_for(pool, ledger.peak(pool, index) + section.rate)
        if not needs or (added := needs - problem.installs_for(pool, ledger.peak(pool))) <= 0:
            return Offer.FREE
        prices[node] = added * problem.install_cost(pool) + (ledger.opening_cost(node) or 0.0)
        return Offer.PAID if added <= ledger.slots_left(node) else Offer.NONE

    residual = replace(request, room=_Room(ledger, index), offer=offer)
    routes = list_routes(problem.network.cost, residual, budget=_BUDGET, deadline=deadline).routes
    return min(routes, key=lambda r: section.rate * r.length + prices.get(r.host, 0), default=None)
