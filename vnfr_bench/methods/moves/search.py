"""The outer search where chains may move: propose sets of moves, and run ``paths`` on each."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import inf

import numpy as np

from vnfr_bench.methods.moves.incumbent import MoveIncumbent
from vnfr_bench.methods.moves.network import Bill
from vnfr_bench.methods.moves.placement import Placement
from vnfr_bench.methods.moves.proposals import Proposal, Proposer
from vnfr_bench.methods.moves.relaxation import relaxed
from vnfr_bench.methods.moves.runs import Runs, Solver
from vnfr_bench.methods.moves.savings import savings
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
        self.incumbent = MoveIncumbent(today, settings)
        self.target: Plan | None = None
        """Purchases that the next proposal is to make do with."""
        self.stopped_by: Stop | None = None

    def run(self) -> Result:
        incumbent = self.incumbent
        self._solve_unmoved()
        if incumbent.unmoved.status == "error":
            return incumbent.unmoved
        if not incumbent.is_settled():
            self._seek_bound()
            self._propose()
            self._polish()
            self._seek_bound()
        saved = savings(incumbent, self.runs, self._proposer) if incumbent.moves else {}
        handing_over()
        result = self._with_plan(saved) if incumbent.best.has_plan else self._without_plan()
        stats = {"work": self.runs.work, "move_sets": len(incumbent.tried), "runs": self.runs.count}
        return replace(result, stats=stats)

    def _solve_unmoved(self) -> None:
        """Solve with nothing moved, and then with the moves of ``start``, if that has any."""
        incumbent = self.incumbent
        runs = self.runs
        start = self.settings.start if isinstance(self.settings.start, Plan) else None
        unmoved = runs.solve((), start, runs.work_for(_FOR_UNMOVED), labelled=incumbent.labelled)
        if unmoved.stopped_by == "work_limit" and not unmoved.has_plan:
            unmoved = runs.solve((), start, inf, labelled=incumbent.labelled)
        incumbent.unmoved = unmoved
        incumbent.consider((), unmoved)
        given = sound_moves(incumbent.today, start.moves if start else ()).values()
        if moves := [move for move in given if move.chain in incumbent.movable]:
            incumbent.consider(moves, runs.trial(moves, start))

    def _seek_bound(self) -> None:
        """Solve the relaxation. With shedding it bounds only the plans that lose nothing."""
        incumbent = self.incumbent
        if incumbent.sheds and incumbent.rank.exposure:
            return
        exempt = {key[0] for key in (*incumbent.excused, *incumbent.best.plan.rejected_keys)}
        if incumbent.sheds:  # wherever it runs, such a chain may go down without a loss
            exempt.update(chain.id for chain in incumbent.today.chains if not chain.weight)
        if incumbent.exempt is not None and exempt <= incumbent.exempt:
            return
        incumbent.exempt = exempt
        incumbent.relaxed_bound = 0.0
        posed = relaxed(incumbent.today, self.settings, incumbent.movable, exempt)
        if posed and posed.obstacles:
            incumbent.relaxed_bound = inf
        elif posed:
            with listening(None):
                found = self.runs.search(posed, self.runs.work_for(_FOR_BOUND), 1)
            is_infeasible = found.status == "infeasible"
            incumbent.relaxed_bound = inf if is_infeasible else posed.whole_bound(found.bound or 0)
            self.target = Plan(
                (*found.plan.installs, *posed.forced.installs),
                upgrades=(*found.plan.upgrades, *posed.forced.upgrades),
            )
        report(lambda: incumbent.labelled(incumbent.best))

    def _propose(self) -> None:
        incumbent = self.incumbent
        runs = self.runs
        patience = self.settings.patience or inf
        last_gain = runs.work
        in_vain = 0
        base = None
        while in_vain < _MOST_IN_VAIN and incumbent.may_gain_by_moving():
            is_stale = incumbent.best.has_plan and runs.work - last_gain > patience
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
            if incumbent.consider(proposal.moves, trial):
                last_gain = runs.work
            if incumbent.best is trial:
                base = None

    def _base(self) -> Placement:
        """The best plan, in which what was shed for want of money or room is to be protected."""
        plan = self.incumbent.best.plan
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
                if frozenset(proposal.moves) not in self.incumbent.tried:
                    proposals.append(proposal)
            self.target = None
            if any(proposal.bill < to_beat for proposal in proposals):
                break
        return proposals, tries

    def _polish(self) -> None:
        """The best set of moves gets the rest of the search, unless its own run had ended."""
        incumbent = self.incumbent
        best = incumbent.best
        moves = incumbent.moves
        was_cut_short = best.has_plan and best.limit in ("time_limit", "work_limit")
        if not was_cut_short or incumbent.is_within(self.settings.gap):
            return
        until = _POLISHING_ENDS if moves else 1
        if limit := self.runs.limit_reached(until):
            self.stopped_by = limit
            return
        polished = self.runs.solve(moves, best.plan, inf, until, incumbent.labelled)
        incumbent.consider(moves, polished)
        self.stopped_by = polished.limit or self.stopped_by
        if not moves and (polished.bound or 0) > (incumbent.unmoved.bound or 0):
            incumbent.unmoved = polished

    def _with_plan(self, saved: dict[str, float]) -> Result:
        incumbent = self.incumbent
        result = incumbent.labelled(incumbent.best)
        stopped_by = self.stopped_by
        if incumbent.is_within(self.settings.gap):
            stopped_by = None if incumbent.is_within(0) else "gap"
        moves = (replace(m, saves=saved.get(m.chain, m.saves)) for m in result.plan.moves)
        unmoved = incumbent.tried[frozenset()]
        return replace(
            result,
            plan=replace(result.plan, moves=tuple(moves)),
            unmoved_cost=unmoved.cost if unmoved.is_as_safe_as(incumbent.rank) else None,
            stopped_by=stopped_by,
            hit_limit=stopped_by in ("time_limit", "work_limit"),
        )

    def _without_plan(self) -> Result:
        incumbent = self.incumbent
        why = incumbent.unmoved.messages
        displaced = incumbent.displaced
        if incumbent.bound == inf:
            lines = (_NOT_VACATED, *_needs(displaced)) if displaced else (_NO_PLAN, *why)
            return Result("infeasible", messages=lines)
        if displaced:
            why = (_NONE_VACATE, *_needs(displaced))
        elif incumbent.unmoved.status == "infeasible":
            why = (_NONE_FOUND, *(why or ["there is none; a run without moves says what lacks"]))
        return Result("timeout", bound=incumbent.bound, messages=why, stopped_by=self.stopped_by)

    @cached_property
    def _proposer(self) -> Proposer:
        def spend(work: float) -> bool:
            self.runs.work += work
            return not self.runs.limit_reached(_PROPOSING_ENDS)

        incumbent = self.incumbent
        rng = np.random.default_rng(run_seed())
        return Proposer(incumbent.today, Conditions.of(self.settings), incumbent.paid, rng, spend)
