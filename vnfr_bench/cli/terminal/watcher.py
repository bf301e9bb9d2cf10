"""The plan and the bound of a running solve, shown as they improve."""

from collections.abc import Callable
from math import inf
from time import monotonic

from vnfr_bench.cli.terminal.printing import complain
from vnfr_bench.problem import Result
from vnfr_bench.problem.numbers import show

_LINE_EVERY_S = 1.0
_SHARE_EVERY_S = 2.0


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
            complain(f"{result.wall_s:6.1f} s: {state_of(result)}")


def showing_share(task: str) -> Callable[[float], None]:
    """A line now and then, and none for work that is soon done."""
    shown_at = monotonic()

    def show_share(share: float) -> None:
        nonlocal shown_at
        if monotonic() > shown_at + _SHARE_EVERY_S:
            shown_at = monotonic()
            complain(f"{task}: {share:.0%}")

    return show_share


def state_of(result: Result) -> str:
    if result.status in ("infeasible", "error"):
        return f"no plan: {'; '.join(result.messages[:1]) or result.status}"
    if result.cost is None:
        return f"no plan yet; none can cost less than {show(result.bound or 0)}"
    cost = f"cost {show(result.cost)}{above_bound(result) * bool(result.gap)}"
    return f"{loss_of(result)}; {cost}" if result.shortage == "shed" and result.loss else cost


def loss_of(result: Result) -> str:
    """With what is proved of it."""
    loss = f"loss {show(result.loss or 0)}"
    if result.loss_gap == 0:
        return f"{loss}, the least possible"
    return f"{loss}, against a bound of {show(result.loss_bound or 0)}"


def above_bound(result: Result) -> str:
    """A clause on the gap, if there is a bound."""
    if not result.bound or result.gap is None:
        return ""
    return f", within {result.gap:.2%} of the bound {show(result.bound)}"
