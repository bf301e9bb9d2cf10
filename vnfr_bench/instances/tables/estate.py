"""What an operator owns, and the sheets for its sites, their risks and the kinds of function."""

from collections import defaultdict
from dataclasses import dataclass, field

from vnfr_bench.instances.files.headings import FROM, LAT, LON, TO, Field
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet, is_first, named_rows, shown
from vnfr_bench.instances.tables.names import Names, unquoted
from vnfr_bench.instances.tables.reliability import Reliability
from vnfr_bench.instances.tables.resources import Resources
from vnfr_bench.instances.tables.risks import Risks
from vnfr_bench.problem import Arc, FunctionType, Hop, InputError, Node, link_of
from vnfr_bench.problem.circuits import Circuit, link_name
from vnfr_bench.problem.numbers import LARGEST


@dataclass
class Estate:
    """A value that is wrong has a stand-in, so that the rest can still be checked."""

    risks: Risks
    reliability: Reliability
    resources: Resources
    nodes: list[Node] = field(default_factory=list)
    arcs: dict[Hop, Arc] = field(default_factory=dict)
    """With the ``nodes``, spliced as an instance has them."""
    circuits: dict[str, Circuit] = field(default_factory=dict)
    parallel: dict[Hop, list[Circuit]] = field(default_factory=dict)
    """The same, by their ends."""
    named: dict[str, dict[Hop, Hop]] = field(default_factory=lambda: defaultdict(dict))
    """For each name of a link, and each two sites between which it is used, the link."""
    whole_capacity: dict[Hop, Row] = field(default_factory=dict)
    """The arcs whose bandwidth still includes the nominal traffic, each with its row."""
    unbuilt: set[Hop] = field(default_factory=set)
    """The arcs that could be built, and carry nothing today."""
    types: dict[str, FunctionType] = field(default_factory=dict)
    site_names: Names | None = None
    link_names: Names | None = None
    type_names: Names | None = None
    """None where the sheet that defines them could not be read."""
    has_all_links: bool = True
    has_all_latencies: bool = True

    def links_in(self, row: Row, cure: str = "") -> list[Hop]:
        """The one that the row's ``link`` names, or else all between its ``from`` and ``to``."""
        if row.has(layout.LINK) and not (row.has(FROM) or row.has(TO)):
            return self._named_in(row, None)
        tail, head = (row.reference(end, self.site_names) for end in (FROM, TO))
        if tail is None or head is None:
            return []
        ends = link_of((tail, head))
        if ends in self.parallel:
            all_of_them = [circuit.link for circuit in self.parallel[ends]]
            return self._named_in(row, ends) if row.has(layout.LINK) else all_of_them
        if (tail, head) in self.arcs or (head, tail) in self.arcs:
            return [(tail, head)]
        if self.has_all_links:
            row.mistake(f"no link joins {tail!r} and {head!r}{cure}", TO)
        return []

    def link_named(self, row: Row, text: str, ends: Hop | None) -> Hop:
        """Between these ``ends``, or anywhere."""
        places = self.named[name := row.look_up(text, self.link_names)]
        if ends and ends not in places:
            raise InputError(f"link {name!r} does not join {ends[0]!r} and {ends[1]!r}")
        if not ends and len(places) > 1:
            raise InputError(f"several links are called {name!r}; give its ends as from and to")
        return places[ends or next(iter(places))]

    def link_name(self, hop: Hop, joint: str = " - ") -> str:
        return link_name(hop, self.circuits, joint)

    def _named_in(self, row: Row, ends: Hop | None) -> list[Hop]:
        if not self.link_names:
            return []
        link = row.read(layout.LINK, lambda text: self.link_named(row, text, ends))
        return [link] if link else []


def site_names_in(sheet: Sheet) -> Names | None:
    """Ahead of the rest of the sheet, since the settings name sites and the sites need them."""
    return Names("site", _column(sheet, layout.SITE)) if sheet.is_whole else None


