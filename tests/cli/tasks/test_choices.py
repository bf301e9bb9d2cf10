"""``years``, ``move_cost``, ``vacate`` and ``down``, from the command line."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import vnfr_bench as vb
from vnfr_bench.cli.arguments.compose import compose
from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.arguments.folders import BUILT_IN, ConfigFolders
from vnfr_bench.cli.arguments.overrides import expand
from vnfr_bench.cli.tasks import outlook
from vnfr_bench.methods.moves.scope import may_move

QUICK = "work_limit=1 threads=1"
VERIFY = "task=verify instance=net.json plan=p.json"


@pytest.fixture
def net(cli):
    """Three ways from A to Z, each by one site. The chain takes that by Le Mans."""
    middles = "Le Mans", "007", "Aix-en-Provence"
    hops = [hop for site in middles for end in "AZ" for hop in ((site, end), (end, site))]
    function = vb.Function("nat", "Le Mans")
    instance = vb.Instance(
        [vb.Node(name, 3 * (name in middles), 0) for name in ("A", "Z", *middles)],
        [vb.Arc(*hop, 1, 100, 0) for hop in hops],
        [vb.FunctionType("nat", 10, 7)],
        [vb.Chain("web", 5, ("A", "Le Mans", "Z"), [function], yearly_growth=1)],
    )
    vb.write_instance(instance, "net.json")
    return instance


def configs(*arguments, multirun=False):
    folders = ConfigFolders((BUILT_IN,))
    combinations = expand(arguments, folders, multirun=multirun)
    return [Config.build(compose(given, folders), given, folders) for given in combinations]


@pytest.mark.parametrize(
    ("text", "sites"),
    [
        ("Lyon", ("Lyon",)),
        ("[Le Mans, 007,1.50]", ("007", "1.50", "Le Mans")),
        ("[no, 'Paris, TX',Köln (Süd)]", ("Köln (Süd)", "Paris, TX", "no")),
        ("A,B", ("A", "B")),
        ("[]", ()),
        ("null", ()),
    ],
)
def test_names_stay_text_and_bring_the_scheme_that_moves(text, sites):
    [config] = configs("task=plan", f"vacate={text}")
    assert config.settings.vacate == sites
    assert config.settings.scheme == ("failure" if sites else "segment")


def test_several_lists_are_run_in_turn():
    found = configs("vacate=[A,B],C", multirun=True)
    assert [config.settings.vacate for config in found] == [("A", "B"), ("C",)]


def test_keys_that_do_not_fit_the_instance(cli, net):
    ran = cli("task=plan instance=net.json out=out vacate=LeMans")
    assert ran.code == 2 and "did you mean 'Le Mans'" in ran.err
    ran = cli("task=solve instance=net.json 'vacate=Le Mans'")
    assert ran.code == 2 and "needs scheme=failure" in ran.err
    assert "no chain has a yearly_growth" in cli("task=solve instance=detour.json years=2").err


def test_verify_and_map_take_the_question_from_the_plan(cli, net):
    keys = "scheme=failure years=2 move_cost=3 'vacate=[Le Mans]'"
    ran = cli(f"task=solve instance=net.json plan=p.json {keys} {QUICK}")
    assert ran.code == 0 and "yearly_growth" not in ran.err
    assert vb.read_plan("p.json").cost == 3 + 4 * 7
    ran = cli(VERIFY)
    assert ran.code == 0 and "years=2" in ran.out and not ran.err
    assert cli(f"{VERIFY} years=3").code == cli(f"{VERIFY} vacate=007").code == 1
    assert cli("task=map instance=net.json plan=p.json map=m.svg")[::2] == (0, "")


@pytest.mark.parametrize("keys", ["'vacate=Le Mans'", "scheme=failure years=2"])
def test_today_is_not_taken_for_the_answer_to_another_question(cli, net, keys):
    """Today's network protects the chain for nothing, as it is and where it is."""
    spare = [vb.Install(site, "nat", 1) for site in ("Le Mans", "007")]
    vb.write_instance(replace(net, deployed=spare), "net.json")
    ran = cli(f"task=plan instance=net.json out=out {keys} {QUICK}")
    assert ran.code == 0 and vb.read_plan("out/plan.json").cost > 0
    assert "How safe is it today? " in ran.out and "chain exposed" not in ran.out
    assert cli("task=verify instance=net.json plan=out/plan.json").code == 0


def test_today_has_nothing_moved_even_where_that_is_free(cli, net, monkeypatch):
    asked = []

    def solve_and_note(instance, method, settings, **keys):
        asked.append(may_move(instance, settings))
        return vb.solve(instance, method, settings)

    monkeypatch.setattr(outlook, "solve_isolated", solve_and_note)
    chains = [replace(chain, move_cost=0) for chain in net.chains]
    vb.write_instance(replace(net, chains=chains), "net.json")
    ran = cli(f"task=plan instance=net.json out=out move_cost=0 {QUICK}")
    assert ran.code == 0 and asked == [False] and "1 of 1 chain exposed" in ran.out


def test_a_window_that_is_safe_one_that_is_not_and_a_wrong_name(cli, net):
    backup = vb.Backup("web", 0, "007", ("A", "007", "Z"))
    plan = vb.Plan([vb.Install("007", "nat", 1)], [backup], scheme="segment")
    vb.write_plan(vb.Result("feasible", plan), "p.json")
    ran = cli(f"{VERIFY} 'down=[Z-Le Mans]' replay=r.json")
    assert ran.code == 0 and "Window on link Le Mans - Z: no chain goes down" in ran.out
    assert "On a backup: web" in ran.out and "  node 007: web" in ran.out
    window = json.loads(Path("r.json").read_text())["window"]
    assert (window["switched"], window["lost"]) == (["web"], [])
    entry = {"failure": {"kind": "node", "where": ["007"]}, "chains": ["web"], "newly": ["web"]}
    assert entry in window["exposed"]

    ran = cli(f"{VERIFY} 'down=[Le Mans,007]'")
    assert ran.code == 1 and "no backup that is whole and has room: web" in ran.out
    assert "can help: web" in cli(f"{VERIFY} down=Z").out
    ran = cli(f"{VERIFY} down=Aix-en-Provence-B replay=other.json")
    assert ran.code == 2 and "did you mean" in ran.err and not Path("other.json").exists()


def test_a_run_that_may_move_chains_says_so_when_it_moves_none(cli, net):
    solve = f"task=solve instance=net.json scheme=failure {QUICK}"
    assert "\nMoves: none\n" in cli(f"{solve} move_cost=1000").out
    assert "Moves" not in cli(solve).out
