"""Keeping a baseline: whole where it still stands, and else as many of its backups as fit."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from math import fsum

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.loss import loss_of
from vnfr_bench.methods.plans import rejections
from vnfr_bench.methods.runbook.packed_plan import PackedPlan, copy_routes
from vnfr_bench.methods.runbook.recombining import recombined
from vnfr_bench.methods.runbook.restoring import restored
from vnfr_bench.problem import Check, Instance, Plan, Result, Settings
from vnfr_bench.problem.check import check_under
from vnfr_bench.problem.instance import arc_traffic
from vnfr_bench.problem.numbers import TOLERANCE, exceeds, same_cost
from vnfr_bench.problem.plan import Basis, Reserve, over_limit
from vnfr_bench.routing import Mask, Route

_ATTEMPTS = 20
_ATTEMPTS_FOR_NOTHING = 2
_PASSES = 40
_MOST_REMEMBERED = 2000
_SAME_QUESTION = (
    "the baseline was made for this instance and these keys, so it is kept as it is; "
    "to search on from it, give it as start instead"
)
_LESS_TRAFFIC = (
    "no link carries more than the baseline planned for, so its backups are kept; "
    "reserves grow only because they count from traffic that has fallen"
)


def kept_whole(instance: Instance, settings: Settings, baseline: Plan) -> Result | None:
    """The baseline itself, if there is nothing to search for."""
    basis = baseline.basis or Basis()
    found = check_under(instance, baseline, settings)
    if not found.valid or found.cost is None:
        return None
    if over_limit(baseline, settings.backup_limit) and not was_held_to(baseline, settings):
        return None
    if basis.question:
        return Result("feasible", baseline, messages=(_SAME_QUESTION,))
    added = found.cost.added
    if added and not (_carries_no_more(instance, basis, found) and _affords(settings, added)):
        return None

    left_out = set(found.unprotected)
    skipped = FlatProblem(instance, settings).skipped if left_out else []
    excused = [(section, why) for section, why in skipped if section.key in left_out]
    if len(excused) < len(left_out):
        return None
    loss = loss_of(instance, (section for section, _ in excused))
    return Result(
        "feasible",
        replace(baseline, rejected=rejections(excused)),
        bound=0.0,
        messages=(_LESS_TRAFFIC,) if added else (),
        loss_bound=loss if settings.shortage == "shed" else None,
    )


def was_held_to(baseline: Plan, settings: Settings) -> bool:
    """Whether a chain that has too many backups in it has been found to need them."""
    then = baseline.basis.max_backups if baseline.basis else None
    return then is not None and then <= (settings.backup_limit or then)


def _affords(settings: Settings, cost: float) -> bool:
    return settings.budget is None or not exceeds(cost, settings.budget)


def _carries_no_more(instance: Instance, basis: Basis, found: Check) -> bool:
    """A chain that shrinks frees less when a failure takes it. That is no reason to move others."""
    if not any(reserve.traffic for reserve in basis.reserves):
        return False
    planned = {reserve.arc: reserve for reserve in basis.reserves}
    traffic = arc_traffic(instance.chains)
    for hop, billed in found.billed.items():
        reserve = planned.get(hop, Reserve(hop, 0))
        is_more = exceeds(traffic.get(hop, 0) + billed, reserve.traffic + reserve.amount)
        if instance.arc[hop].unit_cost and exceeds(billed, reserve.amount) and is_more:
            return False
    return True


def closest_to(routes: Mapping[int, Route], flat: FlatProblem, found: Candidate) -> Candidate:
    """A plan that is no worse than ``found``, and has many of the baseline's ``routes``."""
    if flat.settings.rules == "paper":
        candidates = [found, _one_by_one(routes, flat, found)]
    else:
        candidates = _negotiated(routes, flat, found)
    return _best(routes, flat, [_within_budget(routes, flat, other) for other in candidates])


