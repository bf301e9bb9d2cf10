"""What still applies of a plan in force, on an instance that may have changed since."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from vnfr_bench.problem.check import section_faults, unknown_steps
from vnfr_bench.problem.conditions import Conditions, projected, shifts
from vnfr_bench.problem.costs import billed_bandwidth
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance, arc_traffic
from vnfr_bench.problem.moves import fault_of
from vnfr_bench.problem.network import Hop, Install, Modules, link_of
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.problem.plan import (
    Backup,
    Basis,
    Move,
    Paid,
    Plan,
    Rejection,
    Reserve,
    installs_by_pool,
    modules_by_link,
)
from vnfr_bench.problem.section import Section, SectionKey, section_name
from vnfr_bench.problem.settings import BY_SCHEME, Rules, Scheme, Settings, implied_by
from vnfr_bench.problem.sites import amount_of, most_that_fit
from vnfr_bench.problem.usage import peak_load

_GONE = "the link is gone, or has gained or lost a parallel circuit"


@dataclass(frozen=True)
class CarriedOver:
    plan: Plan
    """Its purchases can all be had, and each backup keeps the rules. They may not fit together."""
    paid: Paid
    dropped: tuple[str, ...]
    """A line for each thing that no longer applies."""


def reserves_of(instance: Instance, plan: Plan, billed: Mapping[Hop, float]) -> tuple[Reserve, ...]:
    """Nominal traffic counts only where a failure frees it. It is that before any moves."""
    traffic = arc_traffic(instance.chains) if plan.scheme == "failure" else {}
    return tuple(
        Reserve(hop, billed.get(hop, 0.0), traffic.get(hop, 0.0))
        for hop, arc in instance.arc.items()
        if arc.unit_cost and (hop in billed or hop in traffic)
    )


def with_basis(today: Instance, baseline: Plan, settings: Settings) -> Plan:
    """A plan that does not say what it has reserved is taken to have what it needs now."""
    if baseline.basis:
        return baseline
    sharing = {name: getattr(settings, name) for name in BY_SCHEME}
    sharing.update(implied_by(baseline.scheme))
    variant = settings.changed(scheme=baseline.scheme, rules="strict", **sharing)
    plan = carry_over(today, baseline, baseline.scheme, settings.rules).plan
    traffic = Conditions(settings.growth, years=settings.years)
    instance = projected(today, plan, traffic)
    peak = peak_load(instance, plan, variant.protection) if variant.billing == "peak" else None
    billed = billed_bandwidth(instance, plan, peak, shifts(today, plan.moves, traffic))
    reserves = reserves_of(projected(today, Plan(), traffic), plan, billed)
    return replace(baseline, basis=Basis(reserves))


def carry_over(
    instance: Instance, baseline: Plan, scheme: Scheme, rules: Rules, vacate: Collection[str] = ()
) -> CarriedOver:
    dropped: list[str] = []
    moves = tuple(_moves(instance, baseline, scheme, vacate, dropped))
    installs = _installs(instance, baseline, vacate, dropped)
    modules = tuple(_modules(instance, baseline, dropped))
    reserves = tuple(_reserves(instance, baseline, dropped))
    plan = Plan(installs, scheme=scheme, upgrades=modules, basis=baseline.basis, moves=moves)
    if baseline.scheme == scheme:
        instance = projected(instance, plan, Conditions())
        backups = tuple(_backups(instance, baseline, rules, dropped))
        plan = replace(plan, backups=backups, rejected=tuple(_rejections(instance, baseline)))
    elif baseline.backups:
        dropped.append(f"its backups, which are for scheme={baseline.scheme}")
    return CarriedOver(plan, Paid(installs, modules, reserves, moves), tuple(dropped))


def _moves(
    instance: Instance, baseline: Plan, scheme: Scheme, vacate: Collection[str], dropped: list[str]
) -> Iterator[Move]:
    for move in {move.chain: move for move in baseline.moves}.values():
        if scheme != "failure":
            why = "moves are for scheme=failure"
        elif fault := fault_of(instance, move):
            why = fault
        elif (move.route, move.nodes) == instance.chain[move.chain].placement:
            why = "the chain runs there now"
        elif emptied := [site for site in move.nodes if site in vacate]:
            why = (
                f"{emptied[0]} is to be vacated. The chain is taken to run where the instance has "
                "it, and its way back is not charged; enter its present place to have that priced"
            )
        else:
            yield move
            continue
        dropped.append(f"the move of {move.chain}: {why}")


def _installs(
    instance: Instance, baseline: Plan, vacate: Collection[str], dropped: list[str]
) -> tuple[Install, ...]:
    installs: list[Install] = []
    for (node, type_), count in installs_by_pool(baseline.installs).items():
        kept = 0
        if node not in instance.node:
            why = "the site is gone"
        elif type_ not in instance.function:
            why = "the function is gone"
        elif node in vacate:
            why = "the site is to be vacated"
        else:
            kept, short = most_that_fit(instance, Install(node, type_, count), installs)
            why = f"the site has {amount_of(short.resource, short.limit)} now" if short else ""
        if kept < count:
            dropped.append(f"{counted(count - kept, 'instance')} of {type_} at {node}: {why}")
        if kept:
            installs.append(Install(node, type_, kept))
    return tuple(installs)


def _modules(instance: Instance, baseline: Plan, dropped: list[str]) -> Iterator[Modules]:
    for link, count in modules_by_link(baseline.upgrades).items():
        upgrade = instance.upgrade.get(link)
        kept = 0
        why = "the link has no upgrade now" if link in map(link_of, instance.arc) else _GONE
        if upgrade:
            kept = count if upgrade.most is None else min(count, upgrade.most)
            why = f"the link takes {upgrade.most} at most now"
        if kept < count:
            name = instance.link_name(link)
            dropped.append(f"{counted(count - kept, 'module')} on {name}: {why}")
        if upgrade and kept:
            yield Modules(upgrade.link, kept)


def _reserves(instance: Instance, baseline: Plan, dropped: list[str]) -> Iterator[Reserve]:
    for reserve in baseline.basis.reserves if baseline.basis else ():
        if reserve.amount and reserve.arc in instance.arc:
            yield Reserve(reserve.arc, reserve.amount)
        elif reserve.amount:
            name = instance.link_name(reserve.arc, " -> ")
            dropped.append(f"a reserve of {show(reserve.amount)} on {name}: {_GONE}")


def _backups(
    instance: Instance, baseline: Plan, rules: Rules, dropped: list[str]
) -> Iterator[Backup]:
    """Each for those of its failures that it still gets the chain round."""
    sections = {section.key: section for section in instance.sections_under(baseline.scheme)}
    for backup in baseline.backups:
        if backup.chain not in instance.chain:
            line = f"the backups of {backup.chain}: the chain is gone"
            dropped += [line] * (dropped[-1:] != [line])
            continue
        kept: list[SectionKey] = []
        for key in backup.keys:
            if fault := _fault(instance, sections.pop(key, None), backup, rules):
                dropped.append(f"the backup of {section_name(key)}: {fault}")
            else:
                kept.append(key)
        if kept:
            yield replace(backup, failures=_failures_in(kept))


def _rejections(instance: Instance, baseline: Plan) -> Iterator[Rejection]:
    sections = instance.sections_under(baseline.scheme) if baseline.rejected else ()
    keys = {section.key for section in sections}
    for rejection in baseline.rejected:
        if kept := [key for key in rejection.keys if key in keys]:
            yield replace(rejection, failures=_failures_in(kept))


def _failures_in(keys: list[SectionKey]) -> tuple[Failure, ...]:
    return tuple(key[2] for key in keys if len(key) == 3)


def _fault(instance: Instance, section: Section | None, backup: Backup, rules: Rules) -> str | None:
    if section is None:
        return "the chain no longer calls for it"
    if len(backup.hosts) != len(section.hosts):
        return "the chain has other functions now"
    return next(unknown_steps(instance, backup), None) or next(
        (fault for _, fault in section_faults(instance, [section], [backup], rules)), None
    )
