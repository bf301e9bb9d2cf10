"""The scheduler of the search. It shares out work among the components, by what each gains."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from vnfr_bench.methods.paths.state import State
from vnfr_bench.milp import SolverError

Steps = Iterator[None]
"""A component at work. It yields after each step, and returns when it has no more to give."""

_GAIN = 0.01
"""Of the gap. A component has gained once its steps have closed so much."""
_STALE = 0.05
_MOST_SLOWED = 8
"""For each such part of all work that a component spends in vain, its work counts once more."""
_WORK_PER_STEP = 3e-5
_IDLE = 0.01
"""A step that does nothing still counts, or it would be asked for without end."""
_HEAD_START = 4
_TRIES = 3
"""A component starts again if a solver fails in it, since other numbers may not defeat that."""


@dataclass(frozen=True)
class Component:
    name: str
    """Of its switch among the parameters."""
    start: Callable[[State], Steps]
    suits: Callable[[State], bool]
    """Whether it runs on this kind of problem at all."""
    is_ready: Callable[[State], bool] = lambda state: True
    """Whether it has what it needs for its next step."""
    share: float = 1
    delay: Callable[[State], float] = lambda state: 0
    """Its first step waits until others have had so much work for each of their shares."""
    after: tuple[str, ...] = ()
    """It also waits for these components, until they have ended or had a head start."""


@dataclass
class _Run:
    component: Component
    steps: Steps
    charged: float = 0
    """Its work so far, divided by its share. The one with the least goes next."""
    work: float = 0
    in_vain: float = 0
    closed: float = 0
    failures: int = 0


def search(state: State, strategy: Sequence[Component]) -> Steps:
    """Yield after each step, until the plan is within the gap or no component can go on."""
    runs = [
        _Run(component, component.start(state))
        for component in strategy
        if getattr(state.parameters, component.name) and component.suits(state)
    ]
    level = 0.0
    while not state.best.is_within(state.flat.settings.gap):
        ready = [run for run in runs if run.component.is_ready(state)]
        starting = {run.component.name for run in ready if run.work < _HEAD_START}
        ready = [run for run in ready if starting.isdisjoint(run.component.after)]
        if not ready:
            return
        run = min(ready, key=lambda run: _rank(state, run))
        level = run.charged = max(_rank(state, run), level)  # to have waited earns nothing
        if not _step(state, run):
            runs.remove(run)
        yield


def _rank(state: State, run: _Run) -> float:
    return run.charged if run.work else run.component.delay(state)


def _step(state: State, run: _Run) -> bool:
    """Say whether the component can go on."""
    best = state.best
    meter = state.meter
    work_before = meter.work
    gap_before = max(best.value - best.bound, 0)
    attributed = state.notes.attributed_work
    cost_before = best.cost
    try:
        next(run.steps)
    except StopIteration:
        return False
    except SolverError as error:
        state.notes.messages = (f"a solver failed on the way: {error}",)
        run.steps = run.component.start(state)
        run.failures += 1
    finally:
        meter.charge(_WORK_PER_STEP)
        work = meter.work - work_before
        inner = state.notes.attributed_work - attributed  # a component may run the loop itself
        state.notes.stats[f"work_{run.component.name}"] += work - inner

    if (gap := max(best.value - best.bound, 0)) < gap_before:
        run.closed += 1 - gap / gap_before
    elif best.cost < cost_before:
        run.closed += 1 - best.cost / cost_before
    run.work += work
    run.in_vain += work
    if run.closed >= _GAIN:
        run.closed = run.in_vain = 0
    slowed = min(1 + run.in_vain / (_STALE * meter.work), _MOST_SLOWED)
    run.charged += (work if work > 2 * _WORK_PER_STEP else _IDLE) * slowed / run.component.share
    return run.failures < _TRIES
