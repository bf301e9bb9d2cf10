"""The course of ``paths`` where chains may move: propose moves, and solve what they pose."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from math import fsum, inf

import numpy as np

from vnfr_bench.methods.audit import met
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.moves.network import Bill
from vnfr_bench.methods.moves.placement import Placement
from vnfr_bench.methods.moves.proposals import Proposal, Proposer
from vnfr_bench.methods.moves.relaxation import relaxed
from vnfr_bench.methods.moves.runs import Runs, Solver
from vnfr_bench.methods.moves.scope import priced_chains
from vnfr_bench.methods.posing import pose
from vnfr_bench.methods.progress import handing_over, listening, report
from vnfr_bench.methods.seed import run_seed
from vnfr_bench.problem import Instance, Move, Paid, Plan, Result, SectionKey, Settings, Status
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.moves import sound_moves
from vnfr_bench.problem.numbers import ceiling, exceeds, proves, tidy
from vnfr_bench.problem.plan import over_limit
from vnfr_bench.problem.reasons import SHED
from vnfr_bench.problem.result import Stop

_FOR_UNMOVED, _FOR_BOUND = 0.3, 0.15
"""The most of all the work."""
_PROPOSING_ENDS, _POLISHING_ENDS = 0.7, 0.88
"""Shares of the limits. What is left after them goes to finding what each move saves."""
_TRIAL_WORK, _TRIAL_WORK_PER_SECTION = 0.3, 1e-3
_MOST_IN_VAIN = 150
"""So many tries in a row without a new set of moves end the search."""
_NO_PLAN = "whichever chains move, there is no plan; with nothing moved:"
_NONE_FOUND = "no moves were found that give a plan, though some may; with nothing moved:"

MoveSet = frozenset[Move]


def with_moves(method: Solver, today: Instance, settings: Settings) -> Result:
    """Its plan, cost and bound are for today's instance under all the settings."""
    return _Search(method, today, settings).run()


