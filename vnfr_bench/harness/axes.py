"""What a sweep can vary, and how a point on each kind of axis is named in a record."""

import json
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from glob import glob
from pathlib import Path
from typing import Any

from vnfr_bench.instances import Benchmark, Family, Ranges, family_from_dict, family_to_dict
from vnfr_bench.instances.library.index import matching
from vnfr_bench.problem import InputError, unknown

Value = int | float | str
"""A point on a sweep's axis."""

FILES = "instance"
LIBRARY = "library"
GIVEN = (FILES, LIBRARY)
"""The axes whose points are instances, where nothing is drawn."""

_FRACTIONAL = (
    "density", "time_limit", "gap", "budget", "growth", "work_limit", "patience", "max_utilisation",
    "years", "move_cost",
)  # fmt: skip
_RANGE = "family.ranges."
_KEYS = [field.name for field in fields(Family) if field.name not in ("name", "ranges")]
_AXES = (*GIVEN, *_KEYS, *(_RANGE + field.name for field in fields(Ranges)))
_INSTANCE_SUFFIXES = (".json", ".yaml", ".yml", ".xlsx", ".xlsm")


@dataclass(frozen=True)
class Point:
    value: Value
    source: Family | Path | Benchmark


def axis_named(name: str) -> str:
    """``nodes`` for ``family.nodes`` too, so that both spellings store the same runs."""
    for axis in (name, str(name).removeprefix("family."), f"family.{name}", f"{_RANGE}{name}"):
        if axis in _AXES:
            return axis
    raise InputError(f"sweep.axis: {unknown('axis', name, _AXES)}")


def points_on(axis: str, values: Sequence[Any], family: Family) -> list[Point]:
    if axis == LIBRARY:
        return [Point(entry.name, entry) for entry in matching(map(str, values))]
    if axis == FILES:
        return _named_apart([file for value in values for file in _files(value)])
    return [_in_family(axis, value, family) for value in values]


def shared_keys(family: Family, axis: str) -> dict[str, Any]:
    """The keys that all points have in common."""
    if axis in GIVEN:
        return {"name": "library" if axis == LIBRARY else "files"}
    keys = {key: label(key, value) for key, value in family_to_dict(family).items() if key != axis}
    ranges = {name: ends for name, ends in keys["ranges"].items() if _RANGE + name != axis}
    return keys | {"ranges": ranges}


def family_at(keys: dict[str, Any], axis: str, value: Value) -> Family:
    """The family of a stored point, from the ``shared_keys``."""
    is_json = axis != "topology" and (
        value in ("null", "true", "false") or str(value).startswith("[")
    )
    return _changed(keys, axis, json.loads(str(value)) if is_json else value)


def is_file(topology: Any) -> bool:
    return topology is not None and os.path.isfile(topology)  # noqa: PTH113 (never raises)


def label(key: str, value: Any) -> Any:
    """``value`` as it is stored and hashed: 60 and 60.0 alike, and a file without its folder."""
    if key in _FRACTIONAL and value is not None:
        return float(value)
    if key == "vacate":
        return list(value)
    return Path(value).name if key == "topology" and is_file(value) else value


def _changed(keys: dict[str, Any], axis: str, value: Any) -> Family:
    if axis.startswith(_RANGE):
        value = keys["ranges"] | {axis.removeprefix(_RANGE): value}
        axis = "ranges"
    return family_from_dict(keys | {axis: value})


def _in_family(axis: str, value: Any, family: Family) -> Point:
    family = _changed(family_to_dict(family), axis, value)
    if axis.startswith(_RANGE):
        low, high = getattr(family.ranges, axis.removeprefix(_RANGE))
        value = low if low == high else (low, high)
    elif (value := label(axis, getattr(family, axis))) is None and axis == "topology":
        raise InputError("None is neither a number nor a name")
    # Stored sweeps over share_instances have their points as booleans.
    is_plain = isinstance(value, Value) and axis != "screen"
    return Point(value if is_plain else json.dumps(value), family)


def _files(value: Any) -> Iterator[Path]:
    """A folder stands for the instance files in it. If it has none, it is a planner's tables."""
    path = Path(str(value))
    if "*" in str(path) and not os.path.lexists(path):
        yield from map(Path, sorted(glob(str(path))) or [str(path)])  # noqa: PTH207 (may be absolute)
    elif os.path.isdir(path):  # noqa: PTH112 (never raises)
        if not any(path.glob("*")):
            raise InputError(f"{path} is an empty folder")
        files = (file for file in path.glob("*") if file.suffix.lower() in _INSTANCE_SUFFIXES)
        yield from sorted(file for file in files if file.name[0] not in ".~") or [path]
    else:
        yield path


def _named_apart(files: list[Path]) -> list[Point]:
    """Records get published, so a file goes by its name, and its folder's only if it must."""
    paths = [Path(os.path.abspath(file)) for file in files]  # noqa: PTH100 (links keep their name)
    uses = Counter(path.name for path in set(paths))
    names = [p.name if uses[p.name] == 1 else f"{p.parent.name}/{p.name}" for p in paths]
    return list(map(Point, names, files))
