"""Why each section was shed: for want of money, or of capacity that money cannot buy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.runbook.congestion import Congestion, negotiate, parts_of
from vnfr_bench.methods.runbook.packed_plan import PackedPlan, copy_routes
from vnfr_bench.problem.reasons import Reason
from vnfr_bench.routing import Floats, Mask, Route, fastest_backup

_MOST_LABEL_SEARCHES = 500
"""Beyond those, two functions that need the last slot of one site both count as having it."""
_MOST_REBUILT = 50
_PASSES = 30


def reasons_for_shedding(flat: FlatProblem, found: Candidate) -> dict[int, Reason]:
    """Capacity is to blame only where no purchases were found that protect the section too."""
    shed = [section for section in range(len(flat.sections)) if section not in found.routes]
    if not shed:
        return {}
    if flat.settings.rules == "paper":
        ledger = Ledger(flat, found.routes)
        could_fit = {section for section in shed if _route_beside(ledger, section)}
        doubtful = [section for section in shed if section not in could_fit]
        if flat.settings.budget is not None:
            tried = doubtful[:_MOST_REBUILT]
            could_fit.update(section for section in tried if _fits_first(flat, found, section))
    else:
        could_fit = _could_fit(PackedPlan(flat, found), found)
    for_money = Reason("unfinished" if flat.settings.budget is None else "budget")
    for_capacity = Reason("capacity")
    return {section: for_money if section in could_fit else for_capacity for section in shed}


def _could_fit(draft: PackedPlan, found: Candidate) -> set[int]:
    flat = draft.flat
    order = draft.packed.order
    is_shed = draft.is_shed(draft.mix)
    ample, is_tight = _all_that_can_be_had(flat, draft.bought)
    fits = draft.router.find_room(draft.mix, np.flatnonzero(is_shed), ample)
    if is_tight and fits.any():
        ledger = Ledger(flat, found.routes)
        for place in np.flatnonzero(fits)[:_MOST_LABEL_SEARCHES]:
            fits[place] = _route_beside(ledger, order.item(place)) is not None
    if flat.settings.budget is not None and (is_shed & ~fits).any():
        fits |= _fit_if_others_move(draft, is_shed & ~fits, ample)
    return set(order[fits].tolist())


def _all_that_can_be_had(flat: FlatProblem, bought: Floats) -> tuple[Floats, bool]:
    """Each type gets all of a site's free slots. Say too whether one chain could need more."""
    purchases = flat.purchases
    taken = np.zeros(len(flat.resources))
    np.add.at(taken, purchases.site, purchases.takes * bought[:, None])
    left = (flat.resources.site_limits - taken)[purchases.site]
    takes = np.where(purchases.takes > 0, purchases.takes, np.nan)
    more = np.nan_to_num(left // takes, nan=np.inf).min(axis=1)
    smallest = min((function.max_rate for function in flat.instance.functions), default=1)
    most_needed = np.diff(flat.first_function).max() * np.ceil(flat.rates.max() / smallest)
    is_tight = bool(((more > 0) & (more < most_needed)).any())
    return np.minimum(purchases.most, bought + more), is_tight


def _route_beside(ledger: Ledger, section: int) -> Route | None:
    """With the other routes as they are, and any purchases."""
    flat = ledger.flat
    request = replace(flat.requests[section], room=ledger.room(section))
    hosts = ledger.hosts_for(section)

    def fits(node: int, positions: Sequence[int]) -> bool:
        fits_singly = bool(hosts[list(positions), node].all())
        return fits_singly and ledger.can_host(section, node, positions)

    return fastest_backup(flat.digraph, request, fits)


def _fits_first(flat: FlatProblem, found: Candidate, section: int) -> bool:
    """For the paper's rules: whether the others all find room once this section has taken its."""
    ledger = Ledger(flat)
    for member in (section, *found.routes):
        route = found.routes.get(member)
        if route is None or not ledger.fits(member, route):
            route = _route_beside(ledger, member)
        if route is None:
            return False
        ledger.add(member, route)
    return True


def _fit_if_others_move(draft: PackedPlan, doubtful: Mask, ample: Floats) -> Mask:
    """Others may hold the room only because their way round it would cost money."""
    parts = parts_of(draft.packed)
    trial = draft.mix.copy()
    congestion = Congestion(draft.packed, ample)
    router = draft.router.without_shedding()
    router.reroute(trial, np.flatnonzero(doubtful), congestion.penalty, congestion.hops)
    movable = np.isin(parts, parts[doubtful]) & ~draft.is_shed(trial)
    fails = negotiate(draft, trial, movable, ample, _PASSES)[parts]
    copy_routes(trial, draft.mix, fails)
    if draft.packed.purchases_for(router.carry(trial).load) is None:
        return np.zeros_like(doubtful)
    return doubtful & ~draft.is_shed(trial)
