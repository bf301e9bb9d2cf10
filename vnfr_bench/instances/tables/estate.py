"""The sheets that describe what an operator owns: sites, links, risks and kinds of function."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from vnfr_bench.instances.files.headings import (
    FROM,
    LAT,
    LATENCY,
    LENGTH,
    LON,
    TO,
    UNIT_COST,
    Field,
)
from vnfr_bench.instances.files.units import KM_PER_MS, converted
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet
from vnfr_bench.instances.tables.names import COMMAS, SAME_NAME, Names, loose, split, unquoted
from vnfr_bench.problem import Arc, FunctionType, Hop, Node, Risk
from vnfr_bench.problem.numbers import LARGEST, show

K = TypeVar("K", bound=Hashable)


@dataclass
class Estate:
    """A value that is wrong has a stand-in, so that the rest can still be checked."""

    nodes: list[Node] = field(default_factory=list)
    arcs: dict[Hop, Arc] = field(default_factory=dict)
    whole_capacity: dict[Hop, Row] = field(default_factory=dict)
    """The arcs whose bandwidth still includes the nominal traffic, each with its row."""
    types: dict[str, FunctionType] = field(default_factory=dict)
    risks: dict[str, tuple[list[Hop], list[str]]] = field(default_factory=dict)
    risk_spellings: dict[str, str] = field(default_factory=dict)
    site_names: Names | None = None
    type_names: Names | None = None
    """None where the sheet that defines them could not be read."""
    has_all_links: bool = True
    has_all_latencies: bool = True

    def all_risks(self) -> list[Risk]:
        return [Risk(name, tuple(k), tuple(nodes)) for name, (k, nodes) in self.risks.items()]


def read_estate(sheets: Mapping[layout.Layout, Sheet]) -> Estate:
    estate = Estate()
    _read_sites(sheets[layout.SITES], estate)
    _read_links(sheets[layout.LINKS], estate)
    _read_risk_members(sheets[layout.RISK_MEMBERS], estate)
    _read_types(sheets[layout.TYPES], sheets[layout.INSTALL_COSTS], estate)
    return estate


def is_first(seen: dict[K, int], key: K, row: Row, what: str, of: Field) -> bool:
    if (first := seen.setdefault(key, row.number)) != row.number:
        row.mistake(f"{what} is in row {first} already; give it once", of)
    return first == row.number


def named_rows(sheet: Sheet, of: Field) -> Iterator[tuple[Row, str | None]]:
    """Each row with its name, which is None if it is missing or taken."""
    seen: dict[str, int] = {}
    for row in sheet.rows():
        name = row.name(of)
        yield row, name if name and is_first(seen, name, row, f"{of.name} {name!r}", of) else None


def _read_sites(sheet: Sheet, estate: Estate) -> None:
    for row, name in named_rows(sheet, layout.SITE):
        slots, cost = row.count(layout.SLOTS), row.amount(layout.OPENING_COST)
        is_open, lon, lat = row.flag(layout.OPEN), row.degrees(LON), row.degrees(LAT)
        if name is None:
            continue
        if abs(lat or 0) > 90 or abs(lon or 0) > 360:
            sheet.remarks.doubt("Coordinates that are not on the globe are drawn as given", name)
        if slots is None:
            sheet.remarks.assume("A site without slots has no room for a new instance", name)
        if cost is None and slots:
            sheet.remarks.assume("A site without opening_cost opens for nothing", name)
        estate.nodes.append(Node(name, slots or 0, cost or 0, is_open, lon, lat))
        for _, nodes in _risks_of(row, estate):
            nodes.append(name)
    if sheet.is_whole:
        estate.site_names = Names("site", (node.id for node in estate.nodes))


def _read_links(sheet: Sheet, estate: Estate) -> None:
    estate.has_all_links = sheet.is_whole and estate.site_names is not None
    seen: dict[Hop, int] = {}
    for row in sheet.rows():
        tail, head = (row.reference(end, estate.site_names) for end in (FROM, TO))
        name = f"{tail} - {head}"
        latency, (bandwidth, is_whole) = _latency(row, name), _bandwidth(row, name)
        cost, one_way = row.amount(UNIT_COST), row.flag(layout.ONE_WAY)
        estate.has_all_latencies &= latency is not None
        if tail is None or head is None:
            estate.has_all_links = False
            continue
        if tail == head:
            row.mistake("a link must join two different sites", TO)
            continue
        hops = [(tail, head)] if one_way else [(tail, head), (head, tail)]
        if first := min((seen[hop] for hop in hops if hop in seen), default=0):
            row.mistake(
                f"link {name} is in row {first} already. One row serves both ways: add up "
                "parallel links, or put yes in a column one_way on a row for each direction",
                FROM,
            )
            continue
        if cost is None:
            sheet.remarks.assume("A link without unit_cost carries backups for nothing", name)
        for hop in hops:
            seen[hop] = row.number
            estate.arcs[hop] = Arc(*hop, latency or 0, bandwidth or 0, cost or 0)
            if is_whole and bandwidth is not None:
                estate.whole_capacity[hop] = row
        for links, _ in _risks_of(row, estate):
            links.append((tail, head))
    linked = {end for hop in estate.arcs for end in hop}
    for node in (node for node in estate.nodes if node.id not in linked):
        sheet.remarks.assume("A site without any link plays no part", node.id)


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


def _risks_of(row: Row, estate: Estate) -> Iterator[tuple[list[Hop], list[str]]]:
    for part in dict.fromkeys(row.read(layout.RISKS, lambda text: split(text, COMMAS)) or ()):
        if name := str(unquoted(part)):
            first = estate.risk_spellings.setdefault(loose(name), name)
            if first != name:
                row.sheet.remarks.assume(SAME_NAME, f"{name!r} is {first!r}")
            yield estate.risks.setdefault(first, ([], []))


def _read_risk_members(sheet: Sheet, estate: Estate) -> None:
    for row in sheet.rows():
        name, sites = row.name(layout.RISK), estate.site_names
        links, nodes = estate.risks.setdefault(name, ([], [])) if name else ([], [])
        if site := row.reference(layout.SITE, sites, needed=False):
            nodes.append(site)
        is_link = row.has(FROM) or row.has(TO)
        tail, head = (row.reference(end, sites, needed=is_link) for end in (FROM, TO))
        if tail and head and ((tail, head) in estate.arcs or (head, tail) in estate.arcs):
            links.append((tail, head))
        elif is_link and estate.has_all_links:
            row.mistake(f"no link joins {tail!r} and {head!r}", TO)
    for name, (links, nodes) in estate.risks.items():
        if len(links) + len(nodes) == 1:  # perhaps a misspelling
            sheet.remarks.assume("A risk with one member adds nothing to its own failure", name)


def _read_types(sheet: Sheet, by_site: Sheet, estate: Estate) -> None:
    rows = {}
    for row, name in named_rows(sheet, layout.FUNCTION):
        rate = row.amount(layout.MAX_RATE, needed=True, positive=True)
        cost = row.amount(layout.INSTALL_COST)
        if name:
            rows[name] = row, rate, cost
    if sheet.is_whole:
        estate.type_names = Names("function", rows)

    prices: dict[str, dict[str, float]] = {}
    seen: dict[tuple[str, str], int] = {}
    for row in by_site.rows():
        type_ = row.reference(layout.FUNCTION, estate.type_names)
        site = row.reference(layout.SITE, estate.site_names)
        price = row.amount(layout.INSTALL_COST, needed=True)
        if type_ and site and is_first(seen, (type_, site), row, f"{type_} at {site}", layout.SITE):
            prices.setdefault(type_, {})[site] = price or 0

    for name, (row, rate, cost) in rows.items():
        own = prices.get(name, {})
        unpriced = [node.id for node in estate.nodes if node.slots and node.id not in own]
        if unpriced and not row.has(layout.INSTALL_COST) and sheet.is_whole:
            where = f", and install_costs has no row for {unpriced[0]!r}" * bool(own)
            row.mistake(f"the cell is empty{where}; give a price, or 0", layout.INSTALL_COST)
        by_node = own if cost is None else dict.fromkeys(unpriced, cost) | own
        price_list = by_node if own or cost is None else cost
        estate.types[name] = FunctionType(name, rate or LARGEST, price_list)