class _Search:
    def __init__(self, method: Solver, today: Instance, settings: Settings) -> None:
        self.today = today
        self.settings = settings
        self.runs = Runs(method, today, settings)
        self.conditions = Conditions.of(settings)
        self.posed = pose(today, settings)
        self.paid = self.posed.carried.paid if self.posed.carried else Paid()
        made = {move.chain for move in self.paid.moves}
        self.movable = {c.id: c for c in priced_chains(today, settings) if c.id not in made}
        self.unmoved = Result("timeout")
        self.best = Result("timeout")
        self.tried: dict[MoveSet, tuple[float, ...]] = {}
        """The rank of the best plan for each."""
        self.bound = 0.0
        self._moving_costs = 0.0
        """A bound on the plans that move anything."""
        self.exempt: set[str] | None = None
        """The chains that the bound asks no backups for, once there is one."""
        self.target: Plan | None = None
        """Purchases that the next proposal is to make do with."""
        self.stopped_by: Stop | None = None
        self._until = _PROPOSING_ENDS

    def run(self) -> Result:
        self._solve_unmoved()
        if self.unmoved.status == "error":
            return self.unmoved
        if not self._is_settled():
            self._seek_bound()
            self._propose()
            self._polish()
            self._seek_bound()
        savings = self._savings()
        handing_over()
        return self._result(savings)

    # The steps

    def _solve_unmoved(self) -> None:
        start = self.settings.start if isinstance(self.settings.start, Plan) else None
        work = self.runs.work_for(_FOR_UNMOVED)
        self.unmoved = self.runs.solve((), start, work, labelled=self._labelled)
        if self.unmoved.stopped_by == "work_limit" and not self.unmoved.has_plan:
            self.unmoved = self.runs.solve((), start, inf, labelled=self._labelled)
        self._consider((), self.unmoved)
        given = sound_moves(self.today, start.moves if start else ()).values()
        if moves := [move for move in given if move.chain in self.movable]:
            self._consider(moves, self.runs.solve(moves, start, self._trial_work))

    def _seek_bound(self) -> None:
        """With shedding there is one only for plans that lose nothing."""
        if self._sheds and (self.best.loss or not self.best.has_plan):
            return
        exempt = {key[0] for key in (*self._excused, *self.best.plan.rejected_keys)}
        if self.exempt is not None and exempt <= self.exempt:
            return
        self.exempt = exempt
        least = 0.0
        if posed := relaxed(self.today, self.settings, self.movable, exempt):
            least = inf
            if not posed.obstacles:
                with listening(None):
                    found = self.runs.search(posed, self.runs.work_for(_FOR_BOUND), 1)
                least = inf if found.status == "infeasible" else posed.whole_bound(found.bound or 0)
                installs = (*found.plan.installs, *posed.forced.installs)
                self.target = Plan(
                    installs, upgrades=(*found.plan.upgrades, *posed.forced.upgrades)
                )

        prices = {c.id: self.conditions.price_of_moving(c) or 0 for c in self.movable.values()}
        certain = [prices[c.id] for c in self.movable.values() if self.conditions.displaces(c)]
        with_some = least + (fsum(certain) if certain else min(prices.values(), default=inf))
        with_none = inf if self.unmoved.status == "infeasible" else self.unmoved.bound or 0
        self.bound = max(least, min(with_none, with_some))
        self._moving_costs = with_some
        report(lambda: self._labelled(self.best))

    def _propose(self) -> None:
        """As much work goes to proposing as the last trial took, and then the best is tried."""
        runs = self.runs
        last_gain = runs.work
        effort = 0.0
        in_vain = 0
        base = None
        while in_vain < _MOST_IN_VAIN and self._may_gain():
            is_stale = self.best.has_plan and runs.work - last_gain > (
                self.settings.patience or inf
            )
            self.stopped_by = runs.limit_reached(self._until) or ("patience" if is_stale else None)
            if self.stopped_by:
                return
            base = base or self._placement(self._beyond_help)
            proposals, tries = self._proposals(base, effort)
            in_vain = 0 if proposals else in_vain + tries
            if not proposals:
                continue
            proposal = min(proposals, key=lambda proposal: (proposal.bill, len(proposal.moves)))
            before = runs.work
            trial = runs.solve(proposal.moves, proposal.start, self._trial_work, _POLISHING_ENDS)
            effort = runs.work - before
            if self._consider(proposal.moves, trial):
                last_gain = runs.work
            if self.best is trial:
                base = None

    def _proposals(self, base: Placement, effort: float) -> tuple[list[Proposal], int]:
        """Those that are new, and how many tries they took. A sure gain ends the tries."""
        until = self.runs.work + effort
        to_beat = base.bill()
        if to_beat.shortage:
            to_beat = Bill(
                0, ceiling(inf if self.settings.budget is None else self.settings.budget)
            )
        proposals: list[Proposal] = []
        tries = 0
        while not tries or (self.runs.work < until and not self.runs.limit_reached(self._until)):
            tries += 1
            for proposal in self._proposer.propose(base, self.target):
                if frozenset(proposal.moves) not in self.tried:
                    proposals.append(proposal)
            self.target = None
            if any(proposal.bill < to_beat for proposal in proposals):
                break
        return proposals, tries

    def _polish(self) -> None:
        """The best set of moves gets the rest of the search, unless its plan is proved."""
        best = self.best
        moves = self._moves_of(best)
        until = _POLISHING_ENDS if moves else 1
        has_stopped = best.limit in ("time_limit", "work_limit")
        if not best.has_plan or not has_stopped or self._is_within_gap():
            return
        if limit := self.runs.limit_reached(until):
            self.stopped_by = limit
            return
        polished = self.runs.solve(moves, best.plan, inf, until, self._labelled)
        self._consider(moves, polished)
        self.stopped_by = polished.limit or self.stopped_by
        if not moves and polished.bound is not None and self.exempt is not None:
            self.bound = max(self.bound, min(polished.bound, self._moving_costs))

    def _savings(self) -> dict[str, float]:
        """For each move, by how much the best plan found without it is dearer.

        Its chain goes home while all else stays. Then, as work allows, that plan is searched on.
        A move that turns out to save nothing is dropped.
        """
        self._until = 1
        while moves := frozenset(self._moves_of(self.best)):
            best = self.best
            placement = self._placement(best.plan.rejected_keys)
            cost = placement.bill().cost
            savings = {}
            for chain, undone in self._proposer.without_each_move(placement):
                others = frozenset(move for move in moves if move.chain != chain)
                bill = undone.bill()
                if placement.network.has_all_failures and not bill.shortage:
                    savings[chain] = bill.cost - cost
                is_idle = savings.get(chain, inf) <= 0
                if others not in self.tried and self._has_time_for(1 if is_idle else len(moves)):
                    self._consider(
                        others, self.runs.solve([*others], undone.as_start(), self._trial_work)
                    )
                if self.best is not best:
                    break
            else:
                return self._within_tried(savings)
        return {}

    def _within_tried(self, savings: dict[str, float]) -> dict[str, float]:
        """No move saves more than any plan is dearer that leaves its chain where it is."""
        best = self._rank(self.best)
        moved = {move.chain for move in self._moves_of(self.best)}
        for moves, rank in self.tried.items():
            for chain in moved.difference(move.chain for move in moves):
                if rank[:2] == best[:2]:
                    savings[chain] = min(savings.get(chain, inf), rank[2] - best[2])
        return savings

    def _result(self, savings: dict[str, float]) -> Result:
        stats = {"work": self.runs.work, "move_sets": len(self.tried), "runs": self.runs.count}
        stopped_by = self.stopped_by
        if not self.best.has_plan:
            return replace(self._without_plan(), stats=stats)
        result = self._labelled(self.best)
        if result.bound == result.cost and not (self._sheds and result.loss):
            stopped_by = None
        elif self._is_within_gap():
            stopped_by = "gap"
        saved = {chain: max(0.0, tidy(round(amount, 9))) for chain, amount in savings.items()}
        moves = (
            replace(move, saves=saved.get(move.chain, move.saves)) for move in result.plan.moves
        )
        unmoved = self.tried[frozenset()]
        return replace(
            result,
            plan=replace(result.plan, moves=tuple(moves)),
            unmoved_cost=unmoved[2] if unmoved[:2] == self._rank(self.best)[:2] else None,
            stopped_by=stopped_by,
            hit_limit=stopped_by in ("time_limit", "work_limit"),
            stats=stats,
        )

    def _without_plan(self) -> Result:
        why = self.unmoved.messages
        if self.bound == inf:
            return Result("infeasible", messages=(_NO_PLAN, *why))
        if self.unmoved.status == "infeasible":
            why = (_NONE_FOUND, *(why or ["there is none; a run without moves says what lacks"]))
        return Result("timeout", bound=self.bound, messages=why, stopped_by=self.stopped_by)

    # What they share

    def _consider(self, moves: Iterable[Move], result: Result) -> bool:
        """Keep a result that is no worse than the best. Say whether it is better."""
        rank = self._rank(result)
        moves = frozenset(moves)
        self.tried[moves] = min(rank, self.tried.get(moves, rank))
        best = self._rank(self.best)
        if not result.has_plan or _is_above(rank, best):
            return False
        self.best = result
        report(lambda: self._labelled(result), urgent=best[0] == inf)
        return _is_above(best, rank)

    def _rank(self, result: Result) -> tuple[float, ...]:
        """What it leaves unprotected, its chains over ``max_backups``, its cost and its moves.

        Unless sections may be shed, the first two count only beyond the plan with nothing moved.
        """
        if result.cost is None:
            return inf, inf, inf, inf
        plan = result.plan
        exposure = result.loss or 0 if self._sheds else len(plan.rejected_keys - self._excused)
        limit = self.settings.backup_limit
        over = len(over_limit(plan, limit)) - len(over_limit(self.unmoved.plan, limit))
        return exposure, max(over, 0), result.cost, len(plan.moves)

    def _labelled(self, result: Result) -> Result:
        """With the bounds that hold for every choice of moves."""
        if result.cost is None:
            return Result("timeout", bound=None if self._sheds else self.bound)
        is_covered = self.exempt is not None and all(
            rejection.chain in self.exempt for rejection in result.plan.rejected
        )
        bound = met(self.bound if is_covered else 0.0, result.cost)
        if self._is_free(result):
            bound = result.cost
        elif self._sheds and result.loss:
            bound = None
        status: Status = "optimal" if bound == result.cost else "feasible"
        return replace(
            result,
            status="partial" if result.status == "partial" else status,
            bound=bound,
            loss_bound=0.0 if self._sheds else None,
        )

    def _is_free(self, result: Result) -> bool:
        return result.cost == 0 or result.added_cost == 0

    def _is_settled(self) -> bool:
        """Nothing is to be gained, or the baseline was made for this very question."""
        baseline = self.posed.settings.baseline
        is_kept = isinstance(baseline, Plan) and bool(baseline.basis and baseline.basis.question)
        is_whole = not (self._sheds and self.best.loss)
        return self.best.has_plan and (is_kept or (is_whole and self._is_free(self.best)))

    def _is_within_gap(self) -> bool:
        result = self._labelled(self.best)
        if result.cost is None or result.bound is None or (self._sheds and result.loss):
            return False
        is_safe = self._rank(self.best)[0] == 0
        return is_safe and proves(result.bound * (1 + self.settings.gap), result.cost)

    def _may_gain(self) -> bool:
        if self.best.cost is None or self._rank(self.best)[0]:
            return self.bound < inf
        return not self._is_within_gap() and not proves(self._moving_costs, self.best.cost)

    def _has_time_for(self, trials: int) -> bool:
        work = trials * self._trial_work
        has_work = work <= min(self.runs.work_until(1), self.runs.work_for(1 - _POLISHING_ENDS))
        return has_work and not self.runs.limit_reached(1)

    def _moves_of(self, result: Result) -> list[Move]:
        return [move for move in result.plan.moves if move not in self.paid.moves]

    def _placement(self, excused: set[SectionKey]) -> Placement:
        plan = replace(self.best.plan, moves=tuple(self._moves_of(self.best)))
        return self._proposer.placement(plan, excused)

    def _spend(self, work: float) -> bool:
        self.runs.work += work
        return not self.runs.limit_reached(self._until)

    @property
    def _sheds(self) -> bool:
        return self.settings.shortage == "shed"

    @property
    def _trial_work(self) -> float:
        return _TRIAL_WORK + _TRIAL_WORK_PER_SECTION * self.runs.sections

    @property
    def _beyond_help(self) -> set[SectionKey]:
        """The pairs that proposals leave unprotected."""
        shed = (r for r in self.best.plan.rejected if r.kind in SHED and r.kind != "weight")
        return self.best.plan.rejected_keys - Plan(rejected=tuple(shed)).rejected_keys

    @cached_property
    def _excused(self) -> set[SectionKey]:
        """The pairs that cannot be protected today, and so need not be after a move."""
        if self._sheds or self.settings.unprotectable == "fail":
            return set()
        if self.unmoved.has_plan:
            return self.unmoved.plan.rejected_keys
        posed = pose(self.today, replace(self.settings, vacate=()))
        return {section.key for section, _ in FlatProblem(posed.instance, posed.settings).skipped}

    @cached_property
    def _proposer(self) -> Proposer:
        rng = np.random.default_rng(run_seed())
        return Proposer(self.today, self.conditions, self.paid, rng, self._spend)


def _is_above(rank: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """Figures that differ only by rounding are equal."""
    for first, second in zip(rank, other, strict=True):
        if exceeds(first, second) or exceeds(second, first):
            return first > second
    return False
