import pytest

import vnfr_bench as vb


def tuned(instance, settings, solver, note=None):
    return vb.solve(instance, "paths", settings, solver=solver)


def grid(**parameters):
    return vb.method_grid(vb.Method("tuned", tuned), parameters)


def test_every_choice_has_a_name_of_its_own():
    names = [method.name for method in grid(solver="cbc", note=[1, "1", True, "true", [1, 2]])]
    assert names[0] == "tuned[note=1,solver=cbc]" and len(set(names)) == 5


def test_each_choice_is_stored_and_resumed_on_its_own(small_sweep, tmp_path):
    def run(solvers):
        def on_solver(instance, settings, solver):
            return vb.solve(instance, "paths", settings, solver=solver)

        methods = vb.method_grid(vb.Method("own", on_solver), {"solver": solvers})
        return vb.run_sweep(small_sweep(values=[3], instances=1, methods=methods), tmp_path)

    assert run("cbc").reused == 0
    done = run(["cbc", "highs", "none"])
    assert (done.reused, list(done.runs.status)) == (1, ["optimal", "optimal", "error"])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"solver": "cbc", "noet": 1}, "did you mean 'note'"),
        ({"note": 1}, "needs a value for solver"),
        ({"solver": []}, "the list of solver is empty"),
        ({"solver": [*range(100)], "note": [*range(100)]}, "more than 1,000, which is the limit"),
    ],
)
def test_a_bad_grid_is_refused(parameters, message):
    with pytest.raises(vb.InputError, match=message):
        grid(**parameters)


def test_new_code_replaces_every_choice_of_the_old(small_sweep, tmp_path):
    def noted(instance, settings, note):
        return vb.solve(instance, "paths", settings)

    for version, notes in (("1", [1, 2]), ("2", [2, 3])):
        methods = vb.method_grid(vb.Method("own", noted, version), {"note": notes})
        vb.run_sweep(small_sweep(values=[3], instances=1, methods=methods), tmp_path)
    assert list(vb.load_runs(tmp_path).method) == ["own[note=2]", "own[note=3]"]
