"""The sheets of links, and of the upgrades that can be bought for them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from vnfr_bench.instances.files.headings import FROM, LATENCY, LENGTH, TO, UNIT_COST, Field
from vnfr_bench.instances.files.units import KM_PER_MS, converted
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet, is_first
from vnfr_bench.instances.tables.estate import Estate
from vnfr_bench.instances.tables.names import loose
from vnfr_bench.problem import Arc, Hop, Upgrade, link_of
from vnfr_bench.problem.numbers import show

_IN_SERVICE = ("active", "up", "live", "in service", "in use", "operational", "connected")
_OUT_OF_SERVICE = (
    "planned", "provisioning", "ordered", "offline", "down", "inactive", "deprovisioning",
    "decommissioning", "decommissioned", "retired", "cancelled", "canceled",
)  # fmt: skip

_Entry = tuple[Row, Hop, bool]
"""A row, its ends, and whether it is marked as one way."""


def read_links(sheet: Sheet, estate: Estate) -> None:
    estate.has_all_links = sheet.is_whole and estate.site_names is not None
    entries = list(_entries(sheet, estate))
    each_way = _is_listed_each_way(entries, estate)
    arcs: dict[Hop, Arc] = {}
    seen: dict[Hop, int] = {}
    risks: dict[Hop, list[str]] = {}
    has_prices = any(row.has(UNIT_COST) for row, *_ in entries)
    for row, (tail, head), one_way in entries:
        name = f"{tail} - {head}"
        latency, (bandwidth, is_whole) = _latency(row, name), _bandwidth(row, name)
        cost = row.amount(UNIT_COST)
        estate.has_all_latencies &= latency is not None
        hops = [(tail, head)] if one_way or each_way else [(tail, head), (head, tail)]
        if first := min((seen[hop] for hop in hops if hop in seen), default=0):
            row.mistake(
                f"link {name} is in row {first} already. One row serves both ways: add up "
                "parallel links, or put yes in a column one_way on a row for each direction",
                FROM,
            )
            continue
        if cost is None:
            summary = "A link without unit_cost carries backups for nothing"
            row.take_as_free(UNIT_COST, summary, name, is_odd=has_prices)
        for hop in hops:
            seen[hop] = row.number
            arcs[hop] = Arc(*hop, latency or 0, bandwidth or 0, cost or 0)
            if is_whole and bandwidth is not None:
                estate.whole_capacity[hop] = row
            if is_whole and bandwidth == 0:
                estate.unbuilt.add(hop)
                sheet.remarks.assume("No path is derived over a link of capacity 0", name)
        risks[tail, head] = estate.risks.names_in(row)
        told = risks.get((head, tail), ()) if each_way else ()
        for risk in (risk for risk in risks[tail, head] if risk not in told):
            estate.risks.links[risk].append((tail, head))
    order = (own for hop in arcs for own in ((hop, hop[::-1]) if each_way else (hop,)))
    estate.arcs = {hop: arcs[hop] for hop in order if hop in arcs}
    linked = {end for hop in arcs for end in hop}
    for node in (node for node in estate.nodes if node.id not in linked):
        sheet.remarks.assume("A site without any link plays no part", node.id)


def read_upgrades(sheet: Sheet, estate: Estate) -> list[Upgrade]:
    upgrades, seen = [], dict[Hop, int]()
    for row in sheet.rows():
        bandwidth = row.amount(layout.MODULE, needed=True, positive=True)
        cost, most = row.amount(layout.MODULE_COST, needed=True), row.count(layout.MOST)
        if not (link := estate.link_in(row, cure="; for a new one, add a link of capacity 0")):
            continue
        name = " - ".join(link)
        if not is_first(seen, link_of(link), row, f"an upgrade of {name}", FROM):
            continue
        if most is None:
            sheet.remarks.assume("An upgrade without most can be bought any number of times", name)
        if bandwidth is not None and cost is not None:
            upgrades.append(Upgrade(link, bandwidth, cost, most))
        hops = {link, link[::-1]} & estate.arcs.keys() - estate.unbuilt
        if hops and not any(estate.arcs[hop].bandwidth for hop in hops):
            estate.unbuilt |= hops
            summary = "No path is derived over a link that has an upgrade and no bandwidth"
            sheet.remarks.assume(summary, name)
    return upgrades


def _entries(sheet: Sheet, estate: Estate) -> Iterator[_Entry]:
    for row in filter(_is_in_service, sheet.rows()):
        tail, head = (row.reference(end, estate.site_names) for end in (FROM, TO))
        one_way = row.flag(layout.ONE_WAY)
        if tail is None or head is None:
            estate.has_all_links = False
        elif tail == head:
            row.mistake("a link must join two different sites", TO)
        else:
            yield row, (tail, head), one_way
            continue
        for figure in (LATENCY, LENGTH, layout.BANDWIDTH, layout.CAPACITY, UNIT_COST):
            row.amount(figure)  # so that all mistakes are told at once


def _is_in_service(row: Row) -> bool:
    """An inventory also lists the circuits that are not there yet, or no longer."""
    status, remarks = row.read(layout.STATUS, loose), row.sheet.remarks
    place = f"{row.sheet.title}: row {row.number} ({status})"
    if status in _OUT_OF_SERVICE:
        remarks.doubt("Links that are not in service are left out", place)
    elif status not in (None, *_IN_SERVICE):
        remarks.doubt("Links of an unknown status count as in service", place)
    return status not in _OUT_OF_SERVICE


def _is_listed_each_way(entries: Sequence[_Entry], estate: Estate) -> bool:
    """Whether each direction has a row. Where that is the habit, a row that breaks it is wrong."""
    hops = Counter(hop for _, hop, one_way in entries if not one_way)
    lonely = [(row, hop) for row, hop, one_way in entries if not (one_way or hop[::-1] in hops)]
    if not hops or 2 * len(lonely) >= hops.total() - len(lonely):
        return False
    for row, (tail, head) in lonely * estate.has_all_links:
        row.mistake(
            f"most links have a row for each direction, but none runs from {head!r} to {tail!r}; "
            "add it, or put yes in a column one_way",
            FROM,
        )
    estate.has_all_links &= not lonely
    remarks = entries[0][0].sheet.remarks
    remarks.assume("Every link is listed once in each direction, so each pair of rows is one link")
    return True


def _latency(row: Row, name: str) -> float | None:
    chosen = _either(row, name, LATENCY, LENGTH)
    if (amount := row.amount(chosen, needed=True)) is None or chosen is LATENCY:
        return amount
    latency = converted(amount, 1 / KM_PER_MS)
    summary = f"A link's latency is its length at {KM_PER_MS} km/ms"
    row.sheet.remarks.assume(summary, f"{name}: {show(amount)} km, so {show(latency)} ms")
    return latency


def _bandwidth(row: Row, name: str) -> tuple[float | None, bool]:
    chosen = _either(row, name, layout.BANDWIDTH, layout.CAPACITY)
    return row.amount(chosen, needed=True), chosen is layout.CAPACITY


def _either(row: Row, name: str, first: Field, second: Field) -> Field:
    if row.has(first) and row.has(second):
        row.sheet.remarks.assume(f"Where {first.name} is given, {second.name} is not used", name)
    is_first_wanted = row.has(first) or (first in row.sheet.columns and not row.has(second))
    return first if is_first_wanted else second
