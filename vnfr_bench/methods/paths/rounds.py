"""The rounds of ``paths``: solve the master, keep the best plan and bound, enforce what broke."""

from math import inf

from vnfr_bench.methods.compact import CompactModel, compact_size
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.master import Master
from vnfr_bench.methods.paths.polish import polish
from vnfr_bench.methods.paths.prune import useful_routes
from vnfr_bench.methods.paths.relaxation import Congested, Pick, Relaxation
from vnfr_bench.methods.paths.repair import repair
from vnfr_bench.methods.problem import Problem
from vnfr_bench.milp import Model, OutOfTime, Solution, SolverError, optimise
from vnfr_bench.problem import Instance, Result, Settings
from vnfr_bench.problem.numbers import same_cost

_LARGEST_COMPACT = 1_000_000
"""Variables. A compact model of this size takes about 2 GB."""

_LEAST_ALLOWANCE = 3_000
"""A label costs about what a variable of the compact model does at best. So the searches may spend
one for each such variable before handing over, and never fewer than this."""

_SHARE_WITHOUT_PLAN = 0.25
"""Of that allowance. An instance whose answers cannot be repaired is often infeasible, and the
compact model tends to prove that in its first LP."""

_GRACE = 1.0
"""Seconds past the time limit in which the last answer may still be repaired."""


def paths(instance: Instance, settings: Settings) -> Result:
    run = _Run(Problem(instance, settings))
    try:
        try:
            run.solve_by_routes()
        except Congested:
            run.solve_by_arcs()
    except OutOfTime:
        run.out_of_time = True
    return run.result()


class _Run:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.compact_size = compact_size(problem)
        self.best: Ledger | None = None
        self.cost = inf
        self.bound = 0.0
        """Infinite once the instance is proved infeasible."""
        self.out_of_time = False
        self.stats = {"rounds": 0, "routes": 0, "tight": 0, "handed_over": 0}
        self.messages: tuple[str, ...] = ()

    @property
    def is_proved(self) -> bool:
        return same_cost(self.bound, self.cost)

    @property
    def allowance(self) -> float:
        patient = self.best is not None or self.compact_size > _LARGEST_COMPACT
        return max(_LEAST_ALLOWANCE, self.compact_size) * (1 if patient else _SHARE_WITHOUT_PLAN)

    def solve_by_routes(self) -> None:
        """LP rounds find most of the rows cheaply; MILP rounds then close the gap."""
        relaxation = Relaxation(self.problem, self.allowance)
        for relaxed in (True, False):
            pick = self._round(relaxation, relaxed)
            while pick and relaxation.refine(pick, thorough=not relaxed):
                pick = self._round(relaxation, relaxed)
            if pick is None:
                return
            if relaxed and self.best:
                for better in polish(relaxation, pick, self.best):
                    self._keep(better)

    def solve_by_arcs(self) -> None:
        """Routes have become too many to list. The plan and the bound so far still stand."""
        if self.compact_size > _LARGEST_COMPACT:
            self.messages = ("stopped early: a proof for so congested a network would not fit",)
            return
        self.stats["handed_over"] = 1
        compact = CompactModel(Ledger(self.problem), range(len(self.problem.sections)))
        solution = self._optimise(compact.model, relaxed=False)
        if solution.status in ("solved", "stopped"):
            self._keep(Ledger(self.problem, compact.routes(solution)))

    def result(self) -> Result:
        if self.bound == inf:
            return Result("infeasible", stats=self.stats)
        if self.best is None:
            return Result("timeout", bound=self.bound, messages=self.messages, stats=self.stats)
        return Result(
            "optimal" if self.is_proved else "feasible",
            self.best.plan(),
            bound=self.bound,
            hit_limit=self.out_of_time and not self.is_proved,
            messages=self.messages,
            stats=self.stats,
        )

    def _round(self, relaxation: Relaxation, relaxed: bool) -> Pick | None:
        """Return None when the run is over, with a proof or out of time."""
        self.stats["rounds"] += 1
        self.stats.update(routes=relaxation.size, tight=len(relaxation.rows))
        master = Master(relaxation, useful_routes(relaxation))
        solution = self._optimise(master.model, relaxed)
        if solution.status in ("infeasible", "timeout"):
            return None
        pick = master.pick(solution, relaxed)
        self._keep(repair(self.problem, pick.rounded(), self.problem.deadline + _GRACE))
        relaxation.allowance = self.allowance
        return None if self.is_proved or solution.status == "stopped" else pick

    def _optimise(self, model: Model, relaxed: bool) -> Solution:
        solution = optimise(model, self.problem.settings, relaxed=relaxed)
        self.out_of_time = solution.status in ("stopped", "timeout")
        bound = inf if solution.status == "infeasible" else solution.bound
        if bound is not None and bound > self.cost and not same_cost(bound, self.cost):
            raise SolverError(f"the solver's bound, {bound}, is above a plan's cost, {self.cost}")
        self.bound = max(self.bound, bound or 0.0)
        return solution

    def _keep(self, ledger: Ledger | None) -> None:
        if ledger and (cost := ledger.cost()) < self.cost:
            self.best, self.cost = ledger, cost
