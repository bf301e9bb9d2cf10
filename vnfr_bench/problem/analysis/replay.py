"""The replay: make every single failure happen in turn, and see which chains go down.

It holds each backup route against what has failed, and takes no notice of what a section bans.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import fsum

from vnfr_bench.problem.analysis.findings import Fatality, Loss, Outage, Replay
from vnfr_bench.problem.analysis.shared_instances import lost_instances
from vnfr_bench.problem.analysis.traffic import switch
from vnfr_bench.problem.check import sections_for
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.network import link_of
from vnfr_bench.problem.plan import Backup, Plan
from vnfr_bench.problem.section import Section, SectionKey
from vnfr_bench.problem.settings import Scheme
from vnfr_bench.problem.usage import Load, backups_by_section, capacities, nominal_load

_Switching = Mapping[Failure, Sequence[tuple[Section, Backup | None]]]


def replay(instance: Instance, plan: Plan, scheme: Scheme | None = None) -> Replay:
    """Replay every single failure against any plan, valid or not, by default under its scheme."""
    sections = sections_for(instance, plan, scheme)
    # Traffic never enters a detached loop, so the replay does not see one.
    walks = tuple(replace(backup, loop=()) if backup.loop else backup for backup in plan.backups)
    plan = replace(plan, backups=walks, scheme=scheme or plan.scheme)
    backups, capacity = backups_by_section(instance, plan), capacities(instance, plan)

    switching = defaultdict(list)
    answered: dict[str, set[Failure]] = defaultdict(set)
    for section in sections:
        for failure in section.answers:
            if failure not in instance.fatal[section.chain]:
                switching[failure].append((section, backups.get(section.key)))
                answered[section.chain].add(failure)
    if plan.scheme == "failure":
        losses, lost = tuple(_with_whole_traffic(instance, switching, capacity)), []
    else:
        losses = tuple(_with_backups_alone(instance, switching, capacity))
        lost = list(lost_instances(instance, sections, backups, capacity))

    outages = [Outage(loss.failure, loss.section[0], loss.cause) for loss in losses]
    fatal, exposed = [], {}
    for chain, touches in ((c.id, instance.hazards.touches(c.path)) for c in instance.chains):
        beyond = [failure for failure in touches if failure not in answered[chain]]
        exposed[chain] = tuple(failure.where[0] for failure in beyond if failure.kind == "node")
        for failure in beyond:
            if failure in instance.fatal[chain]:
                fatal.append(Fatality(failure, chain))
            else:
                outages.append(Outage(failure, chain, "no section answers it"))
    outages += (
        Outage(e.failure, chain, "too few instances left") for e in lost for chain in e.down
    )

    parts = len(set(map(link_of, instance.arc))) + len(instance.nodes) + len(instance.risks)
    kinds = Counter(failure.kind for failure in switching)
    served = _served(sections, plan)
    failing = {loss.section for loss in losses}
    return Replay(
        failures=parts + kinds["function"],
        backups=len(served),
        surviving=sum(map(failing.isdisjoint, served)),
        losses=losses,
        exposed=exposed,
        outages=tuple(outages),
        fatal=tuple(fatal),
        chains=len(instance.chains),
        loss=fsum(c.weight * c.rate for o in outages for c in [instance.chain[o.chain]]),
        lost_instances=kinds["instance"] + len(lost),
    )


def _served(sections: Sequence[Section], plan: Plan) -> set[frozenset[SectionKey]]:
    """For each backup that serves any section, those that it serves."""
    keys = {section.key for section in sections}
    return {frozenset(keys.intersection(backup.keys)) for backup in plan.backups} - {frozenset()}


def _with_backups_alone(instance: Instance, switching: _Switching, left: Load) -> Iterator[Loss]:
    """Fixed backups must fit in what nominal traffic has ``left``."""
    for failure, switched in switching.items():
        yield from switch(instance, failure, switched, Load(), left)


def _with_whole_traffic(instance: Instance, switching: _Switching, left: Load) -> Iterator[Loss]:
    """All the chains that are up, on their paths or their backups, against whole capacities."""
    nominal = nominal_load(instance.chains)
    whole = Load(_sum(nominal.arcs, left.arcs), _sum(nominal.pools, left.pools))
    for failure, switched in switching.items():
        load = Load(defaultdict(float, nominal.arcs), defaultdict(float, nominal.pools))
        for chain in instance.touched[failure]:
            load.add(-chain.rate, pairwise(chain.path), chain.pools)
        capacity = whole
        if failure.kind == "instance":
            node, type_ = failure.where
            lost = {(node, type_): -instance.function[type_].max_rate}
            capacity = Load(whole.arcs, _sum(whole.pools, lost))
        yield from switch(instance, failure, switched, load, capacity)


def _sum(*parts: Mapping[tuple[str, str], float]) -> dict[tuple[str, str], float]:
    total: dict[tuple[str, str], float] = defaultdict(float)
    for part in parts:
        for where, amount in part.items():
            total[where] += amount
    return total
