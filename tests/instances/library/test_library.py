import csv
from pathlib import Path

import pandas as pd
import pytest

import vnfr_bench as vb
from vnfr_bench.harness.hashing import short_hash
from vnfr_bench.instances.library.entry import DATA
from vnfr_bench.instances.library.index import matching

LIBRARY = vb.list_library()
each = pytest.mark.parametrize("entry", LIBRARY, ids=lambda entry: entry.name)


@each
def test_the_digest_the_sizes_and_the_best_known_plan_hold(entry):
    instance = entry.load_instance()
    plan = entry.load_plan()
    assert vb.instance_digest(instance) == entry.digest
    assert len(instance.nodes) == entry.nodes
    assert len(instance.sections_under(entry.scheme)) == entry.sections
    found = vb.check(instance, plan, **entry.settings)
    assert found.valid and found.complete
    assert 0 < entry.bound <= entry.best_known == pytest.approx(found.cost.total, rel=1e-12)
    if entry.scheme != "function" and entry.protection != "shared":
        assert vb.replay(instance, plan).survives


@pytest.mark.parametrize("entry", matching(["type*", "real"]), ids=lambda entry: entry.name)
def test_the_easy_optima_are_proved_again(entry):
    result = vb.solve(entry.load_instance(), **entry.settings)
    assert (result.status, result.cost) == ("optimal", pytest.approx(entry.bound))


@pytest.mark.parametrize("name", ["typeA-15x30", "typeB-15x30", "full-12x40", "real-nobel-germany"])
def test_the_compact_model_proves_the_same(name):
    (entry,) = matching([name])
    result = vb.solve(
        entry.load_instance(), "ilp", solver="highs", time_limit=600, **entry.settings
    )
    assert (result.status, result.cost) == ("optimal", pytest.approx(entry.bound))


def test_bounds_and_plans_agree_with_those_of_another_implementation(data):
    for row in csv.DictReader((data / "hard.csv").read_text().splitlines()):
        (entry,) = matching([row["instance"]])
        assert float(row["bound"]) <= entry.best_known <= float(row["best"])


def test_version_1_never_changes():
    first = sorted((e.name, e.digest, *e.settings.values()) for e in LIBRARY if e.since == 1)
    assert (len(first), short_hash(first)) == (40, "8e4fecbe")


def test_it_spans_the_variants_in_a_few_megabytes():
    assert len({entry.scheme for entry in LIBRARY}) == 4
    assert len({entry.protection for entry in LIBRARY}) == 3
    assert {entry.is_solved for entry in LIBRARY} == {True, False}
    assert sum(file.stat().st_size for file in DATA.rglob("*.json")) < 6e6


def test_the_stored_table_of_gaps_has_its_values():
    tables = Path(__file__).parents[3] / "results" / "reference" / "benchmark" / "tables"
    stored = pd.read_csv(tables / "library_gaps.csv", index_col="instance")
    for value in ("best_known", "bound"):
        swept = {e.name: getattr(e, value) for e in LIBRARY if e.scheme != "failure"}
        assert stored[value].to_dict() == pytest.approx(swept)


def test_a_file_comes_before_the_library(tmp_path, monkeypatch, data):
    monkeypatch.chdir(tmp_path)
    assert len(vb.read_instance("library/real-polska").nodes) == 12
    vb.write_tables(own := vb.read_instance(data / "detour.json"), "library/real-polska")
    assert vb.read_instance("library/real-polska") == own
    with pytest.raises(vb.InputError, match="did you mean 'real-geant'"):
        vb.read_instance("library/real-gaent")
