"""How much of the time things are down: as their rows say, or as the settings assume."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from vnfr_bench.instances.files.headings import LENGTH, Field
from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.files.units import HOURS_A_YEAR
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, digits_and_unit, is_stored_share, shown
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import show

CUTS = "cuts_per_1000km"
REPAIR = "repair_hours"


def share_in(row: Row, of: Field) -> float | None:
    """Of the time, as ``99.99%`` or ``0.9999``."""

    def parse(text: str) -> float:
        digits, unit = digits_and_unit(text)
        unit = unit or row.stated_unit(of).replace("percent", "%")
        heading = row.sheet.columns[of][1].text
        number = parse_number(digits, ".,")  # a share has no thousands
        says_percent = bool(unit) or "%" in heading or "percent" in heading.lower()
        is_percent = says_percent and not is_stored_share(text)
        if not (unit or is_percent) and number > 1 and of is not layout.UNAVAILABILITY:
            is_percent = True
            row.sheet.remarks.assume(f"In {row.sheet.layout.name}, {of.name} above 1 is in percent")
        if unit not in ("", "%") or not 0 <= number <= (100 if is_percent else 1):
            example = "0.01% or 0.0001" if of is layout.UNAVAILABILITY else "99.99% or 0.9999"
            raise InputError(f"write a share of the time, as {example}, not {shown(text)[:40]!r}")
        return plain(float(Decimal(str(number)) / 100) if is_percent else number)

    return row.read(of, parse)


def complement(share: float) -> float:
    """In decimals, so that 0.9999 gives 0.0001 exactly."""
    return plain(float(1 - Decimal(f"{share:.15g}")))


class Reliability:
    """It reads each row's figure, and tells at the end what has none."""

    def __init__(self, settings: Mapping[str, Any], remarks: Remarks) -> None:
        self._cuts = settings.get(CUTS)
        self._repair = settings.get(REPAIR)
        self._remarks = remarks
        self._without: dict[str, list[str]] = {"link": [], "site": [], "risk": []}
        self._has_figures = False
        self._has_lengths = False
        if (self._cuts is None) != (self._repair is None):
            given, missing = (REPAIR, CUTS) if self._cuts is None else (CUTS, REPAIR)
            remarks.mistake(f"the setting {given} needs {missing} too; give both, or neither")

    def unavailability(self, row: Row, name: str) -> float | None:
        """By the first of the columns that is filled."""
        up = share_in(row, layout.AVAILABILITY)
        down = share_in(row, layout.UNAVAILABILITY)
        mtbf = row.amount(layout.MTBF, positive=True)
        mttr = row.amount(layout.MTTR)
        figures = {
            layout.AVAILABILITY: None if up is None else complement(up),
            layout.UNAVAILABILITY: down,
            layout.MTBF: None if mtbf is None or mttr is None else _share_down(1 / mtbf, mttr),
        }
        given = [(of, figure) for of, figure in figures.items() if figure is not None]
        if not given:
            if row.has(layout.MTBF) != row.has(layout.MTTR):
                missing = layout.MTTR if row.has(layout.MTBF) else layout.MTBF
                row.mistake("mtbf and mttr go together; give both, or an availability", missing)
            return None
        (of, figure), *others = given
        for other, _ in others:
            self._remarks.assume(f"Where {of.name} is given, {other.name} is not used", name)
        if figure >= 1:
            row.mistake("that would be down all the time; leave the cell empty, or correct it", of)
            return None
        if figure > 0.5:
            self._remarks.doubt("By its figures, something is down most of the time", name)
        self._has_figures = True
        return figure

    def of_link(self, rows: Sequence[Row], name: str) -> float | None:
        """It may have a row for each direction. Both fail together, so the worse figure counts."""
        if figures := {self.unavailability(row, name) for row in rows} - {None}:
            if len(figures) > 1:
                self._remarks.assume(
                    "Of a link's two figures for availability, the worse counts", name
                )
            return max(figure or 0 for figure in figures)
        if not (row := max(rows, key=lambda row: row.amount(LENGTH) or 0)).has(LENGTH):
            return None
        self._has_lengths = True
        if self._cuts is None or self._repair is None or (km := row.amount(LENGTH)) is None:
            return None
        down = _share_down(self._cuts * km / 1000 / HOURS_A_YEAR, self._repair)
        if down >= 1:
            row.mistake(f"by {CUTS} and {REPAIR}, it would be down all the time", LENGTH)
            return None
        self._has_figures = True
        self._remarks.assume(
            f"A link without a figure of its own is cut at a rate of {show(self._cuts)} a year "
            f"for each 1,000 km, and takes {show(self._repair)} h to repair",
            f"{name}: {show(km)} km, so up {100 * (1 - down):.6g}% of the time",
        )
        return down

    def or_never(self, figure: float | None, kind: str, name: str) -> float:
        """Without a figure, a link, a site or a risk is never down."""
        if figure is None:
            self._without[kind].append(name)
        return figure or 0

    def finish(self, has_targets: bool) -> None:
        remarks = self._remarks
        if self._has_figures:
            for kind, names in self._without.items():
                for name in names:
                    summary = f"For availability, a {kind} without a figure is never down"
                    (remarks.doubt if kind == "link" else remarks.assume)(summary, name)
            return
        summary = "Availability is not worked out"
        cure = "give links an availability"
        if self._has_lengths:
            cure += f", or set {CUTS} and {REPAIR} to derive it from their lengths"
        if self._cuts is not None:
            remarks.doubt(summary, f"{CUTS} needs links with a length")
        elif has_targets:
            remarks.doubt(summary, cure)
        elif self._has_lengths:
            remarks.assume(f"{summary}; {cure}")


def _share_down(failures_an_hour: float, repair_hours: float) -> float:
    odds = failures_an_hour * repair_hours
    return plain(float(f"{odds / (1 + odds):.12g}")) if odds < 1e15 else 1
