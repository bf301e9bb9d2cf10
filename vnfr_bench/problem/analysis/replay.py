"""The replay: make every single failure happen in turn, and see which chains go down.

It holds each backup route against what has failed, and takes no notice of what a section bans.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import fsum

from vnfr_bench.problem.analysis.findings import Fatality, Loss, Outage, Replay
from vnfr_bench.problem.analysis.headroom import headroom, headroom_within, tightest
from vnfr_bench.problem.analysis.shared_instances import lost_instances
from vnfr_bench.problem.analysis.traffic import Traffic
from vnfr_bench.problem.check import standing_overloads
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.moves import move_faults
from vnfr_bench.problem.plan import Plan
from vnfr_bench.problem.result import Result
from vnfr_bench.problem.section import Section, SectionKey
from vnfr_bench.problem.settings import Scheme, Settings


def replay(
    instance: Instance,
    plan: Plan,
    scheme: Scheme | None = None,
    growth: float = 1,
    max_utilisation: float = 1,
    years: float = 0,
) -> Replay:
    """Make every single failure happen, and see which chains stay up.

    Args:
        instance: The network and its chains.
        plan: Any plan for it, valid or not.
        scheme: By default the plan's own.
        growth: The factor on every chain's rate.
        max_utilisation: The share of each link's whole capacity that may be used.
        years: Of each chain's ``yearly_growth``.
    """
    traffic = Traffic(instance, plan, scheme, Conditions(growth, max_utilisation, years))
    # Here the headroom needs the very same scenes, which are too dear to make twice.
    gives_headroom = growth <= 1 and not traffic.is_fixed
    answered: dict[str, set[Failure]] = defaultdict(set)
    losses: list[Loss] = []
    limits = []
    for failure, called in traffic.called.items():
        for section, _ in called:
            answered[section.chain].add(failure)
        scene = traffic.under(failure)
        losses += scene.losses
        if gives_headroom:
            limits.append(tightest(traffic, failure, scene))
    find_headroom = partial(headroom, instance, plan, scheme, growth, max_utilisation, years)
    if gives_headroom:
        find_headroom = partial(replace, headroom_within(traffic, limits, growth))

    unsound_moves = tuple(move_faults(instance, plan.moves))
    instance = traffic.instance
    sections = traffic.sections
    lost = []
    if traffic.is_fixed:
        lost = list(lost_instances(instance, sections, traffic.backups, traffic.left))

    outages = [Outage(loss.failure, loss.section[0], loss.cause) for loss in losses]
    fatal = []
    exposed = {}
    for chain, touches in ((c.id, instance.hazards.touches(c.path)) for c in instance.chains):
        beyond = [failure for failure in touches if failure not in answered[chain]]
        exposed[chain] = tuple(failure.where[0] for failure in beyond if failure.kind == "node")
        for failure in beyond:
            if failure in traffic.fatal[chain]:
                fatal.append(Fatality(failure, chain))
            else:
                outages.append(Outage(failure, chain, "no section answers it"))
    outages += (
        Outage(e.failure, chain, "too few instances left") for e in lost for chain in e.down
    )

    kinds = Counter(failure.kind for failure in traffic.called)
    served = _served(sections, plan)
    failing = {loss.section for loss in losses}
    return Replay(
        failures=len(instance.failures) + kinds["function"],
        backups=len(served),
        surviving=sum(map(failing.isdisjoint, served)),
        losses=tuple(losses),
        exposed=exposed,
        outages=tuple(outages),
        fatal=tuple(fatal),
        chains=len(instance.chains),
        loss=fsum(c.weight * c.rate for o in outages for c in [instance.chain[o.chain]]),
        lost_instances=kinds["instance"] + len(lost),
        overloads=(*unsound_moves, *standing_overloads(instance, traffic.left)),
        find_headroom=find_headroom,
    )


def replay_under(instance: Instance, plan: Plan, asked: Settings | Result) -> Replay:
    return replay(instance, plan, None, asked.growth, asked.max_utilisation, asked.years)


def _served(sections: Sequence[Section], plan: Plan) -> set[frozenset[SectionKey]]:
    """For each backup that serves any section, those that it serves."""
    keys = {section.key for section in sections}
    return {frozenset(keys.intersection(backup.keys)) for backup in plan.backups} - {frozenset()}
