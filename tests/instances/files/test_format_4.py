"""Resources, several ends, moves and yearly growth, in JSON and YAML."""

import json
from copy import deepcopy
from dataclasses import replace

import pytest

import vnfr_bench as vb
from vnfr_bench.problem import Paid

INSTANCE = {
    "format": 4,
    "nodes": [
        {"id": "A", "slots": 0, "opening_cost": 0},
        {"id": "B", "slots": 0, "opening_cost": 0},
        {"id": "D", "slots": 1, "opening_cost": 10, "resources": {"cores": 48, "no": 0}},
    ],
    "links": [
        {"from": tail, "to": head, "latency": 1, "bandwidth": 50, "unit_cost": 0}
        for tail, head in ("AB", "AD", "DB")
    ],
    "functions": [{"id": "nat", "max_rate": 100, "install_cost": 50, "needs": {"cores": 0.5}}],
    "chains": [
        {
            "id": "web", "rate": 10, "path": ["A", "B"],
            "functions": [{"type": "nat", "node": "B"}],
            "sources": ["B"], "destinations": ["D"], "move_cost": 20, "yearly_growth": 0.25,
        }
    ],
}  # fmt: skip
MOVE = vb.Move("web", ("D",), ("A", "D"), saves=7.5)
RELEASED_DIGESTS = {
    "detour.json": "66982717da49dc33",
    "duct.json": "be2289e6c447f7af",
    "sites-risks.json": "a9c6f297c58d25a2",
    "upgrades": "387a7977ac8946ad",
    "planner/tables": "460e5e58c2ba6b7c",
}
"""As the last release without format 4 gave them."""


def format_of(file):
    return json.loads(file.read_text())["format"]


@pytest.mark.parametrize("suffix", ["json", "yaml"])
def test_an_instance_is_read_and_written_back(saved, tmp_path, suffix):
    instance = vb.read_instance(saved("i.json", json.dumps(INSTANCE)))
    chain = instance.chain["web"]
    assert instance.node["D"].resources == {"cores": 48, "no": 0}
    assert instance.function["nat"].needs == {"cores": 0.5}
    assert (chain.starts, chain.ends) == (("A", "B"), ("B", "D"))
    assert (chain.move_cost, chain.yearly_growth) == (20, 0.25)
    vb.write_instance(instance, file := tmp_path / f"again.{suffix}")
    assert vb.read_instance(file) == instance


@pytest.mark.parametrize(
    ("part", "change"),
    [
        ("nodes", {"resources": {"cores": 0}}),
        ("functions", {"needs": {"cores": 1}}),
        ("chains", {"sources": ("D",)}),
        ("chains", {"destinations": ("D",)}),
        ("chains", {"move_cost": 0}),
        ("chains", {"yearly_growth": -0.1}),
    ],
)
def test_only_what_is_new_raises_the_format_or_changes_the_digest(data, tmp_path, part, change):
    old = vb.read_instance(data / "detour.json")
    first, *others = getattr(old, part)
    new = replace(old, **{part: (replace(first, **change), *others)})
    for instance, version in [(old, 1), (new, 4)]:
        vb.write_instance(instance, file := tmp_path / "i.json")
        assert format_of(file) == version
    assert vb.instance_digest(new) != vb.instance_digest(old)


@pytest.mark.parametrize("name", RELEASED_DIGESTS)
def test_older_files_keep_their_digests(data, name):
    assert vb.instance_digest(vb.read_instance(data / name)) == RELEASED_DIGESTS[name]


@pytest.mark.parametrize(
    ("part", "key", "value", "expected"),
    [
        ("nodes", "resources", [48], "nodes[2].resources: must give a number for each name"),
        ("nodes", "resources", {"cores": "many"}, "nodes[2].resources.cores: 'many' is not"),
        ("nodes", "resources", {"cores": -1}, "node 'D': cores in resources must be"),
        ("functions", "needs", {"slots": 2}, "function 'nat': slots are counted apart"),
        ("chains", "sources", "D", "chains[0].sources: must be a list"),
        ("chains", "destinations", ["X"], "chain 'web', destinations: unknown node 'X'"),
        ("chains", "move_cost", -1, "chain 'web': move_cost must be"),
        ("chains", "yearly_growth", 25, "as 0.25 for 25%, not 25"),
        ("chains", "yearly_growth", "25%", "chains[0].yearly_growth: '25%' is not"),
    ],
)
def test_mistakes_in_an_instance(saved, refusal, part, key, value, expected):
    content = deepcopy(INSTANCE)
    content[part][-1][key] = value
    assert expected in refusal(vb.read_instance, saved("i.json", json.dumps(content)))


def test_a_resource_that_is_spelt_in_two_ways_is_doubted(saved):
    text = json.dumps(INSTANCE).replace('"cores": 0.5', '"core": 0.5')
    doubts = vb.inspect_instance(saved("i.json", text)).doubts
    assert [doubt.partition(": ")[2] for doubt in doubts] == ["core", "cores; no"]


@pytest.mark.parametrize("suffix", ["json", "yaml"])
def test_a_plan_with_moves_is_read_and_written_back(tmp_path, suffix):
    plan = vb.Plan(scheme="failure", moves=(MOVE,), paid=Paid(moves=(MOVE,)))
    figures = {"years": 2.5, "move_cost": 0, "vacate": ("B", "no"), "unmoved_cost": 90}
    vb.write_plan(vb.Result("feasible", plan, 80, **figures), file := tmp_path / f"p.{suffix}")
    stored = vb.read_plan(file)
    assert stored.plan == plan and stored.plan.moves[0].saves == 7.5
    assert {name: getattr(stored, name) for name in figures} == figures


@pytest.mark.parametrize(
    ("moves", "figures", "version"),
    [
        ((), {}, 3),
        ((MOVE,), {}, 4),
        ((), {"years": 1}, 4),
        ((), {"move_cost": 0}, 4),
        ((), {"vacate": ("B",)}, 4),
    ],
)
def test_a_plan_is_written_in_the_oldest_format(tmp_path, moves, figures, version):
    result = vb.Result("feasible", vb.Plan(scheme="failure", moves=moves), 0, **figures)
    vb.write_plan(result, file := tmp_path / "p.json")
    assert format_of(file) == version


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"moves": [{"chain": "web", "nodes": ["D"]}]}, "moves[0]: the key 'route' is missing"),
        (
            {"moves": [{"chain": "web", "nodes": "D", "route": []}]},
            "moves[0].nodes: must be a list",
        ),
        ({"mooves": []}, "did you mean 'moves'"),
        ({"years": 2030}, "years counts from today"),
        ({"move_cost": -1}, "move_cost must be"),
        ({"vacate": "B"}, "vacate: must be a list"),
    ],
)
def test_mistakes_in_a_plan(saved, refusal, keys, expected):
    content = {"format": 4, "scheme": "failure", "installs": [], "backups": []} | keys
    assert expected in refusal(vb.read_plan, saved("p.json", json.dumps(content)))
