"""The LP that is changed and solved again in place."""

import highspy
import numpy as np

from vnfr_bench.milp.live import LiveLp


def test_only_a_cold_start_may_say_that_there_is_no_solution(monkeypatch):
    lp = LiveLp()
    zero = np.zeros(1, np.int64)
    lp.add_columns(np.ones(1), np.full(1, 5.0))
    lp.add_rows(np.full(1, 2.0), np.full(1, np.inf), (zero, zero, np.ones(1)))
    answers = [highspy.HighsModelStatus.kInfeasible]
    run = lp._run
    monkeypatch.setattr(lp, "_run", lambda *given: answers.pop() if answers else run(*given))
    assert lp.solve(np.inf).objective == 2
    lp.set_bounds(0, 0, 1)
    assert lp.solve(np.inf) is None