def _best(routes: Mapping[int, Route], flat: FlatProblem, candidates: list[Candidate]) -> Candidate:
    best = candidates[0]
    for candidate in candidates[1:]:
        pairs = zip(_measures(routes, flat, candidate), _measures(routes, flat, best), strict=True)
        if next((new < old for new, old in pairs if not same_cost(new, old)), False):
            best = candidate
    return best


def _negotiated(
    routes: Mapping[int, Route], flat: FlatProblem, found: Candidate
) -> list[Candidate]:
    """Within what the search has bought; with nothing bought; and with all the routes kept."""
    draft = PackedPlan(flat, found)
    wanted = draft.as_mix(routes)
    seen: dict[int, dict[Route, None]] = defaultdict(dict)

    def remember(trial: Mix, moved: Mask) -> None:
        for place in np.flatnonzero(moved)[:_MOST_REMEMBERED].tolist():
            seen[draft.packed.order.item(place)][draft.route_at(trial, place)] = None

    mixes = [restored(draft, wanted, draft.bought, _ATTEMPTS, _PASSES, remember)]
    if draft.bought.any():
        draft.mix = mixes[0]
        nothing = np.zeros_like(draft.bought)
        mixes.append(restored(draft, wanted, nothing, _ATTEMPTS_FOR_NOTHING, _PASSES, remember))
    unchanged = draft.mix.copy()
    copy_routes(unchanged, wanted, wanted.sizes[:, 0] >= 0)
    mixes.append(unchanged)
    candidates = [found, *filter(None, map(draft.router.candidate, mixes))]
    return [*candidates, recombined(flat, _best(routes, flat, candidates), routes, seen)]


def _measures(
    routes: Mapping[int, Route], flat: FlatProblem, found: Candidate
) -> tuple[float, float, int]:
    changes = sum(found.routes.get(section) != route for section, route in routes.items())
    return found.loss, _added_cost(flat, found), changes


def _added_cost(flat: FlatProblem, found: Candidate) -> float:
    """Where routes are billed, the candidate's own cost counts what is paid for again."""
    if flat.settings.bills_peaks:
        return found.cost
    routed = np.zeros(flat.arcs)
    for section, route in found.routes.items():
        np.add.at(routed, list(route.arcs), flat.rates[section])
    is_beyond = routed > flat.paid_reserves * (1 + TOLERANCE)
    bandwidth = flat.digraph.cost.weights * (routed - flat.paid_reserves) * is_beyond
    return fsum([*bandwidth, *(flat.purchases.cost * found.bought)])


def _within_budget(routes: Mapping[int, Route], flat: FlatProblem, found: Candidate) -> Candidate:
    """Where routes are billed, a search may spend what the baseline's routes have used up.

    New routes are shed first, and of those what loses least for its rate.
    """
    budget = max(0.0, flat.budget - float(flat.digraph.cost.weights @ flat.paid_reserves))
    if not exceeds(_added_cost(flat, found), budget):
        return found
    ledger = Ledger(flat, found.routes)

    def worth(section: int) -> tuple[bool, float]:
        is_kept = routes.get(section) == found.routes[section]
        return is_kept, flat.losses[section] / flat.rates[section]

    def is_too_dear() -> bool:
        return exceeds(_added_cost(flat, ledger.as_candidate()), budget)

    ledger.shed_while(is_too_dear, sorted(found.routes, key=worth, reverse=True))
    return ledger.as_candidate()


def _one_by_one(routes: Mapping[int, Route], flat: FlatProblem, found: Candidate) -> Candidate:
    """For the paper's rules, which the kernels do not know."""
    ledger = Ledger(flat, found.routes)
    ledger.limit(np.where(flat.purchases.is_whole, found.bought, flat.purchases.most))
    for section, route in routes.items():
        present = ledger.remove(section) if section in ledger.routes else None
        taken = route if ledger.fits(section, route) else present
        if taken:
            ledger.add(section, taken)
    return ledger.as_candidate()
