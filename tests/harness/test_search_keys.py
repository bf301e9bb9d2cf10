"""``work_limit``, ``patience``, ``seed`` and ``start`` in a sweep."""

from dataclasses import replace

import pytest

import vnfr_bench as vb


def test_a_limit_is_hashed_only_where_it_is_given(small_sweep):
    def setup(**limits):
        return small_sweep(settings=vb.Settings(**limits)).setup()

    assert not {"work_limit", "patience", "seed", "start"} & set(setup().settings)
    assert setup(work_limit=5, patience=2).variant == setup(work_limit=5.0, patience=2.0).variant
    assert len({setup().variant, setup(work_limit=5).variant, setup(patience=5).variant}) == 3


@pytest.mark.parametrize(
    ("setting", "message"), [({"start": "p.json"}, "no start"), ({"seed": 1}, "seed of its own")]
)
def test_what_is_for_one_run_is_refused(small_sweep, setting, message):
    with pytest.raises(vb.InputError, match=message):
        small_sweep(settings=vb.Settings(**setting))


def test_a_record_names_its_limit_and_the_report_takes_that_for_no_error(small_sweep, tmp_path):
    def stops(instance, settings):
        plan = vb.solve(instance, "ilp").plan
        if settings.patience:
            return vb.Result("feasible", plan, stopped_by="patience")
        return vb.Result("feasible", plan, hit_limit=True, stopped_by="work_limit")

    sweep = small_sweep(values=[3], instances=1, methods=[vb.Method("stops", stops)])
    for settings in (vb.Settings(patience=2), vb.Settings(work_limit=5)):
        done = vb.run_sweep(replace(sweep, settings=settings), tmp_path)
        assert not done.errors and list(done.runs.seed) == [done.records[0].seed]
    runs = vb.load_runs(tmp_path).set_index("message")
    assert runs.patience["stopped by patience"] == 2
    assert runs.work_limit["stopped by work_limit"] == 5
    (warning,) = vb.write_report(tmp_path).warnings
    assert "2 different settings" in warning
    assert "no work_limit, patience=2" in (tmp_path / "report.html").read_text("utf-8")
