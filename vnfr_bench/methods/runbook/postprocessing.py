"""Apply ``baseline`` and ``max_backups`` to the plan of a built-in method that knows neither."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.plans import routes_of
from vnfr_bench.methods.progress import handing_over, report
from vnfr_bench.methods.runbook.baseline import closest_to, kept_whole, was_held_to
from vnfr_bench.methods.runbook.calming import calm
from vnfr_bench.methods.runbook.finishing import with_reasons
from vnfr_bench.methods.runbook.max_backups import within_limits
from vnfr_bench.methods.runbook.packed_plan import PackedPlan, has_route
from vnfr_bench.problem import Instance, Plan, Result, Settings
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.plan import backups_by_chain, over_limit
from vnfr_bench.problem.reasons import Reason
from vnfr_bench.routing import Route

_FOR_THE_LIMIT = 0.25
"""Of the time and the work, under ``max_backups``."""
_WORK_A_SECOND = 0.5
"""Of ``time_limit``. So work ends the search, and not the clock, on a machine half as fast too."""


@dataclass
class _Allowance:
    work: float
    deadline: float
    is_late: bool = False

    def spend(self, work: float) -> None:
        self.work -= work

    def is_left(self) -> bool:
        self.is_late = self.work > 0 and monotonic() >= self.deadline
        return self.work > 0 and not self.is_late


def with_postprocessing(
    method: Callable[[Instance, Settings], Result], instance: Instance, settings: Settings
) -> Result:
    """Run the method, keep what can be kept of the baseline, and then limit the backups."""
    baseline = settings.baseline if isinstance(settings.baseline, Plan) else None
    if baseline and baseline.basis is None:  # no plan is in force: it only holds free reserves
        baseline = None
    if baseline is None and settings.backup_limit is None:
        return method(instance, settings)
    work = _FOR_THE_LIMIT * (settings.work_limit or _WORK_A_SECOND * settings.time_limit)
    allowance = _Allowance(work, monotonic() + settings.time_limit)
    if baseline and (kept := kept_whole(instance, settings, baseline)):
        return kept

    result = method(instance, _for_the_method(settings, baseline))
    if not result.has_plan or not (baseline or over_limit(result.plan, settings.backup_limit)):
        return result
    report(lambda: result, urgent=True)
    flat = FlatProblem(instance, settings)
    if not flat.sections:
        return result
    searched = Ledger(flat, routes_of(flat, result.plan)).as_candidate()
    found = searched
    kept_routes = routes_of(flat, baseline) if baseline else {}
    if baseline:
        found = closest_to(kept_routes, flat, found)
    if flat.state.any():
        found = _few_and_calm(flat, found, kept_routes, allowance)

    handing_over()
    result = replace(result, plan=with_reasons(flat, found, _reasons_of_dc(flat, result.plan)))
    if exceeds(found.loss, searched.loss):  # the bound was on plans that lose no more
        result = replace(result, bound=None)
    if allowance.is_late:
        result = replace(result, hit_limit=True, stopped_by="time_limit")
    return result


def _for_the_method(settings: Settings, baseline: Plan | None) -> Settings:
    share = 1 if settings.backup_limit is None else 1 - _FOR_THE_LIMIT
    return replace(
        settings,
        start=settings.start or baseline,
        time_limit=share * settings.time_limit,
        work_limit=settings.work_limit and share * settings.work_limit,
    )


def _few_and_calm(
    flat: FlatProblem, found: Candidate, kept_routes: Mapping[int, Route], allowance: _Allowance
) -> Candidate:
    """With a baseline, only the chains that have too many backups give up its routes."""
    draft = PackedPlan(flat, found, allowance.spend)
    wanted = draft.as_mix(kept_routes)
    limits = draft.limits_on_backups()
    baseline = flat.settings.baseline
    if isinstance(baseline, Plan) and was_held_to(baseline, flat.settings):
        had = backups_by_chain(baseline)
        limits = np.maximum(limits, [had[chain] for chain in draft.chain_ids])
    if kept_routes:
        calm(draft, draft.mix, draft.chains(limits, has_route(draft.mix, wanted)), draft.bought)

    mix = draft.mix
    bought = draft.bought
    is_over = draft.count_backups(mix) > limits
    if is_over.any():
        movable = np.flatnonzero(is_over) if kept_routes else np.arange(len(limits), dtype=np.int64)
        limited = within_limits(draft, limits, movable, allowance.is_left)
        mix = limited.mix
        bought = limited.bought
        is_still_over = (draft.count_backups(mix) > limits)[draft.chain_of]
        calm(draft, mix, draft.chains(limits, has_route(mix, wanted) & ~is_still_over), bought)
    return draft.router.candidate(mix) or found


def _reasons_of_dc(flat: FlatProblem, plan: Plan) -> dict[int, Reason]:
    """It rejects whole types, for a reason of its own."""
    keys = {
        key for rejection in plan.rejected if rejection.kind == "type" for key in rejection.keys
    }
    sections = enumerate(flat.sections) if keys else ()
    return {index: Reason("type", s.types[:1]) for index, s in sections if s.key in keys}
