"""What a plan costs."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum

from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.network import Hop, link_of
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.plan import Paid, Plan
from vnfr_bench.problem.usage import Load


@dataclass(frozen=True)
class Cost:
    """The terms of the objective (1), and the price of the ``moves``.

    ``routing`` is the bill for bandwidth. A baseline has ``paid`` for a part of the ``total``, and
    the rest is ``added``.
    """

    installs: float
    openings: float
    routing: float
    upgrades: float = 0.0
    paid: float = 0.0
    moves: float = 0.0

    @property
    def total(self) -> float:
        """The whole cost, with what a baseline has already paid."""
        return self.installs + self.openings + self.routing + self.upgrades + self.moves

    @property
    def added(self) -> float:
        """What is still to be paid beyond a baseline."""
        return self.total - self.paid if exceeds(self.total, self.paid) else 0.0


def opened_sites(today: Instance, plan: Plan) -> tuple[str, ...]:
    """The closed nodes that get an instance."""
    used = {install.node for install in plan.installs if install.count}
    return tuple(sorted(used - today.open_nodes))


def billed_bandwidth(
    instance: Instance,
    plan: Plan,
    peak: Load | None = None,
    shifts: Mapping[Hop, float] | None = None,
) -> dict[Hop, float]:
    """On each arc: the ``peak`` load if that is given, and otherwise that of all the routes.

    The ``shifts`` of moves are added. It is never below 0, or less than a baseline has paid for.
    """
    billed = dict(peak.arcs) if peak else routed_traffic(instance, plan)
    for hop, shift in (shifts or {}).items():
        if exceeds(extra := billed.pop(hop, 0.0), -shift):
            billed[hop] = extra + shift
    for reserve in plan.paid.reserves if plan.paid else ():
        if not exceeds(billed.get(reserve.arc, 0.0), reserve.amount):
            billed[reserve.arc] = reserve.amount
    return billed


def routed_traffic(instance: Instance, plan: Plan) -> dict[Hop, float]:
    rates: dict[Hop, list[float]] = defaultdict(list)
    for backup in plan.backups:
        for hop in backup.hops:
            rates[hop].append(instance.chain[backup.chain].rate)
    return {hop: fsum(on_arc) for hop, on_arc in rates.items()}


def cost_of(
    today: Instance, plan: Plan, billed: Mapping[Hop, float], conditions: Conditions | None = None
) -> Cost:
    """``billed`` is as from ``billed_bandwidth``. The ``conditions`` may put a price on moves."""
    price_of_moving = (conditions or Conditions()).price_of_moving
    return Cost(
        fsum(i.count * today.function[i.type].cost_at(i.node) for i in plan.installs),
        fsum(today.node[node].opening_cost for node in opened_sites(today, plan)),
        fsum(amount * today.arc[hop].unit_cost for hop, amount in billed.items()),
        fsum(m.count * today.upgrade[link_of(m.link)].cost for m in plan.upgrades),
        price_of(today, plan.paid, conditions) if plan.paid else 0.0,
        fsum(price_of_moving(today.chain[move.chain]) or 0 for move in plan.moves),
    )


def price_of(today: Instance, bought: Paid, conditions: Conditions | None = None) -> float:
    """At the instance's prices."""
    plan = Plan(bought.installs, upgrades=bought.upgrades, moves=bought.moves)
    reserves = {reserve.arc: reserve.amount for reserve in bought.reserves}
    return cost_of(today, plan, reserves, conditions).total
