"""Sections, bans and outages under each scheme: by eye, and against the bare definitions."""

import random
from collections import Counter
from dataclasses import replace
from math import inf

import networkx as nx
import pytest
from awkward import SCHEMES, tangled_instance
from definitions import failures, is_fatal, pieces, touches, walks_into_failures

from vnfr_bench import (
    Arc,
    Backup,
    Chain,
    Function,
    InputError,
    Install,
    Node,
    Plan,
    Risk,
    Settings,
    check,
    read_instance,
    replay,
    solve,
)

ONE_SITE = Plan(
    [Install("D", "firewall", 1), Install("D", "nat", 1)],
    [Backup("web", 0, "D", "ADC", nodes="DD")],
    scheme="segment",
)


@pytest.fixture
def one_site(data):
    return read_instance(data / "one-site.json")


@pytest.mark.parametrize("name", ["one-site", "hairpin"])
def test_the_papers_sections_leave_a_node_unanswered_and_segments_do_not(data, name):
    instance = read_instance(data / f"{name}.json")
    found = replay(instance, solve(instance).plan)
    assert [(str(o.failure), o.cause) for o in found.outages] == [
        ("node B", "no section answers it")
    ]
    assert (found.survives, found.survival, found.chain_survival) == (False, 1, 0)
    found = replay(instance, solve(instance, scheme="segment").plan)
    assert (found.survives, found.chain_survival, len(found.fatal)) == (True, 1, 2)


def test_a_failure_in_an_overlap_loads_only_the_first_section(data):
    instance = read_instance(data / "one-switch.json")
    answers = [set(map(str, section.answers)) for section in instance.sections]
    assert ["link B - C" in failures for failures in answers] == [True, False]
    plan = solve(instance, protection="scenario").plan
    assert check(instance, plan, protection="scenario").valid and replay(instance, plan).survives
    assert not check(instance, plan).valid


def test_a_chain_behind_a_bridge_is_protected_beyond_it(one_site):
    instance = replace(
        one_site,
        nodes=[*one_site.nodes, Node("S", 0, 0)],
        arcs=[*one_site.arcs, Arc("S", "A", 1, 100, 1), Arc("A", "S", 1, 100, 1)],
        chains=[replace(one_site.chains[0], path="SABC")],
    )
    assert solve(instance).status == "infeasible"
    plan = solve(instance, scheme="segment").plan
    assert plan.backups[0].route == tuple("SADC")
    found = replay(instance, plan)
    assert found.survives and found.exposed == {"web": ("S", "A", "C")}
    assert {str(f.failure) for f in found.fatal} == {"node S", "link A - S", "node A", "node C"}


def test_the_latency_bound_is_the_lesser_of_the_functions_and_the_chains(data):
    instance = read_instance(data / "one-switch.json")  # A-B-C-D, 1 a link, 20 a function

    def bounds(scheme, **changes):
        changed = replace(instance, chains=[replace(instance.chains[0], **changes)])
        return [section.max_latency for section in changed.sections_under(scheme)]

    assert (bounds("function"), bounds("chain")) == ([20, 20], [40])
    assert (bounds("function", max_latency=9), bounds("chain", max_latency=9)) == ([8, 8], [9])
    functions = [Function("firewall", "B"), Function("nat", "C", 5)]
    assert bounds("function", functions=functions) == [inf, 5]
    assert bounds("chain", functions=functions) == [inf]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"risks": [Risk("duct", ["AC"])]}, "risk 'duct': no link joins 'A' and 'C'"),
        ({"risks": [Risk("duct", ["AZ"])]}, "risk 'duct', links: unknown node 'Z'"),
        ({"risks": [Risk("feed", nodes="b")]}, "unknown node 'b' .did you mean 'B'"),
        ({"risks": [Risk("twin"), Risk("twin")]}, "risk 'twin' is repeated"),
        ({"chains": [Chain("c", 1, "ABC", [Function("nat", "B")], 1.5)]}, "already takes 2"),
    ],
)
def test_a_wrong_risk_or_bound_is_named(one_site, changes, message):
    with pytest.raises(InputError, match=message):
        replace(one_site, **changes)


def test_a_scheme_is_checked_wherever_it_is_given(one_site):
    for attempt in (Settings, lambda **given: check(one_site, ONE_SITE, **given)):
        with pytest.raises(InputError, match="scheme=segment needs rules=strict"):
            attempt(rules="paper", scheme="segment")
        with pytest.raises(InputError, match="did you mean 'segment'"):
            attempt(scheme="segments")


@pytest.mark.parametrize(
    ("backup", "risk", "violation", "cause"),
    [
        (Backup("web", 0, "D", "ADC"), None, "2 in all, not 1", "no backup"),
        (Backup("web", 0, "A", "ADC", nodes="DD"), None, "must be the first of its nodes", None),
        (Backup("web", 0, "D", "ADC", nodes="DA"), None, "after the host", "host not on the route"),
        (
            Backup("web", 0, "D", "ADBDC", nodes="DB"),
            None,
            "B is the nom",
            "host is the nominal host",
        ),
        (None, Risk("r", ["AB", "DA"]), "link A - D shares risk r", None),
        (None, Risk("r", ["BC"], "D"), "crosses D, which shares risk r", None),
    ],
)
def test_a_wrong_backup_for_several_functions_is_named(one_site, backup, risk, violation, cause):
    side = [Arc(*hop, 9, 9, 9) for hop in ("AC", "CA")]  # so that no risk is fatal
    instance = replace(one_site, arcs=[*one_site.arcs, *side], risks=[risk] if risk else [])
    plan = replace(ONE_SITE, backups=[backup or ONE_SITE.backups[0]])
    assert any(violation in text for text in check(instance, plan).violations)
    outages = {(str(o.failure), o.cause) for o in replay(instance, plan).outages}
    assert not risk or outages == {("risk r", "route crosses the failure")}
    assert not cause or {found for _, found in outages} == {cause}


