"""The checker passes valid plans, and names each kind of damage to one."""

from dataclasses import replace

import pytest
from awkward import MODES, awkward_instance

from vnfr_bench import Backup, InputError, Install, Plan, Rejection, check, read_instance, solve

FIREWALL = [Install("E", "firewall", 1)]
THROUGH_E = Backup("web", 0, "E", "ADEDC")
LOOP_AT_E = Backup("web", 0, "E", "ADC", "EFE")


@pytest.fixture
def detour(data):
    return read_instance(data / "detour.json")


def test_the_cost_has_three_terms(detour):
    cost = check(detour, Plan(FIREWALL, [THROUGH_E])).cost
    assert (cost.installs, cost.openings, cost.routing, cost.total) == (50, 100, 120, 270)


def test_a_detached_loop_is_valid_under_paper_rules_only(detour):
    plan = Plan(FIREWALL, [LOOP_AT_E])
    assert check(detour, plan, "paper").valid
    assert check(detour, plan, "paper").cost.total == 190
    assert not check(detour, plan, "strict").valid


@pytest.mark.parametrize(
    ("rules", "change", "message"),
    [
        ("strict", {"route": "ADC"}, "host E is not on the route"),
        ("strict", {"route": "ADED"}, "must run from A to C"),
        ("strict", {"route": ""}, "must run from A to C"),
        ("strict", {"route": "AEC"}, "no arc from 'A' to 'E'"),
        ("strict", {"route": "ADEDCBC"}, "link B - C is on the nominal path"),
        ("strict", {"route": "ABADEDC"}, "crosses B"),
        ("strict", {"route": "ADE" + "FE" * 9 + "DC"}, "takes 22 against a bound of 20"),
        ("strict", {"route": "ADE" + "FE" * 11 + "DC"}, "arc E -> F carries 110"),
        ("strict", {"node": "B"}, "is the nominal host"),
        ("strict", {"node": "D"}, "firewall at D takes 10 but has capacity 0"),
        ("strict", {"node": "Z"}, "unknown host 'Z'"),
        ("strict", {"position": 1}, "no such section"),
        ("paper", {"route": "ADEDEDC"}, "arc D -> E is used 2 times"),
        ("paper", {"route": "ABC", "loop": "EFE"}, "arc A -> B is on the nominal path"),
        ("paper", {"route": "ADC"}, "touches no arc"),
        ("paper", {"route": "ADC", "loop": "EF"}, "not a cycle"),
    ],
)
def test_a_damaged_backup_is_named(detour, rules, change, message):
    found = check(detour, Plan(FIREWALL, [replace(THROUGH_E, **change)]), rules)
    assert any(message in violation for violation in found.violations), found


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (Plan(FIREWALL * 2, [THROUGH_E]), "gets 2 new instances but has 1 slots"),
        (Plan([Install("E", "nat", 1)], [THROUGH_E]), "unknown function type 'nat'"),
        (Plan(FIREWALL, [THROUGH_E] * 2), "listed 2 times"),
        (Plan(FIREWALL, [THROUGH_E], [Rejection("web", 0, "")]), "listed 2 times"),
    ],
)
def test_a_damaged_plan_is_named(detour, plan, message):
    assert any(message in violation for violation in check(detour, plan).violations)


def test_unknown_rules_are_refused(detour):
    with pytest.raises(InputError, match="did you mean 'strict'"):
        check(detour, Plan(), "strickt")


def damages(instance, plan):
    first, *others = plan.backups
    section = instance.sections[0]
    yield replace(plan, backups=others)
    yield replace(plan, backups=[replace(first, node=section.host), *others])
    yield replace(plan, backups=[replace(first, route=first.route[:-1]), *others])
    if section.hops:
        yield replace(plan, backups=[replace(first, route=section.path), *others])
    for index, install in enumerate(plan.installs):
        for count in (install.count - 1, instance.node[install.node].slots + 1):
            installs = list(plan.installs)
            installs[index] = replace(install, count=count)
            yield replace(plan, installs=installs)


@pytest.mark.parametrize(("rules", "protection"), MODES)
def test_any_damage_to_an_optimal_plan_is_caught(rules, protection):
    caught = 0
    for instance in map(awkward_instance, range(8)):
        result = solve(instance, rules=rules, protection=protection, solver="highs", explain=False)
        if result.status == "optimal":
            for plan in damages(instance, result.plan):
                found = check(instance, plan, rules, protection)
                assert not (found.valid and found.complete), plan
                caught += 1
    assert caught > 20
