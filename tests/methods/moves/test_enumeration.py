"""Against every choice of moves, on instances that are small enough to try them all."""

import os
from collections import Counter
from math import inf

import pytest
from choices import choices_of_moves, least_cost, small_instance

from vnfr_bench import Settings, check, replay, solve

CASES = int(os.environ.get("MOVE_CASES", "30"))
MOST_CHOICES = 500
VARIANTS = [{}, {}, {"growth": 1.3}, {"vacate": ["A"]}, {"max_utilisation": 0.8}]


def test_the_bound_holds_for_all_moves_and_the_plan_nearly_always_reaches_the_optimum():
    """MOVE_CASES=100 makes this a long run; with -s, it prints its counts."""
    counts = Counter()
    for seed in range(CASES):
        variant = VARIANTS[seed % len(VARIANTS)]
        instance = small_instance(seed, movable=0 if "vacate" in variant else 1 + (seed % 7 == 0))
        choices = choices_of_moves(instance, variant.get("vacate", ()))
        if len(choices) > MOST_CHOICES:
            continue
        settings = Settings(scheme="failure", solver="highs", unprotectable="skip", **variant)
        optimum = least_cost(instance, settings, choices)
        result = solve(instance, settings=settings, work_limit=2, time_limit=600)
        assert result.status != "error", (seed, result.messages)
        if optimum == inf:
            continue
        assert result.has_plan, (seed, result.messages)
        assert result.bound <= optimum + 1e-6, seed
        assert result.cost >= optimum - 1e-6, seed
        found = check(instance, result.plan, **variant)
        assert found.valid and found.cost.total == pytest.approx(result.cost), seed
        traffic = {key: value for key, value in variant.items() if key != "vacate"}
        outages = replay(instance, result.plan, **traffic).outages
        assert {(o.chain, 0, o.failure) for o in outages} == result.plan.rejected_keys, seed
        assert result.unmoved_cost is None or result.cost <= result.unmoved_cost, seed
        counts["compared"] += 1
        counts["reached"] += result.cost == pytest.approx(optimum)
        counts["proved"] += result.cost == result.bound
        counts["moved"] += bool(result.plan.moves)
    print(dict(counts))
    assert counts["moved"] >= CASES / 4
    assert counts["reached"] >= 0.9 * counts["compared"] >= 0.5 * CASES
