"""``scheme=failure``, ``billing`` and ``threads``, as the command line gives them."""

import json
import shlex
from pathlib import Path

import pytest
import yaml
from joblib import cpu_count

import vnfr_bench as vb

EXAMPLE = Path(__file__).parents[3] / "examples" / "own_method"


@pytest.fixture
def given(data):
    return lambda name: shlex.quote(f"instance={data / 'recovery' / name}.json")


def test_a_plan_for_each_failure_is_solved_verified_drawn_and_exported(cli, given):
    files = f"{given('new-link')} plan=p.json"
    bill = "Cost: 205 = installs 50 + openings 10 + modules 85 + peak bandwidth 60"
    for task in ("solve scheme=failure", "verify replay=r.json map=m.svg"):
        ran = cli(f"task={task} {files}")
        assert ran.code == 0 and "protection=scenario scheme=failure billing=peak" in ran.out
        assert bill in ran.out and "Modules: 2 on A - D, 1 on C - D" in ran.out
        assert "30 of 40" in ran.out and "warning" not in ran.err
    assert json.loads(Path("r.json").read_text())["lost_instances"] == 1
    assert cli(f"task=map {files} map=m.png").code == 0
    ran = cli(f"task=export {given('new-link')} scheme=failure model=m.lp")
    assert ran.code == 0 and "billing=peak" in ran.out


def test_billing_goes_with_the_plan(cli, given):
    files = f"{given('polska')} plan=p.json"
    assert (
        "Cost: 3209 ="
        in cli(f"task=solve {files} scheme=segment protection=scenario billing=peak").out
    )
    ran = cli(f"task=verify {files}")
    assert "Cost: 3209 =" in ran.out and not ran.err
    assert "the file states a cost of 3209" in cli(f"task=verify {files} billing=route").err


@pytest.mark.parametrize("asked", ["protection=dedicated", "protection=shared", "billing=route"])
def test_asking_for_what_the_scheme_rules_out_is_an_error(cli, given, write, asked):
    write("keys.yaml", asked.replace("=", ": "))
    cli(f"task=solve {given('ring')} scheme=failure plan=p.json")
    for line in (
        f"task=solve {given('ring')} scheme=failure {asked}",
        f"task=plan {given('ring')} out=o scheme=failure --config-name keys.yaml",
        f"sweep=smoke scheme=failure {asked}",
        f"task=verify {given('ring')} plan=p.json {asked}",
    ):
        ran = cli(line)
        assert ran.code == 2 and "scheme=failure implies" in ran.err and asked in ran.err


def test_defaults_and_the_library_s_settings_are_not_asking(cli):
    for task in ("task=plan", "task=solve instance=library/real-polska", "sweep=smoke"):
        config = yaml.safe_load(cli(f"--cfg {task} scheme=failure").out)
        assert (config["protection"], config["billing"]) == ("scenario", "peak")
    config = yaml.safe_load(cli("--cfg").out)
    assert (config["protection"], config["billing"]) == ("dedicated", "route")


@pytest.mark.parametrize("task", ["solve scheme=segment", "plan out=o"])
def test_the_verdict_gives_a_command_that_protects_what_it_counts(cli, given, task):
    ran = cli(f"task={task} {given('ring')}")
    assert ran.code == 1 and "scheme=failure protects 1 more chain in full" in ran.out
    again = cli(ran.out.partition("python -m vnfr_bench ")[2].splitlines()[0])
    assert again.code == 0 and "Cost: 90 =" in again.out and "Run:" not in again.out


def test_nothing_is_promised_where_no_scheme_helps(cli, data, write):
    text = (data / "recovery/ring.json").read_text()
    instance = json.loads(text)
    for arc in instance["arcs"]:
        arc["bandwidth"] = 0
    instance["nodes"] = [node | {"slots": 0} for node in instance["nodes"]]
    write("full.json", json.dumps(instance))
    ran = cli("task=plan instance=full.json out=o")
    assert ran.code == 1 and "in full" not in ran.out


