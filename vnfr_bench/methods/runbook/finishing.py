"""Turn a method's last candidate into its plan: calm it, and give a reason for what it sheds."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.plans import plan_of, staying_route
from vnfr_bench.methods.runbook.calming import calm
from vnfr_bench.methods.runbook.packed_plan import PackedPlan
from vnfr_bench.methods.runbook.restoring import restored
from vnfr_bench.methods.runbook.shed_reasons import reasons_for_shedding
from vnfr_bench.problem import Failure, Plan, Section
from vnfr_bench.problem.numbers import TOLERANCE, exceeds
from vnfr_bench.problem.reasons import Reason

_ATTEMPTS_TO_STAY = 2
_PASSES_TO_STAY = 10


def finished(
    flat: FlatProblem,
    found: Candidate,
    known: Mapping[int, Reason] | None = None,
    in_haste: bool = False,
) -> Plan:
    """It costs no more and loses no more. ``known`` are reasons for sections without a route."""
    if flat.state.any():
        draft = PackedPlan(flat, found)
        mix = restored(draft, draft.stays, draft.bought, _ATTEMPTS_TO_STAY, _PASSES_TO_STAY)
        calm(draft, mix, draft.chains(draft.limits_on_backups()), draft.bought, in_haste)
        calmer = draft.router.candidate(mix)
        if calmer and not exceeds(calmer.cost, found.cost):
            found = calmer
    return with_reasons(flat, found, known)


def with_reasons(
    flat: FlatProblem, found: Candidate, known: Mapping[int, Reason] | None = None
) -> Plan:
    reasons = known or reasons_for_shedding(flat, found)
    shed = [(flat.sections[s], why) for s, why in reasons.items() if s not in found.routes]
    staying = set(_unplanned_stays(flat, found))
    skipped = [(section, why) for section, why in flat.skipped if section not in staying]
    return plan_of(flat, found, [*skipped, *shed])


def _unplanned_stays(flat: FlatProblem, found: Candidate) -> Iterator[Section]:
    """Nothing is bought for a chain of weight 0, but it stays where the others leave it room."""
    waiting: dict[Failure, list[Section]] = defaultdict(list)
    for section, why in flat.skipped:
        if why.kind == "weight" and section.failure and section.failure.kind == "instance":
            waiting[section.failure].append(section)
    resources = flat.resources
    bought = flat.usable(found.bought)
    for failure, sections in waiting.items():
        state = flat.state_of[failure]
        room = resources.capacities(state, bought) * (1 + TOLERANCE / 2)
        for member in np.flatnonzero(flat.state == state).tolist():
            if route := found.routes.get(member):
                np.subtract.at(room, flat.uses(member, route), flat.rates[member])
        for section in sorted(sections, key=lambda section: section.rate):
            if not (route := staying_route(flat, section)):
                continue
            stops = zip(section.types, route.hosts, strict=True)
            pools = [resources.first_pool[type_] + host for type_, host in stops]
            uses = [*pools, *resources.of_arcs[:, list(route.arcs)].flat]
            left = room - section.rate * np.bincount(uses, minlength=len(room))
            if (left[uses] >= 0).all():
                room = left
                yield section
