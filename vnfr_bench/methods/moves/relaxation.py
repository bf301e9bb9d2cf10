"""A bound for every choice of moves, as an ordinary instance.

Wherever a chain is moved to, it has some walk in each state. So let every chain that may move take
any walk in each state afresh, and let that cost nothing. No choice of moves needs less than that.

To pose it, those chains are moved to a *depot*: a site without links, that is one more of their
ends. Each failure becomes a risk that also takes the depot, so each must then find a real walk.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import fsum

from vnfr_bench.methods.posing import Posed, pose
from vnfr_bench.problem import Chain, Failure, Install, Instance, Move, Node, Plan, Risk, Settings
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.numbers import instances_for

_MOST_SECTIONS = 6_000
"""Any subset of the failures gives a bound too. The heaviest are taken, up to about this size."""


@dataclass(frozen=True)
class _Depots:
    failing: str
    """It is down in every state that is taken."""
    safe: str
    """For the chains that need a walk only while nothing else has failed."""


def relaxed(
    today: Instance, settings: Settings, movable: Collection[str], exempt: Collection[str]
) -> Posed | None:
    """Its least cost leaves out the price of the moves. None if it would be too large.

    The ``exempt`` chains need no backups, so it holds for plans that reject some of theirs.
    """
    parked = [chain for chain in today.chains if chain.id in movable or chain.id in exempt]
    room = _MOST_SECTIONS - sum(1 + len(chain.functions) for chain in parked)
    if room < 0:
        return None
    depots = _Depots(_unused_name(today, "depot"), _unused_name(today, "safe depot"))
    depot_of = {c.id: depots.safe if c.id in exempt else depots.failing for c in parked}
    failures = _heaviest(today)[: room // max(len(parked), 1)]

    conditions = Conditions.of(settings)
    traffic = fsum(conditions.rate_of(chain) * len(chain.functions) for chain in parked)
    ample = [
        Install(depot, function.id, instances_for(traffic, function.max_rate) + 2)
        for depot in (depots.failing, depots.safe)
        for function in today.functions
    ]
    instance = replace(
        today,
        nodes=(*today.nodes, Node(depots.failing, 0, 0), Node(depots.safe, 0, 0)),
        chains=tuple(_freed(c, depot_of[c.id]) if c.id in depot_of else c for c in today.chains),
        deployed=(*today.deployed, *ample),
        risks=(*today.risks, *(_with_depot(today, f, depots.failing) for f in failures)),
    )
    moves = [Move(c.id, (depot_of[c.id],) * len(c.functions), (depot_of[c.id],)) for c in parked]
    whole = replace(settings, shortage="fail", budget=None, max_backups=None, start=None)
    if settings.shortage == "shed":
        whole = replace(whole, unprotectable="skip")
    posed = pose(instance, whole, moves=moves)
    reserves = Plan(scheme="failure", paid=posed.paid) if posed.paid else None
    return replace(posed, settings=replace(posed.settings, baseline=reserves))


def _freed(chain: Chain, depot: str) -> Chain:
    """The functions' bounds on latency hold only for backups, so they are dropped."""
    return replace(
        chain,
        functions=tuple(replace(function, max_latency=None) for function in chain.functions),
        sources=(*chain.sources, depot),
        destinations=(*chain.destinations, depot),
        move_cost=0,
    )


def _heaviest(today: Instance) -> list[Failure]:
    """Sites that host anything come first, since only their failures call for instances."""
    hosts = {site for site, _ in today.instances}

    def weight(failure: Failure) -> tuple[bool, float]:
        traffic = fsum(chain.rate for chain in today.touched.get(failure, ()))
        return not hosts.isdisjoint(failure.nodes), traffic

    return sorted(today.failures, key=weight, reverse=True)


def _with_depot(today: Instance, failure: Failure, depot: str) -> Risk:
    sites = (node for node in failure.nodes if node not in today.circuits)
    return Risk(f"{depot} and {failure.kind} {failure.where!r}", failure.links, (*sites, depot))


def _unused_name(today: Instance, name: str) -> str:
    taken = [*today.node, *(risk.id for risk in today.risks)]
    while any(other.startswith(name) for other in taken):
        name += "'"
    return name
