"""The sheets of links, and of the upgrades that can be bought for them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from vnfr_bench.instances.files.headings import FROM, LATENCY, LENGTH, TO, UNIT_COST, Field
from vnfr_bench.instances.files.units import KM_PER_MS, converted
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet, is_first
from vnfr_bench.instances.tables.circuits import LinkRow, is_listed_each_way, sort_out
from vnfr_bench.instances.tables.estate import Estate
from vnfr_bench.instances.tables.names import Names, loose
from vnfr_bench.problem import Arc, Hop, Upgrade, link_of
from vnfr_bench.problem.circuits import Circuit, circuits_of, splice
from vnfr_bench.problem.numbers import show

_IN_SERVICE = ("active", "up", "live", "in service", "in use", "operational", "connected")
_OUT_OF_SERVICE = (
    "planned", "provisioning", "ordered", "offline", "down", "inactive", "deprovisioning",
    "decommissioning", "decommissioned", "retired", "cancelled", "canceled",
)  # fmt: skip


def read_links(sheet: Sheet, estate: Estate, were_written: bool) -> None:
    estate.has_all_links = sheet.is_whole and estate.site_names is not None
    rows = list(_rows(sheet, estate))
    if each_way := _is_each_way(rows, estate, were_written):
        rows = [replace(link_row, one_way=True) for link_row in rows]
    standing = sort_out(rows, [node.id for node in estate.nodes])
    estate.has_all_links &= len(standing) == len(rows)
    has_prices = any(link_row.row.has(UNIT_COST) for link_row in standing)
    arcs: dict[tuple[Hop, str], Arc] = {}
    risks: dict[tuple[Hop, str], list[str]] = {}
    for link_row, down in zip(standing, _unavailabilities(standing, estate), strict=True):
        for arc in _arcs(link_row, down, estate, has_prices):
            arcs[(arc.tail, arc.head), link_row.circuit] = arc
        ends = link_of(link_row.hop)
        link = Circuit(link_row.circuit, ends).link if link_row.circuit else link_row.hop
        for name in filter(None, (link_row.name, link_row.circuit)):
            estate.named[name].setdefault(ends, link)
        risks[link_row.hop, link_row.circuit] = estate.risks.names_in(link_row.row)
        told = risks.get((link_row.hop[::-1], link_row.circuit), ()) if each_way else ()
        for risk in (risk for risk in risks[link_row.hop, link_row.circuit] if risk not in told):
            estate.risks.links[risk].append(link)

    order = ((way, name) for hop, name in arcs for way in (hop, hop[::-1])[: 1 + each_way])
    whole = [arcs[key] for key in dict.fromkeys(order) if key in arcs]
    estate.nodes, spliced = splice(estate.nodes, whole)
    estate.arcs = {(arc.tail, arc.head): arc for arc in spliced}
    estate.circuits = circuits_of(estate.nodes)
    if estate.has_all_links or (sheet.is_whole and layout.LINK not in sheet.columns):
        estate.link_names = Names("link", estate.named)
    for circuit in estate.circuits.values():
        estate.parallel.setdefault(circuit.ends, []).append(circuit)
    linked = {end for hop in estate.arcs for end in hop}
    for node in (node for node in estate.nodes if node.id not in linked):
        sheet.remarks.assume("A site without any link plays no part", node.id)


def read_upgrades(sheet: Sheet, estate: Estate) -> list[Upgrade]:
    upgrades = []
    seen = dict[Hop, int]()
    for row in sheet.rows():
        bandwidth = row.amount(layout.MODULE, needed=True, positive=True)
        cost = row.amount(layout.MODULE_COST, needed=True)
        most = row.count(layout.MOST)
        links = estate.links_in(row, cure="; for a new one, add a link of capacity 0")
        if len(links) > 1:
            names = " or ".join(map(estate.link_name, links))
            row.mistake(f"it may be for {names}; name the circuit in a column link", TO)
        if len(links) != 1:
            continue
        name = estate.link_name(link := links[0])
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


def _rows(sheet: Sheet, estate: Estate) -> Iterator[LinkRow]:
    for row in filter(_is_in_service, sheet.rows()):
        tail, head = (row.reference(end, estate.site_names) for end in (FROM, TO))
        one_way = row.flag(layout.ONE_WAY)
        name = row.has(layout.LINK) and row.name(layout.LINK)
        if tail is None or head is None:
            estate.has_all_links = False
        elif tail == head:
            row.mistake("a link must join two different sites", TO)
        else:
            yield LinkRow(row, (tail, head), one_way, name or "")
            continue
        for figure in (LATENCY, LENGTH, layout.BANDWIDTH, layout.CAPACITY, UNIT_COST):
            row.amount(figure)  # so that all mistakes are told at once


def _arcs(link_row: LinkRow, down: float, estate: Estate, has_prices: bool) -> Iterator[Arc]:
    row = link_row.row
    name = link_row.title
    latency = _latency(row, name)
    bandwidth, is_whole = _bandwidth(row, name)
    estate.has_all_latencies &= latency is not None
    if (cost := row.amount(UNIT_COST)) is None:
        summary = "A link without unit_cost carries backups for nothing"
        row.take_as_free(UNIT_COST, summary, name, is_odd=has_prices)
    for hop in link_row.hops:
        yield Arc(
            *hop, latency or 0, bandwidth or 0, cost or 0, down, link_row.circuit or link_row.name
        )
        priced = Circuit(link_row.circuit, link_of(hop)).arc(hop) if link_row.circuit else hop
        if is_whole and bandwidth is not None:
            estate.whole_capacity[priced] = row
        if is_whole and bandwidth == 0:
            estate.unbuilt.add(priced)
            row.sheet.remarks.assume("No path is derived over a link of capacity 0", name)


def _unavailabilities(rows: Sequence[LinkRow], estate: Estate) -> list[float]:
    links: dict[tuple[Hop, str], list[LinkRow]] = defaultdict(list)
    for link_row in rows:
        links[link_of(link_row.hop), link_row.circuit].append(link_row)
    down = {}
    for key, ways in links.items():
        figure = estate.reliability.of_link([link_row.row for link_row in ways], ways[0].title)
        down[key] = estate.reliability.or_never(figure, "link", ways[0].title)
    return [down[link_of(link_row.hop), link_row.circuit] for link_row in rows]


def _is_in_service(row: Row) -> bool:
    """An inventory also lists the circuits that are not there yet, or no longer."""
    status = row.read(layout.STATUS, loose)
    remarks = row.sheet.remarks
    place = f"{row.sheet.title}: row {row.number} ({status})"
    if status in _OUT_OF_SERVICE:
        remarks.doubt("Links that are not in service are left out", place)
    elif status not in (None, *_IN_SERVICE):
        remarks.doubt("Links of an unknown status count as in service", place)
    return status not in _OUT_OF_SERVICE


def _is_each_way(rows: Sequence[LinkRow], estate: Estate, were_written: bool) -> bool:
    """Whether each direction has a row. Where that is the habit, a row that breaks it is wrong."""
    each_way, lonely = is_listed_each_way(rows, were_written)
    for link_row in lonely * estate.has_all_links:
        named = f" with the name {link_row.name!r}" * bool(link_row.name)
        tail, head = link_row.hop
        link_row.row.mistake(
            f"most links have a row for each direction, but none{named} runs from {head!r} "
            f"to {tail!r}; add it, or put yes in a column one_way",
            FROM,
        )
    estate.has_all_links &= not lonely
    if each_way:
        summary = "Every link is listed once in each direction, so each pair of rows is one link"
        rows[0].row.sheet.remarks.assume(summary)
    return each_way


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
