"""Runs of a method on the problems that sets of moves pose, all within one pair of limits."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from math import inf
from time import monotonic

from vnfr_bench.methods.audit import audit
from vnfr_bench.methods.posing import Posed, pose
from vnfr_bench.methods.progress import listening, relaying
from vnfr_bench.milp import OutOfTime
from vnfr_bench.problem import Instance, Move, Plan, Result, Settings
from vnfr_bench.problem.result import Stop

Solver = Callable[[Instance, Settings], Result]

_WORK_A_SECOND = 0.5
"""Of ``time_limit``. So work ends a step, and not the clock, on a machine half as fast too."""
_WORK_PER_RUN = 0.01
_WORK_PER_SECTION = 2e-4
"""To pose a problem, and to check its plan."""
_TRIAL_WORK = 0.3
_TRIAL_WORK_PER_SECTION = 1e-3
_LEAST = 1e-3


class Runs:
    def __init__(self, method: Solver, today: Instance, settings: Settings) -> None:
        self._method = method
        self._today = today
        self._settings = settings
        self._started = monotonic()
        self._sections = len(today.sections_under("failure"))
        self.work = 0.0
        self.count = 0
        self.last_trial = 0.0
        """Its work."""
        self.overhead = 0.0
        """The seconds that a run has taken at most, beside its search."""

    def work_for(self, share: float) -> float:
        """That share of all the work that the limits are likely to allow."""
        settings = self._settings
        return share * (settings.work_limit or _WORK_A_SECOND * settings.time_limit)

    def work_until(self, share: float) -> float:
        return share * (self._settings.work_limit or inf) - self.work

    def seconds_until(self, share: float) -> float:
        elapsed = monotonic() - self._started
        return share * self._settings.time_limit - elapsed - self.overhead

    def limit_reached(self, share: float) -> Stop | None:
        """The limit of which that share is used up."""
        if self.seconds_until(share) <= 0:
            return "time_limit"
        return "work_limit" if self.work_until(share) <= 0 else None

    def trial(self, moves: Sequence[Move], start: Plan | None, until: float = 1) -> Result:
        """A short run, to see what a set of moves is worth."""
        before = self.work
        work = _TRIAL_WORK + _TRIAL_WORK_PER_SECTION * self._sections
        result = self.solve(moves, start, work, until)
        self.last_trial = self.work - before
        return result

    def solve(
        self,
        moves: Sequence[Move],
        start: Plan | None,
        work: float,
        until: float = 1,
        labelled: Callable[[Result], Result] | None = None,
    ) -> Result:
        """A checked result for today's instance, whose bound is for these moves alone.

        It stops after that ``work``, or at the share ``until`` of the limits. Progress is passed on
        only if it can be ``labelled`` with a true bound.
        """
        posed = pose(self._today, replace(self._settings, start=start), moves=moves)
        if posed.obstacles:
            self.work += _WORK_PER_RUN
            return Result("infeasible", messages=posed.obstacles)

        def checked(answer: Result) -> Result:
            return posed.as_asked(audit(posed.instance, posed.settings, answer, posed.paid))

        hearing: AbstractContextManager[None] = listening(None)
        if labelled:
            hearing = relaying(lambda answer: labelled(checked(answer)))
        with hearing:
            answer = self.search(posed, work, until)
        checking = monotonic()
        result = checked(answer)
        self.overhead = max(self.overhead, 3 * (monotonic() - checking))
        return result

    def search(self, posed: Posed, work: float, until: float) -> Result:
        """The method's own answer."""
        work = max(min(work, self.work_until(until)), _LEAST)
        limits = replace(
            posed.settings,
            work_limit=work if work < inf else None,
            time_limit=max(self.seconds_until(until), _LEAST),
        )
        try:
            answer = self._method(posed.instance, limits)
        except OutOfTime:
            answer = Result("timeout", stopped_by="time_limit")
        self.count += 1
        self.work += (
            answer.stats.get("work", 0) + _WORK_PER_RUN + _WORK_PER_SECTION * self._sections
        )
        return answer
