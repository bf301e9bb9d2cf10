"""How each run is scored: by the best plan that it had in time, beside the best that is known.

A plan that came too late earns its run nothing. It was checked, so it may be the best known.
"""

import math

import numpy as np
import pandas as pd

from vnfr_bench.harness import KEPT
from vnfr_bench.harness.in_time import Found, plans_in_time
from vnfr_bench.methods.allowance import last_moment
from vnfr_bench.problem.numbers import same_cost
from vnfr_bench.report.sweeps.primal import primal_gap

_NO_PLAN = Found(math.nan, math.nan, math.nan)
_SCORED_BY = [
    "status", "cost", "loss", "avoidable", "shortage", "max_backups", "wall_s", "time_limit",
    "trace", "partial_trace",
]  # fmt: skip
_KILLED = rf"{KEPT}$|and was killed|^the worker process died"
_TICK = 1e-4  # seconds; shorter times, such as 0, have no logarithm worth plotting


def add_outcomes(runs: pd.DataFrame, quality: float) -> None:
    """The columns that ``interpret`` lists from ``error`` on."""
    plans = [plans_in_time(run) for run in runs[_SCORED_BY].to_dict("records")]
    scored = pd.DataFrame(
        [min(found, default=_NO_PLAN) for found in plans], runs.index, Found._fields, dtype=float
    )
    _add_losses(runs, scored)
    _add_optima(runs, scored)
    _add_endings(runs)
    _score(runs, scored)
    _add_gaps(runs)
    _add_cpu_times(runs)
    _add_times_to_quality(runs, plans, quality)


def _add_losses(runs: pd.DataFrame, scored: pd.DataFrame) -> None:
    sheds = runs["sheds"] = runs["shortage"] == "shed"
    is_whole = _is(runs, "optimal", "feasible")
    has_plan = runs["cost"].notna()
    returned = runs["returned_loss"] = runs["loss"].mask(is_whole, 0).where(sheds & has_plan)
    runs["shed_loss"] = scored["loss"].where(sheds)
    known = np.fmin(np.fmin(returned, runs["shed_loss"]), runs["best_loss"])
    least = runs["least_loss"] = known.groupby(runs["problem"]).transform("min")
    is_full = is_whole | (runs["avoidable"] == 0) | _same(returned, least)
    runs["returned_cost"] = runs["cost"].where(is_full)
    runs["returned_status"] = runs["status"]
    runs["complete"] = scored["cost"].notna() & (~sheds | _same(runs["shed_loss"], least))
    is_outdone = sheds & runs["best_loss"].notna() & ~_same(runs["best_loss"], least)
    runs.loc[is_outdone, ["best_known", "best_bound"]] = math.nan


def _add_optima(runs: pd.DataFrame, scored: pd.DataFrame) -> None:
    problem = runs["problem"]
    cost = runs["returned_cost"]
    found = np.fmin(cost, scored["cost"].where(runs["complete"]))
    best = runs["best"] = np.fmin(found.groupby(problem).transform("min"), runs["best_known"])
    # A bound that comes with rejections or with shedding speaks only of plans like its own.
    is_general = cost.notna() | ~(_is(runs, "error", "partial") | runs["sheds"])
    runs["claimed"] = cost.where(_is(runs, "optimal"), runs["bound"].where(is_general))
    claimed = _unrefuted(runs["claimed"], best)
    known = _unrefuted(runs["best_bound"], best)
    runs["floor"] = np.fmax(claimed.groupby(problem).transform("max"), known)
    is_least = ~runs["sheds"] | _same(runs["loss_bound"], runs["returned_loss"])
    is_proof = _is(runs, "optimal") | (_is(runs, "partial") & is_least & (claimed == best))
    runs["proves"] = is_proof & _same(cost, best)
    is_known_least = runs["best_loss"].isna() | _same(runs["best_loss_bound"], runs["best_loss"])
    proved = runs["proves"].groupby(problem).transform("any") | ((known == best) & is_known_least)
    runs["optimum"] = best.where(proved)
    runs["infeasible"] = _is(runs, "infeasible").groupby(problem).transform("any") & best.isna()


