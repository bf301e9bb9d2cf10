"""Each rule, on runs made up so that the right verdict is plain to see."""

import pandas as pd
import pytest

from vnfr_bench.report.sweeps.runs import interpret
from vnfr_bench.report.sweeps.verdicts import verdicts_table

CUT = {"status": "timeout", "hit_limit": True, "cpu_s": 60.0}
REJECTS = {"status": "partial", "rejected": 1}
POINTS = {"nodes": (15, 20, 25), "sections": (50, 100, 200)}


@pytest.fixture
def verdicts(stored):
    """Judge sweeps of both types. ``ilp`` and ``dc`` map (family, value, replicate) to changes."""

    def judge(ilp=lambda *_: {}, dc=lambda *_: {}, axis="nodes", instances=10, settings=({},)):
        cases = [(f, v, r) for f in "AB" for v in POINTS[axis] for r in range(instances)]
        runs = [
            {"family": f"type{f}", "axis": axis, "value": v, "replicate": r} | setting | run
            for setting in settings
            for f, v, r in cases
            for run in (ilp(f, v, r), {"method": "dc", "status": "feasible"} | dc(f, v, r))
        ]
        return verdicts_table(interpret(stored(runs))).rows

    return judge


def on(claim, rows):
    (row,) = (row for row in rows if row["claim"] == claim)
    return row["verdict"]


@pytest.mark.parametrize(
    ("ilp", "dc", "verdict"),
    [
        (lambda f, v, r: {"cpu_s": 12.0 if r else 2.0}, {}, "reproduced"),
        (lambda f, v, r: {"cpu_s": 12.0 if r > 2 else 2.0}, {}, "partly"),
        (lambda f, v, r: {"cpu_s": 12.0 if r > 4 else 2.0}, {}, "undecided"),
        (lambda *_: {"cpu_s": 9.0}, {}, "not reproduced"),
        (lambda *_: CUT, {"cpu_s": 5.0}, "reproduced"),
        (lambda *_: CUT, {"cpu_s": 30.0}, "undecided"),
        (lambda *_: {"cpu_s": 12.0}, {"cpu_model": "another"}, "undecided"),
        (lambda *_: {"cpu_s": 12.0}, {"status": "error", "cpu_s": 0.01}, "not reproduced"),
        (lambda *_: {"cpu_s": 12.0}, REJECTS | {"cpu_s": 0.01}, "not reproduced"),
        (lambda *_: {"status": "error", "cpu_s": 0.01}, {}, "undecided"),
    ],
)
def test_ten_times_faster(verdicts, ilp, dc, verdict):
    assert on(1, verdicts(ilp, lambda *_: dc)) == verdict


@pytest.mark.parametrize(
    ("cost", "verdict"),
    [
        (lambda f, r: 100 if r else 105, "reproduced"),
        (lambda f, r: 100 if f == "A" else 101, "partly"),
        (lambda f, r: 101, "not reproduced"),
        (lambda f, r: 100 if r else 107, "undecided"),
    ],
)
def test_small_gap(verdicts, cost, verdict):
    assert on(2, verdicts(dc=lambda f, v, r: {"cost": cost(f, r)})) == verdict


@pytest.mark.parametrize(
    ("ilp", "dc", "verdict"),
    [
        (lambda r: CUT, lambda r: 2.0, "reproduced"),
        (lambda r: {"cpu_s": 2.0}, lambda r: 0.5, "partly"),
        (lambda r: {"cpu_s": 0.5}, lambda r: 0.5, "not reproduced"),
        (lambda r: {"cpu_s": 0.5 + r % 2}, lambda r: 0.5 + r % 2, "undecided"),
    ],
)
def test_type_b_is_slower(verdicts, ilp, dc, verdict):
    rows = verdicts(
        lambda f, v, r: ilp(r) if f == "B" else {},
        lambda f, v, r: {"cpu_s": dc(r)} if f == "B" else {},
    )
    assert on(3, rows) == verdict


@pytest.mark.parametrize(
    ("changes", "verdict"),
    [
        ({"A": 3, "B": -3}, "reproduced"),
        ({"A": 3, "B": 3}, "partly"),
        ({"A": -3, "B": 3}, "not reproduced"),
        ({"A": 0.1, "B": -0.1}, "undecided"),
    ],
)
def test_opposite_trends(verdicts, changes, verdict):
    def dc(family, sections, replicate):
        gap = {50: 50, 100: 5, 200: 5 + changes[family]}[sections]
        return {"cost": 100 + gap + replicate % 3}

    assert on(4, verdicts(dc=dc, axis="sections")) == verdict


@pytest.mark.parametrize(
    ("ilp", "dc", "verdict"),
    [
        ({}, {}, "reproduced"),
        ({}, REJECTS | {"hit_limit": True}, "reproduced"),
        ({"status": "infeasible"}, REJECTS, "partly"),
        ({}, REJECTS, "not reproduced"),
        (CUT, REJECTS, "undecided"),
    ],
)
def test_never_rejects(verdicts, ilp, dc, verdict):
    rows = verdicts(lambda f, v, r: {} if r else ilp, lambda f, v, r: {} if r else dc)
    assert on(7, rows) == verdict


