"""``solve`` trusts no method, keeps to its limit and counts the solver's time."""

import time
from dataclasses import replace

import pytest

from vnfr_bench import (
    InputError,
    Method,
    Plan,
    Result,
    check,
    read_instance,
    solve,
)


@pytest.fixture
def detour(data):
    return read_instance(data / "detour.json")


@pytest.mark.parametrize(
    ("answer", "status", "message"),
    [
        (lambda plan: plan, "feasible", None),
        (lambda plan: Result("optimal", plan), "feasible", None),
        (lambda plan: Result("optimal", plan, bound=270), "optimal", None),
        (lambda plan: Result("feasible", plan, cost=200), "error", "false cost: 200"),
        (lambda plan: Result("optimal", plan, bound=300), "error", "false bound: 300"),
        (lambda plan: replace(plan, installs=[]), "error", "invalid plan"),
        (lambda plan: Plan(), "error", "neither protected nor rejected"),
        (lambda plan: Result("great", plan), "error", "unknown status"),
        (lambda plan: Plan(backups=["A"]), "error", "malformed answer"),
        (lambda plan: None, "error", "must return a Plan or a Result"),
        (lambda plan: 1 / 0, "error", "ZeroDivisionError"),
    ],
)
def test_an_answer_is_graded_by_the_checker(detour, answer, status, message):
    plan = solve(detour).plan
    result = solve(detour, Method("mine", lambda instance, settings: answer(plan)))
    assert (result.method, result.status) == ("mine", status)
    assert result.cost == (None if message else 270)
    assert message is None or message in result.messages[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "path"}, "did you mean 'paths'"),
        ({"rule": "paper"}, "did you mean 'rules'"),
        ({"solver": "glpk"}, "choose from cbc, highs, scip, gurobi, cplex"),
        ({"time_limit": 0}, "above 0"),
        ({"cbc_path": "no/such/cbc"}, "use solver=highs"),
    ],
)
def test_a_wrong_argument_is_named(detour, arguments, message):
    with pytest.raises(InputError, match=message):
        solve(detour, **arguments)


@pytest.mark.parametrize("method", ["ilp", "dc", "paths"])
def test_an_instance_without_chains_costs_nothing(detour, method):
    assert solve(replace(detour, chains=[]), method).cost == 0


@pytest.mark.parametrize("method", ["ilp", "dc", "paths"])
def test_no_time_means_timeout_and_never_infeasible(data, method, solver):
    result = solve(read_instance(data / "typeB-15x30.json"), method, solver=solver, time_limit=1e-4)
    assert (result.status, result.cost, result.hit_limit) == ("timeout", None, True)


def test_cpu_time_includes_the_solvers_process(data):
    instance = read_instance(data / "tight-capacity.json")
    solve(instance, rules="paper", protection="shared")  # the imports
    before = time.process_time()
    result = solve(instance, "ilp", rules="paper")
    assert result.cpu_s > time.process_time() - before


def test_a_file_name_or_a_result_in_the_wrong_place_is_named(detour):
    with pytest.raises(InputError, match="as from read_instance, not str"):
        solve("detour.json")
    with pytest.raises(InputError, match=r"as from result\.plan, not Result"):
        check(detour, solve(detour))


def test_a_method_that_returns_late_is_at_the_limit(data):
    instance = read_instance(data / "detour.json")
    plan = solve(instance).plan
    late = Method("late", lambda instance, settings: time.sleep(0.02) or plan)
    assert solve(instance, late, time_limit=0.01).hit_limit
    assert not solve(instance, late, time_limit=600).hit_limit
