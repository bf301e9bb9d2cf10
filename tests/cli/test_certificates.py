"""``certificate=FILE``, and the flat problem from ``task=export``."""

import json
from pathlib import Path

SOLVE = "task=solve instance=detour.json method=dc certificate=proof.json"
VERIFY = "task=verify instance=detour.json certificate=proof.json"


def test_solve_writes_one_and_verify_takes_its_settings_from_it(cli, data):
    ran = cli(f"{SOLVE} rules=paper")
    assert "Certified bound: 190" in ran.out
    assert "Wrote proof.json" in ran.out
    ran = cli(VERIFY)
    assert (ran.code, ran.err) == (0, "")
    assert "No plan costs less than 190 under rules=paper" in ran.out

    assert cli(f"{VERIFY} rules=strict")[:2] == (
        1,
        "Certificate: refused, since it is for rules=paper\n",
    )
    ran = cli("task=verify certificate=proof.json", f"instance={data / 'hairpin.json'}")
    assert ran.code == 1
    assert "another instance" in ran.out
    file = Path("proof.json")
    file.write_text(json.dumps(json.loads(file.read_text()) | {"bound": 191}))
    ran = cli(VERIFY)
    assert ran.code == 1
    assert "it claims 191, but proves 190" in ran.out


def test_a_bound_says_nothing_of_moves_or_of_another_baseline(cli, data):
    ring = f"instance={data / 'recovery/ring.json'}"
    solve = "task=solve method=ilp scheme=failure"
    assert cli(f"{solve} plan=small.json", ring).code == 0
    assert cli(f"{solve} growth=1.5 plan=large.json", ring).code == 0
    assert cli(f"{solve} baseline=large.json certificate=proof.json", ring).code == 0

    verify = "task=verify certificate=proof.json scheme=failure"
    assert cli(f"{verify} baseline=large.json", ring).code == 0
    for key, other_problem in (
        ("baseline=small.json", "another baseline"),
        ("move_cost=0", "a problem without move_cost"),
    ):
        ran = cli(f"{verify} {key}", ring)
        assert (ran.code, ran.out) == (
            1,
            f"Certificate: refused, since it is for {other_problem}\n",
        )


def test_what_cannot_be_certified_is_refused_before_the_search(cli):
    ran = cli(f"{SOLVE} budget=5")
    assert (ran.code, ran.out) == (2, "")
    assert "leave out budget" in ran.err


def test_export_writes_the_flat_problem_and_replaces_only_its_like(cli):
    for _ in range(2):
        assert (
            "Wrote flat.json: 1 section and"
            in cli("task=export instance=detour.json model=flat.json").out
        )
    ran = cli("task=solve instance=detour.json certificate=flat.json")
    assert ran.code == 2
    assert "would overwrite flat.json" in ran.err
