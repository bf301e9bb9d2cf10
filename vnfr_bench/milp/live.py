"""A linear program that stays alive in HiGHS, so that it keeps its basis as it grows.

PuLP cannot do that, so this goes to HiGHS whatever the ``solver`` is.
"""

from dataclasses import dataclass
from time import monotonic

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from vnfr_bench.milp.model import OutOfTime, SolverError
from vnfr_bench.milp.work import of_lp

_Status = highspy.HighsModelStatus
_Floats = NDArray[np.float64]
_DUAL = 1
_PRIMAL = 4
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "simplex_dual_edge_weight_strategy": 1,  # Devex: steepest edge is dear to restart
}

Entries = tuple[NDArray[np.int64], NDArray[np.int64], _Floats]
"""Coefficients: which of the new rows or columns each is in, where in it, and its value.

Those in the same place add up.
"""

NO_ENTRIES: Entries = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)


@dataclass(frozen=True)
class Vertex:
    objective: float
    values: _Floats
    duals: _Floats
    activities: _Floats


class LiveLp:
    """A minimisation, whose rows and columns are numbered in the order of their coming."""

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self.rows = self.columns = 0
        self.work = 0.0
        """Of all its solves."""
        self._is_feasible = False
        """The last vertex still is, so the primal simplex can go on from it."""

    def add_rows(self, lower: _Floats, upper: _Floats, entries: Entries = NO_ENTRIES) -> None:
        packed = _packed(len(lower), self.columns, entries)
        _require(self._highs.addRows(len(lower), lower, upper, *packed))
        self.rows += len(lower)
        self._is_feasible = False

    def add_columns(self, costs: _Floats, upper: _Floats, entries: Entries = NO_ENTRIES) -> None:
        packed = _packed(len(costs), self.rows, entries)
        _require(self._highs.addCols(len(costs), costs, np.zeros(len(costs)), upper, *packed))
        self.columns += len(costs)

    def drop_rows(self, rows: NDArray[np.int64]) -> None:
        """In order. The rows after each move up."""
        _require(self._highs.deleteRows(len(rows), rows.astype(np.int32)))
        self.rows -= len(rows)

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        places, lows, highs = np.broadcast_arrays(np.atleast_1d(columns), lower, upper)
        bounds = lows.astype(float), highs.astype(float)
        _require(self._highs.changeColsBounds(len(places), places.astype(np.int32), *bounds))
        self._is_feasible = False

    def limit_rows(self, rows: NDArray[np.int64], lower: _Floats, upper: _Floats) -> None:
        for limits in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            _require(self._highs.changeRowBounds(*limits))
        self._is_feasible = False

    def set_costs(self, columns: NDArray[np.int64], costs: _Floats) -> None:
        _require(self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs))

    def solve(self, deadline: float) -> Vertex | None:
        """None if there is no solution. It raises ``OutOfTime`` at the deadline."""
        highs = self._highs
        status = self._run(_PRIMAL if self._is_feasible else _DUAL, deadline)
        if status != _Status.kOptimal:  # a warm start can go astray, and say "infeasible" too
            highs.clearSolver()
            highs.setOptionValue("presolve", "off" if status == _Status.kInfeasible else "on")
            status = self._run(_DUAL, deadline)
            highs.setOptionValue("presolve", "off")
        self._is_feasible = status == _Status.kOptimal
        if status == _Status.kInfeasible:
            return None
        if status != _Status.kOptimal:
            raise SolverError(f"HiGHS answered {highs.modelStatusToString(status)!r}")
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        duals = np.array(solution.row_dual)
        return Vertex(highs.getObjectiveValue(), values, duals, np.array(solution.row_value))

    def _run(self, strategy: int, deadline: float) -> highspy.HighsModelStatus:
        highs = self._highs
        if (seconds := deadline - monotonic()) <= 0:
            raise OutOfTime
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.setOptionValue("simplex_strategy", strategy)
        # HiGHS keeps one pool of threads per process, and solves nothing if its size differs.
        highs.resetGlobalScheduler(True)
        highs.run()
        highs.resetGlobalScheduler(True)
        pivots = max(highs.getInfoValue("simplex_iteration_count")[1], 0)
        self.work += of_lp(highs.getNumNz(), self.columns, pivots)
        if (status := highs.getModelStatus()) == _Status.kTimeLimit:
            raise OutOfTime
        return status


def _packed(count: int, width: int, entries: Entries) -> tuple[object, ...]:
    lines, places, values = entries
    cells, which = np.unique(lines * max(width, 1) + places, return_inverse=True)
    lines, places = np.divmod(cells, max(width, 1))
    starts = np.searchsorted(lines, np.arange(count, dtype=np.int64)).astype(np.int32)
    return len(cells), starts, places.astype(np.int32), np.bincount(which, values).astype(float)


def _require(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refused a number as too large")
