"""What commit 69aefda released keeps working. That commit wrote the files in 69aefda/."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import vnfr_bench as vb
from vnfr_bench.cli import main

RELEASE = Path(__file__).with_name("69aefda")
PLANS = {
    "upgrades": {"scheme": "failure", "unprotectable": "skip", "growth": 1.2},
    "circuits": {"scheme": "failure", "budget": 150},
}
"""The settings under which ``ilp`` made plan-NAME.json for tables-NAME.json."""
SWEEPS = {
    "shed": "sweep=shed sweep.axis=instance sweep.values=[tables-circuits.json] sweep.repeats=2 "
    "scheme=failure budget=150 methods=[ilp]",
    "unscreened": "sweep=unscreened sweep.axis=chains sweep.values=[2] sweep.instances=1 "
    "family=operator topology=sndlib/polska screen=false unprotectable=skip scheme=segment "
    "billing=peak protection=scenario growth=1.1 methods=[dc]",
}
"""The commands that wrote its results."""
TODAY = {**os.environ, "PYTHONPATH": str(Path(vb.__file__).parents[1])}


def stored_json(name):
    return json.loads((RELEASE / name).read_text())


def stored_rows(name):
    return list(csv.DictReader((RELEASE / name).read_text().splitlines()))


def flattened(config, prefix=""):
    for key, value in config.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def in_order(parameters):
    """Those that a caller may give by position."""
    return [text for text in parameters if not text.startswith(("keyword_only ", "var_keyword "))]


def assert_takes_the_same_calls(then, now, place):
    assert in_order(now)[: len(in_order(then))] == in_order(then), place
    by_name = {text.removeprefix("keyword_only ") for text in now}
    assert {text.removeprefix("keyword_only ") for text in then} <= by_name, place
    added = set(now) - set(then)
    assert all("=" in text or text.startswith("var_") for text in added), place


@pytest.fixture(scope="module")
def api_today():
    script = Path(__file__).with_name("public_api.py")
    return json.loads(subprocess.check_output([sys.executable, script], env=TODAY))


def test_a_program_on_its_api_and_commands_runs(tmp_path):
    subprocess.run([sys.executable, RELEASE / "program.py", tmp_path], check=True, env=TODAY)


@pytest.mark.parametrize("name", stored_json("api.json"))
def test_a_public_name_keeps_its_parameters_defaults_and_members(api_today, name):
    then = stored_json("api.json")[name]
    now = api_today[name]
    assert_takes_the_same_calls(then["parameters"], now["parameters"], name)
    assert then["members"].keys() <= now["members"].keys()
    for member, parameters in then["members"].items():
        if parameters is None:
            assert now["members"][member] is None, member
        else:
            assert_takes_the_same_calls(parameters, now["members"][member], member)


@pytest.mark.parametrize("name", ["circuits", "upgrades", "template"])
def test_its_instances_keep_their_digests_and_are_written_back_byte_for_byte(tmp_path, name):
    file = RELEASE / f"tables-{name}.json"
    instance = vb.read_instance(file)
    assert vb.instance_digest(instance) == stored_json("tables.json")[name]["digest"]
    vb.write_instance(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == file.read_text()


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize("name", ["circuits", "upgrades", "template"])
def test_its_tables_give_the_same_instance_and_settings(name, suffix):
    reading = vb.inspect_instance(RELEASE / f"tables-{name}{suffix}")
    assert reading.instance == vb.read_instance(RELEASE / f"tables-{name}.json")
    assert stored_json("tables.json")[name] == {
        "digest": vb.instance_digest(reading.instance),
        "currency": reading.currency,
        "settings": json.loads(json.dumps(dict(reading.settings))),
        "doubts": len(reading.doubts),
    }


@pytest.mark.parametrize("name", PLANS)
def test_its_plans_open_whole_and_are_written_back_byte_for_byte(tmp_path, name):
    instance = vb.read_instance(RELEASE / f"tables-{name}.json")
    file = RELEASE / f"plan-{name}.json"
    stored = vb.read_plan(file)
    posed = {"protection": stored.protection, "billing": stored.billing}
    found = vb.check(instance, stored.plan, stored.rules, growth=stored.growth or 1, **posed)
    assert (found.valid, found.cost.total) == (True, stored.cost)
    today = vb.solve(instance, "ilp", **PLANS[name])
    assert (today.cost, today.loss) == pytest.approx((stored.cost, stored.loss))

    head = stored_json(file.name)
    lists = ("format", "scheme", "installs", "upgrades", "backups", "rejected")
    said = {key: value for key, value in head.items() if key not in lists}
    vb.write_plan(vb.Result(plan=stored.plan, **said), tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == file.read_text()


@pytest.mark.parametrize(("name", "exit_code"), [("upgrades", 0), ("circuits", 1)])
def test_its_replays_are_the_same_with_their_loss_and_headroom(tmp_path, name, exit_code):
    files = [f"instance={RELEASE}/tables-{name}.json", f"plan={RELEASE}/plan-{name}.json"]
    assert main(["task=verify", *files, f"replay={tmp_path / 'replay.json'}"]) == exit_code
    then = stored_json(f"replay-{name}.json")
    now = json.loads((tmp_path / "replay.json").read_text())
    assert {"loss", "headroom"} <= then.keys()
    assert {key: now[key] for key in then} == then


def test_its_availability_is_the_same(tmp_path):
    files = [f"instance={RELEASE}/tables-circuits.json", f"plan={RELEASE}/plan-circuits.json"]
    main(["task=verify", *files, f"availability={tmp_path / 'availability.csv'}"])
    then = pd.read_csv(RELEASE / "availability.csv")
    now = pd.read_csv(tmp_path / "availability.csv")
    pd.testing.assert_frame_equal(now[then.columns], then, rtol=0, atol=1e-7)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_its_records_open_whole_and_give_their_instances_back(sweep):
    stored = pd.read_csv(RELEASE / "results" / sweep / "runs.csv")
    runs = vb.load_runs(RELEASE / "results", sweep)
    assert list(runs.columns[: len(stored.columns)]) == list(stored.columns)
    for column in stored.dropna(axis="columns").columns.drop("finished"):
        assert list(runs[column].astype(stored[column].dtype)) == pytest.approx(
            list(stored[column])
        ), column
    for record in vb.load_records(RELEASE / "results", sweep):
        instance = record.load_instance()
        settings = record.settings
        posed = {key: getattr(settings, key) for key in ("protection", "billing", "growth")}
        found = vb.check(instance, record.plan, settings.rules, **posed)
        assert (found.valid, found.cost.total) == (True, record.cost)
        assert vb.instance_digest(instance) == record.instance


@pytest.mark.parametrize("sweep", SWEEPS)
def test_its_commands_go_on_in_the_same_variant(tmp_path, monkeypatch, sweep):
    shutil.copytree(RELEASE / "results" / sweep, tmp_path / "results" / sweep)
    shutil.copy(RELEASE / "tables-circuits.json", tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main([*SWEEPS[sweep].split(), "jobs=1", "results=results"]) == 0
    then = vb.load_runs(RELEASE / "results", sweep)
    now = vb.load_runs("results", sweep)
    for column in ("variant", "instance", "repeat", "run_seed", "cost"):
        assert list(now[column]) == list(then[column])


def test_its_configuration_is_read(tmp_path):
    words = ["--config-name", str(RELEASE / "config.yaml"), "task=solve"]
    files = [f"instance={RELEASE / 'tables-circuits.json'}", f"plan={tmp_path / 'plan.json'}"]
    main([*words, *files])
    now = vb.read_plan(tmp_path / "plan.json")
    assert (now.scheme, now.budget, now.cost, now.loss) == ("failure", 150, 90, 310)


def test_its_configuration_keys_keep_their_defaults(capsys):
    """It printed config.yaml for these very words."""
    assert main(["--cfg", "scheme=failure", "method=ilp", "budget=150", "threads=1"]) == 0
    now = dict(flattened(yaml.safe_load(capsys.readouterr().out)))
    then = dict(flattened(yaml.safe_load((RELEASE / "config.yaml").read_text())))
    assert {key: now[key] for key in then} == then


def test_its_library_keeps_its_instances_and_their_problems():
    """A later release may improve a plan or a bound, and nothing else."""
    today = {entry.name: entry for entry in vb.list_library()}
    rows = stored_rows("library.csv")
    assert {row["since"] for row in rows} == {"1", "2"}
    for row in rows:
        entry = today[row["name"]]
        bound = float(row.pop("bound"))
        best_known = float(row.pop("best_known"))
        assert {key: str(getattr(entry, key)) for key in row} == row
        assert vb.instance_digest(entry.load_instance()) == row["digest"]
        assert bound <= entry.bound * (1 + 1e-9) and entry.best_known <= best_known, entry.name


def test_its_seeds_give_the_same_instances_in_every_family():
    rows = stored_rows("digests.csv")
    assert len(rows) == 18
    for row in rows:
        instance = vb.generate(row["family"], int(row["seed"]), **json.loads(row["changes"]))
        assert vb.instance_digest(instance) == row["digest"], row
