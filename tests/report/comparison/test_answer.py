"""The sentences at the top: the price of an option, and how far it can be trusted."""

from dataclasses import replace

import pytest

import vnfr_bench as vb


@pytest.fixture(scope="module")
def grown(planned):
    """It costs 113, which is 28 more than ``base``."""
    return planned("grown", growth=2)


def test_a_dearer_option_is_priced_and_its_other_traffic_named(compared, base, grown):
    found = compared(base, grown)
    assert found.said("The answer") == (
        "“grown” costs 28 more than “base” (113 against 85, +32.9%), for the same protection: "
        "0 of 2 chains exposed."
    )
    assert found.said("What differs") == "“grown” has growth=2 instead of 1."
    assert "none of the difference is search noise" in found.said("How sure it is")
    assert "28 Mbit/s in “grown”, and 14 in “base”" in found.said("Not like for like")


def test_a_cheaper_option_says_what_protection_it_gives_up(compared, base, tight):
    found = compared(base, tight)
    assert found.said("The answer") == (
        "“tight” costs 77 less than “base” (8 against 85, −90.6%), for worse protection: "
        "1 of 2 chains exposed instead of 0, and a loss of 40 instead of 0."
    )
    assert not found.said("Not like for like")
    assert "for better protection" in compared(tight, base).said("The answer")


def test_against_a_plan_that_costs_nothing_there_is_no_percentage(compared, planned, base):
    assert "(85 against 0)," in compared(planned("free", budget=0), base).said("The answer")


def test_a_chain_that_can_be_cut_off_is_worse_protected_though_nothing_is_lost(
    compared, planned, square
):
    ring = replace(square, chains=square.chains[1:])
    line = replace(ring, arcs=[arc for arc in ring.arcs if "D" not in (arc.tail, arc.head)])
    found = compared(planned("ring", ring), planned("line", line))
    assert "for worse protection: 1 chain that no plan can keep" in found.said("The answer")
    assert found.by_label("Protection")["Loss (Mbit/s × weight)"] == (0, 0)


def test_another_weight_changes_the_loss_and_not_the_protection(compared, planned, square):
    heavy = replace(square, chains=[replace(chain, weight=2) for chain in square.chains])
    found = compared(planned("light", budget=0), planned("heavy", heavy, budget=0))
    assert "the same failures take the same chains down" in found.said("The answer")
    assert "other weights" in found.said("Not like for like")


@pytest.mark.parametrize(
    ("base_bound", "grown_bound", "words", "may_be_noise"),
    [
        (85, 103, "up to 10 of the difference could be search noise, and 18 is not", False),
        (80, 103, "between 18 more and 33 more", False),
        (80, 113, "could only widen the difference", False),
        (85, 85, "all of the difference of 28 could be search noise", True),
        (85, 80, "between 5 less and 28 more", True),
    ],
)
def test_the_bounds_say_how_much_could_be_noise(
    compared, restated, base, grown, base_bound, grown_bound, words, may_be_noise
):
    found = compared(restated(base, bound=base_bound), restated(grown, bound=grown_bound))
    assert words in found.said("How sure it is")
    assert ("could be search noise" in found.said("The answer")) == may_be_noise


def test_the_noise_of_a_saving_lies_in_the_first_plan(compared, restated, base, grown):
    found = compared(restated(grown, bound=103), base)
    assert "up to 10 of the difference" in found.said("How sure it is")
    assert "between 28 less and 18 less" in found.said("How sure it is")


@pytest.mark.parametrize("bound", [None, "113", True, [113], -1, float("nan"), 10**400])
def test_what_is_no_bound_proves_nothing_whatever_the_status(
    compared, restated, base, grown, bound
):
    found = compared(base, restated(grown, bound=bound, status="optimal"))
    assert "“grown” has no bound" in found.said("How sure it is")
    assert found.said("The answer").endswith("could be search noise.")


@pytest.mark.parametrize(
    "keys", [{"cost": 1}, {"bound": 500}, {"backups": [], "cost": None, "bound": 1}]
)
def test_a_file_at_odds_with_its_plan_is_named_and_its_bound_dropped(
    compared, restated, planned, base, keys
):
    found = compared(base, restated(planned("grown", growth=2, scheme="segment"), **keys))
    (warning,) = found.warnings
    assert warning.startswith("grown: plan.json") and warning in found.said("Check the files")
    assert "“grown” has no bound" in found.said("How sure it is")


def test_no_stated_figure_is_believed(compared, restated, base, tight):
    found = compared(base, restated(tight, cost=1, loss=0))
    assert "(8 against 85" in found.said("The answer")
    assert "a loss of 40" in found.said("The answer")


@pytest.mark.parametrize(("bound", "slack", "may_be_noise"), [(25, 15, False), (None, 40, True)])
def test_a_loss_without_a_proof_may_fall(
    compared, restated, base, tight, bound, slack, may_be_noise
):
    found = compared(base, restated(tight, loss_bound=bound))
    assert f"might lower it by up to {slack}," in found.said("How sure it is")
    assert "proved optimal" not in found.said("How sure it is")
    assert ("in loss could be search noise" in found.said("The answer")) == may_be_noise


def test_another_billing_is_priced_both_ways(compared, planned, square):
    """No failure hits both chains, and their backups have two arcs in common."""
    apart = replace(square, chains=[vb.Chain("x", 10, "AB", []), vb.Chain("y", 10, "BC", [])])
    routes = planned("routes", apart, scheme="segment", protection="scenario")
    found = compared(planned("peaks", apart), routes)
    assert "(60 against 40," in found.said("The answer")
    assert "The schemes differ" in found.said("Not like for like")
    assert "the plan of “routes” would cost 40." in found.said("Not like for like")


@pytest.mark.parametrize(("key", "value"), [("rules", "paper"), ("protection", "shared")])
def test_rules_that_make_a_plan_cheap_and_unsafe_are_named(compared, planned, key, value):
    lax = planned("lax", scheme="function", **{key: value})
    found = compared(planned("sound", scheme="function"), lax)
    assert f"({key}={value})" in found.said("Not like for like")


def test_a_baseline_is_told_from_what_is_added_to_it(compared, planned, base):
    found = compared(base, planned("revised", growth=2, baseline=base))
    assert "85 of its cost is paid for, and it adds 28" in found.said("Not like for like")
    settings = found.by_label("Settings")
    assert settings["baseline"][:2] == ("none", "yes")
    assert settings["added cost"][:2] == ("none", 28)


def test_a_run_without_a_plan_has_no_price_in_either_place(compared, planned, base, tight):
    none = planned("none", growth=50)
    for found in (compared(base, none), compared(none, base)):
        assert "“none” has no plan" in found.said("The answer")
        assert "“base” costs 85" in found.said("The answer")
        assert set(found.by_label("Cost")["Total"]) == {85, "no plan"}
        assert "Bill" not in found.sheets
    assert compared(none, base, tight).by_label("Cost")["Total"] == ("no plan", 85, 8, -77)
    assert list(compared(none, none).sheets) == ["Summary", "Folders"]


def test_a_timeout_is_not_taken_for_a_proof(compared, restated, base):
    late = restated(base, status="timeout", backups=[], installs=[])
    assert "though there may be one" in compared(base, late).said("The answer")
