"""The best plan among all the sets of moves that were tried, and the bound that holds for any."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from math import fsum, inf
from typing import NamedTuple

from vnfr_bench.methods.audit import met
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.moves.scope import priced_chains
from vnfr_bench.methods.posing import pose
from vnfr_bench.methods.progress import report
from vnfr_bench.problem import (
    Chain,
    Instance,
    Move,
    Paid,
    Plan,
    Result,
    SectionKey,
    Settings,
    Status,
)
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.numbers import exceeds, proves
from vnfr_bench.problem.plan import over_limit


class Rank(NamedTuple):
    """The least is the best."""

    exposure: float = inf
    """With shedding, the loss. Otherwise, the pairs that it rejects and that today need not be."""
    over_limit: float = inf
    """How many more chains are over ``max_backups`` than with nothing moved."""
    cost: float = inf
    moves: float = inf

    def is_as_safe_as(self, other: "Rank") -> bool:
        return (self.exposure, self.over_limit) == (other.exposure, other.over_limit)

    def is_worse_than(self, other: "Rank") -> bool:
        """Figures that differ only by rounding are equal."""
        for mine, theirs in zip(self, other, strict=True):
            if exceeds(mine, theirs) or exceeds(theirs, mine):
                return mine > theirs
        return False


class MoveIncumbent:
    """All that the search over moves has found and proved so far."""

    def __init__(self, today: Instance, settings: Settings) -> None:
        self.today = today
        self.settings = settings
        self.sheds = settings.shortage == "shed"
        self._posed = posed = pose(today, settings)
        self.paid = posed.carried.paid if posed.carried else Paid()
        made = {move.chain for move in self.paid.moves}
        self.movable = {c.id: c for c in priced_chains(today, settings) if c.id not in made}
        self.unmoved = Result("timeout")
        self.best = Result("timeout")
        self.tried: dict[frozenset[Move], Rank] = {}
        self.exempt: set[str] | None = None
        """The chains that the relaxation asks no backups for, once it has been solved."""
        self.relaxed_bound = 0.0

    @property
    def rank(self) -> Rank:
        return self._rank_of(self.best)

    @property
    def moves(self) -> list[Move]:
        """Those of the best plan, but for the baseline's."""
        return [move for move in self.best.plan.moves if move not in self.paid.moves]

    @property
    def displaced(self) -> list[Chain]:
        """The chains that must leave a site."""
        return list(filter(Conditions.of(self.settings).displaces, self.movable.values()))

    @property
    def bound(self) -> float:
        """The bound for any choice of moves: the lesser of those without a move and with one."""
        if self.exempt is None:
            return 0.0
        unmoved = inf if self.unmoved.status == "infeasible" else self.unmoved.bound or 0.0
        return max(self.relaxed_bound, min(unmoved, self._bound_with_moves))

    def consider(self, moves: Iterable[Move], result: Result) -> bool:
        """Keep a result that is no worse than the best. Say whether it is better."""
        rank = self._rank_of(result)
        before = self.rank
        moves = frozenset(moves)
        self.tried[moves] = min(rank, self.tried.get(moves, rank))
        if not result.has_plan or rank.is_worse_than(before):
            return False
        self.best = result
        report(lambda: self.labelled(result), urgent=before.cost == inf)
        return before.is_worse_than(rank)

    def labelled(self, result: Result) -> Result:
        """With the bounds that hold for every choice of moves."""
        if result.cost is None:
            return Result("timeout", bound=None if self.sheds else self.bound)
        rejected = {rejection.chain for rejection in result.plan.rejected}
        bound = met(self.bound if rejected <= (self.exempt or set()) else 0.0, result.cost)
        if _adds_nothing(result):
            bound = result.cost
        elif self.sheds and result.loss:
            bound = None
        status: Status = "optimal" if bound == result.cost else "feasible"
        return replace(
            result,
            status="partial" if result.status == "partial" else status,
            bound=bound,
            loss_bound=0.0 if self.sheds else None,
        )

    def is_settled(self) -> bool:
        """Nothing is left to gain, or the baseline was made for this very question."""
        baseline = self._posed.settings.baseline
        is_kept = isinstance(baseline, Plan) and bool(baseline.basis and baseline.basis.question)
        is_perfect = self.rank.exposure == 0 and _adds_nothing(self.best)
        return self.best.has_plan and (is_kept or is_perfect)

    def is_within(self, gap: float) -> bool:
        bound = self.labelled(self.best).bound
        if self.rank.exposure or bound is None:
            return False
        return proves(bound * (1 + gap), self.rank.cost)

    def may_gain_by_moving(self) -> bool:
        if self.rank.exposure:
            return self.bound < inf
        is_too_dear = proves(self._bound_with_moves, self.rank.cost)
        return not (is_too_dear or self.is_within(self.settings.gap))

    @cached_property
    def excused(self) -> set[SectionKey]:
        """The pairs that cannot be protected today, and so need not be after a move."""
        if self.sheds or self.settings.unprotectable == "fail":
            return set()
        if self.unmoved.has_plan:
            return self.unmoved.plan.rejected_keys
        posed = pose(self.today, replace(self.settings, vacate=()))
        return {section.key for section, _ in FlatProblem(posed.instance, posed.settings).skipped}

    @property
    def _bound_with_moves(self) -> float:
        """For plans that move something. Those move all displaced chains, or else at least one."""
        conditions = Conditions.of(self.settings)
        chains = self.movable.values()
        displaced = self.displaced
        prices = [conditions.price_of_moving(chain) or 0 for chain in displaced or chains]
        return self.relaxed_bound + (fsum(prices) if displaced else min(prices, default=inf))

    def _rank_of(self, result: Result) -> Rank:
        if result.cost is None:
            return Rank()
        plan = result.plan
        exposure = (result.loss or 0) if self.sheds else len(plan.rejected_keys - self.excused)
        limit = self.settings.backup_limit
        over = len(over_limit(plan, limit)) - len(over_limit(self.unmoved.plan, limit))
        return Rank(exposure, max(over, 0), result.cost, len(plan.moves))


def _adds_nothing(result: Result) -> bool:
    return result.cost == 0 or result.added_cost == 0
