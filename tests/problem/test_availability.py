"""Availability, by hand and against an enumeration of every state that shares no code with it."""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import definitions
import pytest
import simulation
from awkward import recovering_instance

import vnfr_bench as vb
from vnfr_bench.problem.analysis import states


def triangle(bandwidth=100, chains=(("web", 10, 1),), target=None):
    """A-B is down 1% of the time, and A-C, on the way round, 2%."""
    links = {"AB": 0.01, "AC": 0.02, "CB": 0}
    return vb.Instance(
        [vb.Node(name, 0, 0) for name in "ABC"],
        [vb.Arc(*h, 1, bandwidth, 1, down) for k, down in links.items() for h in (k, k[::-1])],
        [],
        [vb.Chain(name, rate, "AB", [], None, weight, target) for name, rate, weight in chains],
    )


def round_by_c(instance):
    return vb.Plan(backups=[vb.Backup(chain, 0, None, "ACB") for chain in instance.chain])


def test_a_backup_leaves_only_the_pair_of_failures():
    instance = triangle()
    found = vb.availability(instance, round_by_c(instance))
    assert (found.today["web"].low, found.today["web"].high) == pytest.approx((0.99, 0.99))
    assert found.chains["web"].low == found.chains["web"].high == pytest.approx(1 - 0.01 * 0.02)
    assert found.chains["web"].minutes_down == pytest.approx((105.192, 105.192))
    assert (found.states, found.beyond, found.failures) == (4, 0, ())
    [pair] = found.pairs
    assert list(map(str, pair.failures)) == ["link A - B", "link A - C"]
    assert (pair.chains, pair.loss) == (("web",), 10)
    assert (pair.minutes, pair.expected_loss) == pytest.approx((105.192, 0.002))


def test_one_failure_goes_as_in_the_replay_and_under_two_the_highest_weight_gets_the_room():
    """The plan overloads the way round. D is down half of the time, and touches no chain."""
    instance = triangle(15, [("bulk", 10, 1), ("gold", 10, 5)])
    instance = replace(instance, nodes=[*instance.nodes, vb.Node("D", 0, 0, unavailability=0.5)])
    found = vb.availability(instance, round_by_c(instance))
    assert [state.chains for state in found.failures] == [("bulk", "gold")]
    gain = found.chains["gold"].low - found.chains["bulk"].low
    assert gain == pytest.approx(0.01 * 0.98 * 0.5)
    grown = vb.availability(instance, round_by_c(instance), growth=1.6)
    assert grown.chains == grown.today


@pytest.mark.parametrize(
    ("target", "verdict"), [(0.89, "met"), (0.89983, "undecided"), (0.9, "missed")]
)
def test_a_target_is_judged_by_both_ends_and_fatal_failures_count(target, verdict):
    instance = triangle(target=target)
    instance = replace(
        instance, nodes=[vb.Node("A", 0, 0, unavailability=0.1), *instance.nodes[1:]]
    )
    found = vb.availability(instance, round_by_c(instance))
    assert found.beyond == pytest.approx(0.1 * 0.01 * 0.02)
    assert found.chains["web"].low == pytest.approx(0.9 * 0.9998)
    judged = {name: getattr(found, name) for name in ("met", "missed", "undecided")}
    assert {name: chains for name, chains in judged.items() if chains} == {verdict: ("web",)}


def test_a_target_that_is_met_exactly_is_met():
    assert vb.availability(triangle(target=0.99), vb.Plan()).met == ("web",)


def test_without_figures_nothing_is_ever_down(data):
    found = vb.availability(vb.read_instance(data / "detour.json"), vb.Plan())
    assert set(found.chains.values()) == {vb.Uptime(1, 1)} and found.states == 1


def unreliable(seed):
    """With a figure for eight things, and the figures by the names of their failures."""
    rng = random.Random(seed)
    base = recovering_instance(seed, chains=5)
    shares = {
        name: rng.choice([0.001, 0.02, 0.1])
        for name in rng.sample(sorted(definitions.failures(base)), 8)
    }

    def given(part, name):
        return replace(part, unavailability=shares.get(name, 0))

    instance = replace(
        base,
        nodes=[
            given(replace(node, slots=3 * node.slots), f"node {node.id}") for node in base.nodes
        ],
        arcs=[given(arc, f"link {' - '.join(sorted(hop))}") for hop, arc in base.arc.items()],
        risks=[given(risk, f"risk {risk.id}") for risk in base.risks],
        chains=[replace(chain, weight=rng.choice([1, 1, 1, 3])) for chain in base.chains],
    )
    return instance, shares


