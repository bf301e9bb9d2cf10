"""The replay: fail every link, node and function in turn, and see which sections are lost."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from vnfr_bench.problem.chain import Section, SectionKey, section_name
from vnfr_bench.problem.check import route_latency
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.failures import Failure, hits
from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.network import link_of
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.problem.plan import Backup, Plan
from vnfr_bench.problem.usage import Load, load_of, pool_capacities

Cause = Literal[
    "no backup",
    "broken route",
    "host not on the route",
    "host is the nominal host",
    "route too slow",
    "route crosses the failure",
    "arc overloaded",
    "function overloaded",
]
_Fault = tuple[Cause, str]


@dataclass(frozen=True)
class Loss:
    """A section whose traffic stops under one failure."""

    failure: Failure
    section: SectionKey
    cause: Cause
    detail: str

    def __str__(self) -> str:
        name = section_name(self.section)
        return f"{name} is lost when {self.failure} fails: {self.cause} ({self.detail})"


@dataclass(frozen=True)
class Replay:
    """What every single failure does to a plan."""

    failures: int
    """Links, nodes and functions, whether or not they hit a section."""
    backups: int
    surviving: int
    """The backups that hold under every failure that calls on them."""
    losses: tuple[Loss, ...]
    exposed: Mapping[str, tuple[str, ...]]
    """For each chain, the nodes on its path that no plan in this model can cover."""

    @property
    def survives(self) -> bool:
        return not self.losses

    @property
    def survival(self) -> float | None:
        """The share of backups that survive; None for a plan without any."""
        return self.surviving / self.backups if self.backups else None

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data, ready for JSON."""
        return {
            "survives": self.survives,
            "failures": self.failures,
            "backups": self.backups,
            "surviving": self.surviving,
            "losses": [
                {
                    "failure": {"kind": loss.failure.kind, "where": list(loss.failure.where)},
                    "chain": loss.section[0],
                    "position": loss.section[1],
                    "cause": loss.cause,
                    "detail": loss.detail,
                }
                for loss in self.losses
            ],
            "exposed": {chain: list(nodes) for chain, nodes in self.exposed.items()},
        }


def replay(instance: Instance, plan: Plan) -> Replay:
    """Replay every single failure against any plan, valid or not."""
    require_type("instance", instance, Instance, "read_instance")
    require_type("plan", plan, Plan, "result.plan")
    sections = instance.sections
    keys = {section.key for section in sections}
    # Traffic never enters a detached loop, so the replay does not see one.
    backups = {b.key: replace(b, loop=()) if b.loop else b for b in plan.backups if b.key in keys}
    defects = [_defect(instance, section, backups.get(section.key)) for section in sections]
    installs = tuple(install for install in plan.installs if install.type in instance.function)
    capacity = pool_capacities(instance, Plan(installs))

    losses = []
    for failure, hit in hits(sections).items():
        switched = []
        for index in hit:
            section = sections[index]
            if fault := defects[index] or _crossing(failure, backups[section.key]):
                losses.append(Loss(failure, section.key, *fault))
            else:
                switched.append((section, backups[section.key]))
        load = load_of(switched)
        for section, backup in switched:
            if fault := next(_overloads(instance, capacity, load, section, backup), None):
                losses.append(Loss(failure, section.key, *fault))

    return Replay(
        failures=len(set(map(link_of, instance.arc))) + len(instance.nodes) + len(sections),
        backups=len(backups),
        surviving=len(backups.keys() - {loss.section for loss in losses}),
        losses=tuple(losses),
        exposed=_exposed(instance),
    )


def _defect(instance: Instance, section: Section, backup: Backup | None) -> _Fault | None:
    """What stops a backup from working, whatever has failed."""
    if backup is None:
        return "no backup", "the plan leaves it out"
    ends = (section.origin, section.destination)
    if backup.route[:1] + backup.route[-1:] != ends or any(
        hop not in instance.arc for hop in backup.hops
    ):
        return "broken route", f"it is not a path from {ends[0]} to {ends[1]}"
    if backup.node not in backup.route:
        return "host not on the route", f"{' -> '.join(backup.route)} never reaches {backup.node}"
    if backup.node == section.host:
        return "host is the nominal host", backup.node
    if exceeds(latency := route_latency(instance, backup), section.max_latency):
        return "route too slow", f"{show(latency)} against a bound of {show(section.max_latency)}"
    return None


def _crossing(failure: Failure, backup: Backup) -> _Fault | None:
    if (failure.kind == "node" and failure.where[0] in backup.route) or (
        failure.kind == "link" and any(link_of(hop) == failure.where for hop in backup.hops)
    ):
        return "route crosses the failure", " -> ".join(backup.route)
    return None


def _overloads(
    instance: Instance, capacity: dict[Pool, float], load: Load, section: Section, backup: Backup
) -> Iterator[_Fault]:
    for hop in backup.hops:
        if exceeds(traffic := load.arcs[hop], limit := instance.arc[hop].bandwidth):
            yield "arc overloaded", f"{hop[0]} -> {hop[1]}: {show(traffic)} of {show(limit)}"
    pool = backup.node, section.type
    if exceeds(traffic := load.pools[pool], limit := capacity[pool]):
        yield "function overloaded", f"{pool[1]} at {pool[0]}: {show(traffic)} of {show(limit)}"


def _exposed(instance: Instance) -> dict[str, tuple[str, ...]]:
    exposed = {}
    for chain in instance.chains:
        covered = {node for section in chain.sections for node in section.inner}
        if nodes := tuple(node for node in dict.fromkeys(chain.path) if node not in covered):
            exposed[chain.id] = nodes
    return exposed
