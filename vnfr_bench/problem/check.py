"""The checker: it reads a plan against the problem's definition, and shares nothing with a MILP."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from math import inf

from vnfr_bench.problem.conditions import Conditions, capacities_at, projected, shifts
from vnfr_bench.problem.costs import Cost, billed_bandwidth, cost_of
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance, require_sites
from vnfr_bench.problem.move_rules import forbidden_moves, new_exposures, uses_of_vacated_sites
from vnfr_bench.problem.moves import move_faults
from vnfr_bench.problem.network import SLOTS, Hop, link_of
from vnfr_bench.problem.numbers import exceeds, require_amount, show
from vnfr_bench.problem.plan import (
    Backup,
    Paid,
    Plan,
    Rejection,
    installs_by_pool,
    modules_by_link,
)
from vnfr_bench.problem.result import Result
from vnfr_bench.problem.section import Section, SectionKey, either, section_name
from vnfr_bench.problem.settings import (
    Billing,
    Protection,
    Rules,
    Scheme,
    Settings,
    Unprotectable,
    implied,
    require_choice,
    require_compatible,
    site_names,
)
from vnfr_bench.problem.sites import amount_of, site_uses
from vnfr_bench.problem.usage import (
    GroupLoad,
    Load,
    backups_in_order,
    group_loads,
    peak_of,
    route_latency,
)


@dataclass(frozen=True)
class Check:
    """The checker's findings.

    Attributes:
        violations: A sentence for each rule that the plan breaks.
        unprotected: The sections without a backup.
        cost: Recomputed, by kind and in ``total``. None where the plan names something that the
            instance does not have.
        billed: The bandwidth that is paid for on each arc.
    """

    violations: tuple[str, ...]
    unprotected: tuple[SectionKey, ...]
    cost: Cost | None
    billed: Mapping[Hop, float] = field(default_factory=dict, compare=False, repr=False)

    @property
    def valid(self) -> bool:
        """Whatever the plan holds obeys the rules, though it may leave sections out."""
        return not self.violations

    @property
    def complete(self) -> bool:
        """Whether every section has a backup."""
        return not self.unprotected


def check(
    instance: Instance,
    plan: Plan,
    rules: Rules = "strict",
    protection: Protection | None = None,
    scheme: Scheme | None = None,
    billing: Billing | None = None,
    growth: float = 1,
    max_utilisation: float = 1,
    years: float = 0,
    move_cost: float | None = None,
    vacate: Sequence[str] = (),
    budget: float | None = None,
    unprotectable: Unprotectable = "fail",
) -> Check:
    """Hold a plan against every rule, and recompute its cost.

    Args:
        instance: The network and its chains.
        plan: From any source.
        rules: ``strict`` or ``paper``.
        protection: ``dedicated``, unless given or implied by the scheme.
        scheme: By default the plan's own.
        billing: ``route``, unless given or implied by the scheme.
        growth: The factor on every chain's rate. The plan must make room for the added traffic too.
        max_utilisation: The share of each link's whole capacity that may be used.
        years: Of each chain's ``yearly_growth``.
        move_cost: The price of moving a chain that has none of its own.
        vacate: The sites that must host nothing.
        budget: The most that the plan may cost.
        unprotectable: It lets a ``Benchmark``'s settings be passed whole, and changes no finding:
            ``unprotected`` lists every section without a backup.
    """
    require_inputs(instance, plan)
    require_choice("unprotectable", unprotectable)
    conditions = Conditions(growth, max_utilisation, years, move_cost, site_names(vacate))
    require_sites(instance, "vacate", conditions.vacate)
    today = instance
    instance = projected(today, plan, conditions)
    sections = instance.sections_under(scheme or plan.scheme)
    plan = replace(plan, scheme=scheme or plan.scheme)
    require_choice("rules", rules)
    sharing: Protection = implied("protection", protection, plan.scheme)
    billing = implied("billing", billing, plan.scheme)
    require_compatible(rules, plan.scheme)
    backups = backups_in_order(instance, plan)
    pairs = zip(sections, backups, strict=True)
    left_out = [section for section, backup in pairs if backup is None]
    unprotected = tuple(section.key for section in left_out)
    strangers = (*move_faults(today, plan.moves), *_unknown_references(today, plan))
    if strangers := (*strangers, *_misfits(sections, plan)):
        return Check(strangers, unprotected, None)

    faults = section_faults(instance, sections, backups, rules)
    violations = [*_repeats(plan), *(f"{section.name}: {fault}" for section, fault in faults)]
    loads = list(group_loads(instance, plan.scheme, backups, sharing))
    violations += (*_beyond_limits(instance, plan), *_given_back(instance, plan))
    capacity = capacities_at(today, plan, conditions)
    violations += (*standing_overloads(instance, capacity), *_overloads(instance, capacity, loads))
    violations += forbidden_moves(today, plan, conditions)
    violations += uses_of_vacated_sites(instance, plan, conditions)
    violations += new_exposures(today, left_out, plan, conditions)
    peak = peak_of(loads) if billing == "peak" else None
    billed = billed_bandwidth(instance, plan, peak, shifts(today, plan.moves, conditions))
    found = Check(tuple(violations), unprotected, cost_of(today, plan, billed, conditions), billed)
    return held_to_budget(found, budget)


def held_to_budget(found: Check, budget: float | None) -> Check:
    if budget is None:
        return found
    require_amount("settings", "budget", budget)
    if found.cost is None or not exceeds(found.cost.total, budget):
        return found
    over = f"it costs {show(found.cost.total)}, but the budget is {show(budget)}"
    return replace(found, violations=(*found.violations, over))


def check_under(instance: Instance, plan: Plan, settings: Settings | Result) -> Check:
    """The scheme is the plan's own."""
    return check(
        instance,
        plan,
        settings.rules,
        settings.protection,
        billing=settings.billing,
        growth=settings.growth,
        max_utilisation=settings.max_utilisation,
        years=settings.years,
        move_cost=settings.move_cost,
        vacate=settings.vacate,
    )


