"""The network that a plan is for: today's, with its traffic grown and the plan's moves made."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.instance import Instance, arc_traffic, pool_traffic
from vnfr_bench.problem.moves import moved, sound_moves
from vnfr_bench.problem.network import Hop, Install
from vnfr_bench.problem.numbers import instances_for, require_amount, room, tidy
from vnfr_bench.problem.plan import Move, Plan
from vnfr_bench.problem.result import Result
from vnfr_bench.problem.settings import Settings, require_utilisation, require_years, site_names
from vnfr_bench.problem.usage import Load, capacities, nominal_load


@dataclass(frozen=True)
class Conditions:
    """The settings that change the instance itself. By default it is as today."""

    growth: float = 1
    max_utilisation: float = 1
    years: float = 0
    move_cost: float | None = None
    vacate: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_amount("settings", "growth", self.growth, positive=True)
        require_utilisation(self.max_utilisation)
        require_years(self.years)
        if self.move_cost is not None:
            require_amount("settings", "move_cost", self.move_cost)
        object.__setattr__(self, "vacate", site_names(self.vacate))

    @classmethod
    def of(cls, asked: Settings | Result) -> "Conditions":
        return cls(asked.growth, asked.max_utilisation, asked.years, asked.move_cost, asked.vacate)

    @property
    def has_growth(self) -> bool:
        return self.growth != 1 or self.years != 0

    @property
    def keeps_loads(self) -> bool:
        """Whether the traffic, and what may be used of each link, are as today."""
        return not self.has_growth and self.max_utilisation == 1

    def rate_of(self, chain: Chain) -> float:
        if not self.has_growth:
            return chain.rate
        return tidy(chain.rate * self.growth * (1 + chain.yearly_growth) ** self.years)

    def price_of_moving(self, chain: Chain) -> float | None:
        """None for a chain that may not be moved."""
        price = self.move_cost if chain.move_cost is None else chain.move_cost
        return 0.0 if price is None and self.displaces(chain) else price

    def displaces(self, chain: Chain) -> bool:
        """Whether the chain has a function at a site that is to be vacated."""
        return any(function.node in self.vacate for function in chain.functions)


def projected(today: Instance, plan: Plan, conditions: Conditions) -> Instance:
    """With the chains as they will run, and with what they leave of each arc's usable share.

    An instance cannot be overloaded, so this one may have more room, instances and open sites than
    is true. ``capacities_at`` has the capacities, and purchases are priced on ``today``.
    """
    if conditions.keeps_loads and not plan.moves:
        return today
    chains = chains_under(today, plan.moves, conditions)
    left = _left_by(chains, today, Plan(), conditions).arcs
    traffic = pool_traffic(chains)
    counts = {(entry.node, entry.type): entry.count for entry in today.deployed}
    if plan.moves:  # the instances that a chain leaves stay where they are
        counts = dict.fromkeys(traffic, 0) | counts | dict(today.instances)
    deployed = []
    for (node, type_), count in counts.items():
        needed = instances_for(traffic.get((node, type_), 0), today.function[type_].max_rate)
        deployed.append(Install(node, type_, max(count, needed)))
    return replace(
        today,
        chains=chains,
        arcs=tuple(replace(arc, bandwidth=max(0, left[hop])) for hop, arc in today.arc.items()),
        deployed=tuple(deployed),
        upgrades=tuple(
            replace(upgrade, bandwidth=tidy(upgrade.bandwidth * conditions.max_utilisation))
            for upgrade in today.upgrades
        ),
    )


def chains_under(
    today: Instance, moves: Sequence[Move], conditions: Conditions
) -> tuple[Chain, ...]:
    """Grown and moved. A move that cannot be made is left out."""
    chains = today.chains
    if conditions.has_growth:
        chains = tuple(replace(chain, rate=conditions.rate_of(chain)) for chain in chains)
    move_of = sound_moves(today, moves)
    return tuple(
        moved(chain, move_of[chain.id]) if chain.id in move_of else chain for chain in chains
    )


def capacities_at(today: Instance, plan: Plan, conditions: Conditions) -> Load:
    """What the chains then leave for backups: below 0 where they do not fit themselves."""
    if conditions.keeps_loads and not plan.moves:
        return capacities(today, plan)
    return _left_by(chains_under(today, plan.moves, conditions), today, plan, conditions)


def shifts(today: Instance, moves: Sequence[Move], conditions: Conditions) -> dict[Hop, float]:
    """The nominal load of each arc after the moves, less that before. It is never 0."""
    move_of = sound_moves(today, moves)
    chains = (today.chain[name] for name in move_of)
    grown = [replace(chain, rate=conditions.rate_of(chain)) for chain in chains]
    before = arc_traffic(grown)
    after = arc_traffic(moved(chain, move_of[chain.id]) for chain in grown)
    changes = {hop: tidy(after.get(hop, 0)) - tidy(before.get(hop, 0)) for hop in before | after}
    return {hop: tidy(change) for hop, change in changes.items() if change}


def _left_by(chains: Sequence[Chain], today: Instance, plan: Plan, conditions: Conditions) -> Load:
    left = capacities(today, plan)
    before = nominal_load(today.chains)
    after = nominal_load(chains)
    for hop in today.arc:
        usable = (left.arcs[hop] + before.arcs.get(hop, 0.0)) * conditions.max_utilisation
        left.arcs[hop] = room(usable, after.arcs.get(hop, 0.0))
    for pool in before.pools | after.pools:
        whole = left.pools[pool] + before.pools.get(pool, 0.0)
        left.pools[pool] = room(whole, after.pools.get(pool, 0.0))
    return left
