"""What ``task=plan`` works out once it has its plan: today's safety, the curve, availability."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.terminal.printing import complain
from vnfr_bench.cli.terminal.steps import doing
from vnfr_bench.cli.terminal.watcher import showing_share, state_of
from vnfr_bench.harness import solve_isolated
from vnfr_bench.methods import BudgetPoint, budget_curve
from vnfr_bench.methods.adoption import is_better, no_worse_than
from vnfr_bench.methods.forced_purchases import forced_purchases
from vnfr_bench.methods.moves.scope import may_move, pinned
from vnfr_bench.problem import Availability, Instance, Plan, Result, Settings, availability
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.numbers import show
from vnfr_bench.report.plans.outlook import Outlook, audit_of, availability_beside

_AUDIT_WORK = 5.0
_AUDIT_PATIENCE = 2.0
_AUDIT_GAP = 0.01

_CURVE_WORK_A_SECOND = 0.5
"""Of ``time_limit``. So work ends the curve, and not the clock, on a machine half as fast too."""


@dataclass
class Survey:
    """It is filled in step by step, so that Ctrl-C keeps what is done."""

    config: Config
    instance: Instance
    result: Result
    """The plan to report, which a later step may improve."""
    today: Result | None = None
    points: list[BudgetPoint] = field(default_factory=list)
    availability: Availability | None = None

    def complete(self) -> None:
        if self.result.status == "error" or not self.instance.chains:
            return
        if self.result.baseline is None:
            self.today = self._audit()
            for answer in self._today_as_an_answer():
                self._consider(answer, "Today's network")
        if self.config.keys.budgets is not None:
            self._draw_curve()
        if self.result.has_plan and self.instance.unavailability:
            today = self.outlook().today
            with _replaying_pairs() as progress:
                self.availability = availability_beside(self.instance, self.result, today, progress)

    def outlook(self) -> Outlook:
        """Each part has the best plan that any step has found for its budget."""
        found = [*self._known(), *(point.result for point in self.points)]
        curve = [BudgetPoint(budget, no_worse_than(best, found)) for budget, best in self.points]
        today = self.today
        if today and self._is_like_today():
            today = no_worse_than(today, (other for other in found if not other.plan.moves))
        return Outlook(audit_of(self.instance, self.result, today), curve, self.availability)

    def _known(self) -> list[Result]:
        """The plans that are for the same traffic as the curve."""
        return [self.result, *self._today_as_an_answer()]

    def _today_as_an_answer(self) -> list[Result]:
        """Its cost of 0 is the least with moves too, but moves may lose less than its bound."""
        if not (self.today and self._is_like_today()):
            return []
        if not may_move(self.instance, self.config.settings):
            return [replace(self.today, move_cost=self.result.move_cost)]
        return [replace(self.today, move_cost=self.result.move_cost, loss_bound=None)]

    def _is_like_today(self) -> bool:
        """Whether the plan is for the same traffic and sites as today's, within the same limit."""
        share = self.today.max_utilisation if self.today else None
        return _keeps_today(self.result) and self.result.max_utilisation == share

    def _audit(self) -> Result:
        result = self.result
        is_settled = result.shortage == "shed" or not result.plan.rejected
        if result.cost == 0 and _keeps_today(result) and is_settled and not result.plan.moves:
            return replace(result, shortage="shed", budget=0)
        complain("Finding how safe the network is today.")
        settings = _for_audit(self.instance, self.config.settings)
        with doing("finding how safe the network is today"):
            today = solve_isolated(
                pinned(self.instance), "paths", settings, memory_limit=self.config.memory_limit
            )
        if not today.has_plan:
            why = "; ".join(today.messages[:1]) or today.status
            complain(f"warning: the report cannot say how safe the network is today: {why}")
        return today

    def _draw_curve(self) -> None:
        def hear(point: BudgetPoint) -> None:
            self.points.append(point)
            complain(f"  budget {show(point.budget)}: {state_of(point.result)}")
            self._consider(point.result, f"The budget of {show(point.budget)}")

        result = self.result
        settings = _for_curve(self.config.settings)
        complain(f"Planning for each budget, with a limit of {settings.time_limit:g} s in all.")
        is_unlimited = result.has_plan and result.shortage == "shed" and result.budget is None
        with doing("planning for each budget"):
            budget_curve(
                self.instance,
                self.config.keys.budgets,
                settings,
                self.config.one_method(),
                on_point=hear,
                unlimited=result if is_unlimited else None,
                known=self._known(),
            )

    def _consider(self, other: Result, source: str) -> None:
        """Take over a plan that is better, and that answers the question that was asked."""
        if not is_better(other, self.result) or not self._sheds_no_more_than_allowed(other.plan):
            return
        improved = no_worse_than(self.result, [other])
        if improved is not self.result:
            self.result = improved
            complain(f"{source} gives a better plan, which is taken: {state_of(improved)}")

    def _sheds_no_more_than_allowed(self, plan: Plan) -> bool:
        settings = self.config.settings
        if settings.shortage == "shed" or plan.rejected_keys <= self.result.plan.rejected_keys:
            return True
        if settings.unprotectable == "fail" or self.result.has_plan:
            return False
        from vnfr_bench.methods.diagnosis import unexcused

        return not unexcused(self.instance, plan, settings)


def _keeps_today(result: Result) -> bool:
    return not (Conditions.of(result).has_growth or result.vacate)


def availability_of(instance: Instance, plan: Plan, settings: Settings) -> Availability:
    sizing = settings.growth, settings.max_utilisation, settings.years
    with _replaying_pairs() as progress:
        return availability(instance, plan, None, *sizing, on_progress=progress)


@contextmanager
def _replaying_pairs() -> Iterator[Callable[[float], None]]:
    with doing("working out availability"):
        yield showing_share("Replaying pairs of failures")


def _for_audit(instance: Instance, settings: Settings) -> Settings:
    """Work bounds it, so that it is the same on every run.

    A network that is above ``max_utilisation`` already is judged on its whole capacity.
    """
    forced = forced_purchases(instance, Conditions(1, settings.max_utilisation))
    is_above_limit = bool(forced.plan.upgrades or forced.obstacles)
    return replace(
        settings,
        budget=0,
        growth=1,
        years=0,
        move_cost=None,
        vacate=(),
        max_utilisation=1 if is_above_limit else settings.max_utilisation,
        work_limit=min(_AUDIT_WORK, settings.work_limit or _AUDIT_WORK),
        patience=min(_AUDIT_PATIENCE, settings.patience or _AUDIT_PATIENCE),
        gap=_AUDIT_GAP,
        solver_log=None,
        start=None,
    )


def _for_curve(settings: Settings) -> Settings:
    """With neither a patience nor a work limit, the user has asked for all of the time."""
    work_limit = settings.work_limit
    if work_limit is None and settings.patience is not None:
        work_limit = _CURVE_WORK_A_SECOND * settings.time_limit
    return replace(settings, work_limit=work_limit, start=None)