def require_inputs(instance: Instance, plan: Plan) -> None:
    require_type("instance", instance, Instance, "read_instance")
    require_type("plan", plan, Plan, "result.plan")


def standing_overloads(instance: Instance, capacity: Load) -> Iterator[str]:
    """Where grown or moved traffic has left less than nothing."""
    for hop, left in capacity.arcs.items():
        if left < 0:
            name = instance.link_name(hop, " -> ")
            yield f"arc {name} lacks {show(-left)} of bandwidth without any failure"
    for (node, type_), left in capacity.pools.items():
        if left < 0:
            yield f"{type_} at {node} lacks {show(-left)} of capacity without any failure"


def _unknown_references(instance: Instance, plan: Plan) -> Iterator[str]:
    paid = plan.paid or Paid()
    for install in dict.fromkeys((*plan.installs, *paid.installs)):
        if install.node not in instance.node:
            yield f"installs: unknown node {install.node!r}"
        if install.type not in instance.function:
            yield f"installs: unknown function type {install.type!r}"
    for modules in dict.fromkeys((*plan.upgrades, *paid.upgrades)):
        if link_of(modules.link) not in instance.upgrade:
            yield f"upgrades: link {instance.link_name(modules.link)} has no upgrade"
    for tail, head in (reserve.arc for reserve in paid.reserves):
        if (tail, head) not in instance.arc:
            yield f"paid reserves: there is no arc from {tail!r} to {head!r}"
    for move in paid.moves:
        if move.chain not in instance.chain:
            yield f"paid moves: unknown chain {move.chain!r}"
    for backup in plan.backups:
        for fault in unknown_steps(instance, backup):
            yield f"{section_name(backup.key)}: {fault}"


def unknown_steps(instance: Instance, backup: Backup) -> Iterator[str]:
    for host in filterfalse(instance.node.__contains__, backup.hosts):
        yield f"unknown host {host!r}"
    for tail, head in filterfalse(instance.arc.__contains__, backup.hops):
        yield f"there is no arc from {tail!r} to {head!r}"


def _misfits(sections: tuple[Section, ...], plan: Plan) -> Iterator[str]:
    """What shows that the plan was made for other sections."""
    sizes = {section.key: len(section.hosts) for section in sections}
    under = f"under scheme={plan.scheme}"
    for key in _listed(plan):
        if key not in sizes:
            cure = "; list its failures" * (plan.scheme == "failure" and len(key) == 2)
            yield f"{section_name(key)}: the instance has no such section {under}{cure}"
    for backup in plan.backups:
        name = section_name(backup.key)
        given = len(backup.hosts)
        if (size := sizes.get(backup.keys[0], given)) != given:
            yield f"{name}: {under} it needs a host for each function, {size} in all, not {given}"
        if backup.nodes and backup.nodes[0] != backup.node:
            yield f"{name}: its node, {backup.node!r}, must be the first of its nodes"


def _listed(plan: Plan) -> Iterator[SectionKey]:
    entries: tuple[Backup | Rejection, ...] = (*plan.backups, *plan.rejected)
    return (key for entry in entries for key in entry.keys)


def _repeats(plan: Plan) -> Iterator[str]:
    for key, count in Counter(_listed(plan)).items():
        if count > 1:
            yield f"{section_name(key)}: listed {count} times among the backups and the rejected"


def section_faults(
    instance: Instance, sections: Sequence[Section], backups: Sequence[Backup | None], rules: Rules
) -> Iterator[tuple[Section, str]]:
    """A backup is read once, and then held against each failure that it serves."""
    faults_of: dict[int, tuple[str, ...]] = {}
    for section, backup in zip(sections, backups, strict=True):
        if backup is None:
            continue
        if id(backup) not in faults_of:
            faults_of[id(backup)] = tuple(_backup_faults(instance, section, backup, rules))
        for fault in faults_of[id(backup)]:
            yield section, fault
        if section.failure and _crosses(backup, section.failure):
            yield section, "the route crosses the failure"


