"""No pair switches that could stay, none is down that a backup would save, and none goes far."""

from collections import Counter
from dataclasses import replace

import pytest
from awkward import recovering_instance
from runbooks import DOWN, STAYS, faster_routes, fits_what_is_bought, rows_of, with_rows

from vnfr_bench import read_instance, solve

QUICK = {"scheme": "failure", "solver": "highs", "explain": False, "time_limit": 600}


def weighted(instance):
    """One chain is worth nothing, so that nothing is planned for it."""
    first, *others = instance.chains
    return replace(instance, chains=[replace(first, weight=0), *others])


def plans(seed):
    """Without a budget, with half of what that costs, and with a limit on backups."""
    instance = recovering_instance(seed, chains=5)
    method = "ilp" if seed % 4 == 0 else "paths"
    full = solve(instance, method, shortage="shed", work_limit=0.2, **QUICK)
    yield instance, full.plan
    tight = {"budget": full.cost / 2, "work_limit": 0.2, **QUICK}
    yield weighted(instance), solve(weighted(instance), method, **tight).plan
    yield instance, solve(instance, max_backups=1, **tight).plan


def needless_switches(instance, plan):
    rows = rows_of(instance, plan)
    losing = [pair for pair, row in rows.items() if pair[1].kind == "instance" and row != STAYS]
    return losing, [p for p in losing if fits_what_is_bought(instance, plan, rows | {p: STAYS})]


def needless_outages(instance, plan):
    rows = rows_of(instance, plan)
    tries = {
        (pair, (backup.hosts, backup.route))
        for pair, row in rows.items()
        for backup in plan.backups
        if row == DOWN and backup.chain == pair[0]
    }
    return tries, [p for p, row in tries if fits_what_is_bought(instance, plan, rows | {p: row})]


def needless_detours(instance, plan):
    rows = rows_of(instance, plan)
    tries = [
        {(backup.chain, failure): (backup.hosts, route) for failure in backup.failures}
        for backup in plan.backups
        for route in faster_routes(instance, backup.hosts, backup.route)
    ]
    return tries, [new for new in tries if fits_what_is_bought(instance, plan, rows | new)]


RULES = needless_switches, needless_outages, needless_detours


@pytest.mark.parametrize("first_seed", range(0, 16, 8))
def test_no_pair_could_do_better_within_what_is_bought(first_seed):
    tried = Counter()
    for seed in range(first_seed, first_seed + 8):
        for instance, plan in plans(seed):
            for rule in RULES:
                tries, faults = rule(instance, plan)
                tried[rule] += len(tries)
                assert not faults, (seed, rule.__name__)
    assert min(tried[rule] for rule in RULES) >= 20


def test_the_rules_find_fault_with_plans_that_were_not_calmed(monkeypatch):
    monkeypatch.setattr("vnfr_bench.methods.runbook.finishing.calm", lambda *_: None)
    monkeypatch.setattr("vnfr_bench.methods.runbook.finishing.restored", lambda d, *_: d.mix)
    broken = set()
    for seed in range(1, 4):
        instance = recovering_instance(seed, chains=5)
        plan = solve(instance, "dc", shortage="shed", **QUICK).plan
        rows = rows_of(instance, plan)
        shared = next(backup for backup in plan.backups if len(backup.failures) > 1)
        gapped = with_rows(plan, rows | {(shared.chain, shared.failures[0]): DOWN})
        broken |= {rule for rule in RULES if rule(instance, gapped)[1]}
    assert broken == set(RULES)


@pytest.mark.parametrize("name", ["geant-40-modules", "nobel-germany-20-reserve"])
def test_no_switch_on_the_panel_is_needless(data, name):
    instance = read_instance(data / "panel" / f"{name}.json")
    result = solve(instance, unprotectable="skip", work_limit=0.5, **QUICK)
    switches, needless = needless_switches(instance, result.plan)
    assert switches and not needless