def test_a_plan_is_judged_under_its_own_scheme_unless_told(one_site):
    assert check(one_site, ONE_SITE).valid and replay(one_site, ONE_SITE).survives
    assert "scheme=function" in check(one_site, ONE_SITE, scheme="function").violations[0]
    unlabelled = replace(ONE_SITE, scheme="function")
    assert check(one_site, unlabelled, scheme="chain").valid
    assert replay(one_site, unlabelled, "chain").survives


@pytest.mark.parametrize("scheme", SCHEMES)
def test_sections_and_fatal_failures_are_as_defined(scheme):
    seen = Counter()
    for instance in map(tangled_instance, range(150)):
        for section, piece in zip(
            instance.sections_under(scheme), pieces(instance, scheme), strict=True
        ):
            assert (section.position, len(section.types)) == (
                piece.positions[0],
                len(piece.positions),
            )
            assert section.path == piece.chain.path[piece.start : piece.end + 1]
            assert set(map(str, section.answers)) == piece.answers
            assert set(map(frozenset, section.banned_links)) == piece.links
            assert section.banned_nodes == piece.nodes
            assert section.max_latency == pytest.approx(piece.bound)
            seen.update(
                risk=bool(section.risks), hairpin=len(set(section.path)) < len(section.path)
            )
        fatal = {
            (name, chain.id)
            for name, failure in failures(instance).items()
            for chain in instance.chains
            if touches(chain.path, failure) and is_fatal(instance, chain, failure)
        }
        assert {(str(f.failure), f.chain) for f in replay(instance, Plan(), scheme).fatal} == fatal
        seen.update(name.split()[0] + " is fatal" for name, _ in fatal)
    assert min(seen[kind] for kind in ("risk", "hairpin", "link is fatal", "risk is fatal")) > 10


def any_plan(instance, scheme, rng):
    """Random hosts and routes, which mostly keep off what is banned, and instances to suit."""
    backups = []
    traffic = Counter()
    for section in instance.sections_under(scheme):
        graph = nx.DiGraph(list(instance.arc))
        nx.set_edge_attributes(graph, {hop: rng.random() for hop in instance.arc}, "weight")
        if rng.random() < 0.95:
            graph.remove_edges_from(h for link in section.banned_links for h in (link, link[::-1]))
            graph.remove_nodes_from(section.banned_nodes)
        hosts = [
            rng.choice(sorted(set(graph) - {host, "stub"} or {host})) for host in section.hosts
        ]
        route = [section.origin]
        for stop in (*hosts, section.destination):
            if not nx.has_path(graph, route[-1], stop):
                return None
            route += nx.shortest_path(graph, route[-1], stop, "weight")[1:]
        backups.append(Backup(*section.key, hosts[0], route, nodes=hosts))
        for pool in zip(hosts, section.types, strict=True):
            traffic[pool] = max(traffic[pool], section.rate) + rng.choice([0, section.rate])
    counts = {
        pool: -int(-rate // instance.function[pool[1]].max_rate) for pool, rate in traffic.items()
    }
    return Plan([Install(*pool, count) for pool, count in counts.items()], backups, scheme=scheme)


@pytest.mark.parametrize("protection", ["dedicated", "scenario"])
@pytest.mark.parametrize("scheme", ["segment", "chain"])
def test_every_complete_valid_plan_survives(scheme, protection):
    """Plans are drawn at random and not optimised, so the checker alone stands for the promise."""
    rng = random.Random(0)
    counts = Counter()
    for instance in map(tangled_instance, range(200)):
        instance = replace(
            instance, nodes=[replace(n, slots=9 * (n.id != "stub")) for n in instance.nodes]
        )
        for plan in filter(None, (any_plan(instance, scheme, rng) for _ in range(8))):
            found = replay(instance, plan)
            is_valid = check(instance, plan, "strict", protection).valid
            counts[is_valid, found.survives] += 1
            if is_valid:
                assert not found.outages and not walks_into_failures(instance, plan, scheme)
    assert counts[True, True] > 100 and counts[False, False] > 100


@pytest.mark.parametrize("scheme", SCHEMES)
def test_the_replay_finds_each_walk_that_meets_a_failure(scheme):
    rng = random.Random(1)
    found = 0
    for instance in map(tangled_instance, range(150)):
        unbounded = [
            replace(
                c, max_latency=None, functions=[replace(f, max_latency=None) for f in c.functions]
            )
            for c in instance.chains
        ]
        instance = replace(instance, chains=unbounded)
        if plan := any_plan(instance, scheme, rng):
            outages = [o for o in replay(instance, plan).outages if "overloaded" not in o.cause]
            expected = walks_into_failures(instance, plan, scheme)
            assert {(str(outage.failure), outage.chain) for outage in outages} == expected
            found += len(expected)
    assert found > 5
