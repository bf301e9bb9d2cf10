"""A sweep: one family of instances along one axis, and the methods to run on each."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vnfr_bench.harness.hashing import short_hash, text_hash
from vnfr_bench.harness.store.record import Setup, Value
from vnfr_bench.instances import Family, family_to_dict
from vnfr_bench.problem import InputError, Settings, unknown
from vnfr_bench.problem.numbers import require_count

if TYPE_CHECKING:
    from vnfr_bench.methods import Method

AXES = (
    "nodes", "sections", "density", "function_types", "chain_length", "topology", "chains",
    "headroom",
)  # fmt: skip
_LATER_SETTINGS = ("scheme", "gap")
_FOLDER_NAME = re.compile(r"\w[\w.+-]{0,99}")
_REPORT_NAMES = ("figures", "tables", "report.html")


@dataclass(frozen=True)
class Draw:
    """How to draw one instance of a sweep."""

    value: Value
    replicate: int
    family: Family
    seed: int

    @property
    def from_file(self) -> bool:
        return _is_file(self.family.topology)


@dataclass(frozen=True)
class Sweep:
    """``instances`` draws of ``family`` for each of the ``values`` of its field ``axis``."""

    name: str
    axis: str
    values: Sequence[Value]
    family: Family = field(default_factory=Family)
    instances: int = 10
    methods: Sequence["str | Method"] = ("ilp", "dc", "paths")
    settings: Settings = field(default_factory=Settings)
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", tuple(self.values))
        object.__setattr__(self, "methods", tuple(self.methods))
        if not _FOLDER_NAME.fullmatch(self.name) or self.name.casefold() in _REPORT_NAMES:
            raise InputError(
                f"sweep.name: {self.name!r} cannot name the sweep's folder; use letters, "
                f"digits, _ and -, and none of {', '.join(_REPORT_NAMES)}"
            )
        if self.axis not in AXES:
            raise InputError(f"sweep.axis: {unknown('axis', self.axis, AXES)}")
        require_count("sweep", "instances", self.instances)
        if not self.instances:
            raise InputError("sweep: instances must be at least 1")
        if self.axis in ("nodes", "density") and self.family.topology:
            raise InputError(f"sweep.axis: a topology has its own {self.axis}; vary something else")
        _require_distinct("sweep.values", (label for label, _ in self._points()))
        _require_distinct("methods", (method.name for method in self.resolved_methods()))

    def resolved_methods(self) -> list["Method"]:
        from vnfr_bench.methods import resolve_method

        return [resolve_method(method) for method in self.methods]

    def version_of(self, method: "Method") -> str:
        """The version that runs are stored under.

        Runs of format 1 loaded both of two overlapping sections under ``scenario``. So where
        sections can overlap they solved another problem, and must not be reused.
        """
        overlap = any(family.lengths[1] > 1 for _, family in self._points())
        is_changed = overlap and self.settings.protection == "scenario"
        return method.version + "+scenario2" * is_changed

    def setup(self) -> Setup:
        """What all the runs share. It leaves out what is only true of this machine."""
        from vnfr_bench.milp import solver_version

        family = family_to_dict(self.family)
        family = {key: _label(key, value) for key, value in family.items() if key != self.axis}
        if "topology" in family and _is_file(file := self.family.topology):
            with suppress(OSError):  # drawing an instance will say what is wrong with the file
                family["topology"] += f"#{text_hash(Path(str(file)).read_bytes())}"
        settings = {key: _label(key, value) for key, value in asdict(self.settings).items()}
        del settings["cbc_path"]
        for key in _LATER_SETTINGS:
            if settings[key] == getattr(Settings, key):
                del settings[key]
        return Setup(self.axis, family, self.seed, settings, solver_version(self.settings))

    def draws(self) -> Iterator[Draw]:
        """A seed depends on the point alone, so more points or instances keep the old ones."""
        for label, family in self._points():
            for replicate in range(self.instances):
                axes = [self.seed, family.name, self.axis, label, replicate]
                yield Draw(label, replicate, family, int(short_hash(axes), 16))

    def _points(self) -> Iterator[tuple[Value, Family]]:
        for value in self.values:
            change: dict[str, Any] = {self.axis: value}
            try:
                family = replace(self.family, **change)
            except InputError as error:
                raise InputError(f"sweep.values: {error}") from None
            label = _label(self.axis, getattr(family, self.axis))
            if not isinstance(label, Value):
                raise InputError(f"sweep.values: {value!r} is neither a number nor a name")
            yield label, family


def _is_file(topology: Any) -> bool:
    return topology is not None and os.path.isfile(topology)  # noqa: PTH113 (never raises)


def _label(key: str, value: Any) -> Any:
    """``value`` as it is stored and hashed: 60 and 60.0 alike, and a file without its folder."""
    if key in ("density", "time_limit", "gap"):
        return float(value)
    return Path(value).name if key == "topology" and _is_file(value) else value


def _require_distinct(place: str, names: Iterable[Value]) -> None:
    counts = Counter(names)
    if not counts:
        raise InputError(f"{place}: the list is empty")
    for name, count in counts.items():
        if count > 1:
            raise InputError(f"{place}: {name!r} is repeated; each may be given once")
