"""An infeasible instance says why, and what it says is true."""

import re
from dataclasses import replace

import pytest
from awkward import awkward_instance

from vnfr_bench import Arc, Chain, Function, FunctionType, Instance, Node, read_instance, solve


@pytest.fixture
def detour(data):
    return read_instance(data / "detour.json")


def with_chain(instance, path, host, rate=10, max_latency=20):
    chain = Chain("odd", rate, path, [Function("firewall", host, max_latency)])
    return replace(instance, chains=[*instance.chains, chain])


@pytest.mark.parametrize("method", ["ilp", "paths"])
@pytest.mark.parametrize(
    ("chain", "cause"),
    [
        (("ADE", "D"), "link D - E is a bridge"),
        (("AB", "A", 10, 2), "the best route takes 3 against a bound of 2"),
        (("ABC", "B", 130), "30 more on arc A -> D"),
        (("ABC", "B", 2000), "no reachable host has a slot"),
    ],
)
def test_each_unprotectable_section_is_named_and_can_be_skipped(detour, method, chain, cause):
    instance = with_chain(detour, *chain)
    result = solve(instance, method)
    assert result.status == "infeasible"
    (message,) = result.messages
    assert message.startswith("odd[0]") and cause in message

    skipped = solve(instance, method, unprotectable="skip")
    assert (skipped.status, skipped.bound) == ("partial", skipped.cost)
    assert [backup.chain for backup in skipped.plan.backups] == ["web"]
    assert [(r.chain, cause in r.reason) for r in skipped.plan.rejected] == [("odd", True)]


@pytest.mark.parametrize(
    ("rates", "advice"),
    [([12], "2 more on arc A -> B (west)"), ([6, 6], "arc A -> B (west): 2 more")],
)
def test_a_narrow_circuit_is_named_by_its_sites(rates, advice):
    arcs = [Arc(*hop, 1, 10, 1, circuit=name) for hop in ("AB", "BA") for name in ("east", "west")]
    chains = [Chain(f"c{n}", rate, ("A", "east", "B"), []) for n, rate in enumerate(rates)]
    result = solve(
        Instance([Node(name, 0, 0) for name in "AB"], arcs, [], chains), scheme="failure"
    )
    assert advice in " ".join(result.messages)


def test_a_cut_node_is_named(detour):
    bypass = [Arc("D", "F", 1, 100, 1), Arc("F", "D", 1, 100, 1)]
    instance = with_chain(replace(detour, arcs=[*detour.arcs, *bypass]), "ADE", "A")
    assert "node D is a cut node" in solve(instance).messages[0]


def granted(instance, messages):
    """The instance with the capacity that the messages ask for."""
    text = "\n".join(messages)
    arcs = dict(instance.arc)
    nodes = dict(instance.node)
    for tail, head, more in re.findall(r"arc (\S+) -> (\S+): (\S+) more", text):
        arc = arcs[tail, head]
        arcs[tail, head] = replace(arc, bandwidth=arc.bandwidth + float(more))
    for node, more in re.findall(r"node (\S+): (\d+) more", text):
        nodes[node] = replace(nodes[node], slots=nodes[node].slots + int(more))
    return replace(instance, arcs=arcs.values(), nodes=nodes.values())


def test_the_capacity_asked_for_makes_the_instance_feasible(solver):
    cured = 0
    for seed in range(24):
        instance = awkward_instance(seed)
        mode = {"rules": ("paper", "strict")[seed % 2], "solver": solver}
        messages = solve(instance, **mode).messages
        if messages and "not all together" in messages[0]:
            assert solve(granted(instance, messages), **mode).status == "optimal"
            cured += 1
    assert cured


def test_a_lack_of_slots_and_of_bandwidth_is_measured(detour, solver):
    instance = replace(
        detour,
        functions=[*detour.functions, FunctionType("nat", 1000, 1)],
        chains=[*detour.chains, Chain("voice", 95, "ABC", [Function("nat", "B", 20)])],
    )
    assert solve(instance, solver=solver).messages[1:] == (
        *(f"arc {t} -> {h}: 5 more bandwidth (it has 100)" for t, h in ("AD", "DC", "DE", "ED")),
        "node E: 1 more slot (it has 1)",
    )
