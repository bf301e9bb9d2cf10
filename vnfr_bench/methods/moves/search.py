"""The outer search where chains may move: propose sets of moves, and run ``paths`` on each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from vnfr_bench.methods.moves.network import Bill
from vnfr_bench.methods.moves.placement import Placement
from vnfr_bench.methods.moves.proposals import Proposal, Proposer
from vnfr_bench.methods.moves.relaxation import relaxed
from vnfr_bench.methods.moves.runs import Runs, Solver
from vnfr_bench.methods.moves.savings import savings
from vnfr_bench.methods.moves.standing import Standing
from vnfr_bench.methods.progress import handing_over, listening, report
from vnfr_bench.methods.seed import run_seed
from vnfr_bench.problem import Chain, Instance, Plan, Result, Settings
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.moves import sound_moves
from vnfr_bench.problem.numbers import ceiling, counted
from vnfr_bench.problem.reasons import SHED
from vnfr_bench.problem.result import Stop

_FOR_UNMOVED = 0.3
_FOR_BOUND = 0.15
"""The most of all the work."""
_PROPOSING_ENDS = 0.7
_POLISHING_ENDS = 0.88
"""Shares of the limits. What is left after them goes to finding what each move saves."""
_MOST_IN_VAIN = 150
"""So many tries in a row without a new set of moves end the search."""
_NO_PLAN = "whichever chains move, there is no plan; with nothing moved:"
_NONE_FOUND = "no moves were found that give a plan, though some may; with nothing moved:"
_NOT_VACATED = "whichever chains move, there is no plan without the vacated sites"
_NONE_VACATE = "no moves were found that give a plan without the vacated sites, though some may"


def with_moves(method: Solver, today: Instance, settings: Settings) -> Result:
    """Its plan, cost and bound are for today's instance under all the settings."""
    return _Search(method, today, settings).run()


def _needs(displaced: Sequence[Chain]) -> Iterator[str]:
    yield f"{counted(len(displaced), 'chain')} must move, such as {displaced[0].id}"
    yield (
        "a moved chain needs room at another site within its max_latency, "
        "and a second such site in case that one fails"
    )


