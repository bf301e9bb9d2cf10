"""Plans that beat the library's best known, kept where anyone can check them."""

from contextlib import suppress
from pathlib import Path

from vnfr_bench.harness.store.record import Record
from vnfr_bench.instances import read_plan, write_plan
from vnfr_bench.problem import InputError, Result


def improved_file(record: Record) -> Path:
    return record.folder / "improved" / f"{record.known and record.known.name}.json"


def keep_if_improved(record: Record) -> None:
    """Save its plan, unless one that is no dearer has been saved."""
    if not record.beats_best_known:
        return
    with suppress(InputError):
        if (read_plan(improved_file(record)).cost or 0) <= (record.cost or 0):
            return
    result = Result(
        record.status,
        record.plan,
        record.cost,
        record.bound,
        method=record.method,
        rules=record.settings.rules,
        protection=record.settings.protection,
        billing=record.settings.billing,
    )
    write_plan(result, improved_file(record))
