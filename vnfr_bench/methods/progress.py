"""How a running method shows its best plan and bound to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from time import monotonic

from vnfr_bench.problem import Plan, Result
from vnfr_bench.problem.errors import require_type

KEPT = "its best plan so far is kept"
"""Ends the message of a run that was killed after it had reported a plan."""

_QUIET_S = 0.5
"""A run that ends sooner pays nothing for being watched."""

_PAUSE = 20
"""After a report, as a multiple of the time that it took. So reports take 5% of a run at most."""


@dataclass
class _Listener:
    hear: Callable[[Result], None]
    due: float
    expect_plan: Callable[[], None] | None = None
    has_plan: bool = False


_LISTENER: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(hear: Callable[[Result], None] | None) -> Iterator[None]:
    token = _LISTENER.set(hear and _Listener(hear, monotonic() + _QUIET_S))
    try:
        yield
    finally:
        _LISTENER.reset(token)


@contextmanager
def relaying(translate: Callable[[Result], Result]) -> Iterator[None]:
    """For a run on another problem, whose reports go on to the listener as ones for its own."""
    outer = _LISTENER.get()
    inner = outer and replace(outer, hear=lambda result: outer.hear(translate(result)))
    token = _LISTENER.set(inner)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def on_handing_over(expect_plan: Callable[[], None]) -> None:
    """Have ``handing_over`` call this, for the run in hand but not for the runs within it."""
    if listener := _LISTENER.get():
        listener.expect_plan = expect_plan


def handing_over() -> None:
    """Call it just before building a first plan for ``report``, or the final result.

    Building and checking a large plan takes time. A supervisor then waits for the plan, and does
    not kill the run at its hard limit. The wait is bounded, however often this is called.
    """
    listener = _LISTENER.get()
    if listener and listener.expect_plan:
        listener.expect_plan()


def report_progress(plan: Plan | None = None, bound: float | None = None) -> None:
    """Call this from a method of your own whenever its plan or its proved bound has improved.

    The plan is checked, which counts as the method's time. The best one is drawn against time, and
    is the result if the method is killed. Where nobody listens, this does nothing.

    Args:
        plan: The best so far. It may reject sections.
        bound: A cost that no complete plan can be below.
    """
    if plan is not None:
        require_type("plan", plan, Plan, "Plan(installs, backups)")
        listener = _LISTENER.get()
        if listener and not listener.has_plan:
            listener.has_plan = True
            handing_over()
    best = Result("timeout", bound=bound) if plan is None else Result("feasible", plan, bound=bound)
    report(lambda: best, urgent=True)


def report(best: Callable[[], Result], *, urgent: bool = False) -> bool:
    """Pass on the best result so far, if someone listens and it is time. Say whether it went."""
    listener = _LISTENER.get()
    start = monotonic()
    if listener is None or (start < listener.due and not urgent):
        return False
    listener.hear(best())
    listener.due = monotonic() + _PAUSE * (monotonic() - start)
    return True
