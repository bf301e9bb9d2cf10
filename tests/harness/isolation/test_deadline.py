"""A run that has a plan is not killed without it, and none lives for ever."""

import logging
import time

import pytest

import vnfr_bench as vb
from vnfr_bench.harness.isolation import deadline
from vnfr_bench.harness.isolation.deadline import Deadline
from vnfr_bench.harness.isolation.job import Job
from vnfr_bench.methods.progress import handing_over


@pytest.fixture
def running():
    """It has a hard limit of 10 s, from 0."""
    due = Deadline(10, now=0)
    due.method_started(0)
    return due


def test_the_wait_for_a_plan_ends_soon_after_it_arrives(running):
    assert running.has_passed(11)
    running.expect_plan()
    assert not running.has_passed(100)
    running.plan_arrived(100)
    assert not running.has_passed(102) and running.has_passed(104)


def test_a_plan_that_is_on_time_extends_nothing(running):
    running.expect_plan()
    running.plan_arrived(1)
    running.plan_arrived(9.9)
    assert running.has_passed(10.1)


def test_nothing_that_a_method_says_keeps_it_alive(running):
    for now in range(132):
        running.expect_plan()
        running.plan_arrived(now)
        running.warned(now)
    assert running.has_passed(131)
    running.expect_plan()
    assert running.has_passed(131)


def test_compiling_counts_against_no_limit():
    due = Deadline(10, now=0)
    assert due.has_passed(600)
    due.warned(1)
    assert not due.has_passed(600)
    due.method_started(600)
    assert not due.has_passed(609) and due.has_passed(611)


@pytest.fixture
def solve_briefly(data, monkeypatch):
    """Run a function of a valid plan as a method, with a hard limit of 1 s."""
    instance = vb.read_instance(data / "detour.json")
    plan = vb.solve(instance).plan
    monkeypatch.setattr(Job, "hard_limit", 1.0)
    return lambda act: vb.solve_isolated(instance, vb.Method("late", lambda *_: act(plan)))


def test_a_final_result_that_is_slow_to_build_is_waited_for(solve_briefly):
    def builds_slowly(plan):
        handing_over()
        time.sleep(2)
        return plan

    result = solve_briefly(builds_slowly)
    assert (result.status, result.messages) == ("feasible", ())


def test_a_first_plan_that_is_slow_to_check_is_kept(solve_briefly):
    def is_checked_slowly(plan):
        import sys

        solving = sys.modules["vnfr_bench.methods.solve"]
        audit = solving.audit
        solving.audit = lambda *answer: time.sleep(2) or audit(*answer)
        vb.report_progress(plan)
        time.sleep(600)

    result = solve_briefly(is_checked_slowly)
    assert (result.status, result.stopped_by) == ("feasible", "time_limit")


def test_a_plan_that_never_comes_is_given_up(solve_briefly, monkeypatch):
    def only_promises(plan):
        while True:
            handing_over()
            time.sleep(0.2)

    started = Deadline.method_started

    def start_with_short_chores(self, now):
        monkeypatch.setattr(deadline, "_CHORES_S", 1.0)
        started(self, now)

    monkeypatch.setattr(Deadline, "method_started", start_with_short_chores)
    assert solve_briefly(only_promises).status == "timeout"


def test_a_workers_warning_is_logged_by_its_parent(solve_briefly, caplog):
    solve_briefly(lambda plan: logging.getLogger("vnfr_bench").warning("Compiling %d%%", 100))
    assert caplog.messages == ["Compiling 100%"]
