import csv
import json
from pathlib import Path

import pandas as pd
import pytest
import yaml

import vnfr_bench as vb
from vnfr_bench.harness.hashing import short_hash
from vnfr_bench.instances.library.entry import DATA
from vnfr_bench.instances.library.index import known_for, matching

ROOT = Path(__file__).parents[3]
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
    assert found.valid
    assert 0 <= entry.bound <= entry.best_known == pytest.approx(found.cost.total, rel=1e-12)
    if entry.budget is not None:
        assert entry.loss_bound <= entry.best_loss == pytest.approx(vb.replay(instance, plan).loss)
    elif entry.skipped:
        hopeless = vb.unprotectable(instance, **entry.settings)
        assert set(found.unprotected) == vb.Plan(rejected=hopeless).rejected_keys
        assert len(found.unprotected) == entry.skipped
    else:
        assert found.complete
        if entry.scheme != "function" and entry.protection != "shared":
            assert vb.replay(instance, plan).survives


@pytest.mark.parametrize(
    "entry", [entry for entry in LIBRARY if entry.certificate_file], ids=lambda entry: entry.name
)
def test_a_stored_certificate_proves_its_bound_for_the_problem_as_it_is_posed(entry):
    found = vb.check_certificate(entry.load_instance(), entry.certificate_file)
    assert found.bound == entry.certified, found.fault
    assert known_for(entry.digest, found.settings) == entry


def test_every_instance_without_a_budget_has_a_certified_bound():
    assert all((entry.certified is None) == (entry.budget is not None) for entry in LIBRARY)
    kept = {entry.certificate_file for entry in LIBRARY} - {None}
    assert kept == set((DATA / "certificates").iterdir())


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
    bounds = {}
    for row in csv.DictReader((data / "hard.csv").read_text().splitlines()):
        (entry,) = matching([row["instance"]])
        bounds[entry.name] = float(row["bound"])
        assert float(row["bound"]) <= entry.best_known <= float(row["best"])
    for row in csv.DictReader((data / "panel" / "best.csv").read_text().splitlines()):
        (entry,) = matching([f"panel-{row['instance']}"])
        assert entry.load_instance() == vb.read_instance(data / "panel" / f"{row['instance']}.json")
        assert entry.bound <= float(row["best"])
        if entry.name != "panel-nobel-germany-20-reserve":  # we lack that plan, as the manual says
            assert entry.best_known <= float(row["best"])
        if row["proved"] == "yes":
            bounds[entry.name] = float(row["best"])
    stored = {entry.name: entry.bounds_by_method.get("separate") for entry in LIBRARY}
    assert {name: bound for name, bound in stored.items() if bound is not None} == bounds


def test_each_bound_is_one_that_was_reached_and_the_index_says_what_backs_it():
    written = json.loads((DATA / "index.json").read_bytes())["instances"]
    assert [line["evidence"] for line in written] == [entry.evidence for entry in LIBRARY]
    for entry in LIBRARY:
        best = entry.bound if entry.budget is None else entry.loss_bound
        assert best == max(*entry.bounds_by_method.values(), entry.certified or 0)


def test_version_1_never_changes():
    first = sorted((e.name, e.digest, *e.settings.values()) for e in LIBRARY if e.since == 1)
    assert (len(first), short_hash(first)) == (40, "8e4fecbe")


def test_later_versions_never_change():
    later = sorted((e.name, e.digest, *e.settings.values()) for e in LIBRARY if e.since > 1)
    assert (len(later), short_hash(later)) == (28, "4c468a16")


def test_the_recipes_of_version_3_give_the_stored_instances_without_any_method(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "experiments")
    monkeypatch.setattr("vnfr_bench.methods.flat.FlatProblem.__init__", None)  # each needs one
    from library_recipes import budget_of, recipes

    assert list(recipes()) == [entry.name for entry in LIBRARY]
    for entry, recipe in zip(LIBRARY, recipes().values(), strict=True):
        if entry.since == 3:
            instance = recipe.make()
            assert vb.instance_digest(instance) == entry.digest
            assert entry.budget == (budget_of(instance) if recipe.has_budget else None)


def test_the_default_sweep_is_for_any_method_that_knows_the_fixed_schemes():
    sweep = yaml.safe_load((ROOT / "conf" / "sweep" / "library.yaml").read_text())["sweep"]
    assert matching(sweep["values"]) == [entry for entry in LIBRARY if entry.since == 1]


def test_it_spans_the_variants_in_a_few_megabytes():
    assert len({entry.scheme for entry in LIBRARY}) == 4
    assert len({entry.protection for entry in LIBRARY}) == 3
    assert {entry.is_solved for entry in LIBRARY} == {True, False}
    assert sum(file.stat().st_size for file in DATA.rglob("*.*")) < 9e6


def test_the_stored_table_of_gaps_has_its_values():
    tables = ROOT / "results" / "reference" / "benchmark" / "tables"
    stored = pd.read_csv(tables / "library_gaps.csv", index_col="instance")
    for value in ("best_known", "bound"):
        swept = {e.name: getattr(e, value) for e in LIBRARY if e.budget is None}
        assert stored[value].to_dict() == pytest.approx(swept)


def test_a_file_comes_before_the_library(tmp_path, monkeypatch, data):
    monkeypatch.chdir(tmp_path)
    assert len(vb.read_instance("library/real-polska").nodes) == 12
    vb.write_tables(mine := vb.read_instance(data / "detour.json"), "library/real-polska")
    assert vb.read_instance("library/real-polska") == mine
    with pytest.raises(vb.InputError, match="did you mean 'real-geant'"):
        vb.read_instance("library/real-gaent")
