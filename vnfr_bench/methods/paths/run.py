"""The course of ``paths``: a relaxation, a first plan, and then turns of growing length."""

from contextlib import suppress
from dataclasses import replace
from time import monotonic

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition.loading import uses_kernels
from vnfr_bench.methods.paths.decomposition.search import Decomposition
from vnfr_bench.methods.paths.decomposition.tidying import tidied
from vnfr_bench.methods.paths.exact import Exact
from vnfr_bench.methods.paths.incumbent import Done, Incumbent
from vnfr_bench.methods.paths.schedule import Component, take_turns
from vnfr_bench.milp import OutOfTime, SolverError
from vnfr_bench.problem import Instance, Result, Settings

_MOST_METERED = 250
"""With more sections that meet in peaks, the simplex method is too slow to be worth its turn."""


def paths(instance: Instance, settings: Settings) -> Result:
    best, hit_limit = Incumbent(Indexed(instance, settings)), False
    try:
        with suppress(Done):
            _search(best)
    except OutOfTime:
        hit_limit = True
    best.ledger = best.ledger and tidied(best.ledger)
    return best.result(hit_limit=hit_limit)


def _search(best: Incumbent) -> None:
    """It ends only by ``Done`` or ``OutOfTime``."""
    indexed, rng = best.indexed, np.random.default_rng(0)
    if not indexed.sections:
        best.offer(Ledger(indexed))
    exact = Exact(best, rng)
    if not uses_kernels(indexed.instance, indexed.settings):
        take_turns(best, exact.components())
    decomposition, seconds = Decomposition(best, rng), 1 + 1e-4 * len(indexed.sections)
    with suppress(SolverError):  # the turns that follow report one that persists
        decomposition.start()
        decomposition.deepen(monotonic() + 2 * seconds)
    components = [
        Component(decomposition.search, share=2, seconds=seconds),
        Component(decomposition.cut, share=2, seconds=seconds),
    ]
    if len(indexed.sections) <= _MOST_METERED:
        components += [
            Component(lambda until: exact.lns.improve(until), share=1, seconds=1, charged=1),
            replace(exact.proof(), charged=2),
            Component(lambda until: exact.tree.grow(until), share=1, seconds=1.5, charged=2),
        ]
    take_turns(best, components)
