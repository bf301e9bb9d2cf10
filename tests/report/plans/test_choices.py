"""What a planner reads of moves, vacated sites, other ends, site resources and years."""

import random
import re
from dataclasses import replace

import networkx as nx
import openpyxl
import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from playwright.sync_api import expect
from report.plans.printout import read_printout

import vnfr_bench as vb
from vnfr_bench.cli.terminal.describe import say_plan
from vnfr_bench.cli.terminal.verdict import say_headroom
from vnfr_bench.methods.moves.scope import pinned
from vnfr_bench.methods.posing import pose
from vnfr_bench.problem.result import Diagnosis, Lack
from vnfr_bench.report.plans.command_line import kept_keys

TO_D = vb.Move("web", "D", "ADE", saves=12)


def exits(**changes):
    """``web`` runs A-B-C with a firewall at B, and may also leave at E, which lies behind D."""
    latencies = {"AB": 1, "BC": 1, "AD": 2, "DE": 3, "BD": 1}
    cores = {"A": {"cores": 6}, "D": {"cores": 10}}
    web = vb.Chain("web", 10, "ABC", [vb.Function("firewall", "B")], destinations=["E"])
    return vb.Instance(
        [vb.Node(name, 2 * (name in "ABD"), 10, resources=cores.get(name, {})) for name in "ABCDE"],
        [
            vb.Arc(*hop, latency, 100, 1)
            for link, latency in latencies.items()
            for hop in (link, link[::-1])
        ],
        [vb.FunctionType("firewall", 100, 50, needs={"cores": 4})],
        [replace(web, **changes)],
        name="exits",
    )


def with_moves(instance, moves, **keys):
    """A plan with just these moves."""
    settings = vb.Settings(scheme="failure", unprotectable="skip", work_limit=1, **keys)
    posed = pose(instance, settings, moves=moves)
    found = posed.as_asked(vb.solve(pinned(posed.instance), "paths", posed.settings))
    return replace(found, **{"baseline": None} | keys)


def sheets(folder):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    return {
        s.title: [dict(zip(next(s.values), row, strict=True)) for row in s.values][1:] for s in book
    }


def said(tables, question):
    (row,) = (row for row in tables["Summary"] if row["What"] == question)
    return f"{row['Value']}. {row['In detail']}"


def reasons(tables):
    lines = tables["Bill of materials"][:-1]
    return [(line["Where"], line["Quantity"], line["Why it is bought"]) for line in lines]


@pytest.fixture
def report(tmp_path):
    def write(instance, result, **parts):
        vb.write_plan_report(instance, result, tmp_path, **parts)
        return sheets(tmp_path)

    return write


@pytest.fixture(scope="module")
def moved():
    result = with_moves(exits(), [TO_D], move_cost=3)
    return replace(result, unmoved_cost=result.cost + 12)


@pytest.fixture(scope="module")
def vacated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vacated")
    result = with_moves(exits(), [replace(TO_D, saves=None)], vacate=("B",))
    vb.write_plan_report(exits(), result, folder)
    return folder


def test_a_move_is_listed_with_its_price_and_its_saving(report, moved):
    tables = report(exits(), moved)
    move, total = (list(row.values()) for row in tables["Moves"])
    assert move == ["web", "firewall from B to D", "A > B > C", "A > D > E", 2, 5, 3, 12]
    assert total[-2:] == [3, 12]
    answer = said(tables, "Which chains move?")
    assert answer.startswith(
        "1 chain, saving up to 12. The plan moves web for good, at a price of 3."
    )
    assert f"the best plan that was found costs {moved.cost + 12:g}" in answer
    assert "1 move (3)" in said(tables, "What does the plan cost?")


def test_what_a_move_forces_is_put_down_to_it(report, moved):
    lines = reasons(report(exits(), moved))
    forced = [line[:2] for line in lines if line[2] == "for the move of web, with no failure"]
    assert forced == [("D", 1), ("A → D", 10), ("D → E", 10)]
    assert lines[0] == ("web", 1, "the best plan found without it costs 12 more")
    assert not [line for line in lines if line[0] in ("A → B", "B → C")], "it leaves room there"


def test_the_runbook_starts_with_the_moves(report, moved):
    first, *others = report(exits(), moved)["Runbook"]
    assert [first[key] for key in ("Failure", "Action", "Backup route", "Other ends")] == [
        "none: do this first", "move for good", "A > D > E", "ends at E instead of C"
    ]  # fmt: skip
    by_failure = {row["Failure"]: row for row in others}
    assert by_failure["site C"]["Action"] == "nothing to do"
    assert by_failure["site E"]["Other ends"] == "ends at C instead of E"


