import csv
import getpass
import json
import re
import shutil
import socket
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import pytest

from vnfr_bench import InputError, check
from vnfr_bench.harness import load_environments, load_records, load_runs, run_sweep
from vnfr_bench.harness.store.folder import Store


@pytest.fixture
def journal(stored, tmp_path):
    shutil.copytree(stored, tmp_path, dirs_exist_ok=True)
    return tmp_path / "small" / "records.jsonl"


def test_each_record_gives_back_its_instance_and_a_plan_of_its_cost(stored):
    records = load_records(stored)
    assert len(records) == 8
    for record in records:
        verdict = check(record.load_instance(), record.plan, record.settings.rules)
        assert verdict.valid and verdict.complete
        assert verdict.cost.total == record.cost


def test_an_instance_that_comes_out_differently_is_refused(stored):
    with pytest.raises(InputError, match="no longer the instance"):
        replace(load_records(stored)[0], seed=1).load_instance()


def test_the_frame_and_the_csv_hold_the_same_runs(stored):
    runs = load_runs(stored)
    with (stored / "small" / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == list(runs.columns)
    assert [float(row["cost"]) for row in rows] == list(runs.cost)
    assert list(runs.groupby("instance").method.nunique()) == [2] * 4
    assert (runs.query("method == 'ilp'").variables > 0).all()
    assert (runs.survival == 1).all() and (runs.cpu_s > 0).all()


def test_the_environment_is_stored_once_and_names_nobody(stored):
    text = (stored / "small" / "records.jsonl").read_text()
    kinds = [json.loads(line)["kind"] for line in text.splitlines()]
    assert kinds == ["setup", "environment", *["run"] * 8]
    (environment,) = load_environments(stored).values()
    assert environment["cpu_model"] and environment["packages"]["pulp"]
    assert environment["packages"]["numba"] == metadata.version("numba")
    assert re.fullmatch(r"cbc \d[\d.]+", environment["solver"])
    assert '"/' not in text
    assert not {socket.gethostname(), getpass.getuser()} & set(map(str, environment.values()))


def test_a_file_of_format_1_still_opens():
    paper, partial = load_records(Path(__file__).parent / "format_1")
    assert (paper.status, paper.cost, paper.settings.rules) == ("optimal", 190, "paper")
    assert paper.plan.backups[0].loop == ("E", "F", "E")
    assert partial.plan.rejected[0].reason == "no room"


def test_a_newer_format_asks_for_an_upgrade(journal):
    journal.write_bytes(journal.read_bytes() + b'{"format":6,"kind":"anything"}\n')
    with pytest.raises(InputError, match=r"line 11: format 6 is newer.*upgrade"):
        load_runs(journal.parents[1])


@pytest.mark.parametrize("damage", [lambda line: line[:-9], lambda line: "<<<<", lambda line: "[]"])
def test_a_damaged_line_is_named_and_left_alone(journal, small_sweep, damage):
    lines = journal.read_text().splitlines()
    lines[3] = damage(lines[3])
    journal.write_text(text := "\n".join(lines) + "\n")
    with pytest.raises(InputError, match=r"records\.jsonl, line 4"):
        run_sweep(small_sweep(), journal.parents[1])
    assert journal.read_text() == text


def test_a_checkout_with_crlf_reads_the_same(journal, stored):
    journal.write_bytes(journal.read_bytes().replace(b"\n", b"\r\n"))
    assert load_records(journal.parents[1]) == load_records(stored)


def test_half_a_line_is_ignored_and_then_replaced(journal, stored):
    whole = journal.read_bytes()
    journal.write_bytes(whole[:-40])
    assert len(load_records(journal.parents[1])) == 7
    (environment,) = load_environments(stored).values()
    store = Store(journal.parent)
    for record in load_records(stored):
        store.add(record, environment)
    assert journal.read_bytes() == whole


def test_a_full_disk_is_explained_and_leaves_whole_records(journal, stored):
    resource = pytest.importorskip("resource")
    before = journal.read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    record = replace(load_records(stored)[0], replicate=7)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + 50, limits[1]))
    try:
        with pytest.raises(InputError, match="cannot store results here"):
            Store(journal.parent).add(record, {})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert journal.read_bytes() == before


def test_a_message_is_no_formula_in_the_csv(journal, stored):
    record = replace(load_records(stored)[0], replicate=7, message='=1+1,"plan":\n')
    Store(journal.parent).add(record, {**load_environments(stored)[record.environment]})
    with journal.with_name("runs.csv").open() as file:
        assert list(csv.DictReader(file))[-1]["message"] == "'" + record.message
    assert record in load_records(journal.parents[1])


def test_an_empty_folder_has_no_runs_and_a_missing_one_is_an_error(stored, tmp_path):
    fixed = [name for name in load_runs(stored) if not name.startswith("stat_")]
    assert list(load_runs(tmp_path).columns) == fixed
    with pytest.raises(InputError, match="no such folder"):
        load_runs(tmp_path / "missing")
    with pytest.raises(InputError, match="the folder above it"):
        load_runs(stored / "small")
    with pytest.raises(InputError, match="did you mean 'small'"):
        load_records(stored, "smal")
