"""The one rule for which of a run's plans count: those that it had within its time limit."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from vnfr_bench.methods.allowance import last_moment


class Found(NamedTuple):
    """A plan that counts. Of two, the lesser is the better, and then the earlier."""

    loss: float
    """0 unless the run may shed."""
    cost: float
    wall_s: float


def plans_in_time(run: Mapping[str, Any]) -> list[Found]:
    """The plans that count, in the order found. ``run`` has a record's fields and its settings.

    A run that ended in an error has none. One within the allowance counts as found at the limit.
    """
    if run["status"] == "error":
        return []
    last = last_moment(run["time_limit"])
    plans = [Found(0.0, cost, at) for at, cost, _ in run["trace"] if cost is not None]
    plans += [Found(loss, cost, at) for at, cost, loss in run["partial_trace"]]
    if _is_finite(run["max_backups"]) and run["wall_s"] <= last:
        plans = []  # what is reported on the way need not keep to max_backups
    if (final := _final_plan(run)) is not None:
        plans.append(final)
    counted = (plan for plan in plans if plan.wall_s <= last)
    clipped = (plan._replace(wall_s=min(plan.wall_s, run["time_limit"])) for plan in counted)
    return sorted(clipped, key=lambda plan: plan.wall_s)


def _final_plan(run: Mapping[str, Any]) -> Found | None:
    if not _is_finite(run["cost"]):
        return None
    if run["status"] in ("optimal", "feasible") or run["avoidable"] == 0:
        return Found(0.0, run["cost"], run["wall_s"])
    if run["shortage"] == "shed" and _is_finite(run["loss"]):
        return Found(run["loss"], run["cost"], run["wall_s"])
    return None


def _is_finite(number: float | None) -> bool:
    return number is not None and math.isfinite(number)
