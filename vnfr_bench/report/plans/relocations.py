"""A plan's moves, each with the chain as it was, the chain as it will be, and the price."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from vnfr_bench.problem import Chain, Hop, Instance, Paid, Plan, Pool
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.moves import moved, sound_moves


@dataclass(frozen=True)
class Relocation:
    before: Chain
    after: Chain
    price: float
    saves: float | None
    """As in ``Move``."""
    is_in_place: bool
    """Whether a baseline has made it."""
    vacates: tuple[str, ...]
    """The sites that the chain must leave."""

    @property
    def chain(self) -> str:
        return self.before.id

    @property
    def types(self) -> tuple[str, ...]:
        return tuple(function.type for function in self.before.functions)

    @property
    def old_hosts(self) -> tuple[str, ...]:
        return self.before.placement[1]

    @property
    def new_hosts(self) -> tuple[str, ...]:
        return self.after.placement[1]

    @property
    def jumps(self) -> list[Hop]:
        """The old site and the new of each function that changes sites."""
        pairs = zip(self.old_hosts, self.new_hosts, strict=True)
        return [(old, new) for old, new in pairs if old != new]

    def adds_to_pool(self, pool: Pool) -> bool:
        return self.after.pools.count(pool) > self.before.pools.count(pool)

    def adds_to_arc(self, hop: Hop) -> bool:
        before, after = ([*pairwise(chain.path)].count(hop) for chain in (self.before, self.after))
        return after > before


def relocations(
    today: Instance, plan: Plan, conditions: Conditions, baseline: Plan | None = None
) -> list[Relocation]:
    """Those still to be made come first. They start from where the ``baseline`` had put a chain."""
    in_place = (plan.paid or Paid()).moves
    earlier = sound_moves(today, baseline.moves) if baseline else {}
    found = []
    for move in plan.moves:
        chain = today.chain[move.chain]
        before = chain
        if earlier.get(chain.id, move) != move:
            before = moved(chain, earlier[chain.id])
        hosts = before.placement[1]
        found.append(
            Relocation(
                before,
                moved(chain, move),
                conditions.price_of_moving(chain) or 0.0,
                move.saves,
                move in in_place,
                tuple(site for site in conditions.vacate if site in hosts),
            )
        )
    return sorted(found, key=lambda move: move.is_in_place)


def still_to_make(moves: Iterable[Relocation]) -> Sequence[Relocation]:
    return [move for move in moves if not move.is_in_place]
