"""From a flat problem to the cuts of its certificate. The search's LPs supply the prices."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vnfr_bench.methods.certificates import recipes
from vnfr_bench.methods.certificates.checker import Proof, Row
from vnfr_bench.methods.certificates.combination import Combination
from vnfr_bench.methods.certificates.module_cuts import add_module_cuts, has_module_cuts
from vnfr_bench.methods.certificates.roundings import round_while_it_helps
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.kernels.router import Router
from vnfr_bench.methods.kernels.use import load_kernels, uses_kernels
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.parameters import Parameters
from vnfr_bench.methods.paths.admm.purchasing import Purchasing
from vnfr_bench.methods.paths.admm.relaxation import Relaxation
from vnfr_bench.methods.paths.admm.root import most_routes
from vnfr_bench.methods.paths.cuts import Cut
from vnfr_bench.methods.paths.first_routes import first_mix
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration, Round
from vnfr_bench.methods.paths.state import Notes, State
from vnfr_bench.milp import OutOfTime, SolverError
from vnfr_bench.routing import Route

_SIMPLEX_DIGITS = 7
_ADMM_DIGITS = 4
_LONG = 10
_SIMPLEX_PRECISION = 0.001
"""After so much work, the simplex method may stop that far from the LP's optimum."""
_ADMM_ROUNDS = 40
_ADMM_BATCHES = 15
_ADMM_PRECISION = 0.001
_ROUNDINGS = 10
_FOR_MODULES = 0.7
"""Of the time limit, at most."""


class _Lenient(Ledger):
    """It lets a route overload what it uses twice, as the checker does, so the LP prices that."""

    def fits(self, section: int, route: Route) -> bool:
        return True

    def can_host(self, section: int, node: int, positions: Sequence[int]) -> bool:
        return True


def best_combination(flat: FlatProblem, proof: Proof) -> tuple[Combination, bool]:
    """Say too whether the time limit cut it short. Whatever was found by then is valid."""
    combination = Combination(proof)
    if not flat.sections:
        return combination, False
    has_kernels = uses_kernels(flat.instance, flat.settings)
    if has_kernels:
        load_kernels(flat.instance, flat.settings)
    meter = Meter(replace(flat.settings, work_limit=None))
    state = State(flat, Parameters(), meter, np.random.default_rng(0), Notes())
    for cut in state.cuts.rounding:
        combination.add(recipes.of_rounding_cut(flat, cut))

    is_cut_short = False
    cuts: list[Cut] = list(state.cuts.rounding)
    if has_module_cuts(flat):
        early = replace(meter.settings, time_limit=_FOR_MODULES * flat.settings.time_limit)
        part = replace(state, meter=Meter(early))
        part.router = Router(Packed(flat), part.meter.spend, is_compiled=has_kernels)
        with suppress(OutOfTime, SolverError):
            add_module_cuts(part, combination)
        is_cut_short = part.meter.limit_reached() is not None
        combination.solve()
        cuts += map(_on_amounts, combination.binding())

    if has_kernels and flat.settings.bills_peaks:
        _add_admm_cut(state, combination, cuts)
    else:
        _add_simplex_cut(state, combination, cuts)
    with suppress(SolverError):
        round_while_it_helps(combination, _ROUNDINGS)
    return combination, is_cut_short or meter.limit_reached() is not None


def _on_amounts(row: Row) -> Cut:
    """Weaker, since a level is replaced by its purchase's amount."""
    weights: dict[int, float] = {}
    for (purchase, level), weight in row.weights.items():
        weights[purchase] = weights.get(purchase, 0) + float(weight / row.least) / max(level, 1)
    return Cut(np.array(list(weights), np.int64), np.array(list(weights.values())), 1)


def _add_simplex_cut(state: State, combination: Combination, cuts: Sequence[Cut]) -> None:
    best: Round | None = None
    with suppress(OutOfTime, SolverError):
        generation = ColumnGeneration(state.flat, state.meter, cuts)
        generation.pricer.alone = _Lenient(state.flat)
        for latest in generation.until_served():
            if latest.bound > (best.bound if best else 0):
                best = latest
            if state.best.beats(latest.bound):  # there is no plan
                break
            is_close = best and best.bound >= (1 - _SIMPLEX_PRECISION) * latest.point.cost
            if is_close and state.meter.work > _LONG and not latest.has_artificials:
                break
    if best and np.isfinite(best.bound):
        scale = recipes.scale_for(state.flat, best.bound, _SIMPLEX_DIGITS)
        combination.add(recipes.of_simplex(combination.proof, best.pricing.prices, scale))


def _add_admm_cut(state: State, combination: Combination, cuts: Sequence[Cut]) -> None:
    is_modular = has_module_cuts(state.flat) and not state.flat.resources.unit_price.any()
    relaxation = None
    with suppress(OutOfTime, SolverError):
        router = state.router
        if (mix := first_mix(state, most_routes(state.flat), router.packed.network.cost)) is None:
            return
        relaxation = Relaxation(router, mix, Purchasing(router, cuts), state.parameters.stiffness)
        for _ in range(_ADMM_BATCHES):
            relaxation.solve(_ADMM_ROUNDS, _ADMM_PRECISION)
            # A value far below the bound shows that it has not settled. Modules seldom do.
            is_settled = relaxation.value >= (1 - 5 * _ADMM_PRECISION) * relaxation.bound
            if relaxation.is_solved(_ADMM_PRECISION) and (is_settled or is_modular):
                break
    if relaxation and 0 < relaxation.bound < np.inf:
        scale = recipes.scale_for(state.flat, relaxation.bound, _ADMM_DIGITS)
        prices = scale * relaxation.prices_in_cut
        routing = scale * bool(state.flat.digraph.cost.weights.any())
        combination.add(recipes.of_kernels(combination.proof, relaxation.packed, prices, routing))
