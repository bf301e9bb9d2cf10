"""The compact model or the flat problem as a file, for any other solver."""

from math import inf
from pathlib import Path

from vnfr_bench.instances import write_atomically
from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.flat_file import flat_document, flat_text, posed_whole
from vnfr_bench.methods.least_loss import LeastLossModel
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.milp import Model, SolverError
from vnfr_bench.problem import InputError, Instance, Settings
from vnfr_bench.problem.errors import require_type

FLAT_SUFFIX = ".json"


def write_model(
    instance: Instance, path: str | Path, settings: Settings | None = None
) -> tuple[int, int]:
    """Write the model of ``ilp``, and count its variables and rows.

    Its optimal value is the cost of an optimal plan. With shedding it is the least loss of the
    sections that can be protected alone.

    A ``.json`` file gets the flat problem instead. Its sections and resources are counted.

    Args:
        instance: The network and its chains.
        path: An ``.lp``, ``.mps`` or ``.json`` file.
        settings: They say which problem is posed.
    """
    from vnfr_bench.milp.export import SUFFIXES, model_text

    require_type("instance", instance, Instance, "read_instance")
    if (suffix := Path(path).suffix.lower()) not in (*SUFFIXES, FLAT_SUFFIX):
        raise InputError(
            f"{path}: end a model's name in {' or '.join(SUFFIXES)}, "
            f"or in {FLAT_SUFFIX} for the flat problem"
        )
    posed = posed_whole(instance, settings or Settings(), "model")
    flat = FlatProblem(posed.instance, posed.settings)
    if suffix == FLAT_SUFFIX:
        write_atomically(path, flat_text(flat_document(flat, posed)))
        return len(flat.sections), len(flat.resources)
    if posed.settings.backup_limit is not None:
        raise InputError("the model has no rows for max_backups; leave it out for a lower bound")
    model = Model(inf, for_reading=True)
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
