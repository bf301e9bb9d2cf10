"""The course of ``paths``: a relaxation, a first plan, and then turns of growing length."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition.loading import uses_kernels
from vnfr_bench.methods.paths.decomposition.search import Decomposition
from vnfr_bench.methods.paths.decomposition.tidying import tidied
from vnfr_bench.methods.paths.exact import Exact
from vnfr_bench.methods.paths.incumbent import Done, Incumbent
from vnfr_bench.methods.paths.schedule import Component, take_turns
from vnfr_bench.milp import OutOfTime
from vnfr_bench.problem import Instance, Result, Settings

_MOST_METERED = 250
"""With more sections that meet in peaks, the simplex method is too slow to be worth its turn."""


def paths(instance: Instance, settings: Settings) -> Result:
    if settings.shortage == "shed":
        from vnfr_bench.methods.shedding.search import Shedding  # which builds on this file

        return Shedding()(instance, settings)
    best, hit_limit = Incumbent(Indexed(instance, settings)), False
    try:
        with suppress(Done):
            least_cost(best)
    except OutOfTime:
        hit_limit = True
    best.ledger = best.ledger and tidied(best.ledger)
    return best.result(hit_limit=hit_limit)


def least_cost(best: Incumbent) -> None:
    """It ends only by ``Done`` or ``OutOfTime``."""
    indexed, rng = best.indexed, np.random.default_rng(0)
    if not indexed.sections:
        best.offer(Ledger(indexed))
    exact = Exact(best, rng)
    if not uses_kernels(indexed.instance, indexed.settings):
        take_turns(best, exact.components())
    decomposition = Decomposition(best, rng)
    components, exact.seeds = decomposition.begin(), decomposition.columns
    improve = Component(lambda until: exact.lns.improve(until), share=1, seconds=1, charged=1)
    grow = Component(lambda until: exact.tree.grow(until), share=1, seconds=1.5, charged=2)
    if not indexed.settings.bills_peaks:  # the exact LP is quick enough, and much the stronger
        components[-1] = replace(components[-1], share=1, seconds=1)
        components += [replace(grow, share=3, charged=0.1), replace(improve, share=2)]
        components.append(replace(exact.proof(), charged=3))
        components.append(Component(exact.dive, share=1.5, seconds=1, charged=0.5))
    elif len(indexed.sections) <= _MOST_METERED:
        components += [improve, replace(exact.proof(), charged=2), grow]
    take_turns(best, components)
