"""A method of your own: each section in turn takes the cheapest backup that still fits.

    vnfr-bench --config-dir examples/own_method sweep=library 'methods=[greedy]' sweep.repeats=5

It takes the sections by falling rate, then in random orders, and keeps the best plan.
"""

import random
import time

import vnfr_bench as vb


def greedy(instance: vb.Instance, settings: vb.Settings, rounds: int = 1) -> vb.Plan:
    deadline = time.monotonic() + 0.9 * settings.time_limit
    chance = random.Random(vb.run_seed())
    problem = vb.Problem(instance, settings)
    best = vb.Draft(problem)
    order = sorted(best.missing(), key=lambda section: -problem.sections[section].rate)
    for _ in range(rounds):
        draft = vb.Draft(problem)
        for section in order:
            if time.monotonic() < deadline and (route := draft.cheapest(section)):
                draft.assign(section, route)
        if score(draft) < score(best):
            best = draft
            vb.report_progress(best.plan())
        chance.shuffle(order)
    return best.plan()


def score(draft: vb.Draft) -> tuple[float, int, float]:
    return draft.loss, len(draft.missing()), draft.cost
