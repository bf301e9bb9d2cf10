"""Moving chains and vacating sites, on networks that are small enough to check by eye."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

import vnfr_bench as vb
from vnfr_bench import Arc, Chain, Function, FunctionType, Install, Instance, Move, Node, Plan
from vnfr_bench.methods.moves.scope import pinned, ran_out_of_moves
from vnfr_bench.problem.baseline import carry_over

DATA = Path(__file__).parents[2] / "data"
KNOWN = list(csv.DictReader((DATA / "choices" / "moves.csv").read_text().splitlines()))
TO_D = Move("big", ["D"], "ADC")


def solve(instance, method="paths", **settings):
    settings = {"scheme": "failure", "solver": "highs", "work_limit": 2} | settings
    return vb.solve(instance, method, time_limit=600, **settings)


@pytest.fixture
def crowded():
    """Three ways from A to C. Both chains fill the one by B; D has idle instances; E is closed."""
    links = {"AB": 0, "BC": 0, "AD": 10, "DC": 10, "AE": 10, "EC": 10}
    return Instance(
        [Node(site, 5 * (site in "BDE"), 40) for site in "ABCDE"],
        [Arc(*hop, 1, room, 0) for link, room in links.items() for hop in (link, link[::-1])],
        [FunctionType("nat", 10, 50)],
        [Chain(name, 10, "ABC", [Function("nat", "B")]) for name in ("big", "other")],
        [Install("B", "nat", 2), Install("D", "nat", 2)],
    )


@pytest.fixture
def moves_10():
    return vb.read_instance(DATA / "choices" / "moves-10.json")


@pytest.mark.parametrize("row", KNOWN, ids=lambda row: row["instance"])
def test_the_known_moves_are_matched(row):
    instance = vb.read_instance(DATA / "choices" / f"{row['instance']}.json")
    result = solve(instance, work_limit=20)
    assert result.cost <= float(row["best"]) and result.status == "optimal"
    assert result.unmoved_cost == solve(pinned(instance), "ilp").cost == float(row["pinned"])
    (move,) = result.plan.moves
    assert move.saves == result.unmoved_cost - result.cost
    assert vb.check(instance, result.plan).cost.moves == 20
    assert vb.replay(instance, result.plan).survives


def test_a_move_that_costs_more_than_it_saves_is_not_made(moves_10):
    dear = replace(moves_10, chains=[replace(c, move_cost=301) for c in moves_10.chains])
    result = solve(dear)
    assert (result.status, result.cost, result.plan.moves) == ("optimal", 1300, ())


def test_the_key_prices_only_the_chains_that_have_no_price(moves_10):
    assert solve(moves_10, move_cost=5).cost == 1020
    assert solve(pinned(moves_10), move_cost=5).cost == 1005


def test_the_same_work_gives_the_same_plan():
    instance = vb.read_instance(DATA / "panel" / "nobel-germany-20-reserve.json")
    first, second = (solve(instance, move_cost=0, unprotectable="skip") for _ in range(2))
    assert (first.plan, first.bound) == (second.plan, second.bound)
    assert first.bound <= first.cost <= first.unmoved_cost


def test_progress_never_shows_the_bound_of_the_network_with_nothing_moved(moves_10, monkeypatch):
    monkeypatch.setattr("vnfr_bench.methods.progress._QUIET_S", 0)
    monkeypatch.setattr("vnfr_bench.methods.progress._PAUSE", 0)
    heard = []
    solve(moves_10, on_progress=heard.append)
    assert {1300, 1020} <= {report.cost for report in heard}
    assert max(report.bound for report in heard) <= 1020


def test_it_runs_in_a_process_of_its_own_and_its_file_can_be_checked(moves_10, tmp_path):
    settings = vb.Settings(scheme="failure", move_cost=5, work_limit=5, time_limit=600)
    result = vb.solve_isolated(pinned(moves_10), "paths", settings)
    vb.write_plan(result, tmp_path / "plan.json")
    stored = vb.read_plan(tmp_path / "plan.json")
    assert (stored.plan, stored.move_cost, stored.unmoved_cost) == (result.plan, 5, 1300)
    assert stored.plan.moves[0].saves == 295
    assert vb.check(pinned(moves_10), stored.plan, move_cost=5).cost.total == 1005


@pytest.mark.parametrize("method", ["ilp", "dc", vb.Method("mine", lambda *_: Plan())])
def test_a_method_that_cannot_move_chains_says_so(moves_10, method):
    result = solve(moves_10, method)
    assert result.status == "error" and "cannot move chains" in result.messages[0]


def test_there_is_no_model_with_moves(moves_10, tmp_path):
    with pytest.raises(vb.InputError, match="cannot move chains"):
        vb.write_model(moves_10, tmp_path / "model.lp", vb.Settings(scheme="failure"))


def test_a_fixed_scheme_says_that_it_moves_nothing(crowded):
    result = solve(crowded, scheme="segment", move_cost=0, shortage="shed")
    assert "scheme=segment moves no chain; move_cost is for scheme=failure" in result.messages
    with pytest.raises(vb.InputError, match="needs scheme=failure"):
        solve(crowded, scheme="segment", vacate=["B"])


def test_a_move_can_give_a_plan_where_there_is_none_without(crowded):
    """Growth overloads the links at B, which have no upgrade."""
    roomy = replace(crowded, arcs=[replace(a, bandwidth=a.bandwidth * 3) for a in crowded.arcs])
    assert solve(roomy, growth=1.5).status == "infeasible"
    result = solve(roomy, growth=1.5, move_cost=1)
    assert result.plan.moves and result.unmoved_cost is None
    assert vb.replay(roomy, result.plan, growth=1.5).survives


def test_no_plan_is_proved_only_where_no_moves_could_give_one(crowded):
    result = solve(crowded, growth=3, move_cost=1)
    assert result.status == "infeasible" and "whichever chains move" in result.messages[0]


def test_a_vacated_site_hosts_nothing_and_still_carries_traffic(crowded):
    result = solve(crowded, vacate=["B"])
    assert {move.chain for move in result.plan.moves} == {"big", "other"}
    assert all(move.saves is None for move in result.plan.moves)
    hosts = [*(m.nodes for m in result.plan.moves), *(b.hosts for b in result.plan.backups)]
    assert ("B",) not in hosts
    assert any("B" in walk.route for walk in (*result.plan.moves, *result.plan.backups))
    found = vb.check(crowded, result.plan, vacate=["B"])
    assert found.valid and found.cost.moves == 0
    assert vb.check(crowded, result.plan, vacate=["B"], move_cost=7).cost.moves == 14


def test_any_method_can_vacate_a_site_that_no_chain_uses(crowded):
    roomy = replace(crowded, arcs=[replace(arc, bandwidth=50) for arc in crowded.arcs])
    assert solve(roomy, "ilp").cost == 0
    assert solve(roomy, "ilp", vacate=["D"]).plan.installs == (Install("E", "nat", 2),)


def test_the_last_site_but_one_cannot_be_vacated(crowded):
    """Its chains would be exposed to the other site, and could not survive that."""
    result = solve(crowded, vacate=["B", "E"], unprotectable="skip")
    assert not result.has_plan and result.status != "error"
    assert "2 chains must move, such as big" in result.messages


def test_a_search_that_has_tried_all_its_moves_does_not_blame_a_limit(crowded):
    alone = replace(crowded, chains=crowded.chains[:1])
    stuck = {"vacate": ["B", "E"], "shortage": "shed"}
    assert ran_out_of_moves(solve(alone, work_limit=100, **stuck))
    assert not ran_out_of_moves(solve(alone, work_limit=1e-3, **stuck))


def test_the_bound_lets_a_chain_of_weight_0_go_down_after_its_move():
    """Once idle has left B, the backup of big fits there."""
    instance = Instance(
        [Node(site, 5 * (site == "B"), 0) for site in "ABCD"],
        [Arc(*hop, 1, 100, 0) for link in ("AB", "BC", "AD", "DC") for hop in (link, link[::-1])],
        [FunctionType("nat", 10, 50)],
        [
            Chain("big", 20, "ADC", [Function("nat", "D")]),
            Chain("idle", 10, "B", [Function("nat", "B")], weight=0, move_cost=1),
        ],
        [Install("B", "nat", 2), Install("D", "nat", 4)],
    )
    start = Plan(scheme="failure", moves=[Move("idle", ["D"], "BADAB")])
    known = solve(instance, shortage="shed", start=start)
    assert (known.loss, known.cost) == (0, 1)
    assert solve(instance, shortage="shed").bound <= 1


def test_an_unknown_site_is_refused(crowded):
    with pytest.raises(vb.InputError, match="vacate: unknown site 'Z'"):
        solve(crowded, vacate=["Z"])


def test_a_budget_is_for_the_moves_too(moves_10):
    assert solve(moves_10, budget=1020, work_limit=5).loss == 0
    short = solve(moves_10, budget=1019, work_limit=5)
    assert short.cost <= 1019 and 0 < short.loss <= solve(pinned(moves_10), budget=1019).loss


def test_a_start_with_moves_is_never_lost(moves_10):
    first = solve(moves_10)
    assert solve(moves_10, start=first.plan, work_limit=1e-3).cost == first.cost


def test_a_baselines_moves_stay_and_are_paid_for(moves_10):
    first = solve(moves_10)
    for method, instance in (("paths", moves_10), ("ilp", pinned(moves_10))):
        revised = solve(instance, method, baseline=first.plan)
        assert revised.added_cost == 0
        assert (revised.plan.moves, revised.plan.backups) == (first.plan.moves, first.plan.backups)
        assert vb.check(instance, revised.plan).valid


def test_a_baselines_move_to_a_vacated_site_is_dropped_and_said_to_be_uncharged(crowded):
    baseline = Plan(scheme="failure", moves=[TO_D])
    carried = carry_over(crowded, baseline, "failure", "strict", vacate=["D"])
    assert not carried.plan.moves
    (line,) = carried.dropped
    assert line.startswith("the move of big: D is to be vacated") and "not charged" in line


def test_few_backups_hold_with_moves(moves_10):
    result = solve(moves_10, max_backups=3, work_limit=6)
    assert not result.over_limit and result.cost <= result.unmoved_cost


class TestTheChecker:
    def violations(self, instance, *moves, **keywords):
        return vb.check(instance, Plan(scheme="failure", moves=moves), **keywords).violations

    @pytest.mark.parametrize(
        ("move", "message"),
        [
            (Move("none", ["D"], "ADC"), "no such chain"),
            (Move("big", [], "ADC"), "a host for each function"),
            (Move("big", ["D"], "AD"), "must run from A to C"),
            (Move("big", ["D"], "ABDC"), "no arc from 'B' to 'D'"),
            (Move("big", ["E"], "ADC"), "the host E is not on the route"),
        ],
    )
    def test_a_move_must_be_a_walk_of_its_chain(self, crowded, move, message):
        assert message in self.violations(crowded, move, move_cost=0)[0]
        assert not vb.replay(crowded, Plan(scheme="failure", moves=[move])).survives

    def test_a_move_keeps_the_latency_bound(self, crowded):
        quick = replace(crowded, chains=[replace(c, max_latency=3) for c in crowded.chains])
        slow = Move("big", ["D"], "ADAEC")
        assert "takes 4 against a bound of 3" in self.violations(quick, slow, move_cost=0)[0]

    def test_a_move_needs_a_price_and_is_made_once(self, crowded):
        assert "big is moved, but has no move_cost" in self.violations(crowded, TO_D)
        assert "moved 2 times" in self.violations(crowded, TO_D, TO_D, move_cost=0)[0]

    def test_the_shift_must_fit_without_a_failure(self, crowded):
        found = self.violations(crowded, TO_D, Move("other", ["E"], "ADAEC"), move_cost=0)
        assert "arc A -> D lacks 10 of bandwidth without any failure" in found
        assert "nat at E lacks 10 of capacity without any failure" in found

    def test_a_move_to_a_closed_site_opens_it(self, crowded):
        plan = Plan([Install("E", "nat", 2)], scheme="failure", moves=[Move("big", ["E"], "AEC")])
        cost = vb.check(crowded, plan, move_cost=3).cost
        assert (cost.installs, cost.openings, cost.moves, cost.total) == (100, 40, 3, 143)

    def test_the_shift_is_billed_and_nothing_is_refunded(self, crowded):
        rented = replace(crowded, arcs=[replace(arc, unit_cost=1) for arc in crowded.arcs])
        back = vb.Backup("big", 0, "B", "ABC", failures=[vb.Failure("node", ("D",))])
        plan = Plan(backups=[back], scheme="failure", moves=[TO_D])
        assert vb.check(rented, plan, move_cost=0).billed == {("A", "D"): 10, ("D", "C"): 10}

    def test_a_vacated_site_may_host_nothing(self, crowded):
        found = self.violations(crowded, TO_D, vacate=["B"])
        assert "B is to be vacated, but hosts other" in found

    def test_a_move_may_not_expose_a_chain_to_what_it_cannot_survive(self, crowded):
        exposure = "its move exposes big to node D, which it cannot survive"
        assert exposure in self.violations(crowded, TO_D, vacate=["B", "E"])
        assert exposure not in self.violations(crowded, TO_D, vacate=["B"])