def _add_endings(runs: pd.DataFrame) -> None:
    error = runs["error"] = _is(runs, "error")
    runs["killed"] = runs["message"].fillna("").astype(str).str.contains(_KILLED)
    runs["overran"] = ~error & (runs["wall_s"] > last_moment(runs["time_limit"]))
    runs["at_limit"] = ~error & (runs["hit_limit"] | _is(runs, "timeout") | runs["overran"])
    runs["in_time"] = ~error & ~runs["at_limit"]
    runs["proves"] &= ~runs["overran"]


def _score(runs: pd.DataFrame, scored: pd.DataFrame) -> None:
    """Put the plan that counts in the place of the one that was returned."""
    has_plan = scored["cost"].notna()
    is_as_safe = ~runs["sheds"] | _same(runs["shed_loss"], runs["returned_loss"])
    is_returned = _same(scored["cost"], runs["cost"]) & is_as_safe
    runs["late"] = runs["overran"] & runs["cost"].notna() & ~is_returned
    is_replaced = runs["late"] | (has_plan & ~is_returned)
    rejects = (scored["loss"] > 0) | (runs["avoidable"] == 0)
    status = np.select([~has_plan, rejects], ["timeout", "partial"], "feasible")
    runs["status"] = runs["status"].mask(is_replaced | (runs["overran"] & has_plan), status)
    runs["cost"] = runs["cost"].mask(is_replaced, scored["cost"])
    runs.loc[is_replaced, ["survival", "chain_survival"]] = math.nan
    runs["failed"] = ~(has_plan | runs["infeasible"])


def _add_gaps(runs: pd.DataFrame) -> None:
    cost = runs["cost"].where(runs["complete"])
    runs["primal_gap"] = primal_gap(cost, runs["best"])
    runs["gap_pct"] = _above(cost, runs["optimum"])
    runs["gap_to_best_pct"] = _above(cost, runs["best_known"].fillna(runs["best"]))
    runs["gap_to_bound_pct"] = _above(cost, runs["floor"])


def _add_cpu_times(runs: pd.DataFrame) -> None:
    """A run that did not finish is charged the limit, however little CPU it had used by then."""
    runs["timed"] = ~runs["infeasible"]
    runs["gave_up"] = runs["in_time"] & ~runs["complete"] & runs["timed"]
    runs["unfinished"] = ~runs["in_time"] | runs["gave_up"]
    spent = runs["spent"] = runs["cpu_s"].fillna(runs["wall_s"]).clip(lower=_TICK)
    # One that work_limit stopped with a full plan has not used up its time.
    was_stopped = runs["complete"] & ~runs["killed"]
    limit = runs["time_limit"].mask(was_stopped, np.fmin(runs["wall_s"], runs["time_limit"]))
    runs["seconds"] = spent.mask(runs["unfinished"], np.fmax(spent, limit))


def _add_times_to_quality(runs: pd.DataFrame, plans: list[list[Found]], quality: float) -> None:
    full = [
        [plan for plan in found if not sheds or same_cost(plan.loss, least)]
        for found, sheds, least in zip(plans, runs["sheds"], runs["least_loss"], strict=True)
    ]
    steps = [[(plan.wall_s, plan.cost) for plan in found] for found in full]
    runs["full_plans"] = pd.Series(steps, runs.index, dtype=object)
    runs["quality"] = quality
    first = pd.Series(map(_first_time, full, runs["best"] * (1 + quality)), runs.index, dtype=float)
    first = first.mask(runs["killed"], np.fmax(first, runs["time_limit"]))
    runs["to_quality"] = first.clip(lower=_TICK)


def _first_time(plans: list[Found], target: float) -> float:
    good = (plan for plan in plans if plan.cost <= target or same_cost(plan.cost, target))
    return min((plan.wall_s for plan in good), default=math.inf)


def _is(runs: pd.DataFrame, *statuses: str) -> pd.Series:
    return runs["status"].isin(statuses)


def _same(costs: pd.Series, others: pd.Series) -> pd.Series:
    return pd.Series(map(same_cost, costs, others), index=costs.index, dtype=bool)


def _unrefuted(bounds: pd.Series, best: pd.Series) -> pd.Series:
    return bounds.mask(bounds > best).mask(_same(bounds, best), best)


def _above(cost: pd.Series, base: pd.Series) -> pd.Series:
    return (100 * (cost - base) / base.where(base > 0)).mask(_same(cost, base), 0.0)
