"""Writing to a sweep's folder, safely beside other writers and under any interruption."""

import csv
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from vnfr_bench.harness.store.journal import Journal
from vnfr_bench.harness.store.load import sweep_folders
from vnfr_bench.harness.store.locks import locked
from vnfr_bench.harness.store.record import Record
from vnfr_bench.harness.store.table import Environments, columns_of, csv_lines
from vnfr_bench.instances.files.atomic import write_unless_held
from vnfr_bench.problem import InputError


class Store:
    """``records.jsonl``, which is the truth, and ``runs.csv``, which follows it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.journal = Journal(folder)
        self.warnings: tuple[str, ...] = ()
        """Why ``runs.csv`` is out of date, if it is."""
        self._table = folder / "runs.csv"
        with self._explaining():
            folder.mkdir(parents=True, exist_ok=True)
            self.journal.path.open("ab").close()

    def add(self, record: Record, environment: dict[str, Any], *, force: bool = False) -> None:
        """Store ``record``, unless another process has done the same run in the meantime."""
        with self._writing():
            if self.journal.has(record) and not force:
                return
            is_new = self.journal.in_slot(record) is None
            environments = {record.environment: environment}
            _append(self.journal.path, self.journal.lines_for([record], environments), sync=True)
            if is_new and not self.warnings:  # a row that replaces another waits for write_table
                with suppress(OSError, ValueError, csv.Error):  # write_table will mend it or say so
                    self._add_row(record, environments)

    def adopt(self, records: Iterable[Record], environments: Environments) -> int:
        """Store and count those of another folder's ``records`` that go before what is here."""
        with self._writing():
            held = {record.slot: record.precedence() for record in self.journal.records()}
            new = [r for r in records if r.slot not in held or r.precedence() > held[r.slot]]
            _append(self.journal.path, self.journal.lines_for(new, environments), sync=True)
        self.write_table()
        return len(new)

    def write_table(self) -> None:
        """Read what has been stored, and bring ``runs.csv`` into line with it."""
        with self._writing():
            self._replace_table()

    def _replace_table(self) -> None:
        records = self.journal.records()
        text = csv_lines(records, self.journal.environments, columns_of(records))
        self.warnings = write_unless_held(self._table, text)

    def _add_row(self, record: Record, environments: Environments) -> None:
        """A record that brings a new column has the whole table written again."""
        with self._table.open(encoding="utf-8", newline="") as file:
            columns = next(csv.reader(file), [])
        if set(columns_of([record])) <= set(columns):
            row = csv_lines([record], environments, columns, header=False)
            _append(self._table, row.encode(), sync=False)
            return
        with self.journal.path.open("rb") as journal:
            self.journal.read_on(journal)
        self._replace_table()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._explaining(), locked(self.journal.path), self.journal.path.open("r+b") as file:
            self.journal.read_on(file)
            if file.tell() > self.journal.size:
                file.truncate(self.journal.size)  # a killed writer left half a line
            yield

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.folder}: cannot store results here ({error.strerror}). "
                "Put that right and run again, which keeps the stored runs, or change results="
            ) from None


@contextmanager
def updating(results_dir: Path) -> Iterator[list[str]]:
    """Rewrite each ``runs.csv``, give any warnings, and keep others from reporting there."""
    folders = sweep_folders(results_dir)
    with locked(results_dir):
        warnings: list[str] = []
        for store in map(Store, folders):
            store.write_table()
            warnings += store.warnings
        yield warnings


def _append(path: Path, data: bytes, *, sync: bool) -> None:
    """All of ``data`` or, on a full disk, none of it."""
    with path.open("ab", buffering=0) as file:
        size = file.tell()
        try:
            while data:
                data = data[file.write(data) :]
        except BaseException:
            file.truncate(size)
            raise
        if sync:
            os.fsync(file.fileno())
