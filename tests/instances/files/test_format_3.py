"""Upgrades, weights, plain traffic and backups for each failure, in files."""

import json
from dataclasses import replace

import pytest

import vnfr_bench as vb

INSTANCE = {
    "format": 3,
    "nodes": [{"id": name, "slots": 1, "opening_cost": 0} for name in "ABD"],
    "links": [
        {"from": tail, "to": head, "latency": 1, "bandwidth": 0, "unit_cost": 1}
        for tail, head in ("AB", "AD", "DB")
    ],
    "functions": [],
    "upgrades": [
        {"link": ["A", "D"], "bandwidth": 100, "cost": 25, "most": 2},
        {"link": ["D", "B"], "bandwidth": 2.5, "cost": 0},
    ],
    "chains": [{"id": "transit", "rate": 10, "path": ["A", "B"], "functions": [], "weight": 0}],
}
LINK = {"kind": "link", "where": ["A", "B"]}
TRANSIT = {"chain": "transit", "position": 0, "node": None, "nodes": [], "route": ["A", "D", "B"]}
PLAN = {
    "format": 3,
    "scheme": "failure",
    "protection": "scenario",
    "billing": "peak",
    "loss": 0,
    "installs": [],
    "upgrades": [{"link": ["A", "D"], "count": 1}, {"link": ["B", "D"], "count": 4}],
    "backups": [TRANSIT | {"failures": [LINK]}],
    "rejected": [],
}


@pytest.mark.parametrize("suffix", ["json", "yaml"])
def test_an_instance_and_its_plan_are_read_and_written_back(saved, tmp_path, suffix):
    instance = vb.read_instance(saved("i.json", json.dumps(INSTANCE)))
    assert instance.upgrades == (vb.Upgrade(("A", "D"), 100, 25, 2), vb.Upgrade(("D", "B"), 2.5, 0))
    assert instance.chains == (vb.Chain("transit", 10, "AB", (), weight=0),)
    plan = vb.read_plan(saved("p.json", json.dumps(PLAN))).plan
    found = vb.check(instance, plan)
    assert (found.valid, found.complete, found.cost.total) == (True, True, 45)

    failures = [vb.Failure("instance", ("B", "nat")), vb.Failure("risk", ("duct",))]
    moved = vb.Backup("web", 0, "D", "ADB", nodes="DD", failures=failures)
    rejection = vb.Rejection("web", 0, "why", [vb.Failure("node", ("D",))])
    plan = replace(plan, backups=[*plan.backups, moved], rejected=[rejection])
    vb.write_instance(instance, file := tmp_path / f"again.{suffix}")
    assert vb.read_instance(file) == instance
    vb.write_plan(vb.Result("partial", plan, 45), file)
    assert vb.read_plan(file) == vb.PlanFile(plan, "strict", "scenario", 45, "partial", "", "peak")


def test_only_what_is_new_raises_the_format_or_changes_the_digest(data, tmp_path):
    old = vb.read_instance(data / "detour.json")
    (chain,) = old.chains
    variants = [
        (1, replace(old, chains=[replace(chain, weight=1.0)], upgrades=[])),
        (3, replace(old, chains=[replace(chain, weight=2)])),
        (3, replace(old, chains=[replace(chain, functions=[])])),
        (3, replace(old, upgrades=[vb.Upgrade(("A", "B"), 1, 1)])),
    ]
    for version, instance in variants:
        vb.write_instance(instance, tmp_path / "i.json")
        assert json.loads((tmp_path / "i.json").read_text())["format"] == version
        assert (vb.instance_digest(instance) == vb.instance_digest(old)) == (version == 1)


@pytest.mark.parametrize(
    ("version", "plan", "billing"),
    [
        (1, vb.Plan(), "route"),
        (2, vb.Plan(scheme="segment"), "route"),
        (3, vb.Plan(), "peak"),
        (3, vb.Plan(upgrades=[vb.Modules(("A", "B"), 1)]), "route"),
        (3, vb.Plan(backups=[vb.Backup("transit", 0, None, "AB")]), "route"),
    ],
)
def test_a_plan_is_written_in_the_oldest_format_that_holds_it(tmp_path, version, plan, billing):
    vb.write_plan(vb.Result("feasible", plan, billing=billing), tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_text())["format"] == version
    stored = vb.read_plan(tmp_path / "p.json")
    assert (stored.plan, stored.billing) == (plan, billing if version == 3 else None)


def upgrade(**changes):
    return {"upgrades": [INSTANCE["upgrades"][0] | changes]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (upgrade(link="A-D"), "upgrades[0].link: must be a list"),
        (upgrade(link=["A", "D", "B"]), "must name two"),
        (upgrade(link=["A", "X"]), "unknown node 'X'"),
        (upgrade(link=["A", "A"]), "no link joins 'A' and 'A'"),
        (upgrade(bandwidth=0), "bandwidth must be a finite number, above 0"),
        (upgrade(cost=-1), "cost must be a finite number, 0 or more"),
        (upgrade(most=1.5), "most: must be a whole number"),
        (upgrade(mots=1), "did you mean 'most'"),
        ({"upgrades": upgrade()["upgrades"] + upgrade(link=["D", "A"])["upgrades"]}, "is repeated"),
        ({"chains": [INSTANCE["chains"][0] | {"weight": -1}]}, "weight must be a finite number"),
        ({"chains": [INSTANCE["chains"][0] | {"functions": None}]}, "[] for plain traffic"),
    ],
)
def test_mistakes_in_an_instance_are_named(saved, refusal, change, message):
    assert message in refusal(vb.read_instance, saved("i.json", json.dumps(INSTANCE | change)))


def failing(**changes):
    return {"backups": [TRANSIT | {"failures": [LINK | changes]}]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"billing": "peek"}, "did you mean 'peak'"),
        ({"billing": "route"}, "scheme=failure implies billing=peak"),
        ({"protection": "shared"}, "scheme=failure implies protection=scenario"),
        ({"upgrades": [{"link": ["A", "D"], "count": -1}]}, "count must be"),
        ({"upgrades": [{"link": ["A", "D"]}]}, "upgrades[0]: the key 'count' is missing"),
        (failing(kind="links"), "backups[0].failures[0]: unknown kind 'links'"),
        (failing(kind="function"), "choose from link, circuit, node, risk, instance"),
        (failing(where=["A"]), "failures[0].where: must name two"),
        (failing(kind="instance", where=["A"]), "failures[0].where: must name two"),
        (failing(kind="node"), "failures[0].where: must name one"),
    ],
)
def test_mistakes_in_a_plan_are_named(saved, refusal, change, message):
    assert message in refusal(vb.read_plan, saved("p.json", json.dumps(PLAN | change)))
