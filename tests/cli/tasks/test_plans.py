"""``task=solve`` and ``task=verify``: what they print and write, and their exit codes."""

import json
from pathlib import Path

import pytest

SOLVE = "task=solve instance=detour.json plan=plan.json"
VERIFY = "task=verify instance=detour.json plan=plan.json"
STRICT_PLAN = {
    "format": 1,
    "installs": [{"node": "E", "type": "firewall", "count": 1}],
    "backups": [{"chain": "web", "position": 0, "node": "E", "route": list("ADEDC")}],
}


def read(name):
    return json.loads(Path(name).read_text())


def test_solve_describes_a_plan_that_survives_and_draws_it(cli):
    ran = cli(f"{SOLVE} map=map.svg chain=web replay=replay.json")
    assert (ran.code, ran.err) == (0, "")
    assert "Cost: 270 = installs 50 + openings 100 + routing 120" in ran.out
    assert "Sites opened: E" in ran.out and "10 of 100" in ran.out and "survives all" in ran.out
    plan = read("plan.json")
    assert [plan[key] for key in ("method", "rules", "status")] == ["paths", "strict", "optimal"]
    assert read("replay.json")["survives"]
    assert "<svg" in Path("map.svg").read_text()
    assert cli("task=map instance=detour.json plan=plan.json map=again.png").code == 0
    assert Path("again.png").read_bytes().startswith(b"\x89PNG")


def test_the_papers_optimum_is_valid_and_would_not_survive(cli):
    ran = cli(f"{SOLVE} rules=paper method=ilp solver=highs")
    assert ran.code == 0 and "Cost: 190" in ran.out and "use rules=strict" in ran.err

    ran = cli(f"{VERIFY} replay=replay.json")
    assert ran.code == 0 and "valid under rules=paper" in ran.out
    assert "host not on the route" in ran.out and "Fatal: 2 failures" in ran.out
    assert {loss["cause"] for loss in read("replay.json")["losses"]} == {"host not on the route"}

    ran = cli(f"{VERIFY} rules=strict")
    assert ran.code == 1 and "no detached loop" in ran.out


def test_an_infeasible_instance_is_explained_and_the_rest_can_be_protected(cli, write):
    instance = read("detour.json")
    hasty = {"type": "firewall", "node": "B", "max_latency": 0.5}
    instance["chains"].append({**instance["chains"][0], "id": "[b]\x1b", "functions": [hasty]})
    write("detour.json", json.dumps(instance))

    ran = cli(f"{SOLVE} map=map.png")
    assert ran.code == 1 and "infeasible" in ran.out and "map.png was not written" in ran.err
    assert "[b]\\x1b[0]" in ran.out and "bound of 0.5" in ran.out
    assert (read("plan.json")["status"], read("plan.json")["cost"]) == ("infeasible", None)

    ran = cli(f"{SOLVE} unprotectable=skip")
    assert (ran.code, ran.err) == (1, "") and "Rejected: 1 section" in ran.out
    assert (read("plan.json")["status"], read("plan.json")["cost"]) == ("partial", 270)
    ran = cli(VERIFY)
    assert ran.code == 1 and "incomplete" in ran.out


@pytest.mark.parametrize(
    ("changes", "code", "text"),
    [
        ({}, 0, "complete and valid under rules=strict protection=dedicated"),
        ({"protection": "shared"}, 0, "protection=shared"),
        ({"cost": 1}, 0, "states a cost of 1, but the plan costs 270"),
        ({"installs": []}, 1, "function overloaded"),
        ({"backups": []}, 1, "1 section without a backup: web[0]"),
        ({"installs": [{"node": "Z", "type": "firewall", "count": 1}]}, 1, "unknown node 'Z'"),
    ],
)
def test_verify_judges_anyones_plan(cli, write, changes, code, text):
    write("plan.json", json.dumps(STRICT_PLAN | changes))
    ran = cli(VERIFY)
    assert ran.code == code and text in ran.out + ran.err and "Replay:" in ran.out


def test_solve_holds_a_users_method_to_the_memory_limit(cli, write):
    write("method/hog.yaml", "function: hog.py:hog")
    write("method/hog.py", "import time\ndef hog(i, s): a = b'x' * 400_000_000; time.sleep(50)")
    ran = cli(f"--config-dir . {SOLVE} method=hog memory_limit=0.25GB")
    assert ran.code == 1 and "memory_limit (256 MB)" in ran.out
    assert read("plan.json")["status"] == "error"
