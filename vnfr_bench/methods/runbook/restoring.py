"""Putting as many sections as will fit back on the routes that are wanted for them."""

from collections.abc import Callable

import numpy as np

from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.runbook.congestion import Congestion, negotiate, overloaded_parts, parts_of
from vnfr_bench.methods.runbook.packed_plan import PackedPlan, copy_routes, has_route
from vnfr_bench.routing import Floats, Mask


def restored(
    draft: PackedPlan,
    wanted: Mix,
    bought: Floats,
    attempts: int,
    passes: int,
    on_trial: Callable[[Mix, Mask], None] = lambda trial, moved: None,
) -> Mix:
    """The draft's routes, with fewer away from ``wanted``, where a size of -1 wants nothing.

    One at a time they often cannot go back, since each is in another's way. So an attempt puts all
    of them back, and moves only those that must go. Each part keeps its best attempt.
    ``on_trial`` hears each attempt, and the sections that it has moved.
    """
    router = draft.router
    parts = parts_of(draft.packed)
    is_wanted = wanted.sizes[:, 0] >= 0

    def away(mix: Mix) -> Mask:
        return is_wanted & ~has_route(mix, wanted)

    mix = draft.mix.copy()
    is_overloaded = overloaded_parts(Congestion(draft.packed, bought), mix)
    router.restore(mix, _smallest_first(draft, away(mix)), wanted, bought)
    is_routed = ~draft.is_shed(mix)
    needed_changes = 0  # after the first attempt, a single change is taken to be needed
    for _ in range(attempts):
        changes = np.bincount(parts[away(mix) & is_routed], minlength=len(is_overloaded))
        is_open = (changes > needed_changes) | is_overloaded
        needed_changes = 1
        if not is_open.any():
            break
        movable = is_routed & is_open[parts]
        trial = mix.copy()
        copy_routes(trial, wanted, movable & is_wanted)
        fits = ~negotiate(draft, router.carry(trial), movable, bought, passes)
        router.restore(trial, _smallest_first(draft, away(trial) & movable), wanted, bought)
        on_trial(trial, away(trial) & movable)
        left = np.bincount(parts[away(trial) & is_routed], minlength=len(changes))
        is_better = fits & ((left < changes) | is_overloaded)
        copy_routes(mix, trial, is_better[parts] & is_routed)
        router.carry(mix)
        is_overloaded &= ~is_better
    return mix


def _smallest_first(draft: PackedPlan, chosen: Mask) -> np.ndarray:
    places = np.flatnonzero(chosen)
    return places[np.argsort(draft.packed.sections.rate[places], kind="stable")]
