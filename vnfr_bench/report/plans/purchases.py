"""The rows of the bill. A purchase is split by why it is bought, and by what is paid for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from vnfr_bench.methods.forced_purchases import forced_purchases
from vnfr_bench.problem import Hop, Paid, Plan, Pool, link_of, opened_sites, peak_load
from vnfr_bench.problem.conditions import capacities_at, shifts
from vnfr_bench.problem.costs import routed_traffic
from vnfr_bench.problem.numbers import exceeds, instances_for
from vnfr_bench.problem.plan import installs_by_pool, modules_by_link
from vnfr_bench.problem.usage import Load
from vnfr_bench.report.plans.cells import first_few, number
from vnfr_bench.report.plans.events import Detour, Event
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.relocations import Relocation
from vnfr_bench.report.plans.wording import traffic

NEW = "new"
IN_PLACE = "in place"
IDLE = "no longer needed"

_BANDWIDTH = "Mbit/s"
_MOST_FAILURES = 3
_MOST_CHAINS = 4


@dataclass(frozen=True)
class Line:
    """A row of the bill."""

    item: str
    where: str
    quantity: float
    unit: str
    unit_price: float | None
    cost: float
    status: str = NEW
    added_cost: float = 0.0
    why: str = ""
    chains: str | None = None


@dataclass(frozen=True)
class _Purchase:
    """All that is bought of one thing at one place, and how many units each cause accounts for.

    The counts are running totals. The first units are for growth, the next for max_utilisation,
    the next for moves, and those up to ``needed`` for failures. Any others serve nothing.
    """

    line: Line
    """The row for the whole purchase."""
    pool: Pool | None
    hops: tuple[Hop, ...]
    size: float
    """What a unit adds."""
    free: Load
    """What its pool or arcs have for backups with none of it."""
    paid: float
    for_growth: float
    for_limit: float
    for_moves: float
    needed: float


def bill_lines(facts: Facts) -> list[Line]:
    """Bandwidth or a move that has no price is no purchase."""
    lines = [*_moves(facts), *_openings(facts)]
    for purchase in _whole_purchases(facts):
        lines += _split(facts, purchase)
    has_amounts = facts.result.billing == "peak" or facts.baseline is not None
    for purchase in _reserves(facts):
        lines += _split(facts, purchase) if has_amounts else [_by_route(facts, purchase)]
    return lines


def _moves(facts: Facts) -> Iterator[Line]:
    for move in (move for move in facts.moves if move.price):
        price = move.price
        status, added = (IN_PLACE, 0.0) if move.is_in_place else (NEW, price)
        why = _why_moved(facts, move)
        yield Line("Move the chain", move.chain, 1, "move", price, price, status, added, why)


def _why_moved(facts: Facts, move: Relocation) -> str:
    if move.is_in_place:
        return "the baseline has made this move"
    if move.vacates:
        return f"to vacate {first_few(move.vacates)}"
    if move.saves is None:
        return "no plan as safe is known without it"
    return f"the best plan found without it costs {facts.money(move.saves)} more"


def _openings(facts: Facts) -> Iterator[Line]:
    paid = facts.result.plan.paid or Paid()
    in_place = opened_sites(facts.reading.instance, Plan(paid.installs))
    for site in facts.opened:
        price = facts.instance.node[site].opening_cost
        status, added = (IN_PLACE, 0.0) if site in in_place else (NEW, price)
        why = "for the new instances there"
        yield Line("Open the site", site, 1, "site", price, price, status, added, why)


def _whole_purchases(facts: Facts) -> Iterator[_Purchase]:
    today = facts.reading.instance
    result = facts.result
    plan = result.plan
    paid = plan.paid or Paid()
    share = result.max_utilisation
    conditions = facts.conditions
    free = capacities_at(today, Plan(moves=plan.moves), conditions)
    for_growth = forced_purchases(today, replace(conditions, max_utilisation=1)).plan
    for_limit = forced_purchases(today, conditions).plan
    for_moves = forced_purchases(today, conditions, plan.moves).plan
    causes = for_growth, for_limit, for_moves
    peak = _planned_peak(facts)

    counts = [installs_by_pool(bought.installs) for bought in (plan, paid, *causes)]
    for pool in sorted(+counts[0], key=lambda pool: pool[::-1]):
        site, type_ = pool
        function = today.function[type_]
        count, in_place, *forced = (installs[pool] for installs in counts)
        price = function.cost_at(site)
        item = f"Install {type_} ({number(function.max_rate)} Mbit/s)"
        line = Line(item, site, count, "instance", price, count * price)
        needed = instances_for(peak.pools.get(pool, 0), function.max_rate, free.pools[pool])
        marks = _forced_marks(*forced)
        yield _Purchase(line, pool, (), function.max_rate, free, in_place, *marks, needed)

    modules = [modules_by_link(bought.upgrades) for bought in (plan, paid, *causes)]
    for link in +modules[0]:
        offer = today.upgrade[link]
        count, in_place, *forced = (upgrades[link] for upgrades in modules)
        item = f"Add a module ({number(offer.bandwidth)} Mbit/s each way)"
        where = today.link_name(link, " – ")
        line = Line(item, where, count, "module", offer.cost, count * offer.cost)
        hops = tuple(hop for hop in (link, link[::-1]) if hop in today.arc)
        size = share * offer.bandwidth
        needed = max(instances_for(peak.arcs.get(hop, 0), size, free.arcs[hop]) for hop in hops)
        yield _Purchase(line, None, hops, size, free, in_place, *_forced_marks(*forced), needed)


def _forced_marks(grown: int, limited: int, moved: int) -> tuple[int, int, int]:
    """``for_growth``, ``for_limit`` and ``for_moves`` of a purchase.

    ``grown`` and ``limited`` are counted with nothing moved, and moves may make some needless.
    """
    return min(grown, moved), min(limited, moved), moved


def _planned_peak(facts: Facts) -> Load:
    """What the plan's protection needs beyond the nominal traffic."""
    if facts.is_fixed:
        return peak_load(facts.instance, facts.result.plan, facts.result.protection)
    pools = {pool: peak.load for pool, peak in facts.worst_pools.items()}
    return Load(dict(facts.reserved), pools)


