"""Records as flat rows, for ``runs.csv`` and for pandas."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from vnfr_bench.harness.in_time import plans_in_time
from vnfr_bench.harness.store.method_columns import method_cells
from vnfr_bench.harness.store.record import Record

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    "sweep", "family", "axis", "value", "replicate", "nodes", "arcs", "sections", "function_types",
    "instance", "seed", "redraws", "method", "method_version", "solver", "solver_version", "rules",
    "protection", "formulation", "unprotectable", "time_limit", "sweep_seed", "variant", "status",
    "cost", "bound", "cpu_s", "wall_s", "hit_limit", "survival", "rejected", "variables",
    "constraints", "message", "machine", "cpu_model", "commit", "environment", "finished",
    "scheme", "chain_survival", "gap", "best_known", "best_bound", "billing", "repeat", "run_seed",
    "shortage", "budget", "growth", "loss", "loss_bound", "avoidable", "work_limit", "patience",
    "max_utilisation", "max_backups", "years", "move_cost", "vacate", "moves", "unmoved_cost",
    "best_loss", "best_loss_bound", "certified_bound", "evidence",
    "cost_in_time", "loss_in_time",
)  # fmt: skip
_MEASURES = (
    "cost", "bound", "cpu_s", "wall_s", "survival", "chain_survival", "variables", "constraints",
    "best_known", "best_bound", "budget", "growth", "loss", "loss_bound", "avoidable",
    "work_limit", "patience", "max_utilisation", "max_backups", "years", "move_cost",
    "unmoved_cost",
    "best_loss", "best_loss_bound", "certified_bound",
    "cost_in_time", "loss_in_time",
)  # fmt: skip

Environments = Mapping[str, Mapping[str, Any]]


def columns_of(records: Iterable[Record]) -> list[str]:
    """The fixed columns, and then the parameters and ``stats`` that any of the records has."""
    return [*_COLUMNS, *sorted({name for record in records for name in method_cells(record)})]


def _row(record: Record, environments: Environments, columns: Sequence[str]) -> list[Any]:
    setup = record.setup
    known = record.known
    cells = {
        **environments[record.environment],
        **vars(record),
        **vars(record.settings),
        "seed": record.seed,  # the instance's, and not the setting of that name
        "vacate": ", ".join(record.settings.vacate),
        "sweep": record.sweep,
        "family": setup.family["name"],
        "axis": setup.axis,
        "sweep_seed": setup.seed,
        "run_seed": record.run_seed,
        "solver_version": setup.solver_version,
        "variables": record.stats.get("variables"),
        "constraints": record.stats.get("constraints"),
        "best_known": known and known.best_known,
        "best_bound": known and known.bound,
        "best_loss": known and known.best_loss,
        "best_loss_bound": known and known.loss_bound,
        "certified_bound": known and known.certified,
        "evidence": known.evidence if known else "",
    }
    counted = min(plans_in_time(cells), default=None)
    cells["cost_in_time"] = counted and counted.cost
    cells["loss_in_time"] = counted.loss if counted and cells["shortage"] == "shed" else None
    row = {column: cells[column] for column in _COLUMNS} | method_cells(record)
    return [row.get(column) for column in columns]


def data_frame(records: Sequence[Record], environments: Environments) -> "pd.DataFrame":
    import pandas as pd

    columns = columns_of(records)
    rows = [_row(record, environments, columns) for record in records]
    runs = pd.DataFrame(rows, columns=columns)
    return runs.astype({**dict.fromkeys(_MEASURES, float), "hit_limit": bool})


def csv_lines(
    records: Iterable[Record],
    environments: Environments,
    columns: Sequence[str],
    *,
    header: bool = True,
) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(columns)
    for record in records:
        cells = _row(record, environments, columns)
        writer.writerow(spreadsheet_safe(c) if isinstance(c, str) else c for c in cells)
    return text.getvalue()


def spreadsheet_safe(text: str) -> str:
    """Keep a spreadsheet from taking ``text`` for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
