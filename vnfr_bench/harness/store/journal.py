"""The format of ``records.jsonl``: one JSON object a line, only ever appended.

A line is a setup, an environment or a run. The first two are stored once, before the first run
that refers to them. A run's plan comes last on its line, so that reading can leave it unparsed.
"""

import json
import sys
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, BinaryIO, get_args

from vnfr_bench.harness.store.record import Case, Record, Setup, Slot
from vnfr_bench.harness.store.table import Environments
from vnfr_bench.problem import InputError, Status

FORMAT = 5
"""Each format only adds optional fields to the last, so one reader serves all.

Format 4 has billing, failures, modules, repeats and losses, and runs without a CPU time. Format 5
has moves, years and the trace of partial plans, and only a line that needs them is written in it.
"""
FILE_NAME = "records.jsonl"

_USUAL_FORMAT = 4
_SETTINGS_OF_FORMAT_5 = {"years", "move_cost", "vacate"}
_FIELDS_OF_FORMAT_5 = {"moves": 0, "unmoved_cost": None, "partial_trace": ()}
_PLAN = ',"plan":'
_RUN_FIELDS = [f.name for f in fields(Record) if f.name not in ("folder", "setup", "packed_plan")]
_COUNTS = ("replicate", "seed", "nodes", "arcs", "sections", "function_types", "redraws")
_TYPES: dict[str, Any] = {
    **dict.fromkeys((*_COUNTS, "rejected", "repeat", "moves"), int),
    "wall_s": int | float,
    **dict.fromkeys(("cost", "bound", "cpu_s", "survival", "chain_survival"), int | float | None),
    **dict.fromkeys(("loss", "loss_bound", "avoidable", "unmoved_cost"), int | float | None),
    **dict.fromkeys(("stats", "posed", "family", "settings"), dict),
    "value": int | float | str,
    "hit_limit": bool,
    "trace": list,
    "partial_trace": list,
}


class Journal:
    """What a sweep's file holds, as far as it has been read."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / FILE_NAME
        self.environments: dict[str, dict[str, Any]] = {}
        self.size = 0
        """The bytes read, which end with a whole line."""
        self._lines = 0
        self._setups: dict[str, Setup] = {}
        self._latest: dict[Slot, Record] = {}
        self._versions: dict[tuple[str, str], str] = {}

    def read_on(self, file: BinaryIO) -> None:
        """Take in the new lines. One without an end is being written, or its writer was killed."""
        file.seek(self.size)
        *lines, _ = file.read().split(b"\n")
        for line in lines:
            self._lines += 1
            place = f"{self.path}, line {self._lines}"
            try:
                if line.strip():
                    self._take(line.decode("utf-8-sig").strip())
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
            except (ValueError, KeyError, TypeError, RecursionError):
                raise InputError(
                    f"{place}: this is not a record; restore the file, "
                    "or delete the line and run the sweep again"
                ) from None
            self.size += len(line) + 1

    def records(self) -> list[Record]:
        """The last run in each slot, unless a later run has another version of its method."""
        return sorted(filter(self._is_current, self._latest.values()), key=_order)

    def in_slot(self, case: Case) -> Record | None:
        return self._latest.get(case.slot)

    def has(self, case: Case) -> bool:
        """Whether ``case`` is done. An error does not count."""
        record = self.in_slot(case)
        return (
            record is not None
            and record.key == case.key
            and record.status != "error"
            and self._is_current(record)
        )

    def lines_for(self, records: Sequence[Record], environments: Environments) -> bytes:
        """What to append to store ``records``."""
        setups = {r.variant: r.setup for r in records if r.variant not in self._setups}
        used = sorted({record.environment for record in records} - self.environments.keys())
        lines = [_line("setup", {"id": key, **asdict(setup)}) for key, setup in setups.items()]
        lines += [_line("environment", {"id": key, **environments[key]}) for key in used]
        for record in records:
            run = _line("run", {name: getattr(record, name) for name in _RUN_FIELDS})
            lines.append(run.removesuffix("}") + _PLAN + record.packed_plan + "}")
        return "".join(line + "\n" for line in lines).encode()

    def _is_current(self, record: Record) -> bool:
        return self._versions[record.lineage] == record.method_version

    def _take(self, line: str) -> None:
        head, has_plan, plan = line.rpartition(_PLAN)
        entry = json.loads(head + "}" if has_plan else line)
        if entry["format"] > FORMAT:
            raise InputError(
                f"format {entry['format']} is newer than this release reads ({FORMAT}); "
                "upgrade vnfr_bench"
            )
        del entry["format"]
        kind = entry.pop("kind")
        if kind == "setup":
            variant = entry.pop("id")
            self._setups[variant] = setup = Setup(**entry)
            _require_types({**entry, "name": setup.family["name"]})
        elif kind == "environment":
            _require_types({name: entry[name] for name in ("machine", "cpu_model", "commit")})
            self.environments[entry.pop("id")] = entry
        elif plan.endswith("]}}") and entry["environment"] in self.environments:
            setup = self._setups[entry["variant"]]
            record = Record(**entry, folder=self.path.parent, setup=setup, packed_plan=plan[:-1])
            _require_types(entry)
            _require_steps(record.trace, later=int | float | None)
            _require_steps(record.partial_trace, later=int | float)
            if record.status not in get_args(Status):
                raise ValueError(line)
            _ = record.settings  # which checks them
            self._latest[record.slot] = record
            self._versions[record.lineage] = record.method_version
        else:
            raise ValueError(line)


def _require_types(entry: dict[str, Any]) -> None:
    """A field that is not listed is text."""
    for name, value in entry.items():
        if not isinstance(value, _TYPES.get(name, str)):
            raise TypeError(name)
        numbers = value.values() if name == "stats" else [value] * isinstance(value, int | float)
        if not all(abs(number) <= sys.float_info.max for number in numbers):
            raise ValueError(name)


def _require_steps(steps: Sequence[Sequence[Any]], later: Any) -> None:
    """Each is a time, and two values of the type ``later``."""
    for time, first, second in steps:
        if not all(map(isinstance, (time, first, second), (int | float, later, later))):
            raise TypeError(steps)


def _order(record: Record) -> tuple[object, ...]:
    return record.variant, isinstance(record.value, str), record.slot


def _line(kind: str, content: dict[str, Any]) -> str:
    later = [
        name for name, usual in _FIELDS_OF_FORMAT_5.items() if content.get(name, usual) != usual
    ]
    later += _SETTINGS_OF_FORMAT_5.intersection(content.get("settings", ()))
    if not later:
        content = {name: content[name] for name in content if name not in _FIELDS_OF_FORMAT_5}
    entry = {"format": FORMAT if later else _USUAL_FORMAT, "kind": kind, **content}
    return json.dumps(entry, separators=(",", ":"), allow_nan=False)
