"""Availability as tables. Both ends of an interval are rounded outwards."""

from collections.abc import Callable
from math import ceil, floor, log10

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.problem import Availability, Uptime
from vnfr_bench.report.plans.cells import Row, first_few, number, tab
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.impacts import is_weighted

_MOST_DECIMALS = 8
_MOST_CAUSES = 10


def without_the_plan(knows_today: bool) -> str:
    """The words for the network that a plan's availability is compared with."""
    return "today" if knows_today else "with no backups"


def by_chain(facts: Facts, found: Availability, knows_today: bool) -> Tab:
    """Missed targets come first, and then the least available."""
    order = {"missed": 0, "undecided": 1}
    rows = []
    for id_, planned in sorted(found.chains.items(), key=lambda entry: entry[1].low):
        target = found.targets.get(id_)
        goal = None if target is None else f"{100 * target:.10g}%"
        with_plan, without = (
            (shares(uptime), minutes(uptime), None if target is None else uptime.against(target))
            for uptime in (planned, found.today[id_])
        )
        rows.append((facts.chain_name[id_], goal, *with_plan, *without))
    rows.sort(key=lambda row: order.get(str(row[4]), len(order)))
    has_targets = bool(found.targets)
    otherwise = without_the_plan(knows_today)
    columns = {
        "Chain": True,
        "Target": has_targets,
        "Up with the plan": True,
        "Minutes down a year": True,
        "The target is": has_targets,
        f"Up {otherwise}": True,
        f"Minutes down {otherwise}": True,
        f"{otherwise.capitalize()} it is": has_targets,
    }
    return tab("Availability", columns, rows)


def costliest(facts: Facts, found: Availability) -> Tab:
    """Single failures and pairs, by the weighted traffic that they keep down over a year."""
    states = [*found.failures[:_MOST_CAUSES], *found.pairs[:_MOST_CAUSES]]
    whole = sum(
        chain.weight * chain.rate * (1 - found.chains[chain.id].high)
        for chain in facts.instance.chains
    )
    rows: list[Row] = []
    for state in sorted(states, key=lambda state: -state.expected_loss):
        first, *second = (facts.event[failure].name for failure in state.failures)
        share = state.expected_loss / whole if whole else None
        sizes = share, float(f"{state.minutes:.4g}"), round(state.loss, 6)
        rows.append((first, second[0] if second else None, *sizes, first_few(state.chains, 6)))
    lost = "Weighted Mbit/s down" if is_weighted(facts.instance) else "Mbit/s down"
    share_column = Column("Share of all lost traffic", "0.00%")
    columns: list[str | Column] = ["Failure", "Together with", share_column, "Minutes a year"]
    return tab("Downtime", [*columns, lost, "Chains"], rows)


def percent(share: float, rounded: Callable[[float], int] = floor, like: float = 1) -> str:
    """A share as a percentage with three decimals, or more to show what follows its last nine.

    If ``like`` is lower, it sets the number of decimals, so that an interval's ends match.
    """
    down = max(1 - min(share, like), 1e-12)
    decimals = min(_MOST_DECIMALS, max(3, ceil(-log10(down)) - 1))
    digits = rounded(round(share * 10 ** (decimals + 2), 4))
    return f"{digits / 10**decimals:.{decimals}f}".replace(f"100.{'0' * decimals}", "100") + "%"


def shares(uptime: Uptime) -> str:
    return _span(percent(uptime.low), percent(uptime.high, ceil, uptime.low))


def minutes(uptime: Uptime) -> str:
    least, most = (round(end, 6) for end in uptime.minutes_down)
    scale = 1 if most >= 100 else 10 if most >= 1 else 1000
    return _span(number(floor(least * scale) / scale), number(ceil(most * scale) / scale))


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"
