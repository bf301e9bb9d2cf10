"""The table of the components: on which problems each runs, and with what share of the work."""

from functools import partial

from vnfr_bench.methods.kernels.use import uses_kernels
from vnfr_bench.methods.paths import shedding
from vnfr_bench.methods.paths.admm import benders, local_search, root
from vnfr_bench.methods.paths.compact_model import solve_compact_model
from vnfr_bench.methods.paths.loop import Component
from vnfr_bench.methods.paths.separable import metric_cuts
from vnfr_bench.methods.paths.simplex import components as simplex
from vnfr_bench.methods.paths.simplex.reduced_milp import is_far
from vnfr_bench.methods.paths.state import State

_MEDIUM = 10
_VARIABLES_PER_WORK = 500
"""A model of up to ten times the size of a small one gets its turn late in a long run."""
_TINY = 0.25
_DELAY = 0.7
"""A tiny model has this share of a small one's size at most. Any other waits for the delay."""

# Kinds of problem


def _sheds(state: State) -> bool:
    return state.flat.may_shed


def _may_afford_all(state: State) -> bool:
    """A large network that nothing is bought for is better searched by its loss alone."""
    return _sheds(state) and (state.flat.budget > 0 or _has_few_sections(state))


def _has_few_sections(state: State) -> bool:
    return len(state.flat.sections) <= state.parameters.few_sections


def _has_kernels(state: State) -> bool:
    return uses_kernels(state.flat.instance, state.flat.settings)


def _is_separable(state: State) -> bool:
    """Only purchases cost anything, and the groups have no section in common."""
    flat = state.flat
    if flat.digraph.cost.weights.any() or not _has_kernels(state):
        return False
    return all(len(groups) == 1 for groups in flat.groups_of)


def _suits_metric_cuts(state: State) -> bool:
    """With reserves every group binds, so the master needs many cuts from each."""
    return _is_modular(state) or (_is_separable(state) and _has_few_sections(state))


def _suits_benders(state: State) -> bool:
    """A metric cut for each of a few groups gains more than one cut for them all."""
    has_metric_cuts = _is_separable(state) and _has_few_sections(state)
    return _has_kernels(state) and not has_metric_cuts


def _is_modular(state: State) -> bool:
    is_metered = state.flat.resources.unit_price.any()
    return _is_separable(state) and not is_metered and not _sheds(state)


def _suits_greedy(state: State) -> bool:
    """It searches in Python, where the kernels do the same far sooner."""
    return _sheds(state) and (_has_few_sections(state) or not _has_kernels(state))


def _suits_simplex(state: State) -> bool:
    """Where many sections meet in peaks, its LP is too degenerate."""
    has_peaks = state.flat.settings.bills_peaks and _has_kernels(state)
    return not _sheds(state) and not has_peaks


def _is_small(state: State) -> bool:
    """Whether the compact model is small, or is the only thing that can bound the loss."""
    is_small = state.flat.compact_size <= state.parameters.small_model
    return is_small or (_sheds(state) and not _has_kernels(state))


def _suits_compact_model(state: State) -> bool:
    """Without the simplex LP, nothing else can finish every proof."""
    is_medium = state.flat.compact_size <= _MEDIUM * state.parameters.small_model
    return _is_small(state) or (is_medium and not _suits_simplex(state))


# What a step needs


def _is_open(state: State) -> bool:
    """With shedding, the search goes on for the cost after the loss is settled."""
    return not state.best.has_value_within(state.flat.settings.gap)


def _is_time_for_compact_model(state: State) -> bool:
    """Once nothing is lost, ``protect_all`` has the smaller model of what is left to do."""
    is_due = _is_small(state) or state.meter.work * _VARIABLES_PER_WORK >= state.flat.compact_size
    protects_all = _may_afford_all(state) and state.parameters.protect_all
    return is_due and not (protects_all and state.best.value == 0)


def _delay_of_compact_model(state: State) -> float:
    """A wide gap leaves the other proofs little to rule out, so a tiny model goes before them."""
    is_tiny = state.flat.compact_size <= _TINY * state.parameters.small_model
    return 0 if is_tiny and is_far(state.best.value, state.best.bound) else _DELAY


def _has_admm(state: State) -> bool:
    return state.admm is not None and _is_open(state)


def _has_simplex(state: State) -> bool:
    return state.simplex is not None


def _has_simplex_and_plan(state: State) -> bool:
    return state.simplex is not None and state.best.plan is not None


_FOR_ANY_OBJECTIVE = (
    Component("metric_cuts", metric_cuts.propose_and_cut, _suits_metric_cuts, _is_open, share=5),
    Component("admm", root.solve_root, _has_kernels, _is_open, share=2),
    Component("simplex", simplex.solve_root, _suits_simplex, share=3),
    Component("local_search", local_search.search_whole_routes, _has_kernels, _has_admm, share=2),
    Component("benders", benders.propose_and_cut, _suits_benders, _has_admm, share=3),
    Component(
        "compact",
        solve_compact_model,
        _suits_compact_model,
        _is_time_for_compact_model,
        share=6,
        delay=_delay_of_compact_model,
        after=("metric_cuts", "protect_all", "simplex", "admm"),
    ),
    Component("diving", simplex.dive, _suits_simplex, _has_simplex),
    Component("proof", simplex.prove, _suits_simplex, _has_simplex),
    Component("lns", simplex.improve, _suits_simplex, _has_simplex_and_plan, share=2),
    Component("branching", simplex.branch, _suits_simplex, _has_simplex, share=3),
)

STRATEGY = (
    Component(
        "protect_all", partial(shedding.protect_all, _FOR_ANY_OBJECTIVE), _may_afford_all, share=8
    ),
    *_FOR_ANY_OBJECTIVE,
    Component("greedy", shedding.fill_greedily, _suits_greedy, _is_open),
    Component(
        "cheapen", partial(shedding.cheapen, _FOR_ANY_OBJECTIVE), _sheds, delay=lambda state: 0.5
    ),
)
"""Of two components that have had the same, the earlier goes first."""