@pytest.mark.parametrize("seed", range(4))
def test_with_any_moves_the_bill_adds_up_and_every_line_has_a_cause(report, data, seed):
    instance = vb.read_instance(data / "choices" / "moves-10.json")
    graph = nx.Graph(list(instance.arc))
    chance = random.Random(seed)
    moves = []
    for chain in chance.sample(instance.chains, 2):
        host = chance.choice([site.id for site in instance.sites if site.slots])
        there = nx.shortest_path(graph, chain.path[0], host)
        route = there[:-1] + nx.shortest_path(graph, host, chain.path[-1])
        moves.append(vb.Move(chain.id, [host] * len(chain.functions), route))
    chains = [replace(chain, max_latency=None, move_cost=5) for chain in instance.chains[:4]]
    chains += (replace(instance.chain[move.chain], max_latency=None, move_cost=7) for move in moves)
    nodes = [replace(node, slots=9) for node in instance.nodes]
    instance = replace(instance, nodes=nodes, chains=list({c.id: c for c in chains}.values()))
    result = with_moves(instance, moves)
    tables = report(instance, result)
    assert sum(line["Cost"] for line in tables["Bill of materials"][:-1]) == pytest.approx(
        result.cost
    )
    causes = "for the failure of", "for the move of ", "for the new instances", "no plan as safe"
    assert all(why.startswith(causes) and "of ," not in why for *_, why in reasons(tables))


def test_a_baselines_move_is_in_place_and_a_new_one_is_a_change(report, moved):
    tables = report(exits(), with_moves(exits(), [], move_cost=3, baseline=moved.plan))
    assert tables["Moves"][0]["Remark"] == tables["Bill of materials"][0]["Status"] == "in place"
    assert "move for good" not in [row["Action"] for row in tables["Runbook"]]

    unmoved = with_moves(exits(), [])
    tables = report(exits(), with_moves(exits(), [TO_D], move_cost=3, baseline=unmoved.plan))
    assert list(tables["Changes"][0].values()) == [
        "web", "nothing", "a new move", "A > B > C (firewall at B)", "A > D > E (firewall at D)"
    ]  # fmt: skip


def test_a_step_of_the_budgets_names_its_moves(report, moved):
    steps = [(0, with_moves(exits(), [], budget=0))]
    steps.append((500, with_moves(exits(), [TO_D], move_cost=3, budget=500)))
    buys = report(exits(), moved, curve=steps)["Budgets"][1]["What the step buys"]
    assert buys.startswith("moves web; adds ")
    routing = vb.check(exits(), steps[1][1].plan, move_cost=3).cost.routing
    assert buys.endswith(f"spends {routing:g} more on bandwidth")


def test_today_is_from_before_the_moves(report, moved):
    tables = report(exits(), moved, today=with_moves(exits(), [], budget=0))
    assert "one instance of firewall at B" in [row["Failure"] for row in tables["Failures"]]
    with pytest.raises(vb.InputError, match="today must have nothing moved"):
        report(exits(), moved, today=replace(moved, cost=0))


def test_a_vacated_site_is_said(vacated):
    tables = sheets(vacated)
    assert "To vacate B, 1 chain must move." in said(tables, "Which chains move?")
    assert tables["Moves"][0]["Remark"] == "it must leave B"
    assert list(tables["Sites"][-1].values()) == ["B", 0, 0, None, "no limit", "vacated"]


def test_each_site_has_what_is_left_of_its_slots_and_resources(report):
    plan = vb.Plan([vb.Install("D", "firewall", 2)])
    rows = report(exits(), vb.Result("partial", plan))["Sites"]
    assert list(rows[0]) == ["Site", "Slots taken", "Slots left", "Taken of cores", "Left of cores"]
    assert [list(row.values()) for row in rows] == [
        ["D", 2, 0, 8, 2], ["A", 0, 2, 0, 6], ["B", 0, 2, None, "no limit"]
    ]  # fmt: skip


def test_a_shortage_names_the_resource(report):
    hungry = replace(exits(), functions=[vb.FunctionType("firewall", 100, 50, needs={"cores": 11})])
    tables = report(hungry, with_moves(hungry, []))
    assert "lack cores" in said(tables, "What stays unprotected?")

    diagnosis = Diagnosis(lacks=(Lack(("D",), 10, 1, "cores"), Lack(("A",), 2, 1)))
    tables = report(hungry, vb.Result("infeasible", diagnosis=diagnosis))
    assert [row["What"] for row in tables["Capacity to add"]] == ["cores", "slots"]


def test_only_what_takes_all_the_ends_is_a_failure_at_an_end(report):
    tables = report(exits(), with_moves(exits(), []))
    assert [row["Failure"] for row in tables["Single points"]] == ["site A"]
    (row,) = (row for row in tables["Runbook"] if row["Failure"] == "site C")
    latency = sum(exits().arc[hop].latency for hop in nx.utils.pairwise(row["Backup route"][::4]))
    assert (row["Other ends"], row["Latency on the backup (ms)"]) == (
        "ends at E instead of C",
        latency,
    )


