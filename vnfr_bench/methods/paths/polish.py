"""Better plans for a master that is too large to prove, from small parts of it."""

from collections import defaultdict
from collections.abc import Iterator
from time import monotonic

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.master import Master
from vnfr_bench.methods.paths.prune import useful_routes
from vnfr_bench.methods.paths.relaxation import Pick, Relaxation
from vnfr_bench.methods.paths.repair import repair
from vnfr_bench.milp import optimise
from vnfr_bench.routing import Route

_ROUTES_PER_PART = 5_000
_GAP = 2e-5
"""Of the plan's cost. A part is only a heuristic, so its proof is not worth waiting for."""


def polish(relaxation: Relaxation, lp: Pick, best: Ledger) -> Iterator[Ledger]:
    """Free one part of the sections at a time, with those on which the LP and the plan differ.

    It yields ever cheaper plans, and takes at most half of the time that is left.
    """
    problem, menus = relaxation.problem, useful_routes(relaxation)
    parts = sum(len(menu) for menu in menus if len(menu) > 1) // _ROUTES_PER_PART
    if parts < 2:
        return
    seconds = (problem.deadline - monotonic()) / (2 * parts)
    advice: dict[int, list[Route]] = defaultdict(list)
    for section, route, _ in lp.shares:
        advice[section].append(route)

    for part in range(parts):
        choices = [
            list(dict.fromkeys((route, *menus[section])))
            if section % parts == part or advice[section] != [route]
            else [route]
            for section, route in sorted(best.routes.items())
        ]
        master = Master(relaxation, choices, escapes=False)
        master.model.deadline = min(problem.deadline, monotonic() + seconds)
        solution = optimise(master.model, problem.settings, _GAP * best.cost())
        if solution.status in ("solved", "stopped"):
            found = repair(problem, master.pick(solution).rounded(), problem.deadline)
            if found and found.cost() < best.cost():
                yield (best := found)