def _crosses(backup: Backup, failure: Failure) -> bool:
    if any(map(backup.route.__contains__, failure.nodes)):
        return True
    for tail, head in failure.links:
        if (tail, head) in (hops := backup.hops) or (head, tail) in hops:
            return True
    return False


def _backup_faults(
    instance: Instance, section: Section, backup: Backup, rules: Rules
) -> Iterator[str]:
    """Those that do not depend on the section's ``failure``."""
    for host, nominal in zip(backup.hosts, section.hosts, strict=True):
        if host == nominal and not section.may_stay:
            yield f"the backup host {host} is the nominal host"
    if not section.is_joined_by(backup.route):
        yield f"the route must run from {either(section.starts)} to {either(section.ends)}"
    if exceeds(latency := route_latency(instance, backup), section.max_latency):
        yield f"the route takes {show(latency)} against a bound of {show(section.max_latency)}"
    yield from (_paper_faults if rules == "paper" else _strict_faults)(instance, section, backup)


def _paper_faults(instance: Instance, section: Section, backup: Backup) -> Iterator[str]:
    if backup.loop and (len(backup.loop) < 3 or backup.loop[0] != backup.loop[-1]):
        yield "the loop is not a cycle"
    for hop, uses in Counter(backup.hops).items():
        if uses > 1:
            yield f"arc {instance.link_name(hop, ' -> ')} is used {uses} times"
        if hop in section.hops:
            yield f"arc {instance.link_name(hop, ' -> ')} is on the nominal path"
    if backup.node is not None and not any(backup.node in hop for hop in backup.hops):
        yield f"the host {backup.node} touches no arc of the route"


def _strict_faults(instance: Instance, section: Section, backup: Backup) -> Iterator[str]:
    if backup.loop:
        yield "strict rules allow no detached loop"
    if (missed := backup.missed_host()) is not None:
        after = " after the host before it" * (missed in backup.route)
        yield f"the host {missed} is not on the route{after}"
    if section.failure:
        return
    links = section.banned_links
    nodes = section.banned_nodes
    free = {circuit.halves[1] for circuit in instance.circuits.values()}
    for link in dict.fromkeys(link for link in map(link_of, backup.hops) if link not in free):
        if link in links and link in map(link_of, section.hops):
            yield f"link {instance.link_name(link)} is on the nominal path"
        elif link in links:
            risk = next(risk for risk in section.risks if link in risk.links)
            yield f"link {instance.link_name(link)} shares {risk} with the nominal path"
    for node in dict.fromkeys(node for node in backup.route if node not in instance.circuits):
        if node in nodes and node in section.inner:
            yield f"the route crosses {node}, an inner node of the nominal path"
        elif node in nodes:
            risk = next(risk for risk in section.risks if node in risk.nodes)
            yield f"the route crosses {node}, which shares {risk} with the nominal path"


def _beyond_limits(instance: Instance, plan: Plan) -> Iterator[str]:
    for use in site_uses(instance, plan.installs):
        if use.is_over and use.resource == SLOTS:
            yield f"node {use.site} gets {use.taken:.0f} new instances but has {use.limit} slots"
        elif use.is_over:
            taken = amount_of(use.resource, use.taken)
            yield f"the new instances at {use.site} need {taken}, but it has {show(use.limit)}"
    for link, count in modules_by_link(plan.upgrades).items():
        if (most := instance.upgrade[link].most) is not None and count > most:
            yield f"link {instance.link_name(link)} gets {count} modules but takes {most} at most"


def _given_back(instance: Instance, plan: Plan) -> Iterator[str]:
    """What a baseline has paid for stays."""
    if plan.paid is None:
        return
    for node, type_ in installs_by_pool(plan.paid.installs) - installs_by_pool(plan.installs):
        yield f"{type_} at {node} has fewer new instances than are paid for"
    for link in modules_by_link(plan.paid.upgrades) - modules_by_link(plan.upgrades):
        yield f"link {instance.link_name(link)} has fewer modules than are paid for"


def _overloads(instance: Instance, capacity: Load, loads: Sequence[GroupLoad]) -> Iterator[str]:
    """A line for each arc or pool, with the group that overloads it most."""
    for kind in ("arcs", "pools"):
        limits = getattr(capacity, kind)
        worst = dict[tuple[str, str], tuple[float, str]]()
        for group in loads:
            released = getattr(group.released, kind)
            for where, traffic in getattr(group.backups, kind).items():
                if exceeds(traffic, limits[where] + (freed := released.get(where, 0.0))):
                    under = f" under {group.failure}" if group.failure else ""
                    worst[where] = max(worst.get(where, (-inf, "")), (traffic - freed, under))
        for (first, second), (extra, under) in worst.items():
            load = show(extra) + " more" * bool(under) + under
            limit = show(limits[first, second])
            if kind == "arcs":
                name = instance.link_name((first, second), " -> ")
                yield f"arc {name} carries {load} but has bandwidth {limit}"
            else:
                yield f"{second} at {first} takes {load} but has capacity {limit}"
