"""What is kept of one run."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from vnfr_bench.harness.hashing import short_hash
from vnfr_bench.instances import family_from_dict, generate, instance_digest, read_instance
from vnfr_bench.problem import Backup, InputError, Install, Instance, Plan, Rejection, Settings
from vnfr_bench.problem.result import Status

Value = int | float | str
"""A point on a sweep's axis."""

Slot = tuple[str, Value, int, str]
"""A variant, a point, a replicate and a method. A later run takes the slot of an earlier one."""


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

    @property
    def slot(self) -> Slot:
        return self.variant, self.value, self.replicate, self.method

    @property
    def key(self) -> tuple[Slot, str, str]:
        """A stored run with this key need not be done again."""
        return self.slot, self.instance, self.method_version


@dataclass(frozen=True)
class Record(Case):
    """A finished run."""

    status: Status
    cost: float | None
    bound: float | None
    cpu_s: float
    wall_s: float
    hit_limit: bool
    survival: float | None
    """The share of the plan's backups that survive the replay."""
    rejected: int
    stats: Mapping[str, float]
    message: str
    environment: str
    finished: str
    folder: Path = field(repr=False, compare=False)
    setup: Setup = field(repr=False)
    packed_plan: str = field(repr=False)
    chain_survival: float | None = None
    """The share of chains without an outage in the replay. Records of format 1 have none."""

    @property
    def sweep(self) -> str:
        return self.folder.name

    @property
    def label(self) -> str:
        return f"{self.method} at {self.setup.axis}={self.value}, replicate {self.replicate}"

    @property
    def settings(self) -> Settings:
        return Settings(**self.setup.settings)

    @property
    def plan(self) -> Plan:
        try:
            parts = json.loads(self.packed_plan)
            return Plan(
                tuple(Install(*entry) for entry in parts["installs"]),
                tuple(Backup(*entry) for entry in parts["backups"]),
                tuple(Rejection(*entry) for entry in parts["rejected"]),
                self.settings.scheme,
            )
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self.folder}, {self.label}: damaged plan ({error})") from None

    def load_instance(self) -> Instance:
        """Draw the instance again, or read its stored copy, and check it against the digest."""
        if (copy := instance_copy(self.folder, self.instance)).exists():
            instance = read_instance(copy)
        else:
            family = family_from_dict({**self.setup.family, self.setup.axis: self.value})
            instance = generate(family, self.seed)
        if instance_digest(instance) != self.instance:
            raise InputError(
                f"{self.folder}, {self.label}: this is no longer the instance that was solved; "
                f"use the versions that environment {self.environment} lists"
            )
        return instance


def instance_copy(folder: Path, digest: str) -> Path:
    """Where a sweep keeps an instance that it drew on a user's own file."""
    return folder / "instances" / f"{digest}.json"


def pack_plan(plan: Plan) -> str:
    """The plan as JSON with arrays for entries, which is half the size of a plan file."""
    parts = {
        "installs": [(i.node, i.type, i.count) for i in plan.installs],
        "backups": [_packed(backup) for backup in plan.backups],
        "rejected": [(r.chain, r.position, str(r.reason)) for r in plan.rejected],
    }
    return json.dumps(parts, separators=(",", ":"), default=int)  # a method may count in numpy


def _packed(backup: Backup) -> tuple[object, ...]:
    extras = (backup.loop, backup.nodes) if backup.nodes else (backup.loop,) if backup.loop else ()
    return backup.chain, backup.position, backup.node, backup.route, *extras