@pytest.mark.parametrize(
    ("count", "verdict"),
    [
        (lambda n: n, "reproduced"),
        (lambda n: n / 4, "partly"),
        (lambda n: n**0.5, "not reproduced"),
    ],
)
def test_model_size(verdicts, count, verdict):
    def ilp(family, sections, replicate):  # (11) and (12) for 20 nodes, 76 arcs and 10 types
        return {
            "variables": count(276 * sections + 220),
            "constraints": count(773 * sections + 516),
        }

    assert on(8, verdicts(ilp, axis="sections")) == verdict


@pytest.mark.parametrize(
    "changes",
    [
        {"instances": 2},
        {"ilp": lambda *_: {"status": "error"}, "dc": lambda *_: {"status": "error"}},
    ],
)
def test_too_little_data_decides_nothing(verdicts, changes):
    assert [row["verdict"] for row in verdicts(**changes)] == ["undecided"] * 10


@pytest.mark.parametrize("other", [{"rules": "strict"}, {"sweep": "smoke"}])
def test_without_the_papers_sweeps_there_are_no_verdicts(verdicts, other):
    assert verdicts(settings=[other]) == []


def test_repeats_are_no_further_evidence(verdicts):
    repeats = [{"repeat": repeat} for repeat in range(10)]
    assert verdicts(instances=2, settings=repeats) == verdicts(instances=2)


def test_each_set_of_settings_is_judged_on_its_own(verdicts):
    slow = {"solver": "highs", "variant": "v1", "cpu_s": 20.0}
    rows = verdicts(dc=lambda *_: {"cpu_s": 1.0}, settings=[{}, slow])
    first = [("highs" in row["basis"], row["verdict"]) for row in rows if row["claim"] == 1]
    assert first == [(False, "not reproduced"), (True, "reproduced")]


def sharing(saving_as_published, saving_when_scarce):
    cases = [("Table 3", saving_as_published), ("bandwidth 30-80", saving_when_scarce)] * 30
    statuses = {"dedicated_status": "optimal", "shared_status": "optimal"}
    return [{"regime": name, "dedicated": 100, "shared": 100 - x} | statuses for name, x in cases]


def schemes(function):
    costs = {"function": function, "segment": 100, "chain": 100}
    return [costs | {f"{name}_bound": cost for name, cost in costs.items()}] * 30


def moves(count, moved, unmoved=100, unmoved_bound=95, bound=50):
    row = {"moved": moved, "unmoved": unmoved, "unmoved_bound": unmoved_bound, "bound": bound}
    return [row] * count


@pytest.mark.parametrize(
    ("claim", "script", "rows", "expected"),
    [
        (5, "claim5_sharing", sharing(0, 2), "reproduced"),
        (5, "claim5_sharing", sharing(1, 2), "partly"),
        (5, "claim5_sharing", sharing(1, 0), "not reproduced"),
        (6, "claim6_slots", [{"gap_pct": 0}] * 30, "reproduced"),
        (6, "claim6_slots", [{"gap_pct": 0}] * 5, "undecided"),
        (6, "claim6_slots", [{"gap_pct": 0.1}], "not reproduced"),
        (6, "claim6_slots", [{"other": 1}], "undecided"),
        (9, "claim9_schemes", schemes(90), "reproduced"),
        (9, "claim9_schemes", schemes(110), "not reproduced"),
        (10, "claim10_moves", moves(11, 90) + moves(10, 100), "reproduced"),
        (10, "claim10_moves", moves(10, 90) + moves(10, 96), "partly"),
        (10, "claim10_moves", moves(30, 96), "undecided"),
        (10, "claim10_moves", moves(30, 100), "undecided"),
        (10, "claim10_moves", moves(30, 100, bound=100), "not reproduced"),
        (10, "claim10_moves", moves(19, 90) + moves(9, 0, unmoved=0), "undecided"),
    ],
)
def test_a_study_is_judged_by_its_runs(stored, tmp_path, claim, script, rows, expected):
    pd.DataFrame(rows).to_csv(tmp_path / f"{script}_runs.csv")
    table = verdicts_table(interpret(stored([{}])), tmp_path)
    assert table.rows[claim - 1]["verdict"] == expected


def test_the_finding_on_moves(stored, tmp_path):
    rows = moves(10, 70) + moves(5, 96) + moves(3, 101) + moves(2, 100, bound=100)
    rows += moves(4, 0, unmoved=0, unmoved_bound=0, bound=0) + moves(1, None)
    pd.DataFrame(rows).to_csv(tmp_path / "claim10_moves_runs.csv")
    measured = verdicts_table(interpret(stored([{}])), tmp_path).rows[9]["measured"]
    assert measured.startswith("On 20 instances, moves save a mean of 16% [")
    assert (
        "from 0% to 30%. The saving is proved on 10. None was found on 5, and on 2 of those a "
        "bound rules one out. Counted apart: 4 that cost nothing unmoved. Left out: 1 without"
    ) in measured
