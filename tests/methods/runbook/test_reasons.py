"""A section that is shed is told the truth about money and capacity."""

from dataclasses import replace

import pytest
from awkward import recovering_instance

import vnfr_bench as vb


def two_chains(bandwidth, unit_cost, site="C"):
    """Both must go round A-B by way of the one other site."""
    links = {("A", "B"): (0, 0), ("A", site): (bandwidth, unit_cost), (site, "B"): (bandwidth, 0)}
    return vb.Instance(
        [vb.Node(name, 0, 0) for name in ("A", "B", site)],
        [vb.Arc(*hop, 1, *sizes) for link, sizes in links.items() for hop in (link, link[::-1])],
        [],
        [vb.Chain("gold", 10, "AB", [], weight=2), vb.Chain("tin", 10, "AB", [])],
    )


def kinds(result):
    return {rejection.chain: rejection.kind for rejection in result.plan.rejected}


@pytest.mark.parametrize("method", ["paths", "ilp"])
@pytest.mark.parametrize("scheme", ["failure", "segment"])
@pytest.mark.parametrize(
    ("bandwidth", "budget", "kind"),
    [(100, 15, "budget"), (15, 1000, "capacity"), (15, 10, "capacity"), (15, None, "capacity")],
)
def test_the_reason_is_what_would_have_to_change(method, scheme, bandwidth, budget, kind):
    keys = {"scheme": scheme, "protection": "scenario", "shortage": "shed", "budget": budget}
    result = vb.solve(two_chains(bandwidth, 1), method, **keys)
    assert kinds(result) == {"tin": kind}
    other = "capacity" if kind == "budget" else "budget"
    assert kind in result.plan.rejected[0].reason and other not in result.plan.rejected[0].reason


def test_room_that_money_would_free_is_a_matter_of_budget():
    """Only ``tin`` is bound to the narrow way by C. ``gold`` could take the slow one by D."""
    instance = two_chains(10, 0)
    slow = [vb.Arc(*hop, 9, 100, 1) for link in ("AD", "DB") for hop in (link, link[::-1])]
    gold, tin = instance.chains
    instance = replace(
        instance,
        nodes=[*instance.nodes, vb.Node("D", 0, 0)],
        arcs=[*instance.arcs, *slow],
        chains=[gold, replace(tin, max_latency=2)],
    )
    assert kinds(vb.solve(instance, scheme="failure", budget=0)) == {"tin": "budget"}


@pytest.mark.parametrize("rules", ["strict", "paper"])
def test_capacity_is_not_blamed_where_money_would_protect_everything(rules):
    blamed = []
    for seed in range(14):
        instance = recovering_instance(seed, chains=4)
        scheme = "failure" if rules == "strict" else "function"
        keys = {"scheme": scheme, "rules": rules, "solver": "highs", "shortage": "shed"}
        full = vb.solve(instance, **keys)
        assert not {rejection.kind for rejection in full.plan.rejected} & {"budget", "unfinished"}
        if "capacity" not in kinds(full).values():
            poor = vb.solve(instance, budget=full.cost / 3, **keys)
            blamed += [rejection.kind for rejection in poor.plan.rejected]
    assert blamed.count("budget") >= 10 and "capacity" not in blamed


def test_the_kind_is_stored_with_the_plan(tmp_path):
    vb.write_plan(vb.solve(two_chains(100, 1), scheme="failure", budget=15), tmp_path / "p.json")
    assert [r.kind for r in vb.read_plan(tmp_path / "p.json").plan.rejected] == ["budget"]
