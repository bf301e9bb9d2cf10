"""A local search for every scheme: clear one resource, and route its sections again."""

import random
import time

import vnfr_bench as vb


def local_search(instance: vb.Instance, settings: vb.Settings, rounds: int = 200) -> vb.Plan:
    deadline = time.monotonic() + 0.9 * settings.time_limit
    chance = random.Random(vb.run_seed())
    best = vb.Draft(vb.Problem(instance, settings), settings.start)
    fill(best, chance, {}, deadline)
    vb.report_progress(best.plan())
    for _ in range(rounds):
        users = best.users()
        if not users or time.monotonic() > deadline:
            break
        resource = chance.choice(list(users))
        trial = best.copy()
        for section in users[resource]:
            trial.remove(section)
        fill(trial, chance, {resource: best.cost}, deadline)  # a price keeps them off it
        if score(trial) < score(best):
            vb.report_progress(trial.plan())
        best = min(trial, best, key=score)
    return best.plan()


def fill(draft: vb.Draft, chance: random.Random, prices: dict[int, float], deadline: float) -> None:
    sections = draft.missing()
    chance.shuffle(sections)
    for section in sections:
        if time.monotonic() < deadline and (route := draft.cheapest(section, prices)):
            draft.assign(section, route)


def score(draft: vb.Draft) -> tuple[float, int, float]:
    return draft.loss, len(draft.missing()), draft.cost