def _reserves(facts: Facts) -> Iterator[_Purchase]:
    plan = facts.result.plan
    paid = {reserve.arc: reserve.amount for reserve in (plan.paid or Paid()).reserves}
    by_peak = facts.result.billing == "peak"
    needs = facts.reserved if by_peak else routed_traffic(facts.instance, plan)
    shifted = shifts(facts.reading.instance, plan.moves, facts.conditions)
    item = "Reserve capacity" if by_peak else "Bandwidth of all backups"
    for hop in sorted(facts.billed, key=lambda hop: (link_of(hop), hop)):
        if price := facts.instance.arc[hop].unit_cost:
            amount = facts.billed[hop]
            where = facts.instance.link_name(hop, " → ")
            line = Line(item, where, amount, _BANDWIDTH, price, amount * price)
            shift = shifted.get(hop, 0)
            free = Load({hop: -shift})
            needed = needs.get(hop, 0) + shift
            yield _Purchase(line, None, (hop,), 1, free, paid.get(hop, 0), 0, 0, shift, needed)


def _split(facts: Facts, purchase: _Purchase) -> Iterator[Line]:
    """A row for each run of units that have one cause and one status."""
    whole = purchase.line
    marks = [0.0]
    forced = purchase.for_growth, purchase.for_limit, purchase.for_moves
    for mark in sorted([purchase.paid, *forced, purchase.needed]):
        if exceeds(mark, marks[-1]) and exceeds(whole.quantity, mark):
            marks.append(mark)
    for before, after in pairwise([*marks, whole.quantity]):
        cost = whole.cost * (after - before) / whole.quantity
        is_paid = exceeds(purchase.paid, before)
        is_idle = not exceeds(max(purchase.needed, *forced), before)
        why, chains = _why(facts, purchase, before)
        yield replace(
            whole,
            quantity=round(after - before, 9),
            cost=cost,
            status=NEW if not is_paid else IDLE if is_idle else IN_PLACE,
            added_cost=0.0 if is_paid else cost,
            why=why,
            chains=first_few(chains, _MOST_CHAINS) or None,
        )


