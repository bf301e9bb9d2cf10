"""``budgets.csv`` and ``availability.csv``, which are for programs and have every digit."""

import csv
import io
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from vnfr_bench.harness import spreadsheet_safe
from vnfr_bench.problem import Availability
from vnfr_bench.report.plans.outlook import Curve

_BUDGETS = "budget", "cost", "loss", "status", "loss_bound", "cost_bound"
_AVAILABILITY = "chain", "low", "high"


def budgets(curve: Curve) -> str:
    rows = (
        (budget, result.cost, result.loss, result.status, result.loss_bound, result.bound)
        for budget, result in curve
    )
    return _text(_BUDGETS, rows)


def availability(found: Availability) -> str:
    rows = (
        (spreadsheet_safe(chain), uptime.low, uptime.high) for chain, uptime in found.chains.items()
    )
    return _text(_AVAILABILITY, rows)


def is_own(path: Path) -> bool:
    """Whether we wrote the file, and so may replace it, to judge by its header."""
    with suppress(OSError), path.open("rb") as file:
        first_line = file.readline(200).strip()
        return any(first_line == ",".join(header).encode() for header in (_BUDGETS, _AVAILABILITY))
    return False


def _text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
