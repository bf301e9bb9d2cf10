"""A backup for each failure, upgrades and shared instances, on cases to check by eye."""

from dataclasses import replace

import pytest

import vnfr_bench as vb
from vnfr_bench import Backup, Failure, Install, Modules, Plan, Rejection, check, replay

AB, BC, AD = (Failure("link", tuple(ends)) for ends in ("AB", "BC", "AD"))
B = Failure("node", ("B",))
FIREWALL_AT_B = Failure("instance", ("B", "firewall"))
VIA_D = Backup("c0", 0, "D", "ADC", failures=[AB, BC, B, FIREWALL_AT_B])
BUILT = Plan([Install("D", "firewall", 1)], [VIA_D], [], "failure")


@pytest.fixture
def new_link(data):
    """30 on A-B-C. The links A-D and D-C could be built, in modules of 20 and of 40."""
    return vb.read_instance(data / "recovery/new-link.json")


def built(on_ad=2, on_dc=1):
    return replace(BUILT, upgrades=[Modules(("D", "A"), on_ad), Modules(("D", "C"), on_dc)])


def test_the_bill_has_modules_and_pays_once_for_a_route_that_serves_four_failures(new_link):
    found = check(new_link, built())
    assert found.valid and found.complete and replay(new_link, built()).survives
    cost = found.cost
    assert (cost.installs, cost.openings, cost.upgrades, cost.routing) == (50, 10, 85, 60)


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (built(on_ad=1), "arc A -> D carries 30 more under"),
        (built(on_dc=2), "link C - D gets 2 modules but takes 1 at most"),
        (replace(BUILT, upgrades=[Modules(("A", "B"), 1)]), "link A - B has no upgrade"),
        (replace(built(), installs=[]), "firewall at D takes 30 more"),
        (replace(built(), backups=[VIA_D, VIA_D]), "listed 2 times"),
        (replace(built(), backups=[replace(VIA_D, failures=())]), "list its failures"),
        (replace(built(), backups=[replace(VIA_D, failures=[AD])]), "no such section"),
        (replace(built(), scheme="chain"), "no such section under scheme=chain"),
        (Plan(scheme="failure"), "firewall at B takes 100 more under instance firewall at B"),
    ],
)
def test_damage_is_named(new_link, plan, fault):
    assert any(fault in violation for violation in check(new_link, plan).violations)


def test_a_failure_is_the_same_however_its_ends_are_given():
    assert {Failure("link", ["B", "A"])} == {AB}


def test_what_a_chain_leaves_is_free(data):
    """A-B-A-D is billed for none of the arcs that it uses today."""
    ring = vb.read_instance(data / "recovery/ring.json")
    backups = [
        Backup("c0", 0, "C", "ADCD", failures=[AB, B, FIREWALL_AT_B]),
        Backup("c0", 0, "B", "ABCD", failures=[AD]),
    ]
    plan = Plan([Install("C", "firewall", 1)], backups, [], "failure")
    found = check(ring, plan)
    assert (found.valid, found.complete, found.cost.routing, found.cost.total) == (
        True,
        True,
        30,
        90,
    )


def test_a_pair_is_rejected_alone(new_link):
    plan = replace(
        built(),
        backups=[replace(VIA_D, failures=[AB, BC, FIREWALL_AT_B])],
        rejected=[Rejection("c0", 0, "no", [B])],
    )
    assert check(new_link, plan).unprotected == (("c0", 0, B),)
    found = replay(new_link, plan)
    assert (found.loss, found.surviving) == (30, 1)
    assert list(map(str, found.losses)) == [
        "c0 is lost when node B fails: no backup (the plan leaves it out)"
    ]


@pytest.mark.parametrize("asked", [{"protection": "dedicated"}, {"billing": "route"}])
def test_the_scheme_implies_its_protection_and_billing(new_link, asked):
    with pytest.raises(vb.InputError, match="scheme=failure implies"):
        check(new_link, built(), **asked)
    result = vb.Result("feasible", built())
    assert (result.protection, result.billing) == ("scenario", "peak")


@pytest.mark.parametrize("scheme", ["function", "segment", "chain"])
def test_two_chains_lose_their_shared_instance_together(shared_firewall, scheme):
    backups = [Backup("x", 0, "D", "ADB"), Backup("y", 0, "D", "CDB"), Backup("z", 0, "A", "DAD")]
    plan = Plan([Install("A", "firewall", 1)], backups, [], scheme)
    verdict = check(shared_firewall, plan, protection="scenario")
    assert verdict.valid and verdict.complete
    found = replay(shared_firewall, plan)
    assert [(o.failure, o.chain, o.cause) for o in found.outages] == [
        (FIREWALL_AT_B, "y", "too few instances left")
    ]
    assert (found.survives, found.loss, found.lost_instances) == (False, 500, 1)
    for site in "BD":
        more = replace(plan, installs=[*plan.installs, Install(site, "firewall", 1)])
        assert replay(shared_firewall, more).survives
