"""All that a report says of one plan, gathered once from the checker and the replay."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from vnfr_bench.instances import Reading
from vnfr_bench.problem import (
    Check,
    Cost,
    Failure,
    Hop,
    InputError,
    Instance,
    Pool,
    Replay,
    Result,
    Section,
    SectionKey,
    opened_sites,
    peak_load,
)
from vnfr_bench.problem.analysis.replay import replay_under
from vnfr_bench.problem.analysis.shared_instances import lost_instances
from vnfr_bench.problem.baseline import CarriedOver, carry_over
from vnfr_bench.problem.check import check_under
from vnfr_bench.problem.conditions import Conditions, capacities_at, projected
from vnfr_bench.problem.reasons import ReasonKind
from vnfr_bench.problem.usage import (
    backups_in_order,
    by_key,
)
from vnfr_bench.report.plans.cells import MapLink, price
from vnfr_bench.report.plans.events import (
    Detour,
    Event,
    detours_of,
    events_of,
    is_at_end,
    latency_of,
    switch,
)
from vnfr_bench.report.plans.relocations import Relocation, relocations
from vnfr_bench.report.plans.scheme_advice import SchemeAdvice, scheme_advice


class Peak(NamedTuple):
    """The highest backup load on an arc or a pool, and the failure that causes it."""

    load: float
    event: Event


@dataclass(frozen=True)
class Facts:
    reading: Reading
    instance: Instance
    """With the traffic that was planned for, and the moves made. The ``reading`` has today's."""
    result: Result
    cost: Cost | None
    """None without a plan."""
    findings: Replay
    sections: Sequence[Section]
    detours: Sequence[Detour]
    reasons: Mapping[SectionKey, str]
    """Why a section has no backup."""
    events: Sequence[Event]
    """Every site, link, risk and lost instance, and then the crashes."""
    worst: Mapping[Hop, Peak]
    """For each arc with any backup load, the highest."""
    worst_pools: Mapping[Pool, Peak]
    reserved: Mapping[Hop, float]
    """What the plan's protection needs on each arc."""
    bandwidth: Mapping[Hop, float]
    """What is free for backups on each arc, with the plan's modules."""
    latency: Mapping[str, float]
    """Of each chain, where it runs with no failure."""
    billed: Mapping[Hop, float]
    """The bandwidth that is paid for on each arc."""
    kinds: Mapping[SectionKey, ReasonKind | None]
    """The kind of each of the ``reasons``."""

    @cached_property
    def scheme_advice(self) -> SchemeAdvice | None:
        return scheme_advice(self.instance, self.result, self.findings)

    @cached_property
    def baseline(self) -> CarriedOver | None:
        """What still applies of the plan in force, if there is one."""
        result = self.result
        if result.baseline is None:
            return None
        today = self.reading.instance
        return carry_over(today, result.baseline, result.scheme, result.rules, result.vacate)

    @cached_property
    def conditions(self) -> Conditions:
        return Conditions.of(self.result)

    @cached_property
    def moves(self) -> Sequence[Relocation]:
        result = self.result
        return relocations(self.reading.instance, result.plan, self.conditions, result.baseline)

    @property
    def may_move(self) -> bool:
        """Whether the plan had a choice of where any chain runs."""
        prices = map(self.conditions.price_of_moving, self.reading.instance.chains)
        return not self.is_fixed and any(price is not None for price in prices)

    @property
    def has_plan(self) -> bool:
        return self.cost is not None

    @property
    def is_fixed(self) -> bool:
        """Whether a section has one backup for all its failures."""
        return self.result.scheme != "failure"

    @property
    def has_availability(self) -> bool:
        return bool(self.has_plan and self.instance.chains and self.instance.unavailability)

    @cached_property
    def opened(self) -> Sequence[str]:
        return opened_sites(self.reading.instance, self.result.plan)

    @cached_property
    def chain_name(self) -> Mapping[str, MapLink]:
        return {
            id_: MapLink.of(id_, "chain", index) for index, id_ in enumerate(self.instance.chain)
        }

    @cached_property
    def event(self) -> Mapping[Failure, Event]:
        return {event.failure: event for event in self.events}

    @cached_property
    def left_out(self) -> Mapping[tuple[str, Failure], SectionKey]:
        """The sections that have ``reasons``, by chain and failure."""
        rejected = (section for section in self.sections if section.key in self.reasons)
        return {
            (section.chain, failure): section.key
            for section in rejected
            for failure in section.answers
        }

    def is_at_end(self, failure: Failure, chain: str) -> bool:
        return is_at_end(failure, self.instance.chain[chain], self.result.scheme)

    def money(self, amount: float) -> str:
        return f"{price(amount)} {self.reading.currency}".strip()

    def priced(self, heading: str) -> str:
        return f"{heading} ({self.reading.currency})" if self.reading.currency else heading


