"""A sweep: instances along one axis, and the methods to run on each."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from vnfr_bench.harness import axes
from vnfr_bench.harness.axes import Point, Value
from vnfr_bench.harness.hashing import short_hash, text_hash
from vnfr_bench.harness.store.record import Setup
from vnfr_bench.instances import Benchmark, Family
from vnfr_bench.instances.files.text import naming
from vnfr_bench.methods import Method, resolve_method
from vnfr_bench.problem import InputError, Settings
from vnfr_bench.problem.numbers import require_count

MOST_RUNS = 250_000
POSED = ("rules", "scheme", "protection", "billing")
"""The settings that each instance of the library has for itself."""
_POSE_ANOTHER = (
    "To pose another problem on it, use sweep.axis=instance 'sweep.values=[library/NAME]'"
)

_UNPAIRED = (
    "nodes", "sections", "density", "function_types", "chain_length", "topology", "chains",
    "headroom",
)  # fmt: skip
"""Here each point has seeds of its own, which stored runs rely on. Other axes share theirs."""
_LATER_SETTINGS = (
    "scheme", "gap", "billing", "shortage", "budget", "growth", "seed", "work_limit", "patience",
    "start", "max_utilisation", "max_backups", "baseline", "years", "move_cost", "vacate",
)  # fmt: skip
_FOLDER_NAME = re.compile(r"\w[\w.+-]{0,99}")
_REPORT_NAMES = ("figures", "tables", "report.html")


@dataclass(frozen=True)
class Draw:
    """How to get one instance of a sweep."""

    value: Value
    replicate: int
    source: Family | Path | Benchmark
    seed: int

    @property
    def posed(self) -> Mapping[str, Any]:
        """The settings that come with the instance."""
        return self.source.settings if isinstance(self.source, Benchmark) else {}


@dataclass(frozen=True)
class Sweep:
    """Instances along one axis, and the methods to run on each.

    Attributes:
        name: Of its folder among the results.
        axis: What varies: a key of the family, or a range such as ``family.ranges.bandwidth``.
            The axes ``instance`` and ``library`` take given instances, and draw nothing.
        values: The points on it. For ``instance`` they are files and folders, and for ``library``
            names, kinds such as ``sites``, or ``all``.
        family: What the instances are drawn from.
        instances: How many to draw at each point.
        methods: Names of built-in methods, or methods of your own.
        settings: For every run, and so without ``seed``, ``start`` or ``baseline``. An instance of
            the library brings its own problem.
        seed: Another gives other instances.
        repeats: How often to run each method on each instance, each time with its own ``run_seed``.
    """

    name: str
    axis: str
    values: Sequence[Any]
    family: Family = field(default_factory=Family)
    instances: int = 10
    methods: Sequence[str | Method] = ("ilp", "dc", "paths")
    settings: Settings = field(default_factory=Settings)
    seed: int = 0
    repeats: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", tuple(self.values))
        object.__setattr__(self, "methods", tuple(self.methods))
        object.__setattr__(self, "axis", axes.axis_named(self.axis))
        if not _FOLDER_NAME.fullmatch(self.name) or self.name.casefold() in _REPORT_NAMES:
            raise InputError(
                f"sweep.name: {self.name!r} cannot name the sweep's folder; use letters, "
                f"digits, _ and -, and none of {', '.join(_REPORT_NAMES)}"
            )
        for name, count in (("instances", self.instances), ("repeats", self.repeats)):
            require_count("sweep", name, count)
            if not count:
                raise InputError(f"sweep: {name} must be at least 1")
        if self.axis in ("nodes", "density", "mesh_degree") and self.family.topology:
            raise InputError(f"sweep.axis: a topology has its own {self.axis}; vary something else")
        for key in ("start", "baseline"):
            if getattr(self.settings, key) is not None:
                raise InputError(
                    f"a sweep takes no {key}, since a plan is for one instance; use task=solve"
                )
        if self.settings.seed is not None:
            raise InputError(
                "a sweep gives each run a seed of its own, so leave seed out of its settings; "
                "repeats gives more seeds on the same instances"
            )
        if self.axis == axes.LIBRARY:
            require_as_posed(
                k for k in POSED if getattr(self.settings, k) != getattr(Settings(), k)
            )
        at_a_point = self._replicates * len(self.methods) * self.repeats
        _require_few_runs(len(self.values) * at_a_point)
        _require_distinct("sweep.values", (point.value for point in self._points))
        _require_few_runs(len(self._points) * at_a_point)
        if self.settings.budget is not None:
            entries = (p.source for p in self._points if isinstance(p.source, Benchmark))
            if name := next((e.name for e in entries if e.budget is not None), ""):
                raise InputError(f"library/{name} has its own budget. {_POSE_ANOTHER}")
        _require_distinct("methods", (method.name for method in self.resolved_methods()))

    def resolved_methods(self) -> list[Method]:
        """Its ``methods``, with each name replaced by the method that it stands for."""
        return [resolve_method(method) for method in self.methods]

    def version_of(self, method: Method) -> str:
        """The version that runs are stored under.

        Runs of format 1 loaded both of two overlapping sections under ``scenario``. So where
        sections can overlap they solved another problem, and must not be reused.
        """
        families = (point.source for point in self._points if isinstance(point.source, Family))
        overlap = any(family.lengths[1] > 1 for family in families)
        is_changed = overlap and self.settings.protection == "scenario"
        return method.version + "+scenario2" * is_changed

    def setup(self) -> Setup:
        """What all the runs share. It leaves out what is only true of this machine."""
        from vnfr_bench.milp import solver_version

        family = axes.shared_keys(self.family, self.axis)
        if "topology" in family and axes.is_file(file := self.family.topology):
            with suppress(OSError):  # drawing an instance will say what is wrong with the file
                family["topology"] += f"#{text_hash(Path(str(file)).read_bytes())}"
        settings = {key: axes.label(key, value) for key, value in asdict(self.settings).items()}
        del settings["cbc_path"], settings["solver_log"], settings["threads"]
        for key in _LATER_SETTINGS:
            if getattr(self.settings, key) == getattr(Settings(), key):
                del settings[key]
        seed = 0 if self.axis in axes.GIVEN else self.seed
        return Setup(self.axis, family, seed, settings, solver_version(self.settings))

    def draws(self) -> Iterator[Draw]:
        """A seed depends on the point alone, so more points or instances keep the old ones."""
        for point in self._points:
            for replicate in range(self._replicates):
                unpaired_value = [point.value] * (self.axis in _UNPAIRED)
                parts = [self.seed, self.family.name, self.axis, *unpaired_value, replicate]
                seed = 0 if self.axis in axes.GIVEN else int(short_hash(parts), 16)
                yield Draw(point.value, replicate, point.source, seed)

    @property
    def _replicates(self) -> int:
        return 1 if self.axis in axes.GIVEN else self.instances

    @cached_property
    def _points(self) -> list[Point]:
        with naming("sweep.values"):
            return axes.points_on(self.axis, self.values, self.family)


def require_as_posed(changed: Iterable[str]) -> None:
    for key in changed:
        raise InputError(f"each instance of the library has its own {key}. {_POSE_ANOTHER}")


def _require_few_runs(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(
            f"sweep: {runs:,} runs are more than {MOST_RUNS:,}, which is the limit; "
            "lower sweep.instances or sweep.repeats, or split the sweep"
        )


def _require_distinct(place: str, names: Iterable[Value]) -> None:
    counts = Counter(names)
    if not counts:
        raise InputError(f"{place}: the list is empty")
    for name, count in counts.items():
        if count > 1:
            raise InputError(f"{place}: {name!r} is repeated; each may be given once")
