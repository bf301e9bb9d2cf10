"""What is kept of one run."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from vnfr_bench.harness.axes import FILES, LIBRARY, Value, family_at
from vnfr_bench.harness.hashing import short_hash
from vnfr_bench.harness.store.packing import unpack_plan
from vnfr_bench.instances import Benchmark, generate, instance_digest, read_instance
from vnfr_bench.instances.library.index import benchmark, known_for
from vnfr_bench.problem import InputError, Instance, Plan, Settings
from vnfr_bench.problem.result import Status

Slot = tuple[str, Value, int, str, int]
"""A variant, a point, a replicate, a method and a repeat. A later run takes an earlier's slot."""


@dataclass(frozen=True)
class Setup:
    """Everything that can change a result, but for the point, the instance and the method."""

    axis: str
    family: Mapping[str, Any]
    seed: int
    settings: Mapping[str, Any]
    """Those that format 1 lacked are left out at their defaults, so that its variants live on."""
    solver_version: str

    @cached_property
    def variant(self) -> str:
        return short_hash(asdict(self))


@dataclass(frozen=True)
class Case:
    """One instance of a sweep, and one method to run on it."""

    variant: str
    value: Value
    replicate: int
    seed: int
    instance: str
    """The digest of the instance's content."""
    nodes: int
    arcs: int
    sections: int
    function_types: int
    redraws: int
    method: str
    method_version: str
    repeat: int = field(default=0, kw_only=True)
    """Which of the method's runs on this instance it is, from 0."""

    @property
    def slot(self) -> Slot:
        return self.variant, self.value, self.replicate, self.method, self.repeat

    @property
    def lineage(self) -> tuple[str, str]:
        """All choices of a method's parameters share its code, and so its version."""
        return self.variant, self.method.partition("[")[0]

    @property
    def run_seed(self) -> int:
        """What ``run_seed()`` gives the method. It fits a C ``int``."""
        return int(short_hash([self.seed, self.instance, self.method, self.repeat]), 16) % 2**31

    @property
    def key(self) -> tuple[Slot, str, str]:
        """A stored run with this key need not be done again."""
        return self.slot, self.instance, self.method_version


@dataclass(frozen=True)
class Record(Case):
    """A finished run.

    Attributes:
        variant: A hash of its ``setup``.
        value: Its point on the sweep's axis.
        replicate: Which instance of that point it is on, from 0.
        seed: What the instance was drawn with.
        instance: The digest of the instance's content.
        nodes: How many the instance has.
        arcs: How many the instance has.
        sections: How many the instance has under the scheme.
        function_types: How many the instance has.
        redraws: How many chains the generator drew again.
        method: Its name, with any parameters.
        method_version: With the hash of its file, for a method of your own.
        repeat: Which of the method's runs on this instance it is, from 0.
        status: As in a ``Result``.
        cost: As the checker recomputed it; None without a plan.
        bound: A proved lower bound on the cost.
        cpu_s: Of the method and its solver; None for a killed run whose time could not be had.
        wall_s: The time that passed.
        hit_limit: Whether a limit cut it short.
        survival: The share of the plan's backups that survive the replay.
        rejected: How many sections the plan leaves out.
        stats: The method's own counters.
        message: What went wrong, if anything; or that ``work_limit`` or ``patience`` stopped it.
        environment: Its key in ``load_environments``.
        finished: The date and time, in UTC.
        folder: Of its sweep.
        setup: What all the runs of its variant share.
        packed_plan: The stored form of its ``plan``.
        chain_survival: The share of chains without an outage. Records of format 1 have none.
        trace: For each report of progress: the wall time, a complete plan's cost, and the bound.
        posed: The settings that came with the instance, as they do in the library.
        loss: Weight times rate, summed over the failures that the rejected sections answer.
        loss_bound: Under ``shortage=shed``, a proved lower bound on the loss.
        avoidable: Under ``unprotectable=skip``, how many rejected sections could be protected.
        moves: How many chains the plan moves.
        unmoved_cost: Where chains may move, the cost of the best plan found with nothing moved.
        partial_trace: The wall time, cost and loss of each reported plan that sheds, or that
            rejects only what ``unprotectable=skip`` excuses, which counts as no loss.
    """

    status: Status
    cost: float | None
    bound: float | None
    cpu_s: float | None
    wall_s: float
    hit_limit: bool
    survival: float | None
    rejected: int
    stats: Mapping[str, float]
    message: str
    environment: str
    finished: str
    folder: Path = field(repr=False, compare=False)
    setup: Setup = field(repr=False)
    packed_plan: str = field(repr=False)
    chain_survival: float | None = None
    trace: Sequence[Sequence[float | None]] = field(default=(), repr=False)
    posed: Mapping[str, Any] = field(default_factory=dict, repr=False)
    loss: float | None = None
    loss_bound: float | None = None
    avoidable: int | None = None
    moves: int = 0
    unmoved_cost: float | None = None
    partial_trace: Sequence[Sequence[float]] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "partial_trace", tuple(map(tuple, self.partial_trace)))

    @property
    def sweep(self) -> str:
        """The name of the sweep that made the run."""
        return self.folder.name

    @property
    def label(self) -> str:
        """What messages call the run."""
        place = f"{self.setup.axis}={self.value}, replicate {self.replicate}"
        return f"{self.method} at {place}" + f", repeat {self.repeat}" * bool(self.repeat)

    def precedence(self) -> tuple[bool, str, str, float]:
        """Of two tries at one run, a merge keeps the greater. What they found plays no part."""
        return self.status != "error", self.finished, self.environment, self.wall_s

    @cached_property
    def settings(self) -> Settings:
        """Those that the run was made with."""
        return Settings(**{**self.setup.settings, **self.posed})

    @property
    def known(self) -> Benchmark | None:
        """The library's entry for this very problem, if it has one."""
        return known_for(self.instance, self.settings)

    @property
    def beats_best_known(self) -> bool:
        """Whether its plan is better than the one that the library has for the instance."""
        if self.cost is None or not (known := self.known):
            return False
        return known.is_beaten_by(self.cost, self.rejected, self.loss or 0)

    @property
    def plan(self) -> Plan:
        """The plan that the run found, which is empty if it found none."""
        try:
            return unpack_plan(self.packed_plan, self.settings.scheme)
        except (ValueError, LookupError, AttributeError, TypeError, RecursionError) as error:
            raise InputError(f"{self.folder}, {self.label}: damaged plan ({error})") from None

    def load_instance(self) -> Instance:
        """Draw the instance again, or read its stored copy, and check it against the digest."""
        if (copy := instance_copy(self.folder, self.instance)).exists():
            instance = read_instance(copy)
        elif self.setup.axis == LIBRARY:
            instance = benchmark(str(self.value)).load_instance()
        elif self.setup.axis == FILES:
            raise InputError(f"{copy} is missing; run the sweep again to restore it")
        else:
            family = family_at(dict(self.setup.family), self.setup.axis, self.value)
            instance = generate(family, self.seed)
        if instance_digest(instance) != self.instance:
            raise InputError(
                f"{self.folder}, {self.label}: this is no longer the instance that was solved; "
                f"use the versions that environment {self.environment} lists"
            )
        return instance


def instance_copy(folder: Path, digest: str) -> Path:
    """Where a sweep keeps an instance that came from a user's own file."""
    return folder / "instances" / f"{digest}.json"
