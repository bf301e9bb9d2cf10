"""What solving takes, in units of about a second of one core.

The factors were fitted to the CPU time of HiGHS on our models. One call may be off by half.
"""

from math import ceil, inf

from vnfr_bench.milp.model import Model

_PIVOTS_PER_NODE = 15


def of_milp(model: Model, pivots: float) -> float:
    """With the work of building the model."""
    return 2e-3 + 5e-6 * model.nonzeros + 1.5e-5 * len(model.rows) + pivots * _per_pivot(model)


def nodes_for(model: Model, work: float) -> int | None:
    if work == inf:
        return None
    return min(ceil(work / (_PIVOTS_PER_NODE * _per_pivot(model))) + 1, 10**9)


def of_lp(nonzeros: int, columns: int, pivots: int) -> float:
    return 5e-4 + 4e-8 * nonzeros + pivots * (1e-5 + 2.9e-9 * nonzeros + 2.3e-9 * columns)


def _per_pivot(model: Model) -> float:
    """It stands for the cuts, heuristics and propagation too."""
    if model.is_plain:
        return 2e-5 + 1.5e-8 * model.nonzeros
    return 1.3e-4 + 4e-8 * len(model.rows) + 1.5e-8 * len(model.costs)
