"""What an entry makes of a plan, a bound and another problem."""

import gzip
from dataclasses import replace

import pytest

import vnfr_bench as vb
from vnfr_bench.instances.files import text
from vnfr_bench.instances.library import index
from vnfr_bench.instances.library.index import benchmark, known_for

PLAIN = vb.Benchmark("a", "0", "strict", "failure", "scenario", 5, 9, 90, 100, 3, "peak")
SKIPPING = replace(PLAIN, unprotectable="skip", skipped=2)
BUDGETED = replace(SKIPPING, budget=120, best_loss=50, loss_bound=40)


@pytest.mark.parametrize(
    ("entry", "cost", "rejected", "loss", "is_better"),
    [
        (PLAIN, 99, 0, 0, True),
        (PLAIN, 100 - 1e-9, 0, 0, False),
        (PLAIN, 10, 1, 5, False),
        (SKIPPING, 99, 2, 5, True),
        (SKIPPING, 100, 2, 5, False),
        (SKIPPING, 10, 3, 6, False),
        (BUDGETED, 120, 7, 49, True),
        (BUDGETED, 99, 7, 50, True),
        (BUDGETED, 100, 3, 50, False),
        (BUDGETED, 0, 2, 51, False),
    ],
)
def test_a_plan_is_better_by_its_loss_and_then_its_cost(entry, cost, rejected, loss, is_better):
    assert entry.is_beaten_by(cost, rejected, loss) == is_better


@pytest.mark.parametrize(
    ("entry", "certified", "bounds", "evidence"),
    [
        (PLAIN, None, {"paths": 90}, "neither"),
        (PLAIN, 89.9, {"paths": 90, "ilp": 89.9}, "neither"),
        (PLAIN, 90, {"paths": 90, "ilp": 80}, "certified"),
        (PLAIN, 80, {"paths": 90, "ilp": 90}, "confirmed"),
        (PLAIN, 90, {"paths": 90, "separate": 90}, "both"),
        (BUDGETED, 40, {"paths": 40, "ilp": 39}, "certified"),
    ],
)
def test_evidence_counts_only_if_it_reaches_the_best_bound(entry, certified, bounds, evidence):
    assert replace(entry, certified=certified, bounds_by_method=bounds).evidence == evidence


def test_a_budget_is_solved_only_if_both_the_loss_and_the_cost_are_proved():
    assert not replace(BUDGETED, bound=100).is_solved
    assert not replace(BUDGETED, loss_bound=50).is_solved
    assert replace(BUDGETED, bound=100, loss_bound=50).is_solved


@pytest.mark.parametrize(
    ("entry", "changes", "is_same"),
    [
        (PLAIN, {"unprotectable": "skip"}, True),
        (PLAIN, {"shortage": "shed"}, False),
        (PLAIN, {"budget": 120}, False),
        (PLAIN, {"max_backups": 2}, False),
        (SKIPPING, {}, True),
        (SKIPPING, {"unprotectable": "fail"}, False),
        (BUDGETED, {"budget": 120.0}, True),
        (BUDGETED, {"budget": 121}, False),
        (BUDGETED, {"budget": None}, False),
        (BUDGETED, {"growth": 0.5}, False),
    ],
)
def test_what_is_known_is_lent_to_the_same_problem_alone(monkeypatch, entry, changes, is_same):
    monkeypatch.setitem(index._by_problem(), index._problem(entry.digest, entry), entry)
    settings = vb.Settings(**{**entry.settings, **changes})
    assert known_for(entry.digest, settings) == (entry if is_same else None)


def test_the_checker_holds_a_plan_to_the_budget():
    entry = benchmark("budget-nobel-us-15")
    settings = {**entry.settings, "budget": entry.best_known - 1}
    (fault,) = vb.check(entry.load_instance(), entry.load_plan(), **settings).violations
    assert "but the budget is" in fault


def test_a_packed_plan_that_is_damaged_or_huge_is_refused(tmp_path, monkeypatch):
    file = tmp_path / "plan.json.gz"
    file.write_bytes(benchmark("budget-nobel-us-15").plan_file.read_bytes()[:-20])
    with pytest.raises(vb.InputError, match=r"plan\.json\.gz: not a whole gzip file"):
        vb.read_plan(file)
    monkeypatch.setattr(text, "MOST_BYTES", 10**6)
    file.write_bytes(gzip.compress(b" " * (10**6 + 1)))
    with pytest.raises(vb.InputError, match="larger than 1 MB unpacked"):
        vb.read_plan(file)