@pytest.mark.parametrize("scheme", ["function", "segment", "chain", "failure"])
def test_the_availability_over_every_state_lies_in_the_interval(scheme):
    seen = Counter()
    for seed in range(12):
        instance, shares = unreliable(seed)
        thrifty = {} if scheme == "failure" else {"protection": "shared"}
        plan = vb.solve(instance, "ilp", scheme=scheme, unprotectable="skip", **thrifty).plan
        found = vb.availability(instance, plan, most_listed=99)
        for judged, uptimes in ((vb.Plan(scheme=scheme), found.today), (plan, found.chains)):
            offered = {
                chain.id: list(simulation.offers(instance, judged, chain))
                for chain in instance.chains
            }
            truth = Counter()
            low = Counter()
            down_in = {}
            for names in (s for size in range(9) for s in combinations(sorted(shares), size)):
                chance = math.prod(u if name in names else 1 - u for name, u in shares.items())
                down_in[names], is_crowded = simulation.chains_down(
                    instance, judged, names, offered
                )
                seen["crowded"] += is_crowded and len(names) <= 2
                for chain in instance.chain.keys() - down_in[names]:
                    truth[chain] += chance
                    low[chain] += chance * (len(names) <= 2)
            for chain, uptime in uptimes.items():
                assert uptime.low - 1e-12 <= truth[chain] <= uptime.high + 1e-12
                assert uptime.low == pytest.approx(low[chain], abs=1e-12)
                assert uptime.high - uptime.low == pytest.approx(found.beyond, abs=1e-12)
        for downtime in (*found.failures, *found.pairs):
            names = tuple(sorted(map(str, downtime.failures)))
            alone = set().union(*(down_in[name,] for name in names if len(names) == 2))
            assert set(downtime.chains) == down_in[names] - alone
        assert len(found.failures) == sum(bool(down_in[name,]) for name in shares)
        seen["helped"] += found.chains != found.today
    assert seen["helped"] >= 5 and seen["crowded"]


@pytest.mark.parametrize("scheme", ["segment", "failure"])
@pytest.mark.parametrize("share_of_cost", [None, 0.4])
def test_under_one_failure_it_agrees_with_the_runbook(scheme, share_of_cost):
    outages = 0
    for seed in range(8):
        instance, _ = unreliable(seed)
        keys = {"scheme": scheme, "protection": "scenario", "shortage": "shed", "work_limit": 0.1}
        result = vb.solve(instance, **keys)
        if share_of_cost:
            result = vb.solve(instance, budget=share_of_cost * result.cost, **keys)
        findings = vb.replay(instance, result.plan)
        down = {(o.failure, o.chain) for o in (*findings.outages, *findings.fatal)}
        singles = vb.availability(instance, result.plan, most_listed=99).failures
        assert {(state.failures[0], chain) for state in singles for chain in state.chains} == {
            pair for pair in down if pair[0] in instance.unavailability
        }
        outages += sum(outage.failure in instance.unavailability for outage in findings.outages)
    assert outages or not share_of_cost


def test_a_backup_that_the_runbook_does_not_give_is_not_counted():
    """The way round by D avoids both links, but the plan has it for one of them only."""
    links = ("AB", "BC", "AD", "DC")
    instance = vb.Instance(
        [vb.Node(name, 0, 0) for name in "ABCD"],
        [vb.Arc(*hop, 1, 100, 0, 0.001) for link in links for hop in (link, link[::-1])],
        [],
        [vb.Chain("web", 10, "ABC", [])],
    )
    backup = vb.Backup("web", 0, None, "ADC", failures=[vb.Failure("link", ("A", "B"))])
    found = vb.availability(instance, vb.Plan(backups=[backup], scheme="failure"))
    assert [str(state.failures[0]) for state in found.failures] == ["link B - C"]


def test_small_batches_change_nothing_and_progress_rises_to_one(monkeypatch):
    instance, _ = unreliable(3)
    plan = vb.solve(instance, "ilp", scheme="failure", unprotectable="skip").plan
    whole = vb.availability(instance, plan)
    heard = []
    monkeypatch.setattr(states, "_MOST_CELLS", 15)
    parts = vb.availability(instance, plan, on_progress=heard.append)
    assert (parts.failures, parts.pairs) == (whole.failures, whole.pairs)
    for chain, uptime in whole.chains.items():
        assert parts.chains[chain].low == pytest.approx(uptime.low, abs=1e-14)
    assert heard == sorted(heard) and (heard[0], heard[-1]) == (0, 1) and len(heard) > 4
    costs = [state.expected_loss for state in whole.failures]
    assert costs == sorted(costs, reverse=True) and len(costs) > 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: vb.Node("A", 0, 0, unavailability=1), "below 1, as 0.0001"),
        (lambda: vb.Risk("duct", unavailability=-0.1), "0 or more"),
        (lambda: triangle(target=99.99), "at most 1, as 0.9999"),
        (
            lambda: replace(triangle(), arcs=[vb.Arc("A", "B", 1, 1, 1), *triangle().arcs[1:]]),
            "link A - B: both ways fail together",
        ),
    ],
)
def test_bad_figures_are_refused(make, message):
    with pytest.raises(vb.InputError, match=message):
        make()
