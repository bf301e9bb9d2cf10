import json
import math

import pytest

from vnfr_bench.instances import PlanFile, plan_from_dict, plan_to_dict, read_plan, write_plan
from vnfr_bench.problem import Backup, Install, Plan, Rejection, Result

PLAN = Plan(
    (Install("E", "fw", 1),),
    (Backup("web", 0, "E", ("A", "NO", "C"), ("E", "F", "E")), Backup("web", 1, "C", ("C",))),
    (Rejection("web", 2, "a bridge"),),
)
LEAST = {"format": 1, "installs": [], "backups": []}


@pytest.mark.parametrize("name", ["plan.json", "plan.yaml"])
def test_round_trip(tmp_path, name):
    result = Result("partial", PLAN, 190.5, method="dc", rules="paper", protection="shared")
    write_plan(result, tmp_path / name)
    assert read_plan(tmp_path / name) == PlanFile(PLAN, "paper", "shared", 190.5, "partial", "dc")
    assert plan_from_dict(plan_to_dict(PLAN)) == PLAN


def test_a_result_without_a_plan_is_written_as_strict_json(tmp_path):
    write_plan(Result("infeasible", bound=math.inf, messages=("why",)), tmp_path / "plan.json")
    data = json.loads((tmp_path / "plan.json").read_text())
    assert (data["cost"], data["bound"], data["messages"]) == (None, None, ["why"])


def test_another_program_may_say_less_and_add_keys(saved):
    assert read_plan(saved("p.json", json.dumps(LEAST | {"author": "me"}))) == PlanFile(Plan())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"protecton": "shared"}, "did you mean 'protection'"),
        ({"rules": "strct"}, "unknown rules 'strct'"),
        ({"installs": None}, "the key 'installs' has no value"),
        ({"installs": [{"node": "A", "type": "f", "count": -1}]}, "count must be"),
        ({"backups": [{"chain": "c", "position": 0, "node": "A"}]}, "backups[0]: the key 'route'"),
        ({"format": 5}, "upgrade"),
        ({"chains": []}, "not a plan file"),
    ],
)
def test_mistakes_are_named(saved, refusal, change, message):
    assert message in refusal(read_plan, saved("p.json", json.dumps(LEAST | change)))
