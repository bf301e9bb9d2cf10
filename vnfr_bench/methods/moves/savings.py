"""What each move saves: how much dearer the best plan is that was found without it."""

from math import inf

from vnfr_bench.methods.moves.proposals import Proposer
from vnfr_bench.methods.moves.runs import Runs
from vnfr_bench.methods.moves.standing import Standing
from vnfr_bench.problem.numbers import tidy

_FOR_TRIALS = 0.12
"""Of all the work. Beyond that, no plan without a move is searched on."""


def savings(standing: Standing, runs: Runs, proposer: Proposer) -> dict[str, float]:
    """By chain. A move that turns out to save nothing is dropped from the best plan first."""
    while standing.moves:
        best = standing.best
        _drop_idle_moves(standing, runs, proposer)
        found = _undo_each(standing, runs, proposer) if standing.best is best else {}
        if standing.best is best:
            return _within_tried(standing, found)
    return {}


def _drop_idle_moves(standing: Standing, runs: Runs, proposer: Proposer) -> None:
    placement = proposer.placement(standing.best.plan, standing.best.plan.rejected_keys)
    proposer.undo_idle_moves(placement)
    moves = placement.moves()
    if frozenset(moves) not in standing.tried and not runs.limit_reached(1):
        standing.consider(moves, runs.trial(moves, placement.as_start()))


def _undo_each(standing: Standing, runs: Runs, proposer: Proposer) -> dict[str, float]:
    """Each chain goes home while all else stays. Where moves are few, that plan is searched on."""
    best = standing.best
    moves = standing.moves
    placement = proposer.placement(best.plan, best.plan.rejected_keys)
    cost = placement.bill().cost
    are_few = len(moves) * runs.last_trial <= min(runs.work_until(1), runs.work_for(_FOR_TRIALS))
    found = {}
    for chain, undone in proposer.without_each_move(placement):
        bill = undone.bill()
        if placement.network.has_all_failures and not bill.shortage:
            found[chain] = bill.cost - cost
        others = [move for move in moves if move.chain != chain]
        if are_few and frozenset(others) not in standing.tried and not runs.limit_reached(1):
            standing.consider(others, runs.trial(others, undone.as_start()))
        if standing.best is not best:
            break
    return found


def _within_tried(standing: Standing, found: dict[str, float]) -> dict[str, float]:
    """No move saves more than any plan is dearer that leaves its chain where it is."""
    best = standing.rank
    moved = {move.chain for move in standing.moves}
    for moves, rank in standing.tried.items():
        if rank.is_as_safe_as(best):
            for chain in moved.difference(move.chain for move in moves):
                found[chain] = min(found.get(chain, inf), rank.cost - best.cost)
    return {chain: max(0.0, tidy(round(amount, 9))) for chain, amount in found.items()}
