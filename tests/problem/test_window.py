"""Maintenance windows, against the slow simulation, the replay and availability."""

import random
from collections import Counter
from dataclasses import replace

import definitions
import pytest
import simulation
from awkward import SCHEMES
from drawn_plans import crowded_instance, fixed_plan, plan_with_choices

import vnfr_bench as vb
from vnfr_bench.problem.analysis import window as window_module

SIZINGS = [{}, {"years": 1}, {"years": 0.5, "growth": 1.1, "max_utilisation": 0.9}]


def cases(scheme, count):
    """Today's instance, what it becomes, a plan, and the keys that say how it grows."""
    for seed in range(count):
        sizing = SIZINGS[seed % len(SIZINGS)]
        if scheme == "failure":
            yield *plan_with_choices(seed, **sizing), sizing
        else:
            today = crowded_instance(seed)
            plan = fixed_plan(today, scheme, random.Random(seed))
            yield today, simulation.later(today, **sizing), plan, sizing


def further_failures(later, plan, down):
    """By name, all that takes something which is still up."""

    def left_by(state):
        cut = simulation.cut_by(later, state)
        parts = [*later.arc, *((node,) for node in later.node)]
        return {part for part in parts if not definitions.touches(part, cut)}

    left = left_by(down)
    yield from (name for name in definitions.failures(later) if left_by([*down, name]) != left)
    if plan.scheme == "failure":
        for (kind, node, type_), capacity in simulation.whole_capacity(later, plan).items():
            if kind == "pool" and capacity and (node,) in left:
                yield f"instance {type_} at {node}"
    else:
        for chain in later.chains:
            running = (at for at, f in enumerate(chain.functions) if (f.node,) in left)
            yield from simulation.crashes(chain, running)


def pairs(exposed):
    return {(str(failure), chain) for failure, chains in exposed.items() for chain in chains}


@pytest.mark.parametrize("scheme", [*SCHEMES, "failure"])
def test_windows_of_any_size_go_as_in_the_simulation(scheme):
    rng = random.Random(scheme)
    seen = Counter()
    for today, later, plan, sizing in cases(scheme, 24 if scheme == "failure" else 9):
        offered = {chain.id: list(simulation.offers(later, plan, chain)) for chain in later.chains}
        for size in (1, 2, 3):
            down = rng.sample(sorted(definitions.failures(today)), size)
            found = vb.maintenance_window(today, plan, down, **sizing)
            lost, _ = simulation.chains_down(later, plan, down, offered)
            cut = simulation.cut_by(later, down)
            hit = {chain.id for chain in later.chains if definitions.touches(chain.path, cut)}
            assert (set(found.lost), set(found.switched)) == (lost, hit - lost)
            assert found.fatal == tuple(
                chain.id for chain in later.chains if simulation.is_fatal(later, chain, cut)
            )

            further = list(further_failures(later, plan, down))
            exposed = set()
            newly = set()
            for name in further:
                together, is_crowded = simulation.chains_down(later, plan, [*down, name], offered)
                alone, _ = simulation.chains_down(later, plan, [name], offered)
                exposed |= {(name, chain) for chain in together - lost}
                newly |= {(name, chain) for chain in together - lost - alone}
                seen["crowded"] += is_crowded
            assert found.tried == len(further)
            assert (pairs(found.exposed), pairs(found.newly_exposed)) == (exposed, newly)
            seen.update(failure.kind for failure in found.newly_exposed)
            seen.update(switched=len(found.switched), fatal=len(found.fatal))
    kind = "instance" if scheme == "failure" else "function"
    assert all(seen[case] for case in ("crowded", "switched", "fatal", "link", "node", kind)), seen


