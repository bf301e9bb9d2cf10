"""The compact model as a file, for any other solver."""

from math import inf
from pathlib import Path

from vnfr_bench.instances import write_atomically
from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.least_loss import LeastLossModel
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.moves.scope import may_move
from vnfr_bench.methods.posing import pose
from vnfr_bench.milp import Model, SolverError
from vnfr_bench.problem import InputError, Instance, Settings
from vnfr_bench.problem.errors import require_type


def write_model(
    instance: Instance, path: str | Path, settings: Settings | None = None
) -> tuple[int, int]:
    """Write the model of ``ilp``, and count its variables and rows.

    Its optimal value is the cost of an optimal plan. With shedding it is the least loss of the
    sections that can be protected alone.

    Args:
        instance: The network and its chains.
        path: An ``.lp`` or ``.mps`` file.
        settings: They say which problem is posed.
    """
    from vnfr_bench.milp.export import SUFFIXES, model_text

    require_type("instance", instance, Instance, "read_instance")
    if (suffix := Path(path).suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: end a model's name in {' or '.join(SUFFIXES)}")
    settings = settings or Settings()
    if may_move(instance, settings):
        raise InputError("the model cannot move chains; leave out move_cost and vacate")
    if (posed := pose(instance, settings)).obstacles:
        raise InputError(f"there is no model to write: {posed.obstacles[0]}")
    if posed.settings.backup_limit is not None:
        raise InputError("the model has no rows for max_backups; leave it out for a lower bound")
    if posed.uncounted:
        raise InputError("the model cannot keep a baseline's bandwidth here; set billing=peak")
    flat, model = FlatProblem(posed.instance, posed.settings), Model(inf, for_reading=True)
    compact = arc_formulation(Ledger(flat), range(len(flat.sections)), model)
    if flat.may_shed:
        LeastLossModel(compact)
    elif posed.cost:  # not every solver reads a constant in the objective
        bought = model.variable(posed.cost, name=("growth", "purchases"))
        model.exactly({bought: 1}, 1, ("forced", "purchases"))
    try:
        write_atomically(path, model_text(model, suffix))
    except SolverError as error:
        raise InputError(f"{path}: {error}; use larger units") from None
    return len(model.costs), len(model.rows)
