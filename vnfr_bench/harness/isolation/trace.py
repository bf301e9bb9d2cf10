"""What is kept of a run's reports of progress."""

from dataclasses import dataclass, replace

from vnfr_bench.harness.isolation.job import Outcome
from vnfr_bench.methods.allowance import last_moment
from vnfr_bench.problem import Result, Settings

_MOST_STEPS = 200


@dataclass(frozen=True)
class _Report:
    wall_s: float
    cost: float | None
    bound: float | None
    loss: float
    rejected: frozenset[object]


class Trace:
    def __init__(self, settings: Settings) -> None:
        self._sheds = settings.shortage == "shed"
        self._last_moment = last_moment(settings.time_limit)
        self._reports: list[_Report] = []

    def add(self, so_far: Result) -> None:
        """Keep the report if anything has changed."""
        loss = (so_far.loss or 0.0) if self._sheds else 0.0
        rejected = frozenset(so_far.plan.rejected_keys)
        report = _Report(round(so_far.wall_s, 4), so_far.cost, so_far.bound, loss, rejected)
        if self._reports and replace(self._reports[-1], wall_s=report.wall_s) == report:
            return
        self._reports.append(report)
        if len(self._reports) > _MOST_STEPS:
            del self._reports[min(range(1, _MOST_STEPS), key=self._delay_without)]

    def added_to(self, outcome: Outcome) -> Outcome:
        """A plan that rejects sections is kept if it sheds, or rejects only what is excused."""
        excused = frozenset(outcome.result.plan.rejected_keys if outcome.avoidable == 0 else ())
        whole: list[tuple[float, float | None, float | None]] = []
        partial: list[tuple[float, float, float]] = []
        for report in self._reports:
            cost = None if report.rejected else report.cost
            if (cost, report.bound) != (whole[-1][1:] if whole else (None, None)):
                whole.append((report.wall_s, cost, report.bound))
            has_leave = report.rejected and (self._sheds or report.rejected <= excused)
            is_new = not partial or partial[-1][1:] != (report.cost, report.loss)
            if report.cost is not None and has_leave and is_new:
                partial.append((report.wall_s, report.cost, report.loss))
        return replace(outcome, trace=tuple(whole), partial_trace=tuple(partial))

    def _delay_without(self, index: int) -> tuple[bool, bool, float]:
        """The last report in time decides the score, and a plan is worth more than a bound."""
        earlier, report, later = self._reports[index - 1 : index + 2]
        is_last_in_time = report.wall_s <= self._last_moment < later.wall_s
        has_new_plan = (report.cost, report.loss) != (earlier.cost, earlier.loss)
        return is_last_in_time, has_new_plan, later.wall_s / max(report.wall_s, 1e-4)