def test_an_exit_that_hides_the_other_is_the_only_way_and_no_end(report):
    line = exits(path="AD", functions=[])
    tables = report(line, with_moves(line, []))
    why = {row["Failure"]: row["Why no plan helps"] for row in tables["Single points"]}
    assert why == {"site D": "it is their only way", "site A": "they start or end there"}


def test_a_fixed_scheme_says_that_it_keeps_to_the_ends_of_the_path(report):
    tables = report(exits(), vb.solve(exits(), "ilp", scheme="segment", unprotectable="skip"))
    verdict = said(tables, "Verdict")
    assert "Under scheme=segment, a backup keeps to the ends of its chain’s path" in verdict
    assert "give 1 chain a way round a failure that is fatal here" in verdict


def test_years_are_named_wherever_growth_is(report, capsys):
    growing = exits(rate=60, yearly_growth=0.5)
    roomy = replace(growing, arcs=[replace(arc, bandwidth=500) for arc in growing.arcs])
    result = with_moves(roomy, [], years=2)
    tables = report(roomy, result)
    assert ("B", 1, "for the traffic in 2 years, with no failure") in reasons(tables)
    assert "It is sized for the traffic in 2 years." in said(tables, "What does the plan cost?")
    headroom = said(tables, "How much growth does it take?")
    assert headroom.startswith("48.1% more than the traffic in 2 years")  # 200 against 135
    say_headroom(vb.replay(roomy, result.plan, years=2), 2)
    assert "1.481 times the traffic in 2 years" in capsys.readouterr().out


def test_the_terminal_has_the_moves_and_what_sites_have_left(moved, capsys):
    say_plan(exits(), moved.plan, vb.Settings(scheme="failure", move_cost=3), 400)
    cost, *lines = capsys.readouterr().out.splitlines()
    assert "+ moves 3 +" in cost
    assert lines[:2] == [
        "Moves: 1 chain; the best plan found with nothing moved costs 400",
        "  web: from A > B > C (firewall at B) to A > D > E (firewall at D), for 3; "
        "saves at most 12",
    ]
    assert re.match(r"Left at those sites: .*D \(slots \d, cores \d\)", lines[3])


def test_the_keys_of_a_plan_can_be_typed_again():
    sites = sorted(["Lyon", "Saint-Étienne, Nord", "007", "null", 'a "b"', "back\\"])
    years, price, vacate = kept_keys(vb.Settings(years=2, move_cost=0, vacate=sites))
    assert (years, price) == ("years=2", "move_cost=0")
    assert OverridesParser.create().parse_overrides([vacate])[0].value() == sites


def test_the_picture_shows_the_old_place_and_the_vacated_site(vacated, tmp_path):
    plan = vb.read_plan(vacated / "plan.json").plan
    picture = vb.draw_map(exits(), plan, tmp_path / "map.svg", vacate=["B"]).read_text("utf-8")
    texts = {text.strip() for text in re.findall(r"<!--(.*?)-->", picture)}
    assert texts >= {
        "functions that move (1 chain moved)",
        "vacated site",
        "path and hosts today",
        "path and hosts after the move",
        "Chain web: A to E, rate 10",
    }
    assert any(text.endswith("ends at C") for text in texts)


def centre_of(page, site):
    named = page.get_by_text(f"site {site}", exact=True)
    target = page.locator("#map circle.target").filter(has=named)
    return [target.get_attribute(axis) for axis in ("cx", "cy")]


@pytest.mark.parametrize("width", [1280, 360])
def test_the_map_shows_a_move_and_the_keyboard_reaches_it(visit, vacated, width):
    page = visit(vacated, width)
    expect(page.locator("#legend")).to_contain_text("vacated site")
    arrow = page.locator("#map .route path").get_attribute("d")
    assert arrow.startswith(f"M{','.join(centre_of(page, 'B'))}Q")
    assert arrow.endswith(",".join(centre_of(page, "D")))
    assert page.evaluate("document.documentElement.scrollWidth") <= width

    page.locator("#details").focus()
    page.keyboard.press("Tab")
    expect(page.locator("#map line[stroke-dasharray='6 5']")).to_have_count(2)
    page.keyboard.press("Enter")
    details = page.locator("#details")
    expect(details).to_contain_text("Today: A → B → C; 2 ms")
    expect(details).to_contain_text("After the move: A → D → E; 5 ms")
    expect(details).to_contain_text("it ends at C instead of E")
    left = page.locator("#map circle[stroke-dasharray]")
    assert [left.get_attribute(axis) for axis in ("cx", "cy")] == centre_of(page, "B")


def test_the_moves_are_printed(visit, vacated):
    printout = read_printout(visit(vacated).pdf())
    for phrase in ("These move for good", "functions that move", "it must leave B"):
        assert printout.has(phrase)
    assert min(printout.sizes) >= 8
