"""The plan and the bound of a running solve, shown as they improve."""

from math import inf

from vnfr_bench.cli.terminal.printing import complain
from vnfr_bench.problem import Result
from vnfr_bench.problem.numbers import show

_LINE_EVERY_S = 1.0


class Watcher:
    """Keeps the ``best`` result that it has been called with."""

    def __init__(self) -> None:
        self.best: Result | None = None
        self._shown_at = -inf

    def __call__(self, result: Result) -> None:
        is_first_plan = result.cost is not None and (self.best is None or self.best.cost is None)
        self.best = result
        if is_first_plan or result.wall_s > self._shown_at + _LINE_EVERY_S:
            self._shown_at = result.wall_s
            if result.cost is None:
                state = f"no plan yet; none can cost less than {show(result.bound or 0)}"
            else:
                state = f"cost {show(result.cost)}{above_bound(result)}"
            complain(f"{result.wall_s:6.1f} s: {state}")


def above_bound(result: Result) -> str:
    """A clause on the gap, if there is a bound."""
    if not result.bound or result.gap is None:
        return ""
    return f", within {result.gap:.2%} of the bound {show(result.bound)}"
