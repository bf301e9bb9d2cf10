"""The curve and the availabilities for programs, with every digit."""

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
    rows = ((budget, r.cost, r.loss, r.status, r.loss_bound, r.bound) for budget, r in curve)
    return _text(_BUDGETS, rows)


def availability(found: Availability) -> str:
    rows = ((spreadsheet_safe(chain), own.low, own.high) for chain, own in found.chains.items())
    return _text(_AVAILABILITY, rows)


def is_own(path: Path) -> bool:
    """Whether it begins as these files do."""
    with suppress(OSError), path.open("rb") as file:
        return file.readline(200).strip() in [
            ",".join(own).encode() for own in (_BUDGETS, _AVAILABILITY)
        ]
    return False


def _text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