def gather(reading: Reading, result: Result) -> Facts:
    today = reading.instance
    plan = result.plan
    conditions = Conditions.of(result)
    checked = _checked(today, result)
    cost = checked.cost if checked else None
    findings = replay_under(today, plan, result)
    instance = projected(today, plan, conditions)
    capacity = capacities_at(today, plan, conditions)
    sections = instance.sections_under(plan.scheme)
    # Traffic never enters a detached loop.
    walks = [replace(backup, loop=()) if backup.loop else backup for backup in plan.backups]
    backups = backups_in_order(instance, replace(plan, backups=tuple(walks)))
    latency = {chain.id: latency_of(instance, chain.path) for chain in instance.chains}
    detours = detours_of(instance, sections, backups, latency)

    answering: dict[Failure, list[Detour | None]] = defaultdict(list)
    for section, detour in zip(sections, detours, strict=True):
        for failure in section.answers:
            answering[failure].append(detour)
    is_fixed = plan.scheme != "failure"
    if is_fixed:
        detour_of = {detour.section.key: detour for detour in detours if detour}
        for lost in lost_instances(instance, sections, by_key(sections, backups), capacity):
            answering[lost.failure] += (detour_of.get(section.key) for section in lost.switched)
    events = events_of(instance, sections if is_fixed else (), answering, findings)
    for event in events:
        switch(instance, event, filter(None, answering.get(event.failure, ())), frees=not is_fixed)
    worst = _peaks((event, event.load.arcs) for event in events)
    worst = {hop: peak for hop, peak in worst.items() if metered(instance, hop) == hop}

    rejected = result.diagnosis.unprotectable if result.diagnosis else plan.rejected
    reserved = {hop: load for hop, (load, _) in worst.items()}
    if is_fixed and cost:  # by groups, not failures
        peaks = peak_load(instance, plan, result.protection).arcs
        reserved = {hop: load for hop, load in peaks.items() if metered(instance, hop) == hop}
    return Facts(
        reading,
        instance,
        result,
        cost,
        findings,
        sections,
        list(dict.fromkeys(filter(None, detours))),
        {key: rejection.reason for rejection in rejected for key in rejection.keys},
        events,
        worst,
        _peaks((event, event.load.pools) for event in events),
        reserved,
        capacity.arcs,
        latency,
        checked.billed if checked else {},
        {key: rejection.kind for rejection in rejected for key in rejection.keys},
    )


def metered(instance: Instance, hop: Hop) -> Hop:
    """The arc that has the bandwidth and the price of ``hop``.

    That is ``hop`` itself, unless it is half of a parallel circuit whose other half has them.
    """
    circuit = instance.circuits.get(hop[0]) or instance.circuits.get(hop[1])
    if circuit is None:
        return hop
    first = circuit.ends[0], circuit.id
    return first if circuit.whole(hop) == circuit.ends else first[::-1]


def _peaks(loads: Iterable[tuple[Event, Mapping[Hop, float]]]) -> dict[Hop, Peak]:
    worst: dict[Hop, Peak] = {}
    for event, by_place in loads:
        for where, load in by_place.items():
            if where not in worst or load > worst[where].load:
                worst[where] = Peak(load, event)
    return worst


def _checked(instance: Instance, result: Result) -> Check | None:
    if not result.has_plan:
        return None
    found = check_under(instance, result.plan, result)
    if found.violations:
        raise InputError(f"the plan is not valid for this instance: {found.violations[0]}")
    return found