def _by_route(facts: Facts, purchase: _Purchase) -> Line:
    """Every backup pays for the link, so what is reserved there has no one price."""
    why, chains = _why(facts, purchase, 0)
    return replace(
        purchase.line,
        item="Reserve capacity",
        quantity=round(facts.reserved.get(purchase.hops[0], 0), 9),
        unit_price=None,
        why=why,
        chains=first_few(chains, _MOST_CHAINS) or None,
    )


def _why(facts: Facts, purchase: _Purchase, before: float) -> tuple[str, list[str]]:
    """Why the units after the first ``before`` are bought, and the chains that fill them."""
    if exceeds(purchase.for_growth, before):
        years = facts.result.years
        why = f"for {traffic(facts.result.growth, years) if years else 'growth'}, with no failure"
        return why, _largest_first(facts, _nominal_users(facts, purchase))
    if exceeds(purchase.for_limit, before):
        why = f"to stay within {number(100 * facts.result.max_utilisation)}%, with no failure"
        return why, _largest_first(facts, _nominal_users(facts, purchase))
    if exceeds(purchase.for_moves, before):
        arrivals = _largest_first(facts, _arrivals(facts, purchase))
        why = f"for the move of {first_few(arrivals, _MOST_CHAINS)}, with no failure"
        return why, arrivals
    if not exceeds(purchase.needed, before):
        return "nothing needs it now" + "; it stays paid for" * exceeds(purchase.paid, before), []

    is_routed = purchase.line.unit == _BANDWIDTH and facts.result.billing == "route"
    overloads = _overloads(facts, purchase, 0 if is_routed else before)
    if not overloads:
        users = [detour.section.chain for detour in facts.detours if _is_on(purchase, detour)]
        why = f"so that backups fit that never run at once (protection={facts.result.protection})"
        return why, _largest_first(facts, users)
    worst, hop = overloads[0]
    on_it = replace(purchase, hops=(hop,)) if hop else purchase
    users = [detour.section.chain for detour in worst.switched if _is_on(on_it, detour)]
    if purchase.pool:
        users += (
            chain for chain in worst.stay if purchase.pool in facts.instance.chain[chain].pools
        )
    names = list(dict.fromkeys(event.name for event, _ in overloads))
    return f"for the failure of {first_few(names, _MOST_FAILURES)}", _largest_first(facts, users)


def _overloads(facts: Facts, purchase: _Purchase, units: float) -> list[tuple[Event, Hop | None]]:
    """The failures that do not fit in so many units, the worst first, each with its arc."""
    found: list[tuple[float, Event, Hop | None]] = []
    for event in facts.events:
        if facts.is_fixed and event.failure.kind == "instance":  # nothing is bought for those
            continue
        loads: list[tuple[float | None, float, Hop | None]] = [
            (event.load.arcs.get(hop), purchase.free.arcs.get(hop, 0), hop) for hop in purchase.hops
        ]
        if pool := purchase.pool:
            loads.append((event.load.pools.get(pool), purchase.free.pools.get(pool, 0), None))
        for load, free, hop in loads:
            if load and exceeds(load, capacity := free + units * purchase.size):
                found.append((load - capacity, event, hop))
    return [(event, hop) for _, event, hop in sorted(found, key=lambda entry: -entry[0])]


def _is_on(purchase: _Purchase, detour: Detour) -> bool:
    pools = list(zip(detour.backup.hosts, detour.section.types, strict=True))
    return purchase.pool in pools or any(hop in purchase.hops for hop in detour.backup.hops)


def _nominal_users(facts: Facts, purchase: _Purchase) -> list[str]:
    return [
        chain.id
        for chain in facts.instance.chains
        if purchase.pool in chain.pools or any(hop in purchase.hops for hop in pairwise(chain.path))
    ]


def _arrivals(facts: Facts, purchase: _Purchase) -> list[str]:
    """The moved chains that use more of it than the input has them use."""
    today = facts.reading.instance
    moves = (replace(move, before=today.chain[move.chain]) for move in facts.moves)
    if pool := purchase.pool:
        return [move.chain for move in moves if move.adds_to_pool(pool)]
    return [move.chain for move in moves if any(map(move.adds_to_arc, purchase.hops))]


def _largest_first(facts: Facts, chains: Sequence[str]) -> list[str]:
    return sorted(dict.fromkeys(chains), key=lambda chain: -facts.instance.chain[chain].rate)
