"""The entry point of ``paths``: take in any start, run the loop to a limit, and give the result."""

from dataclasses import replace
from typing import Any

import numpy as np

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.parameters import Parameters
from vnfr_bench.methods.paths.loop import search
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.start import take_start
from vnfr_bench.methods.paths.state import Notes, State
from vnfr_bench.methods.paths.strategy import STRATEGY
from vnfr_bench.methods.progress import handing_over, report
from vnfr_bench.methods.seed import run_seed
from vnfr_bench.milp import OutOfTime
from vnfr_bench.problem import Instance, Plan, Result, Settings
from vnfr_bench.problem.result import Stop

_SECONDS_PER_SECTION = 4e-5
"""To write a plan out and check it."""
_SECONDS_TO_CALM = 8e-5
"""For each section that is made for one failure."""
_SOON = 0.3
"""A first plan that took more work is reported at once."""


def paths(instance: Instance, settings: Settings, **parameters: Any) -> Result:
    meter = Meter(settings)
    flat = FlatProblem(instance, settings)
    to_calm = _SECONDS_TO_CALM * np.count_nonzero(flat.state)
    meter.keep_back(_SECONDS_PER_SECTION * len(flat.sections) + to_calm)
    rng = np.random.default_rng(run_seed())
    state = State(flat, Parameters(**parameters), meter, rng, Notes())
    reporter = _Reporter(state)
    state.on_gain = reporter.note_gain
    state.before_long_call = lambda: reporter.tell(urgent=True)

    stopped_by: Stop | None = None
    try:
        if isinstance(settings.start, Plan):
            take_start(state, settings.start)
        for _ in search(state, STRATEGY):
            if stopped_by := meter.reason_to_stop(state.best):
                break
            reporter.tell()
    except OutOfTime:
        stopped_by = meter.limit_reached() or "time_limit"
    return _result(state, stopped_by)


def _result(state: State, stopped_by: Stop | None) -> Result:
    handing_over()
    best = state.best
    notes = state.notes
    stats = {**notes.stats, "work": state.meter.work}
    if best.is_within(0):
        return replace(best.result(), stats=stats)
    if best.is_within(state.flat.settings.gap):
        stopped_by = "gap"
    messages = notes.messages
    if best.plan is None and stopped_by is None:
        messages += ("the components that are switched on found no plan",)
    return replace(
        best.result(),
        hit_limit=stopped_by in ("time_limit", "work_limit"),
        stopped_by=stopped_by,
        messages=messages,
        stats=stats,
    )


class _Reporter:
    """It passes gains on to whoever listens. That has no effect on the search."""

    def __init__(self, state: State) -> None:
        self.state = state
        self._has_news = False
        self._has_told_plan = False

    def note_gain(self) -> None:
        self.state.meter.note_gain()
        self._has_news = True
        self.tell()

    def tell(self, *, urgent: bool = False) -> None:
        best = self.state.best
        is_ending = self.state.meter.work_left < _SECONDS_PER_SECTION * len(best.flat.sections)
        if not self._has_news or is_ending or best.is_within(best.flat.settings.gap):
            return
        is_first_plan = best.plan is not None and not self._has_told_plan
        if report(self._so_far, urgent=urgent or (is_first_plan and self.state.meter.work > _SOON)):
            self._has_news = False
            self._has_told_plan = best.plan is not None

    def _so_far(self) -> Result:
        if self.state.best.plan and not self._has_told_plan:
            handing_over()
        return self.state.best.result(in_haste=True)
