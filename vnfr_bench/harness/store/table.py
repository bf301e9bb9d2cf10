"""Records as flat rows, for ``runs.csv`` and for pandas."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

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
)  # fmt: skip
_MEASURES = (
    "cost", "bound", "cpu_s", "wall_s", "survival", "chain_survival", "variables", "constraints",
    "best_known", "best_bound", "budget", "growth", "loss", "loss_bound", "avoidable",
    "work_limit", "patience", "max_utilisation", "max_backups", "years", "move_cost",
    "unmoved_cost",
    "best_loss", "best_loss_bound", "certified_bound",
)  # fmt: skip

Environments = Mapping[str, Mapping[str, Any]]


def _row(record: Record, environments: Environments) -> list[Any]:
    setup, known = record.setup, record.known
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
    return [cells[column] for column in _COLUMNS]


def data_frame(records: Iterable[Record], environments: Environments) -> "pd.DataFrame":
    import pandas as pd

    runs = pd.DataFrame([_row(record, environments) for record in records], columns=_COLUMNS)
    return runs.astype({**dict.fromkeys(_MEASURES, float), "hit_limit": bool})


def csv_lines(records: Iterable[Record], environments: Environments, *, header: bool = True) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    if header:
        writer.writerow(_COLUMNS)
    for record in records:
        cells = _row(record, environments)
        writer.writerow(spreadsheet_safe(c) if isinstance(c, str) else c for c in cells)
    return text.getvalue()


def spreadsheet_safe(text: str) -> str:
    """Keep a spreadsheet from taking ``text`` for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text
