"""What each move saves: how much dearer the best plan is that was found without it."""

from math import inf

from vnfr_bench.methods.moves.incumbent import MoveIncumbent
from vnfr_bench.methods.moves.proposals import Proposer
from vnfr_bench.methods.moves.runs import Runs
from vnfr_bench.problem.numbers import tidy

_FOR_TRIALS = 0.12
"""Of all the work. Beyond that, no plan without a move is searched on."""


def savings(incumbent: MoveIncumbent, runs: Runs, proposer: Proposer) -> dict[str, float]:
    """By chain. A move that turns out to save nothing is dropped from the best plan first."""
    while incumbent.moves:
        best = incumbent.best
        _drop_idle_moves(incumbent, runs, proposer)
        found = _undo_each(incumbent, runs, proposer) if incumbent.best is best else {}
        if incumbent.best is best:
            return _within_tried(incumbent, found)
    return {}


def _drop_idle_moves(incumbent: MoveIncumbent, runs: Runs, proposer: Proposer) -> None:
    placement = proposer.placement(incumbent.best.plan, incumbent.best.plan.rejected_keys)
    proposer.undo_idle_moves(placement)
    moves = placement.moves()
    if frozenset(moves) not in incumbent.tried and not runs.limit_reached(1):
        incumbent.consider(moves, runs.trial(moves, placement.as_start()))


def _undo_each(incumbent: MoveIncumbent, runs: Runs, proposer: Proposer) -> dict[str, float]:
    """Each chain goes home while all else stays. Where moves are few, that plan is searched on."""
    best = incumbent.best
    moves = incumbent.moves
    placement = proposer.placement(best.plan, best.plan.rejected_keys)
    cost = placement.bill().cost
    are_few = len(moves) * runs.last_trial <= min(runs.work_until(1), runs.work_for(_FOR_TRIALS))
    found = {}
    for chain, undone in proposer.without_each_move(placement):
        bill = undone.bill()
        if placement.network.has_all_failures and not bill.shortage:
            found[chain] = bill.cost - cost
        others = [move for move in moves if move.chain != chain]
        if are_few and frozenset(others) not in incumbent.tried and not runs.limit_reached(1):
            incumbent.consider(others, runs.trial(others, undone.as_start()))
        if incumbent.best is not best:
            break
    return found


def _within_tried(incumbent: MoveIncumbent, found: dict[str, float]) -> dict[str, float]:
    """No move saves more than any plan is dearer that leaves its chain where it is."""
    best = incumbent.rank
    moved = {move.chain for move in incumbent.moves}
    for moves, rank in incumbent.tried.items():
        if rank.is_as_safe_as(best):
            for chain in moved.difference(move.chain for move in moves):
                found[chain] = min(found.get(chain, inf), rank.cost - best.cost)
    return {chain: max(0.0, tidy(round(amount, 9))) for chain, amount in found.items()}
