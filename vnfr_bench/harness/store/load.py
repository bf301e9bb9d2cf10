"""Reading a results folder. It needs no write access, and a sweep may be running in it."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vnfr_bench.harness.store.journal import FILE_NAME, Journal
from vnfr_bench.harness.store.record import Record
from vnfr_bench.harness.store.table import data_frame
from vnfr_bench.problem import InputError, unknown

if TYPE_CHECKING:
    import pandas as pd


def load_records(results_dir: str | Path, sweep: str | None = None) -> list[Record]:
    """The current runs of one sweep or of all: those that no later run has replaced.

    Args:
        results_dir: A folder that sweeps have written to.
        sweep: The name of one of them; by default all.
    """
    return [record for journal in _journals(results_dir, sweep) for record in journal.records()]


def load_runs(results_dir: str | Path, sweep: str | None = None) -> "pd.DataFrame":
    """The same runs as ``load_records``, one row each, without their plans.

    Args:
        results_dir: A folder that sweeps have written to.
        sweep: The name of one of them; by default all.
    """
    return data_frame(*load_all(results_dir, sweep))


def load_environments(results_dir: str | Path) -> dict[str, dict[str, Any]]:
    """The machines and versions behind the runs, by the hash in their ``environment`` column.

    Args:
        results_dir: A folder that sweeps have written to.
    """
    return load_all(results_dir)[1]


def load_all(
    results_dir: str | Path, sweep: str | None = None
) -> tuple[list[Record], dict[str, dict[str, Any]]]:
    """The records and their environments, from one reading."""
    found = [(r, j.environments) for j in _journals(results_dir, sweep) for r in j.records()]
    return [r for r, _ in found], {r.environment: known[r.environment] for r, known in found}


def sweep_folders(results_dir: str | Path) -> list[Path]:
    if not Path(results_dir).is_dir():
        raise InputError(f"{results_dir}: no such folder; name one that a sweep has written to")
    folders = sorted(path.parent for path in Path(results_dir).glob(f"*/{FILE_NAME}"))
    if not folders and Path(results_dir, FILE_NAME).exists():
        raise InputError(f"{results_dir} is the folder of one sweep; name the folder above it")
    return folders


def _journals(results_dir: str | Path, sweep: str | None = None) -> Iterator[Journal]:
    folders = {folder.name: folder for folder in sweep_folders(results_dir)}
    if sweep is not None and sweep not in folders:
        raise InputError(f"{results_dir}: {unknown('sweep', sweep, folders)}")
    for folder in folders.values() if sweep is None else [folders[sweep]]:
        journal = Journal(folder)
        try:
            with journal.path.open("rb") as file:
                journal.read_on(file)
        except OSError as error:
            raise InputError(f"{journal.path}: cannot be read ({error.strerror})") from None
        yield journal
