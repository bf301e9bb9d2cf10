"""Plans that beat the library's best known, kept where anyone can check them."""

from contextlib import suppress
from pathlib import Path

from vnfr_bench.harness.store.record import Record
from vnfr_bench.instances import read_plan, write_plan
from vnfr_bench.problem import InputError, Result
from vnfr_bench.problem.numbers import show


def improved_file(record: Record) -> Path:
    return record.folder / "improved" / f"{record.known and record.known.name}.json"


def merit(record: Record) -> tuple[float, float]:
    """Of two runs that beat the best known, the lesser is the better."""
    return _loss(record) or 0, record.cost or 0


def improvement(record: Record) -> str:
    """How a run that beats the best known does so."""
    known = record.known
    assert known
    cost = show(record.cost or 0)
    if known.best_loss is None:
        return f"a checked plan at {cost}, below the best known {show(known.best_known)}"
    return (
        f"a checked plan that loses {show(record.loss or 0)} and costs {cost}, where the best "
        f"known loses {show(known.best_loss)} and costs {show(known.best_known)}"
    )


def keep_if_improved(record: Record) -> None:
    """Save its plan, unless one that is no worse has been saved."""
    if not record.beats_best_known:
        return
    with suppress(InputError):
        saved = read_plan(improved_file(record))
        saved_loss = None if record.settings.budget is None else saved.loss
        if (saved_loss or 0, saved.cost or 0) <= merit(record):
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
        loss=_loss(record),
        loss_bound=record.loss_bound,
        shortage=record.settings.shortage,
        budget=record.settings.budget,
    )
    write_plan(result, improved_file(record))


def _loss(record: Record) -> float | None:
    """Without a budget, all plans that count have the same."""
    return None if record.settings.budget is None else record.loss
