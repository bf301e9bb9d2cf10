"""What ``data/index.json`` says of each instance, and how to find one."""

import json
import os
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from vnfr_bench.instances.library.entry import DATA, Benchmark
from vnfr_bench.problem import InputError, Settings, unknown
from vnfr_bench.problem.conditions import Conditions

PREFIX = "library/"
"""Before a name, it stands for that instance's file."""


def list_library() -> list[Benchmark]:
    """The instances of the benchmark library, kind by kind."""
    return list(_index().values())


def benchmark(name: str) -> Benchmark:
    if name not in _index():
        raise InputError(f"{unknown('library instance', name, _index())}; task=library lists them")
    return _index()[name]


def named_by(path: str | Path) -> Benchmark | None:
    """The instance that ``library/NAME`` stands for. A file of that name comes first."""
    text = Path(path).as_posix()
    if not text.startswith(PREFIX) or "." in text or os.path.lexists(path):
        return None
    return benchmark(text.removeprefix(PREFIX))


def matching(patterns: Iterable[str]) -> list[Benchmark]:
    """Each pattern is a name, a kind such as ``sites``, a pattern with ``*``, or ``all``."""
    found: list[Benchmark] = []
    for pattern in (pattern.removeprefix(PREFIX) for pattern in patterns):
        shapes = ("*",) if pattern == "all" else (pattern, f"{pattern}-*")
        names = [name for name in _index() if any(fnmatchcase(name, s) for s in shapes)]
        found += map(benchmark, names or [pattern])
    return list(dict.fromkeys(found))


def known_for(digest: str, settings: Settings) -> Benchmark | None:
    """The entry that poses this very problem."""
    entry = _by_problem().get(_problem(digest, settings))
    if entry is None or Conditions.of(settings) != Conditions() or settings.backup_limit:
        return None
    if entry.budget is not None:
        return entry
    has_plans = settings.unprotectable == "skip" or not entry.skipped
    return entry if has_plans and settings.shortage == "fail" else None


@cache
def _by_problem() -> dict[tuple[object, ...], Benchmark]:
    return {_problem(entry.digest, entry): entry for entry in _index().values()}


def _problem(digest: str, posed: Benchmark | Settings) -> tuple[object, ...]:
    return digest, posed.rules, posed.scheme, posed.protection, posed.billing, posed.budget


@cache
def _index() -> dict[str, Benchmark]:
    entries = json.loads((DATA / "index.json").read_bytes())["instances"]
    for entry in entries:
        del entry["evidence"]  # it follows from the rest
    return {entry["name"]: Benchmark(**entry) for entry in entries}
