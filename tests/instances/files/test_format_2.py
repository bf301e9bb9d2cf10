"""Risks, end-to-end bounds and schemes in files. What uses none of them stays format 1."""

import json
from dataclasses import replace

import pytest

from vnfr_bench import Function, Risk, read_instance, read_plan, solve, write_instance, write_plan
from vnfr_bench.instances import instance_digest, instance_to_dict


@pytest.fixture
def one_site(data):
    return read_instance(data / "one-site.json")


def novelties(instance):
    (chain,) = instance.chains
    yield replace(instance, risks=[Risk("duct", ["AB", "DA"], "D")])
    yield replace(instance, chains=[replace(chain, max_latency=30)])
    yield replace(instance, chains=[replace(chain, functions=[Function("nat", "B")])])


@pytest.mark.parametrize("name", ["i.json", "i.yaml"])
def test_each_novelty_makes_format_2_and_comes_back(one_site, tmp_path, name):
    assert instance_to_dict(one_site)["format"] == 1
    for instance in novelties(one_site):
        write_instance(instance, tmp_path / name)
        assert read_instance(tmp_path / name) == instance
        assert instance_to_dict(instance)["format"] == 2
        assert instance_digest(instance) != instance_digest(one_site)


def test_a_plan_lists_all_hosts_only_where_a_section_has_several(one_site, tmp_path):
    def written(scheme):
        write_plan(result := solve(one_site, scheme=scheme), tmp_path / "plan.json")
        stored = read_plan(tmp_path / "plan.json")
        assert (stored.plan, stored.scheme) == (result.plan, scheme)
        return json.loads((tmp_path / "plan.json").read_text())

    plan = written("segment")
    backup = {"chain": "web", "position": 0, "node": "D", "nodes": ["D", "D"], "route": list("ADC")}
    assert (plan["format"], plan["scheme"], plan["backups"]) == (2, "segment", [backup])
    plan = written("function")
    assert plan["format"] == 1 and "scheme" not in plan and "nodes" not in plan["backups"][0]


@pytest.mark.parametrize(
    ("risk", "message"),
    [
        ({"id": "r", "links": ["A", "B"]}, "risks[0].links: must list pairs"),
        ({"id": "r", "links": [["A", "B", "C"]]}, "must list pairs"),
        ({"id": "r", "link": [["A", "B"]]}, "did you mean 'links'"),
        ({"id": "r", "nodes": "A"}, "must be a list"),
        ({"id": "r", "links": [["A", "C"]]}, "no link joins 'A' and 'C'"),
        ({"nodes": ["A"]}, "'id' is missing"),
    ],
)
def test_a_malformed_risk_is_named(one_site, saved, refusal, risk, message):
    text = json.dumps(instance_to_dict(one_site) | {"format": 2, "risks": [risk]})
    assert message in refusal(read_instance, saved("i.json", text))