class _Search:
    def __init__(self, method: Solver, today: Instance, settings: Settings) -> None:
        self.settings = settings
        self.runs = Runs(method, today, settings)
        self.standing = Standing(today, settings)
        self.target: Plan | None = None
        """Purchases that the next proposal is to make do with."""
        self.stopped_by: Stop | None = None

    def run(self) -> Result:
        standing = self.standing
        self._solve_unmoved()
        if standing.unmoved.status == "error":
            return standing.unmoved
        if not standing.is_settled():
            self._seek_bound()
            self._propose()
            self._polish()
            self._seek_bound()
        saved = savings(standing, self.runs, self._proposer) if standing.moves else {}
        handing_over()
        result = self._with_plan(saved) if standing.best.has_plan else self._without_plan()
        stats = {"work": self.runs.work, "move_sets": len(standing.tried), "runs": self.runs.count}
        return replace(result, stats=stats)

    def _solve_unmoved(self) -> None:
        """Solve with nothing moved, and then with the moves of ``start``, if that has any."""
        standing = self.standing
        runs = self.runs
        start = self.settings.start if isinstance(self.settings.start, Plan) else None
        unmoved = runs.solve((), start, runs.work_for(_FOR_UNMOVED), labelled=standing.labelled)
        if unmoved.stopped_by == "work_limit" and not unmoved.has_plan:
            unmoved = runs.solve((), start, inf, labelled=standing.labelled)
        standing.unmoved = unmoved
        standing.consider((), unmoved)
        given = sound_moves(standing.today, start.moves if start else ()).values()
        if moves := [move for move in given if move.chain in standing.movable]:
            standing.consider(moves, runs.trial(moves, start))

    def _seek_bound(self) -> None:
        """Solve the relaxation. With shedding it bounds only the plans that lose nothing."""
        standing = self.standing
        if standing.sheds and standing.rank.exposure:
            return
        exempt = {key[0] for key in (*standing.excused, *standing.best.plan.rejected_keys)}
        if standing.sheds:  # wherever it runs, such a chain may go down without a loss
            exempt.update(chain.id for chain in standing.today.chains if not chain.weight)
        if standing.exempt is not None and exempt <= standing.exempt:
            return
        standing.exempt = exempt
        standing.relaxed_bound = 0.0
        posed = relaxed(standing.today, self.settings, standing.movable, exempt)
        if posed and posed.obstacles:
            standing.relaxed_bound = inf
        elif posed:
            with listening(None):
                found = self.runs.search(posed, self.runs.work_for(_FOR_BOUND), 1)
            is_infeasible = found.status == "infeasible"
            standing.relaxed_bound = inf if is_infeasible else posed.whole_bound(found.bound or 0)
            self.target = Plan(
                (*found.plan.installs, *posed.forced.installs),
                upgrades=(*found.plan.upgrades, *posed.forced.upgrades),
            )
        report(lambda: standing.labelled(standing.best))

    def _propose(self) -> None:
        standing = self.standing
        runs = self.runs
        patience = self.settings.patience or inf
        last_gain = runs.work
        in_vain = 0
        base = None
        while in_vain < _MOST_IN_VAIN and standing.may_gain_by_moving():
            is_stale = standing.best.has_plan and runs.work - last_gain > patience
            self.stopped_by = runs.limit_reached(_PROPOSING_ENDS)
            self.stopped_by = self.stopped_by or ("patience" if is_stale else None)
            if self.stopped_by:
                return
            base = base or self._base()
            proposals, tries = self._proposals(base)
            in_vain = 0 if proposals else in_vain + tries
            if not proposals:
                continue
            proposal = min(proposals, key=lambda proposal: (proposal.bill, len(proposal.moves)))
            trial = runs.trial(proposal.moves, proposal.start, _POLISHING_ENDS)
            if standing.consider(proposal.moves, trial):
                last_gain = runs.work
            if standing.best is trial:
                base = None

    def _base(self) -> Placement:
        """The best plan, in which what was shed for want of money or room is to be protected."""
        plan = self.standing.best.plan
        kept = (r for r in plan.rejected if r.kind not in SHED or r.kind == "weight")
        return self._proposer.placement(plan, Plan(rejected=tuple(kept)).rejected_keys)

    def _proposals(self, base: Placement) -> tuple[list[Proposal], int]:
        """Those that are new, and how many tries they took.

        The tries get as much work as the last trial took, but a sure gain ends them.
        """
        runs = self.runs
        until = runs.work + runs.last_trial
        to_beat = base.bill()
        if to_beat.shortage:
            budget = self.settings.budget
            to_beat = Bill(0, inf if budget is None else ceiling(budget))
        proposals: list[Proposal] = []
        tries = 0
        while not tries or (runs.work < until and not runs.limit_reached(_PROPOSING_ENDS)):
            tries += 1
            for proposal in self._proposer.propose(base, self.target):
                if frozenset(proposal.moves) not in self.standing.tried:
                    proposals.append(proposal)
            self.target = None
            if any(proposal.bill < to_beat for proposal in proposals):
                break
        return proposals, tries

    def _polish(self) -> None:
        """The best set of moves gets the rest of the search, unless its own run had ended."""
        standing = self.standing
        best = standing.best
        moves = standing.moves
        was_cut_short = best.has_plan and best.limit in ("time_limit", "work_limit")
        if not was_cut_short or standing.is_within(self.settings.gap):
            return
        until = _POLISHING_ENDS if moves else 1
        if limit := self.runs.limit_reached(until):
            self.stopped_by = limit
            return
        polished = self.runs.solve(moves, best.plan, inf, until, standing.labelled)
        standing.consider(moves, polished)
        self.stopped_by = polished.limit or self.stopped_by
        if not moves and (polished.bound or 0) > (standing.unmoved.bound or 0):
            standing.unmoved = polished

    def _with_plan(self, saved: dict[str, float]) -> Result:
        standing = self.standing
        result = standing.labelled(standing.best)
        stopped_by = self.stopped_by
        if standing.is_within(self.settings.gap):
            stopped_by = None if standing.is_within(0) else "gap"
        moves = (replace(m, saves=saved.get(m.chain, m.saves)) for m in result.plan.moves)
        unmoved = standing.tried[frozenset()]
        return replace(
            result,
            plan=replace(result.plan, moves=tuple(moves)),
            unmoved_cost=unmoved.cost if unmoved.is_as_safe_as(standing.rank) else None,
            stopped_by=stopped_by,
            hit_limit=stopped_by in ("time_limit", "work_limit"),
        )

    def _without_plan(self) -> Result:
        standing = self.standing
        why = standing.unmoved.messages
        displaced = standing.displaced
        if standing.bound == inf:
            lines = (_NOT_VACATED, *_needs(displaced)) if displaced else (_NO_PLAN, *why)
            return Result("infeasible", messages=lines)
        if displaced:
            why = (_NONE_VACATE, *_needs(displaced))
        elif standing.unmoved.status == "infeasible":
            why = (_NONE_FOUND, *(why or ["there is none; a run without moves says what lacks"]))
        return Result("timeout", bound=standing.bound, messages=why, stopped_by=self.stopped_by)

    @cached_property
    def _proposer(self) -> Proposer:
        def spend(work: float) -> bool:
            self.runs.work += work
            return not self.runs.limit_reached(_PROPOSING_ENDS)

        standing = self.standing
        rng = np.random.default_rng(run_seed())
        return Proposer(standing.today, Conditions.of(self.settings), standing.paid, rng, spend)
