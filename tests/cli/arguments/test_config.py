"""How arguments and config files become a configuration, and what ``--cfg`` prints."""

import re
from pathlib import Path

import pytest
import yaml

from vnfr_bench import read_instance

ROOT = Path(__file__).parents[3]
SMALL = "task=generate family=typeB nodes=6 sections=2"


def composed(cli, line):
    ran = cli(f"--cfg job {line}")
    assert ran.code == 0, ran.err
    return yaml.safe_load(ran.out)


def test_no_arguments_give_the_help_without_heavy_imports(python, tmp_path):
    ran = python("-X", "importtime", "-m", "vnfr_bench", cwd=tmp_path)
    assert ran.code == 0 and "sections_typeB|smoke" in ran.out
    assert not re.search(r"\b(hydra|pulp|numpy|pandas|matplotlib)\b", ran.err)


def test_every_key_is_in_the_manual(cli):
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [key for key in composed(cli, "") if f"`{key}" not in manual] == []


@pytest.mark.parametrize(("kind", "density"), [("typeA", 0.2), ("typeB", 0.8)])
def test_the_papers_sweeps(cli, kind, density):
    nodes, sections = (composed(cli, f"sweep={axis}_{kind}") for axis in ("nodes", "sections"))
    for config in (nodes, sections):
        assert (config["rules"], config["time_limit"], config["seed"]) == ("paper", 60, 0)
        assert (config["family"]["density"], config["sweep"]["instances"]) == (density, 10)
        assert config["methods"] == ["ilp", "dc", "paths"]
    assert (nodes["sweep"]["values"], nodes["family"]["sections"]) == ([15, 20, 25, 30, 35], 30)
    assert sections["sweep"]["values"] == [25, 50, 100, 150, 200]
    assert sections["family"]["nodes"] == 20


def test_the_command_line_wins_over_a_sweeps_file(cli):
    config = composed(cli, "rules=strict sweep=nodes_typeA family=typeB ++sweep.values=[9]")
    assert (config["rules"], config["family"]["name"]) == ("strict", "typeB")
    assert config["sweep"]["values"] == [9]


def test_a_users_files_win_and_name_what_they_define(cli, write):
    write("a,b é/sweep/smoke.yaml", "axis: density\nvalues: [0.5]")
    write("a,b é/family/mine.yaml", "defaults: [typeB]\nnodes: 9")
    config = composed(cli, "--config-dir 'a,b é' sweep=smoke family=mine")
    assert config["sweep"] == {"name": "smoke", "axis": "density", "values": [0.5]}
    assert [config["family"][key] for key in ("name", "nodes", "density")] == ["mine", 9, 0.8]


@pytest.mark.parametrize("name", ["a=b, [1] (é)'s.json", "~draft.json", "007", "new/folder/x.yaml"])
def test_a_file_name_needs_no_quoting(cli, name):
    assert cli(SMALL, f"instance={name}").code == 0
    assert len(read_instance(name).sections) == 2


def test_hydras_quotes_and_the_home_folder_are_understood(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert cli(SMALL, "instance='~/a,b.json'").code == 0
    assert (tmp_path / "home" / "a,b.json").exists()


def test_a_multirun_takes_every_combination(cli):
    assert cli(f"-m {SMALL} seed=range(2) nodes=6,7 instance=${{nodes}}-${{seed}}.json").code == 0
    instances = [read_instance(f"{nodes}-{seed}.json") for nodes in (6, 7) for seed in (0, 1)]
    assert [len(instance.nodes) for instance in instances] == [6, 6, 7, 7]
    assert instances[0].arcs != instances[1].arcs


def test_a_key_without_effect_is_pointed_out(cli):
    ran = cli("task=generate topology=sndlib/polska sections=2 nodes=9 jobs=2 instance=x.json")
    assert ran.code == 0 and "12 nodes, 18 links" in ran.out
    assert re.findall(r"warning: (\w+) has no effect", ran.err) == ["nodes", "jobs"]


def test_the_topologies_are_listed(cli):
    assert {"sndlib/germany50", "topozoo/Abilene"} < set(cli("task=topologies").out.split())


@pytest.mark.parametrize("flag", ["--cfg=job", "-c all", "--cfg", "--cfg job --resolve"])
def test_each_spelling_of_cfg(cli, flag):
    assert yaml.safe_load(cli(f"{flag} seed=3").out)["seed"] == 3


def test_a_printed_configuration_runs_again_by_its_name(cli, write):
    write("kept/run.yaml", cli("--cfg sweep=nodes_typeB solver=highs time_limit=5").out)
    expected = composed(cli, "sweep=nodes_typeB solver=highs time_limit=5")
    for flags in ("--config-name kept/run.yaml", "-cp kept -cn run", "-cd kept --config-name=run"):
        assert composed(cli, flags) == expected
    changed = composed(cli, "-cn kept/run solver=cbc time_limit=6")
    assert (changed["solver"]["name"], changed["time_limit"]) == ("cbc", 6)
    assert composed(cli, "--config-name config") == composed(cli, "")


def test_a_named_configuration_chooses_from_the_groups(cli, write):
    write("mine.yaml", "defaults: [config, override /sweep: smoke, _self_]\nsolver: highs\nseed: 4")
    assert composed(cli, "-cn mine") == composed(cli, "sweep=smoke solver=highs seed=4")


def test_a_tilde_restores_the_default(cli):
    config = composed(cli, "sweep=nodes_typeB ~rules ~family.sections ~memory_limit")
    assert (config["rules"], config["family"]["sections"]) == ("strict", None)
    assert composed(cli, "sweep=smoke ~sweep.instances")["sweep"]["instances"] == 10


@pytest.mark.parametrize(
    ("line", "key", "expected"),
    [
        ("sweep=glob(nodes_*)", "sweep", ["nodes_typeA", "nodes_typeB"]),
        ("family=glob(type*,exclude=*B)", "family", ["typeA"]),
        ("method=glob(*)", "method", ["ilp", "dc", "paths"]),
    ],
)
def test_a_glob_runs_each_match(cli, line, key, expected):
    values = [config[key] for config in yaml.safe_load_all(cli(f"-m --cfg {line}").out)]
    assert [value if key == "method" else value["name"] for value in values] == expected


def test_the_library_is_listed_and_a_model_exported(cli):
    assert re.search(r"real-polska +strict +function .* optimal", cli("task=library").out)
    ran = cli("task=export instance=library/real-nobel-germany model=m.lp")
    assert "scheme=segment" in ran.out and "install(" in Path("m.lp").read_text()


def test_a_range_gives_a_sweeps_values(cli):
    assert composed(cli, "sweep=smoke sweep.values=range(8,12,2)")["sweep"]["values"] == [8, 10]
    assert "outside the brackets" in cli("sweep=smoke sweep.values=[range(8,12)]").err
