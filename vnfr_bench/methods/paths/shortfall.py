"""What an instance lacks, when each section can be protected alone but not all together."""

from contextlib import suppress
from statistics import fmean

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.master import Master, Prices
from vnfr_bench.methods.paths.prune import useful_routes
from vnfr_bench.methods.paths.relaxation import Congested, Relaxation
from vnfr_bench.methods.problem import Problem
from vnfr_bench.milp import OutOfTime, SolverError, optimise


def shortfall(problem: Problem) -> Ledger | None:
    """Routes for all sections that overload arcs and slots only a little; None if none is found.

    The master may buy capacity, dearly. The overloads are enough to make the instance feasible,
    though not always the least that is.
    """
    prices, found = _prices(problem), None
    with suppress(OutOfTime, Congested, SolverError):
        relaxation = Relaxation(problem)
        while True:
            master = Master(relaxation, useful_routes(relaxation), escapes=False, prices=prices)
            solution = optimise(master.model, problem.settings, gap=prices.slot / 50)
            if solution.status not in ("solved", "stopped"):
                break
            pick = master.pick(solution)
            if not pick.escaped:
                found = Ledger(problem, pick.rounded())
            if not relaxation.refine(pick):
                break
    return found


def _prices(problem: Problem) -> Prices:
    """A slot counts as much as the bandwidth for one section, and both far more than a backup."""
    rate = fmean(section.rate for section in problem.sections)
    nodes = range(len(problem.slots))
    installs = (problem.install_cost((u, f)) for u in nodes for f in problem.instance.function)
    slot = 100 * (max(installs) + rate * max(problem.network.cost.weight, default=0)) or 1.0
    return Prices(slot, slot / rate)
