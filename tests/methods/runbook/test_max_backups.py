"""``max_backups`` limits each chain's distinct backups, but never its protection."""

from collections import Counter
from itertools import pairwise

import pytest
from awkward import recovering_instance

import vnfr_bench as vb

QUICK = {"scheme": "failure", "unprotectable": "skip", "explain": False, "time_limit": 600}


def backups_of(result):
    return Counter(
        chain for chain, *_ in {(b.chain, b.hosts, b.route) for b in result.plan.backups}
    )


def network(links, chains):
    nodes = sorted({node for link in links for node in link})
    return vb.Instance(
        [vb.Node(node, 0, 0) for node in nodes],
        [vb.Arc(*hop, 1, 100, cost) for link, cost in links.items() for hop in (link, link[::-1])],
        [],
        chains,
    )


@pytest.mark.parametrize("method", ["paths", "ilp", "dc"])
def test_one_dear_way_round_replaces_cheap_ones_and_the_bound_stays(method):
    """Each link of A-B-C has a free bypass of its own. Only A-X-C also avoids B."""
    links = {"AB": 9, "BC": 9, "AP": 0, "PB": 0, "BQ": 0, "QC": 0, "AX": 1, "XC": 1}
    instance = network(links, [vb.Chain("web", 10, "ABC", [])])
    result = vb.solve(instance, method, max_backups=1, **QUICK)
    assert [backup.route for backup in result.plan.backups] == [("A", "X", "C")]
    assert (result.cost, result.max_backups, result.over_limit) == (20, 1, {})


def test_protection_comes_first_and_the_chain_is_named():
    """The trap: every way round uses a part of A-B-C-D, so no one route serves all."""
    links = dict.fromkeys(["AB", "BC", "CD", "AP", "PC", "BQ", "QD"], 1)
    instance = network(links, [vb.Chain("web", 10, "ABCD", [])])
    result = vb.solve(instance, max_backups=1, **QUICK)
    assert result.over_limit == {"web": 2}
    assert vb.replay(instance, result.plan).survives


@pytest.mark.parametrize("name", ["geant-40-modules", "nobel-germany-20-reserve"])
def test_the_panel_keeps_to_three_for_little_more(data, name):
    instance = vb.read_instance(data / "panel" / f"{name}.json")
    free, up_to_three, up_to_one = (
        vb.solve(instance, max_backups=most, work_limit=1, **QUICK) for most in (None, 3, 1)
    )
    assert max(backups_of(free).values()) > 3 >= max(backups_of(up_to_three).values())
    assert up_to_three.bound <= free.cost and up_to_three.cost <= 1.1 * free.cost
    assert set(up_to_one.over_limit.values()) == {2}
    assert len(up_to_one.over_limit) <= len(instance.chains) / 4
    for result in (up_to_three, up_to_one):
        assert result.plan.rejected_keys == free.plan.rejected_keys


def test_the_limit_costs_no_protection_and_names_every_chain_that_is_over_it():
    bound_by_it = 0
    for seed in range(16):
        instance = recovering_instance(seed, chains=4)
        keys = QUICK | {"shortage": "shed", "solver": "highs"}
        free, *limited = (vb.solve(instance, max_backups=k, **keys) for k in (None, 2, 1))
        for result in limited:
            counts = backups_of(result)
            assert result.over_limit == {c: n for c, n in counts.items() if n > result.max_backups}
            assert result.loss == pytest.approx(free.loss)
            assert result.cost >= free.cost - 1e-6 >= (result.bound or 0) - 2e-6
            assert result.status != "optimal" or result.cost == pytest.approx(free.cost)
        counts = [max(backups_of(result).values(), default=0) for result in (free, *limited)]
        bound_by_it += any(more > fewer for more, fewer in pairwise(counts))
    assert bound_by_it >= 8


def test_a_budget_holds_and_the_same_work_gives_the_same_plan(data):
    instance = vb.read_instance(data / "panel" / "polska-10-reserve.json")
    first, second = (
        vb.solve(instance, max_backups=2, budget=1500, work_limit=0.3, **QUICK) for _ in range(2)
    )
    assert first.plan == second.plan and 0 < first.cost <= 1500


@pytest.mark.parametrize("most", [0, -1, 1.5, "two", True])
def test_a_limit_that_is_no_count_is_refused(most):
    with pytest.raises(vb.InputError, match="max_backups"):
        vb.Settings(scheme="failure", max_backups=most)
