"""The table of the chains that move for good, and the sentences that sum it up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import fsum

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.problem.numbers import counted, same_cost
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.cells import Row, first_few, tab
from vnfr_bench.report.plans.events import latency_of
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.relocations import Relocation, still_to_make

_MOST_NAMED = 5


def table(facts: Facts) -> Tab:
    """Its total is of the moves that are still to be made."""
    rows = [_row(facts, move) for move in facts.moves]
    has_remarks = any(row[-1] for row in rows)
    has_savings = saving(facts) is not None or any(row[-2] is not None for row in rows)
    columns = {
        "Chain": True,
        "Functions that move": True,
        "Path before": True,
        "Path after": True,
        "Latency before (ms)": True,
        "Latency after (ms)": True,
        facts.priced("Price"): True,
        facts.priced("Saves at most"): has_savings,
        "Remark": has_remarks,
    }
    prices = fsum(move.price for move in still_to_make(facts.moves))
    label = "Total of the new" if facts.baseline else "Total"
    total: list[str | float | None] = [label, None, None, None, None, None, prices]
    if has_savings:
        total.append(saving(facts))
    if has_remarks:
        total.append(None)
    return replace(tab("Moves", columns, rows), total=total)


def saving(facts: Facts) -> float | None:
    """Against the best plan that was found with nothing moved, if there is one."""
    unmoved = facts.result.unmoved_cost
    if unmoved is None or facts.cost is None:
        return None
    return 0.0 if same_cost(unmoved, facts.cost.total) else round(unmoved - facts.cost.total, 9)


def in_short(facts: Facts) -> str:
    if not (new := still_to_make(facts.moves)):
        return "No more" if facts.moves else "None"
    chains = counted(len(new), "chain")
    if any(move.vacates for move in new):
        return f"{chains}, with {first_few(facts.result.vacate, 3)} vacated"
    saved = saving(facts) or 0
    return f"{chains}, saving up to {facts.money(saved)}" if saved > 0 else chains


def sentences(facts: Facts) -> Iterator[str]:
    new = still_to_make(facts.moves)
    if new:
        names = first_few([move.chain for move in new], _MOST_NAMED)
        prices = fsum(move.price for move in new)
        paid = f"at a price of {facts.money(prices)}" if prices else "at no price"
        yield f"The plan moves {names} for good, {paid}."
    elif facts.may_move:
        yield f"No {'further ' * bool(facts.moves)}move was found that pays."
    if in_place := len(facts.moves) - len(new):
        yield f"The baseline has moved {counted(in_place, 'chain')} already."
    if facts.result.vacate:
        yield _vacated(facts.result.vacate, new)
    if new and not any(move.vacates for move in new):
        yield _against_no_moves(facts)


def _vacated(sites: Sequence[str], new: Sequence[Relocation]) -> str:
    leaving = sum(bool(move.vacates) for move in new)
    chains = counted(leaving, "chain") if leaving else "no chain"
    return (
        f"To vacate {wording.listed(sites)}, {chains} must move. "
        "A vacated site hosts nothing, not even a backup, and still carries traffic."
    )


def _against_no_moves(facts: Facts) -> str:
    unmoved = facts.result.unmoved_cost
    nothing = "nothing more" if any(move.is_in_place for move in facts.moves) else "nothing"
    if unmoved is None:
        return f"With {nothing} moved, no plan is known that protects as much."
    saved = saving(facts) or 0
    rival = f"With {nothing} moved, the best plan that was found costs {facts.money(unmoved)}"
    if saved <= 0:
        return f"{rival}, so the moves save nothing."
    return f"{rival}. This one costs {saved / unmoved:.1%} less, with the moves paid for."


def _row(facts: Facts, move: Relocation) -> Row:
    paths = move.before.path, move.after.path
    saves = None if move.is_in_place or move.saves is None else round(move.saves, 9)
    return (
        facts.chain_name[move.chain],
        wording.functions_moved(move.types, move.old_hosts, move.new_hosts) or "none",
        *(" > ".join(path) for path in paths),
        *(round(latency_of(facts.instance, path), 9) for path in paths),
        move.price,
        saves,
        _remark(move),
    )


def _remark(move: Relocation) -> str | None:
    if move.is_in_place:
        return "in place"
    if move.vacates:
        return f"it must leave {wording.listed(move.vacates)}"
    return "no plan as safe is known without it" if move.saves is None else None
