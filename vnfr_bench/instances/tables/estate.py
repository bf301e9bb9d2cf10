"""What an operator owns, and the sheets for its sites, their risks and the kinds of function."""

from dataclasses import dataclass, field

from vnfr_bench.instances.files.headings import FROM, LAT, LON, TO
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet, is_first, named_rows
from vnfr_bench.instances.tables.names import Names
from vnfr_bench.instances.tables.risks import Risks
from vnfr_bench.problem import Arc, FunctionType, Hop, Node
from vnfr_bench.problem.numbers import LARGEST


@dataclass
class Estate:
    """A value that is wrong has a stand-in, so that the rest can still be checked."""

    risks: Risks
    nodes: list[Node] = field(default_factory=list)
    arcs: dict[Hop, Arc] = field(default_factory=dict)
    whole_capacity: dict[Hop, Row] = field(default_factory=dict)
    """The arcs whose bandwidth still includes the nominal traffic, each with its row."""
    unbuilt: set[Hop] = field(default_factory=set)
    """The arcs that could be built, and carry nothing today."""
    types: dict[str, FunctionType] = field(default_factory=dict)
    site_names: Names | None = None
    type_names: Names | None = None
    """None where the sheet that defines them could not be read."""
    has_all_links: bool = True
    has_all_latencies: bool = True

    def link_in(self, row: Row, cure: str = "") -> Hop | None:
        """The link that the row's ``from`` and ``to`` name."""
        tail, head = (row.reference(end, self.site_names) for end in (FROM, TO))
        if tail is None or head is None:
            return None
        if (tail, head) in self.arcs or (head, tail) in self.arcs:
            return tail, head
        if self.has_all_links:
            row.mistake(f"no link joins {tail!r} and {head!r}{cure}", TO)
        return None


def read_sites(sheet: Sheet, estate: Estate) -> None:
    for row, name in named_rows(sheet, layout.SITE):
        slots, cost = row.count(layout.SLOTS), row.amount(layout.OPENING_COST)
        is_open, lon, lat = row.flag(layout.OPEN), row.degrees(LON), row.degrees(LAT)
        if name is None:
            continue
        if abs(lat or 0) > 90 or abs(lon or 0) > 360:
            sheet.remarks.doubt("Coordinates that are not on the globe are drawn as given", name)
        if slots is None:
            sheet.remarks.assume("A site without slots has no room for a new instance", name)
        if cost is None and slots and not is_open:
            summary = "A site without opening_cost opens for nothing"
            row.take_as_free(layout.OPENING_COST, summary, name)
        estate.nodes.append(Node(name, slots or 0, cost or 0, is_open, lon, lat))
        for risk in estate.risks.names_in(row):
            estate.risks.sites[risk].append(name)
    if sheet.is_whole:
        estate.site_names = Names("site", (node.id for node in estate.nodes))


def read_risk_members(sheet: Sheet, estate: Estate) -> None:
    for row in sheet.rows():
        risk = estate.risks.subject_of(row)
        site = row.reference(layout.SITE, estate.site_names, needed=False)
        link = estate.link_in(row) if row.has(FROM) or row.has(TO) else None
        if risk and site:
            estate.risks.sites[risk].append(site)
        if risk and link:
            estate.risks.links[risk].append(link)


def read_types(sheet: Sheet, by_site: Sheet, estate: Estate) -> None:
    rows = {}
    for row, name in named_rows(sheet, layout.FUNCTION):
        rate = row.amount(layout.MAX_RATE, needed=True, positive=True)
        cost = row.amount(layout.INSTALL_COST)
        if name:
            rows[name] = row, rate, cost
    if sheet.is_whole or not sheet.is_present:
        cure = "; the table 'functions' is missing, and task=template shows it"
        estate.type_names = Names("function", rows, cure * (not sheet.is_present))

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
