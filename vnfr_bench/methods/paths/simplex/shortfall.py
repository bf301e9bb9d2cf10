"""What an instance lacks, when each section can be protected alone but not all together."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration, Round
from vnfr_bench.milp import OutOfTime, SolverError

_DEAR_ENOUGH = 1_000
_TELLING = 0.1
"""Of the highest price. Those that artificial columns have driven up stand far above others."""


@dataclass(frozen=True)
class Shortfall:
    ledger: Ledger
    """Routes for all sections. What they overload is enough to add, though not always the least."""
    bottleneck: list[int]
    """The resources that keep the LP from serving all. Empty if nothing does."""


def shortfall(flat: FlatProblem) -> Shortfall | None:
    """None if time runs out first."""
    with suppress(OutOfTime, SolverError):
        relaxation = ColumnGeneration(flat, Meter(flat.settings))
        *_, last = relaxation.until_served(_DEAR_ENOUGH)
        if ledger := relaxation.rounded(last.point).overload():
            return Shortfall(ledger, _bottleneck(relaxation, last) if last.has_artificials else [])
    return None


def _bottleneck(relaxation: ColumnGeneration, last: Round) -> list[int]:
    """Those whose capacity is worth most to the LP."""
    worth = relaxation.master.worth_of_capacities(last.point)
    order = np.argsort(-worth, kind="stable")
    return order[worth[order] > _TELLING * worth.max()].tolist()