def test_the_loss_of_a_shared_instance_is_told_with_its_cure(cli, shared_firewall):
    vb.write_instance(shared_firewall, "shared.json")
    ran = cli("task=plan instance=shared.json out=o")
    assert ran.code == 1 and "Worst: instance firewall at B (1 chain)" in ran.out
    assert "1 chain can go down with the loss of a shared instance" in ran.out
    assert "shared instance" in cli("task=verify instance=shared.json plan=o/plan.json").out
    assert cli("task=plan instance=shared.json out=o scheme=failure").code == 0


def test_a_run_without_a_plan_is_reported_and_is_not_called_invalid(cli, given):
    assert cli(f"task=plan {given('new-link')} out=o scheme=failure time_limit=1e-9").code == 1
    assert "No plan was found" in Path("o/report.html").read_text("utf-8")
    assert vb.read_plan("o/plan.json").billing == "peak"
    ran = cli("task=verify instance=o/instance.json plan=o/plan.json")
    assert ran.code == 1 and "Plan: incomplete" in ran.out and "holds no plan" in ran.out


def test_threads_reach_a_single_run_and_never_a_sweep(cli, write):
    write("mine/method/count.yaml", "function: ../count.py:count")
    write(
        "mine/count.py",
        "import vnfr_bench as vb\n"
        "def count(_, s): return vb.Result('timeout', messages=(f'{s.threads} threads',))",
    )
    single = "--config-dir mine instance=detour.json method=count"
    assert "1 threads" in cli(f"task=solve {single}").out
    assert "3 threads" in cli(f"task=solve {single} threads=3").out
    assert f"{cpu_count()} threads" in cli(f"task=plan {single} out=o").out
    assert "threads must be" in cli(f"task=solve {single} threads=0").err
    ran = cli("--config-dir mine sweep=smoke sweep.values=[8] methods=[count] threads=3 results=r")
    assert "threads has no effect on task=sweep" in ran.err
    assert set(vb.load_runs("r").message) == {"1 threads"}


def test_sweeps_keep_billings_apart_and_store_whole_plans(cli, data):
    files = [
        data / f"recovery/{name}.json" for name in ("shared-instance", "new-link", "no-function")
    ]
    methods = ["paths", vb.load_method("mine", "local_search.py:local_search", "1", EXAMPLE)]
    for changes in ({"billing": "route"}, {"billing": "peak"}, {"scheme": "failure"}):
        settings = vb.Settings(**{"scheme": "segment", "protection": "scenario"} | changes)
        sweep = vb.Sweep("s", "instance", files, methods=methods, settings=settings)
        assert not vb.run_sweep(sweep, "r", executor=vb.JoblibExecutor(1)).errors
    ran = cli("task=report results=r")
    assert ran.code == 0 and "CONTRADICTION" not in ran.err
    runs = vb.load_runs("r")
    assert runs.groupby(["scheme", "billing"]).variant.nunique().to_dict() == {
        ("failure", "peak"): 1, ("segment", "peak"): 1, ("segment", "route"): 1,
    }  # fmt: skip
    assert "billing=peak" in Path("r/tables/series.csv").read_text()
    statuses = runs.query("method == 'mine' and scheme == 'failure'").set_index("value").status
    assert statuses["no-function.json"] == statuses["new-link.json"] == "feasible"
    for record in vb.load_records("r"):
        settings = record.settings
        plan = record.plan
        found = vb.check(record.load_instance(), plan, "strict", "scenario", None, settings.billing)
        assert (found.valid, found.cost.total) == (True, record.cost)
        assert len(found.unprotected) == len(plan.rejected_keys) == record.rejected


def test_a_sweep_can_vary_the_screen(cli):
    sweep = "sweep=s sweep.axis=screen sweep.values=[true,false] sweep.instances=1 results=r"
    sweep += " family=real topology=topozoo/Geant2012 sections=9"
    assert cli(f"{sweep} methods=[paths] unprotectable=skip").code == 0
    unscreened, screened = vb.load_records("r")
    assert (unscreened.value, unscreened.redraws, screened.value) == ("false", 0, "true")
    assert unscreened.load_instance().chains != screened.load_instance().chains