@pytest.mark.parametrize("scheme", ["segment", "failure"])
def test_one_thing_goes_as_in_the_replay_and_two_as_in_availability(scheme):
    compared = 0
    for today, _, plan, sizing in cases(scheme, 3):
        today = replace(today, arcs=[replace(arc, unavailability=0.01) for arc in today.arcs])
        findings = vb.replay(today, plan, **sizing)
        lost = {}
        for failure in today.failures:
            found = vb.maintenance_window(today, plan, failure, **sizing)
            fatal = {entry.chain for entry in findings.fatal if entry.failure == failure}
            outages = {entry.chain for entry in findings.outages if entry.failure == failure}
            assert (set(found.fatal), set(found.lost)) == (fatal, fatal | outages)
            lost[failure] = set(found.lost)
        for state in vb.availability(today, plan, **sizing).pairs:
            first, second = state.failures
            both = vb.maintenance_window(today, plan, state.failures, **sizing)
            assert set(state.chains) == set(both.lost) - lost[first] - lost[second]
            window_of_first = vb.maintenance_window(today, plan, first, **sizing)
            assert window_of_first.newly_exposed[second] == state.chains
            compared += 1
    assert compared > 5


def test_small_batches_change_nothing(monkeypatch):
    today, _, plan = plan_with_choices(1)
    whole = vb.maintenance_window(today, plan, ["n1", "n2"])
    monkeypatch.setattr(window_module, "_FAILURES_AT_ONCE", 4)
    assert whole.exposed and vb.maintenance_window(today, plan, ["n1", "n2"]) == whole


def network(links, chains=(), risks=()):
    """A link is its two ends, and then the name of its circuit."""
    sites = sorted({site for link in links for site in link[:2]})
    arcs = [
        vb.Arc(*hop, 1, 100, 0, 0.01, *name) for a, b, *name in links for hop in ((a, b), (b, a))
    ]
    return vb.Instance(
        [vb.Node(site, 0, 0, unavailability=0.01) for site in sites], arcs, [], chains, risks=risks
    )


def test_the_loss_of_one_exit_is_fatal_only_under_a_fixed_scheme():
    instance = network(["AX", "AY"], [vb.Chain("web", 1, "AX", [], destinations=["Y"])])
    plan = vb.solve(instance, "ilp", scheme="failure").plan
    found = vb.maintenance_window(instance, plan, "X")
    assert (found.switched, found.lost) == (("web",), ())
    assert pairs(found.newly_exposed) == {("node Y", "web"), ("link A - Y", "web")}
    assert vb.maintenance_window(instance, plan, ["X", "Y"]).fatal == ("web",)
    singles = vb.availability(instance, plan).failures
    assert [str(state.failures[0]) for state in singles] == ["node A"]
    assert vb.maintenance_window(instance, vb.Plan(scheme="segment"), "X").fatal == ("web",)


NAMES = network(
    [
        ("Aix-en-Provence", "Le Mans"), ("7", "Le Mans", "fibre 9"), ("7", "8", "east"),
        ("7", "8", "west"), ("a-b", "c"), ("a", "b-c"),
    ],
    risks=[vb.Risk("duct", [("a", "b-c")]), vb.Risk("8", [("a-b", "c")])],
)  # fmt: skip


@pytest.mark.parametrize(
    ("name", "meaning"),
    [
        ("Le Mans-Aix-en-Provence", "link Aix-en-Provence - Le Mans"),
        ("Aix-en-Provence - Le Mans", "link Aix-en-Provence - Le Mans"),
        ("Aix-en-Provence", "node Aix-en-Provence"),
        ("fibre 9", "link 7 - Le Mans"),
        ("west", "circuit west"),
        ("8 - 7 (east)", "circuit east"),
        ("duct", "risk duct"),
        ("site 8", "node 8"),
        ("risk 8", "risk 8"),
        ("a - b-c", "link a - b-c"),
    ],
)
def test_names(name, meaning):
    found = vb.maintenance_window(NAMES, vb.Plan(), [name, meaning])
    assert list(map(str, found.down)) == [meaning]


@pytest.mark.parametrize(
    ("down", "message"),
    [
        ("8", "write 'node 8' or 'risk 8'"),
        ("7-8", "write 'circuit east' or 'circuit west'"),
        ("a-b-c", "write 'link a-b - c' or 'link a - b-c'"),
        ("le mans", "did you mean 'Le Mans'"),
        ("a-c", "unknown site, link or risk 'a-c'"),
        ([], "at least one"),
    ],
)
def test_a_name_that_says_too_much_or_nothing_is_refused(down, message):
    with pytest.raises(vb.InputError, match=message):
        vb.maintenance_window(NAMES, vb.Plan(), down)
