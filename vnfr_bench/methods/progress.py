"""How a running method shows its best plan and bound to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic

from vnfr_bench.problem import Plan, Result
from vnfr_bench.problem.errors import require_type

_QUIET_S = 0.5
"""A run that ends sooner pays nothing for being watched."""

_PAUSE = 20
"""After a report, as a multiple of the time that it took. So reports take 5% of a run at most."""


@dataclass
class _Listener:
    hear: Callable[[Result], None]
    due: float


_LISTENER: ContextVar[_Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(hear: Callable[[Result], None] | None) -> Iterator[None]:
    token = _LISTENER.set(hear and _Listener(hear, monotonic() + _QUIET_S))
    try:
        yield
    finally:
        _LISTENER.reset(token)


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
    best = Result("timeout", bound=bound) if plan is None else Result("feasible", plan, bound=bound)
    report(lambda: best, urgent=True)


def report(best: Callable[[], Result], *, urgent: bool = False) -> bool:
    """Pass on the best result so far, if someone listens and it is time. Say whether it went."""
    listener, start = _LISTENER.get(), monotonic()
    if listener is None or (start < listener.due and not urgent):
        return False
    listener.hear(best())
    listener.due = monotonic() + _PAUSE * (monotonic() - start)
    return True