def type_names_in(sheet: Sheet) -> Names | None:
    if not sheet.is_present:
        cure = "; the table 'functions' is missing, and task=template shows it"
        return Names("function", (), cure)
    return Names("function", _column(sheet, layout.FUNCTION)) if sheet.is_whole else None


def _column(sheet: Sheet, of: Field) -> list[str]:
    names = (str(unquoted(shown(row.cell(of)))) for row in sheet.rows())
    return [name for name in names if name]


def read_sites(sheet: Sheet, estate: Estate) -> None:
    for row, name in named_rows(sheet, layout.SITE):
        slots = row.count(layout.SLOTS)
        cost = row.amount(layout.OPENING_COST)
        is_open = row.flag(layout.OPEN)
        lon = row.degrees(LON)
        lat = row.degrees(LAT)
        figure = estate.reliability.unavailability(row, name or "")
        free = estate.resources.of_site(row, name or "")
        if name is None:
            continue
        if abs(lat or 0) > 90 or abs(lon or 0) > 360:
            sheet.remarks.doubt("Coordinates that are not on the globe are drawn as given", name)
        if slots is None and any(free.values()):
            summary = "A site without slots has no room for a new instance, whatever it has free"
            sheet.remarks.doubt(summary, name)
        elif slots is None:
            sheet.remarks.assume("A site without slots has no room for a new instance", name)
        if cost is None and slots and not is_open:
            summary = "A site without opening_cost opens for nothing"
            row.take_as_free(layout.OPENING_COST, summary, name)
        down = estate.reliability.or_never(figure, "site", name)
        estate.nodes.append(
            Node(name, slots or 0, cost or 0, is_open, lon, lat, down, resources=free)
        )
        for risk in estate.risks.names_in(row):
            estate.risks.sites[risk].append(name)


def read_risks(sheet: Sheet, estate: Estate) -> None:
    """A row gives a risk a member, a figure, or both."""
    for row in sheet.rows():
        risk = estate.risks.subject_of(row)
        site = row.reference(layout.SITE, estate.site_names, needed=False)
        links = estate.links_in(row) if any(map(row.has, (FROM, TO, layout.LINK))) else []
        figure = estate.reliability.unavailability(row, risk or "")
        if not risk:
            continue
        estate.risks.sites[risk] += [site] if site else []
        estate.risks.links[risk] += links
        if figure is not None and estate.risks.unavailability.setdefault(risk, figure) != figure:
            row.mistake(f"an earlier row gives {risk!r} other figures; give them once", layout.RISK)


def read_types(sheet: Sheet, by_site: Sheet, estate: Estate) -> None:
    rows = {}
    for row, name in named_rows(sheet, layout.FUNCTION):
        rate = row.amount(layout.MAX_RATE, needed=True, positive=True)
        cost = row.amount(layout.INSTALL_COST)
        needs = estate.resources.of_function(row, name or "")
        if name:
            rows[name] = row, rate, cost, needs

    prices: dict[str, dict[str, float]] = {}
    seen: dict[tuple[str, str], int] = {}
    for row in by_site.rows():
        type_ = row.reference(layout.FUNCTION, estate.type_names)
        site = row.reference(layout.SITE, estate.site_names)
        price = row.amount(layout.INSTALL_COST, needed=True)
        if type_ and site and is_first(seen, (type_, site), row, f"{type_} at {site}", layout.SITE):
            prices.setdefault(type_, {})[site] = price or 0

    for name, (row, rate, cost, needs) in rows.items():
        site_prices = prices.get(name, {})
        unpriced = [node.id for node in estate.nodes if node.slots and node.id not in site_prices]
        if unpriced and not row.has(layout.INSTALL_COST) and sheet.is_whole:
            where = f", and install_costs has no row for {unpriced[0]!r}" * bool(site_prices)
            row.mistake(f"the cell is empty{where}; give a price, or 0", layout.INSTALL_COST)
        by_node = site_prices if cost is None else dict.fromkeys(unpriced, cost) | site_prices
        price_list = by_node if site_prices or cost is None else cost
        estate.types[name] = FunctionType(name, rate or LARGEST, price_list, needs)
