"""Statuses are true ones, on every solver, whatever the solver's own words."""

import random
import re
import sys
import tempfile
from time import monotonic

import psutil
import pytest

from vnfr_bench import InputError, Settings, generate, read_instance, solve
from vnfr_bench.milp import Model, SolverError, optimise, solver_version

posix = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for CBC is a shell script")


def cover(seconds=30):
    model = Model(monotonic() + seconds)
    model.constant = 100
    x = model.variable(3)
    y = model.variable(5)
    model.at_least({x: 2, y: 2}, 3)
    return model


def market_split(slack):
    """Rows of this kind defeat branch and bound. With ``slack``, an incumbent is easy."""
    rng = random.Random(0)
    model = Model(monotonic() + 1)
    model.constant = 100
    items = [model.variable() for _ in range(60)]
    for _ in range(7):
        terms = {item: rng.randint(0, 99) for item in items}
        half = sum(terms.values()) // 2
        model.exactly(terms | ({model.variable(1, None): 1} if slack else {}), half)
    return model


def test_the_bound_includes_the_constant(back_end):
    settings = Settings(**back_end)
    assert optimise(cover(), settings).bound == 108


def test_a_cutoff_keeps_what_costs_as_much_and_leaves_no_lower_bound(back_end):
    settings = Settings(**back_end)
    assert optimise(cover(), settings, cutoff=108).bound == 108
    below = optimise(cover(), settings, cutoff=107)
    assert below.status == "infeasible" or below.bound >= 108


def test_an_infeasible_model(back_end):
    model = cover()
    model.at_most(dict.fromkeys(model.costs, 1), 1)
    assert optimise(model, Settings(**back_end)).status == "infeasible"


def test_an_incumbent_at_the_limit_is_not_called_solved(back_end):
    model = market_split(slack=True)
    solution = optimise(model, Settings(**back_end))
    assert solution.status == "stopped"
    assert (
        99.99 <= solution.bound < 100 + sum(model.costs[v] * x for v, x in solution.values.items())
    )


def test_no_incumbent_at_the_limit_gives_no_values(back_end):
    solution = optimise(market_split(slack=False), Settings(**back_end))
    assert (solution.status, solution.values) == ("timeout", {})


def test_a_temporary_path_with_a_space(tmp_path, monkeypatch):
    (folder := tmp_path / "my temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert optimise(cover(), Settings()).status == "solved"
    assert not list(folder.iterdir())


def stand_in(tmp_path, script):
    path = tmp_path / "cbc"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return Settings(cbc_path=str(path))


@posix
def test_a_cbc_that_ignores_its_limit_is_killed(tmp_path):
    settings = stand_in(tmp_path, f"echo $$ > '{tmp_path}/pid'; exec sleep 600")
    assert optimise(cover(0.2), settings).status == "timeout"
    assert not psutil.pid_exists(int((tmp_path / "pid").read_text()))


@posix
def test_infeasible_at_the_limit_is_not_believed(tmp_path):
    settings = stand_in(tmp_path, "sleep 0.5; echo 'Integer infeasible - objective 0' > answer.txt")
    assert optimise(cover(0.5), settings).status == "timeout"
    assert optimise(cover(600), settings).status == "infeasible"


@posix
def test_a_cbc_that_dies_is_an_error(tmp_path):
    settings = stand_in(tmp_path, "echo out of memory; exit 3")
    with pytest.raises(SolverError, match="exit status 3: out of memory"):
        optimise(cover(), settings)
    with pytest.raises(InputError, match="does not answer as CBC"):
        solver_version(settings)


def test_a_fractional_model_whose_bounds_cannot_hold_is_infeasible(back_end):
    """Its relaxation is feasible. CBC finds it out before the search, and then crashes."""
    model = Model()
    x = model.variable(1)
    y = model.variable(1)
    model.exactly({x: 1, y: 1}, 1)
    model.capacity({x: 1.5}, 1)
    model.capacity({y: 1.5}, 1)
    assert optimise(model, Settings(**back_end)).status == "infeasible"


@posix
@pytest.mark.parametrize(
    ("value", "cause"), [(0.5, "fractional value 0.5"), (0, "leaves a section without a host")]
)
def test_an_answer_that_is_no_plan_is_explained(tmp_path, data, value, cause):
    answer = f"Optimal - objective value 1\\n 0 x0000000 {value} 0\\n"
    settings = stand_in(
        tmp_path, f"echo Version: 1; [ -f model.mps ] && printf '{answer}' > answer.txt; true"
    )
    result = solve(read_instance(data / "detour.json"), "ilp", settings)
    assert result.status == "error" and cause in result.messages[0]


def test_the_log_is_kept_and_nothing_is_printed(back_end, tmp_path, capfd):
    settings = Settings(solver_log=str(log := tmp_path / "new folder" / "run.log"), **back_end)
    for _ in range(2):
        assert optimise(cover(), settings).status == "solved"
    first, second = log.read_text().split("=== ")[1:]
    assert first.startswith(f"{settings.solver}: 2 variables, 1 rows")
    assert min(len(first.splitlines()), len(second.splitlines())) > 5
    assert solver_version(settings) and capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("solver", "package"), [("scip", "pyscipopt"), ("gurobi", "gurobipy"), ("cplex", "cplex")]
)
def test_a_missing_package_gets_one_line(solver, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    monkeypatch.delitem(sys.modules, f"vnfr_bench.milp.{solver}", raising=False)
    with pytest.raises(InputError, match=f"^[^\n]*not installed: pip install {package}$"):
        solver_version(Settings(solver=solver))


@pytest.mark.parametrize("back_end", ["gurobi", "cplex"], indirect=True)
def test_a_licence_that_is_too_small_gets_one_line(back_end):
    result = solve(generate(sections=40), "ilp", **back_end)
    if result.status == "optimal":
        pytest.skip("this licence has no limit")
    assert result.status == "error"
    assert re.fullmatch(r"[\d,]+ variables .* licence .* use solver=highs", *result.messages)
