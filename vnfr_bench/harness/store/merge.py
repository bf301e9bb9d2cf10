"""Joining results folders, so that each run that one of them has is in the whole exactly once."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vnfr_bench.harness.store.folder import Store
from vnfr_bench.harness.store.improved import keep_if_improved
from vnfr_bench.harness.store.load import load_all, sweep_folders
from vnfr_bench.harness.store.record import Record, Slot
from vnfr_bench.harness.store.table import Environments
from vnfr_bench.instances import write_atomically
from vnfr_bench.problem import InputError


@dataclass(frozen=True)
class Merged:
    """What ``merge_results`` has done.

    Attributes:
        runs: How many runs the joined folder now has.
        added: How many of them it lacked, or had from an earlier try.
        repeated: How many runs had been made more than once, and are kept once.
        warnings: Files that were left as they were, and why.
    """

    runs: int
    added: int
    repeated: int
    warnings: tuple[str, ...] = ()


def merge_results(sources: Iterable[str | Path], results_dir: str | Path) -> Merged:
    """Add the runs of other results folders to one, with their instances and studies.

    Of a run that was made twice, the later is kept, whatever it found; but an error never replaces
    a result. Merging again changes nothing, and neither does the order of the sources.

    Args:
        sources: Folders that sweeps have written to. They are only read.
        results_dir: The folder to add to. It may be new, or one of the sources.

    Raises:
        InputError: Before anything is written, if one folder's runs would hide another's: they
            have two versions of a method, or two instances under one name.
    """
    target = Path(results_dir)
    folders = [Path(sources)] if isinstance(sources, str | Path) else list(map(Path, sources))
    if not folders:
        raise InputError("sources: the list is empty; name the results folders to join")
    held = load_all(target)[0] if target.is_dir() else []
    offered, environments = _read(folders)
    _require_agreement([*held, *offered])

    tries: dict[tuple[str, Slot], list[Record]] = defaultdict(list)
    for record in (*held, *offered):
        if record not in (earlier := tries[record.sweep, record.slot]):
            earlier.append(record)
    chosen: dict[str, list[Record]] = defaultdict(list)
    for (sweep, _), records in tries.items():
        chosen[sweep].append(max(records, key=Record.precedence))

    warnings = list(_copy_files(folders, target))
    added = 0
    for sweep, records in chosen.items():
        store = Store(target / sweep)
        added += store.adopt(records, environments)
        warnings += store.warnings
        for record in records:
            keep_if_improved(replace(record, folder=store.folder))
    repeated = sum(len(records) > 1 for records in tries.values())
    return Merged(len(tries), added, repeated, tuple(warnings))


def _read(folders: Sequence[Path]) -> tuple[list[Record], Environments]:
    records: list[Record] = []
    environments: dict[str, dict[str, Any]] = {}
    for folder in folders:
        stored, machines = load_all(folder)
        if not stored:
            raise InputError(f"{folder}: no stored runs; name a folder that a sweep has written to")
        records += stored
        environments |= machines
    return records, environments


def _require_agreement(records: Iterable[Record]) -> None:
    first: dict[object, Record] = {}
    for record in records:
        other = first.setdefault((record.sweep, record.lineage), record)
        if other.method_version != record.method_version:
            raise InputError(
                f"{other.folder} has version {other.method_version} of {other.method}, and "
                f"{record.folder} has {record.method_version}. They cannot be pooled: "
                "run the sweep again where the older one is, then merge"
            )
        other = first.setdefault((record.sweep, record.slot), record)
        if other.instance != record.instance:
            raise InputError(
                f"{other.folder} and {record.folder} have different instances for {record.label}; "
                "rename one of these two folders to keep both"
            )


def _copy_files(folders: Sequence[Path], target: Path) -> Iterator[str]:
    """Copy what no record can make again, and give a warning for each file that is in the way."""
    for folder in folders:
        copies = (
            file for sweep in sweep_folders(folder) for file in sweep.glob("instances/*.json")
        )
        for file in sorted(filter(Path.is_file, (*copies, *folder.glob("studies/**/*")))):
            if not (copy := target / file.relative_to(folder)).exists():
                write_atomically(copy, _content(file))
            elif file.parent.name != "instances" and _content(copy) != _content(file):
                yield f"{file} differs from {copy}, which is kept; studies are not joined"


def _content(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror})") from None
