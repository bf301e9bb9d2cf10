"""A backup for each failure, peak billing, upgrades and plain traffic."""

import csv
import os
from collections import Counter
from pathlib import Path

import highspy
import pytest
from awkward import loosened, recovering_instance

from vnfr_bench import Settings, read_instance, replay, solve, unprotectable, write_model
from vnfr_bench.methods import screening

CASES = int(os.environ.get("AGREEMENT_CASES", "60"))
DATA = Path(__file__).parents[1] / "data" / "recovery"
KEYS = ("scheme", "protection", "billing")
KNOWN = pytest.mark.parametrize(
    "row",
    list(csv.DictReader((DATA / "optima.csv").read_text().splitlines())),
    ids=lambda row: "-".join(row[key] for key in ("instance", *KEYS)),
)
FIXED = [
    {"scheme": scheme, "protection": protection, "billing": billing, "rules": rules}
    for scheme, protection, billing, rules in [
        ("segment", "scenario", "peak", "strict"),
        ("chain", "dedicated", "peak", "strict"),
        ("function", "scenario", "peak", "paper"),
        ("segment", "scenario", "route", "strict"),
        ("function", "shared", "peak", "strict"),
    ]
]


def outcome(result):
    assert result.status in ("optimal", "partial", "infeasible"), result
    assert result.cost is None or result.cost == result.bound, result
    return result.status, result.cost, result.plan.rejected_keys


@KNOWN
@pytest.mark.parametrize("method", ["ilp", "paths"])
def test_the_exact_methods_give_the_known_optima(row, method):
    instance = read_instance(DATA / f"{row['instance']}.json")
    assert len(instance.sections_under(row["scheme"])) == int(row["sections"])
    variant = {key: row[key] for key in KEYS}
    result = solve(instance, method, solver="highs", time_limit=600, explain=False, **variant)
    if row["optimum"] == "infeasible":
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", float(row["optimum"]))
        assert row["scheme"] != "failure" or replay(instance, result.plan).survives


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("ring", 90), ("shared-instance", 290), ("no-function", 60), ("new-link", 205)],
)
def test_an_exported_model_has_the_known_optimum(name, optimum, suffix, tmp_path):
    file = tmp_path / f"model{suffix}"
    write_model(read_instance(DATA / f"{name}.json"), file, Settings(scheme="failure"))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(file))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum)


@pytest.mark.parametrize("variants", [[{"scheme": "failure"}], FIXED], ids=["failure", "fixed"])
def test_paths_agrees_with_ilp_while_every_kind_of_limit_binds(variants):
    """AGREEMENT_CASES=500 makes this a long run; with -s, it prints how often each limit binds."""
    counts = Counter()
    for seed in range(CASES):
        instance = recovering_instance(seed)
        settings = variants[seed % len(variants)] | {"explain": False, "time_limit": 600}
        settings["unprotectable"] = "skip" if seed % 4 else "fail"
        status, cost, rejected = outcome(solve(instance, "ilp", solver="highs", **settings))
        result = solve(instance, "paths", solver=("highs", "cbc")[seed % 2], **settings)
        assert outcome(result) == (status, pytest.approx(cost), rejected), seed
        counts[status] += 1
        counts["modules"] += bool(result.plan.upgrades)
        if settings["scheme"] == "failure" and cost is not None:
            outages = {(o.chain, 0, o.failure) for o in replay(instance, result.plan).outages}
            assert outages == rejected, seed
        if seed % 2 == 0:
            heuristic = solve(instance, "dc", solver="highs", **settings)
            assert heuristic.plan.rejected_keys > rejected or heuristic.cost >= cost - 1e-6, seed
            for kind, looser in loosened(instance).items():
                other = solve(looser, "ilp", solver="highs", **settings)
                counts[kind] += other.cost != pytest.approx(cost)
    print(dict(counts))
    assert len(+counts) == 9


def test_shared_shortest_paths_reject_the_same_pairs_as_a_search_for_each(monkeypatch):
    instances = [recovering_instance(seed, chains=12, longest_chain=3) for seed in range(30)]
    monkeypatch.setattr(screening, "_WORTH_SHARING", 1)
    shared = [unprotectable(instance, scheme="failure") for instance in instances]
    monkeypatch.setattr(screening, "_WORTH_SHARING", 10**6)
    assert shared == [unprotectable(instance, scheme="failure") for instance in instances]
    assert sum(map(bool, shared)) > 3
