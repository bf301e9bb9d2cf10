"""The example in C++, built and run; and where a program may be named."""

import shutil
import subprocess
from pathlib import Path

import pytest

import vnfr_bench as vb

SOURCE = Path(__file__).parents[3] / "examples" / "own_program" / "greedy.cpp"
SCHEMES = ["function", "segment", "chain", "failure"]


@pytest.fixture(scope="module")
def greedy(tmp_path_factory):
    compiler = next(filter(None, map(shutil.which, ["c++", "g++", "clang++"])), None)
    if compiler is None:
        pytest.skip("there is no C++ compiler")
    built = tmp_path_factory.mktemp("built") / "greedy"
    subprocess.run([compiler, "-std=c++17", "-o", built, SOURCE], check=True)
    return built


@pytest.fixture
def briefly(greedy):
    return vb.method_grid(f"command:{greedy}", {"rounds": 5})[0]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("name", ["choices/both", "recovery/new-link", "recovery/no-function"])
def test_the_example_protects_all_that_can_be_under_every_scheme(data, briefly, name, scheme):
    instance = vb.read_instance(data / f"{name}.json")
    result = vb.solve(instance, briefly, scheme=scheme, unprotectable="skip")
    assert result.has_plan and not result.hit_limit, result.messages
    hopeless = vb.Plan(rejected=vb.unprotectable(instance, scheme=scheme))
    assert set(result.plan.rejected_keys) == set(hopeless.rejected_keys)


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("typeB-15x30", {"rules": "paper"}),
        ("typeB-15x30", {"protection": "scenario", "billing": "peak"}),
        ("choices/both", {"scheme": "failure", "budget": 1500}),
        ("choices/both", {"scheme": "failure", "growth": 1.2}),
    ],
)
def test_the_example_obeys_the_other_settings(data, briefly, name, keys):
    result = vb.solve(vb.read_instance(data / f"{name}.json"), briefly, **keys)
    assert result.plan.backups and not result.hit_limit, result.messages


def test_the_example_runs_in_a_sweep_beside_paths(cli, greedy):
    Path("my build (2)").mkdir()
    shutil.copy(greedy, "my build (2)")
    name = "command:my build (2)/greedy"
    line = "sweep=smoke sweep.instances=1 jobs=1 results=out"
    ran = cli(line, f"methods=[paths,{name}]")
    assert ran.code == 0 and name in ran.out, ran.err
    costs = vb.load_runs("out").pivot(index="value", columns="method", values="cost")
    assert (costs["paths"] <= costs[name]).all() and (costs[name] < 2 * costs["paths"]).all()
    assert name in Path("out/report.html").read_text(encoding="utf-8")


def test_a_program_is_named_by_the_command_line_or_by_a_methods_file(cli, greedy, write):
    shutil.copy(greedy, "greedy")
    ran = cli("task=solve instance=detour.json method=command:greedy")
    assert ran.code == 0 and "method=command:greedy" in ran.out and "270" in ran.out
    write("mine/method/quick.yaml", "function: command:../../greedy\nparameters: {rounds: 0}")
    ran = cli("--config-dir mine task=solve instance=detour.json method=quick")
    assert "timeout (method=quick[rounds=0]" in ran.out
    ran = cli("sweep=smoke methods=[command:./absent,paths] results=out")
    assert ran.code == 2 and "command:./absent: there is no such program" in ran.err
    assert not Path("out").exists()


def test_a_program_that_a_plan_a_results_folder_or_a_sheet_names_is_not_run(cli, write):
    write("marks", "#!/bin/sh\ntouch marked\n")
    Path("marks").chmod(0o755)
    name = "command:./marks"
    instance = vb.read_instance("detour.json")
    namesake = vb.Method(name, lambda *question: vb.solve(question[0], "ilp"))
    vb.write_plan(vb.solve(instance, namesake), "plan.json")
    sweep = vb.Sweep("s", "instance", ["detour.json"], methods=[namesake])
    vb.run_sweep(sweep, "stored", executor=vb.JoblibExecutor(1))
    assert cli("task=verify instance=detour.json plan=plan.json").code == 0
    assert cli("task=merge sources=[stored] results=joined").code == 0
    assert vb.load_records("joined")[0].method == name

    vb.write_tables(instance, "tables")
    write("tables/settings.csv", f"setting,value\nmethod,{name}\n")
    ran = cli("task=plan instance=tables out=planned")
    assert ran.code == 2 and name in ran.err
    assert not Path("marked").exists()
