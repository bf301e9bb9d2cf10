"""What ``data/index.json`` says of each instance."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from vnfr_bench.instances.files.documents import read_document
from vnfr_bench.instances.files.instance_file import instance_from_dict
from vnfr_bench.instances.files.plan_file import read_plan
from vnfr_bench.problem import (
    Billing,
    InputError,
    Instance,
    Plan,
    Protection,
    Rules,
    Scheme,
    Settings,
    unknown,
)
from vnfr_bench.problem.numbers import same_cost

DATA = Path(__file__).with_name("data")
PREFIX = "library/"
"""Before a name, it stands for that instance's file."""


@dataclass(frozen=True)
class Benchmark:
    """An instance of the library, the problem that is posed on it, and the best that is known.

    Attributes:
        name: As in ``library/NAME``.
        digest: Its ``instance_digest``.
        rules: Of the problem that is posed, as in ``Settings``.
        scheme: Likewise.
        protection: Likewise.
        nodes: How many it has.
        sections: How many it has under its scheme.
        bound: Proved: no plan costs less.
        best_known: The cost of the stored plan.
        since: The version of the library that added it. Its digest and settings never change.
        billing: Of the problem that is posed.
    """

    name: str
    digest: str
    rules: Rules
    scheme: Scheme
    protection: Protection
    nodes: int
    sections: int
    bound: float
    best_known: float
    since: int
    billing: Billing = "route"

    @property
    def is_solved(self) -> bool:
        return same_cost(self.bound, self.best_known)

    @property
    def settings(self) -> Mapping[str, str]:
        """As keywords for ``solve`` or ``Settings``. ``billing`` is left out at its default."""
        posed = {"rules": self.rules, "scheme": self.scheme, "protection": self.protection}
        return posed | ({} if self.billing == "route" else {"billing": self.billing})

    @property
    def file(self) -> Path:
        return DATA / f"{self.name}.json"

    @property
    def plan_file(self) -> Path:
        return DATA / "plans" / f"{self.name}.json"

    def load_instance(self) -> Instance:
        return instance_from_dict(read_document(self.file)[0])

    def load_plan(self) -> Plan:
        return read_plan(self.plan_file).plan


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
    return _by_problem().get(_problem(digest, settings))


@cache
def _by_problem() -> dict[tuple[str, ...], Benchmark]:
    return {_problem(entry.digest, entry): entry for entry in _index().values()}


def _problem(digest: str, posed: Benchmark | Settings) -> tuple[str, ...]:
    return digest, posed.rules, posed.scheme, posed.protection, posed.billing


@cache
def _index() -> dict[str, Benchmark]:
    entries = json.loads((DATA / "index.json").read_bytes())["instances"]
    return {entry["name"]: Benchmark(**entry) for entry in entries}
