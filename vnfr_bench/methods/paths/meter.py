"""The count of work, and the one place that says when to stop.

A unit of work is about a second of one core. It is counted in pivots, labels and the operations of
the kernels, so it is the same on any machine. Only this file reads the clock.
"""

from math import inf
from time import monotonic

from vnfr_bench.methods.incumbent import Incumbent
from vnfr_bench.milp import OutOfTime
from vnfr_bench.problem import Settings
from vnfr_bench.problem.result import Stop

_MOST_KEPT_BACK = 0.25
"""Of the time limit."""


class Meter:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.work = 0.0
        self.deadline = monotonic() + settings.time_limit
        self._work_limit = settings.work_limit or inf
        self._last_gain = 0.0

    @property
    def work_left(self) -> float:
        return max(0.0, self._work_limit - self.work)

    @property
    def longest_call(self) -> float:
        """The most work for a solver, whose gains are not seen until it returns."""
        return min(self.work_left, self.settings.patience or inf)

    def keep_back(self, seconds: float) -> None:
        """Stop so much earlier, to leave time for handing over the plan."""
        self.deadline -= min(seconds, _MOST_KEPT_BACK * self.settings.time_limit)

    def charge(self, work: float) -> None:
        self.work += work

    def spend(self, work: float) -> None:
        """As ``charge``, where a step may be cut off. At a limit it raises ``OutOfTime``."""
        self.work += work
        if self.limit_reached():
            raise OutOfTime

    def note_gain(self) -> None:
        self._last_gain = self.work

    def limit_reached(self) -> Stop | None:
        if monotonic() >= self.deadline:
            return "time_limit"
        return "work_limit" if self.work >= self._work_limit else None

    def reason_to_stop(self, best: Incumbent) -> Stop | None:
        """Patience never ends a search that has no plan."""
        if best.is_within(self.settings.gap):
            return "gap"
        is_stale = self.work - self._last_gain >= (self.settings.patience or inf)
        return self.limit_reached() or ("patience" if best.plan and is_stale else None)
