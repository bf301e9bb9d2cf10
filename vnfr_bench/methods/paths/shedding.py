"""The components ``protect_all``, ``cheapen`` and ``greedy``, for the least loss in a budget.

The first two pose an ordinary problem, to protect certain sections at least cost, and run the loop
on that.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.ledger import WORK_PER_ENTRY, Ledger
from vnfr_bench.methods.paths.loop import Component, Steps, search
from vnfr_bench.methods.paths.repair import Repair
from vnfr_bench.methods.paths.state import State
from vnfr_bench.problem.numbers import exceeds

_SECTIONS_PER_STEP = 200


def protect_all(strategy: Sequence[Component], state: State) -> Steps:
    """Search for a plan that sheds nothing. That is the easier problem, and often the answer."""
    flat = state.flat
    best = state.best
    part = state.part(flat.only(range(len(flat.sections))))

    def pass_on() -> None:
        state.offer(part.best.plan)
        if not best.value:
            state.prove_cost(part.best.bound)
        if part.best.bound == inf or exceeds(part.best.bound, flat.budget):
            state.prove(float(flat.losses.min()))

    part.on_gain = pass_on
    if not best.value:
        part.offer(best.plan)
    for _ in search(part, strategy):
        if best.bound:
            break
        yield
        if not best.value and best.cost < part.best.cost:
            part.offer(best.plan)


def cheapen(strategy: Sequence[Component], state: State) -> Steps:
    """Protect the same sections as the best plan for less, and start again when its loss falls."""
    best = state.best
    while True:
        plan = best.plan
        if plan and plan.loss and plan.cost:
            for _ in search(_part_for(state, plan), strategy):
                if best.value < plan.loss:
                    break
                yield
        while plan and best.value >= plan.loss:
            if best.has_value_within(state.flat.settings.gap):
                return
            yield


def _part_for(state: State, plan: Candidate) -> State:
    state.meter.spend(WORK_PER_ENTRY * len(state.flat.sections))
    kept = sorted(plan.routes)
    part = state.part(state.flat.only(kept))
    part.parameters = replace(state.parameters, compact=False)  # the whole has had its turn
    renumbered = {place: plan.routes[section] for place, section in enumerate(kept)}
    part.best.offer(Candidate(renumbered, plan.bought, plan.cost))

    def pass_on() -> None:
        if (found := part.best.plan) and found.cost < state.best.cost:
            routes = {kept[section]: route for section, route in found.routes.items()}
            state.offer(replace(found, routes=routes, loss=plan.loss))

    part.on_gain = pass_on
    return part


def fill_greedily(state: State) -> Steps:
    """From the greatest loss for its rate down, each section gets a backup if there is money."""
    flat = state.flat
    order = np.lexsort((-flat.rates, -flat.losses / flat.rates)).tolist()
    filled = None
    while True:
        plan = state.best.plan
        if plan and (plan.loss, plan.cost) != filled:
            state.meter.spend(WORK_PER_ENTRY * len(order))
            ledger = Ledger(flat, plan.routes)
            repair = Repair(ledger, 1, state.meter)
            for tried, section in enumerate(s for s in order if s not in plan.routes):
                if route := repair.fitting(section):
                    ledger.add(section, route)
                    if exceeds(ledger.cost(), flat.budget):
                        ledger.remove(section)
                if (tried + 1) % _SECTIONS_PER_STEP == 0:
                    yield
            found = ledger.plan()
            state.offer(found)
            filled = found and (found.loss, found.cost)
        yield
