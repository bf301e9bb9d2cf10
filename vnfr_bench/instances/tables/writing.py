"""An instance as tables that read back to the same instance."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from vnfr_bench.instances.files.atomic import write_atomically
from vnfr_bench.instances.files.headings import FROM, LAT, LATENCY, LON, TO, UNIT_COST, Field
from vnfr_bench.instances.files.numerals import plain, unmistakable
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.growth import as_percent
from vnfr_bench.instances.tables.names import quoted, skeleton
from vnfr_bench.instances.tables.reliability import complement
from vnfr_bench.instances.tables.risks import is_answer
from vnfr_bench.instances.tables.settings import setting_cells
from vnfr_bench.instances.tables.site_lists import site_list
from vnfr_bench.problem import Arc, Chain, Hop, InputError, Instance, Node, Risk

Value = str | float | None
Table = tuple[Sequence[Field], Sequence[Sequence[Value]]]
Tables = Mapping[layout.Layout, Table]

_Rows = list[dict[Field, Value]]


def write_tables(
    instance: Instance, path: str | Path, settings: Mapping[str, Any] | None = None
) -> None:
    """Write an instance as a planner's tables.

    Args:
        instance: The network and its chains.
        path: A workbook if it ends in ``.xlsx``, else a folder for a CSV file a sheet.
        settings: As a ``Reading`` has them. They get a sheet of their own.
    """
    save(tables_of(instance, settings or {}), Path(path))


def save(tables: Tables, path: Path) -> None:
    """With a table of notes on the columns."""
    notes = [
        (sheet.name, layout.heading_of(field), sheet.notes[field])
        for sheet, (fields, _) in tables.items()
        for field in fields
    ]
    if path.suffix.lower() == ".xlsx":
        from vnfr_bench.instances.files.xlsx import Column, Tab, write_workbook

        tabs = [
            Tab(
                sheet.name,
                [Column(layout.heading_of(f), note=sheet.notes[f]) for f in fields],
                rows,
            )
            for sheet, (fields, rows) in tables.items()
        ]
        explained = Tab("notes", [Column("sheet"), Column("column"), Column("note")], notes)
        write_workbook([*tabs, explained], path)
        return
    for sheet, (fields, rows) in tables.items():
        _write_csv(path / f"{sheet.name}.csv", [list(map(layout.heading_of, fields)), *rows])
    _write_csv(path / "notes.csv", [("sheet", "column", "note"), *notes])
    for stale in (path / f"{sheet.name}.csv" for sheet in layout.LAYOUTS if sheet not in tables):
        try:
            stale.unlink(missing_ok=True)  # it would be read with the others
        except OSError as error:
            raise InputError(f"{stale}: cannot be removed ({error.strerror})") from None


def tables_of(instance: Instance, settings: Mapping[str, Any]) -> Tables:
    links = list(_links(instance.whole_arcs))
    risks_of = _risk_columns(instance, [_link_of(instance, arc) for arc, _ in links])
    sites = [node.id for node in instance.sites]
    sheets: dict[layout.Layout, _Rows] = {
        layout.SITES: [
            {
                layout.SITE: quoted(node.id),
                layout.SLOTS: node.slots,
                layout.OPENING_COST: node.opening_cost,
                layout.OPEN: "yes" if node.open else None,
                LAT: node.lat,
                LON: node.lon,
                layout.RISKS: risks_of.get(node.id),
                **_figure(node),
                **_resource_cells(node.resources),
            }
            for node in instance.sites
        ],
        layout.LINKS: [
            {
                FROM: quoted(arc.tail),
                TO: quoted(arc.head),
                LATENCY: arc.latency,
                layout.BANDWIDTH: arc.bandwidth,
                UNIT_COST: arc.unit_cost,
                layout.ONE_WAY: "yes" if one_way else None,
                layout.RISKS: risks_of.get(_link_of(instance, arc)),
                layout.LINK: quoted(arc.circuit) if arc.circuit else None,
                **_figure(arc),
            }
            for arc, one_way in links
        ],
        layout.TYPES: [
            {
                layout.FUNCTION: quoted(type_.id),
                layout.MAX_RATE: type_.max_rate,
                layout.INSTALL_COST: None if isinstance(cost, Mapping) else cost,
                **_resource_cells(type_.needs),
            }
            for type_ in instance.functions
            for cost in [type_.install_cost]
        ],
        layout.CHAINS: [_chain_row(chain, sites) for chain in instance.chains],
        layout.DEPLOYED: [
            {
                layout.SITE: quoted(install.node),
                layout.FUNCTION: quoted(install.type),
                layout.COUNT: install.count,
            }
            for install in instance.deployed
        ],
        layout.UPGRADES: [
            {
                **_reference(instance, upgrade.link),
                layout.MODULE: upgrade.bandwidth,
                layout.MODULE_COST: upgrade.cost,
                layout.MOST: upgrade.most,
            }
            for upgrade in instance.upgrades
        ],
        layout.INSTALL_COSTS: [
            {
                layout.FUNCTION: quoted(type_.id),
                layout.SITE: quoted(site),
                layout.INSTALL_COST: cost,
            }
            for type_ in instance.functions
            if isinstance(type_.install_cost, Mapping)
            for site, cost in type_.install_cost.items()
        ],
        layout.RISK_MEMBERS: [] if risks_of else list(_risk_rows(instance)),
        layout.RISK_LIST: [
            {layout.RISK: quoted(risk.id), **_figure(risk)}
            for risk in instance.risks
            if risk.unavailability
        ],
        layout.FURTHER_RESOURCES: list(_further_resources(instance)),
        layout.SETTINGS: [
            {layout.SETTING: key, layout.VALUE: value}
            for key, value in setting_cells(settings, sites)
        ],
        layout.NAMING: [{layout.NAME: quoted(instance.name)}] if instance.name else [],
    }
    return {
        sheet: _table(sheet, rows)
        for sheet, rows in sheets.items()
        if rows or not sheet.is_optional or sheet in (layout.TYPES, layout.NAMING)
    }


def _table(sheet: layout.Layout, rows: _Rows) -> Table:
    """Without the optional columns that would be empty."""
    needed = {choices[0] for choices in sheet.needs}
    fields = [
        field
        for field in sheet.fields
        if field in needed or any(row.get(field) is not None for row in rows)
    ]
    values = ([row.get(field) for field in fields] for row in rows)
    return fields, [
        [value if isinstance(value, str | None) else plain(value) for value in row]
        for row in values
    ]


def _links(arcs: Sequence[Arc]) -> Iterator[tuple[Arc, bool]]:
    """An arc that its own reverse follows is a link. Any other is one way, to keep their order."""
    index = 0
    while index < len(arcs):
        arc = arcs[index]
        is_link = replace(arc, tail=arc.head, head=arc.tail) in arcs[index + 1 : index + 2]
        is_link = is_link and arcs[index + 1].circuit == arc.circuit
        yield arc, not is_link
        index += 1 + is_link


def _link_of(instance: Instance, arc: Arc) -> Hop:
    """As a risk names it."""
    circuit = instance.circuits.get(arc.circuit)
    hop = (arc.tail, arc.head)
    return circuit.link if circuit and hop not in instance.arc else hop


def _reference(instance: Instance, link: Hop) -> dict[Field, Value]:
    circuit = instance.circuits.get(link[0]) or instance.circuits.get(link[1])
    tail, head = circuit.ends if circuit else link
    name = quoted(circuit.id) if circuit else None
    return {FROM: quoted(tail), TO: quoted(head), layout.LINK: name}


def _figure(owner: Node | Arc | Risk) -> dict[Field, Value]:
    """An availability, unless its digits would not give the same number back."""
    if not (down := owner.unavailability):
        return {}
    if complement(up := complement(down)) == down:
        return {layout.AVAILABILITY: up}
    return {layout.UNAVAILABILITY: down}


def _risk_columns(instance: Instance, links: Sequence[Hop]) -> dict[str | Hop, str]:
    """The cells for sites and links; none if they would not give the very same risks back."""
    names: dict[str | Hop, list[str]] = {}
    for risk in instance.risks:
        members: list[str | Hop] = [*risk.nodes, *risk.links]
        for member in members:
            names.setdefault(member, []).append(risk.id)
    parts: list[str | Hop] = [*instance.node, *links]
    again: dict[str, list[str | Hop]] = {}
    for part in parts:
        for name in dict.fromkeys(names.get(part, ())):
            again.setdefault(name, []).append(part)
    is_same = list(again.items()) == [
        (risk.id, [*risk.nodes, *risk.links]) for risk in instance.risks
    ]
    if not is_same or len(set(map(skeleton, again))) < len(again):
        return {}
    return {
        part: ", ".join(quoted(risk, is_answer(risk)) for risk in risks)
        for part, risks in names.items()
    }


def _risk_rows(instance: Instance) -> Iterator[dict[Field, Value]]:
    for risk in instance.risks:
        members: _Rows = [{layout.SITE: quoted(node)} for node in risk.nodes]
        members += (_reference(instance, link) for link in risk.links)
        yield from ({layout.RISK: quoted(risk.id), **member} for member in members or [{}])


def _resource_cells(amounts: Mapping[str, float]) -> dict[Field, Value]:
    return {field: amounts.get(field.name) for field in layout.RESOURCES}


def _further_resources(instance: Instance) -> Iterator[dict[Field, Value]]:
    """Those that have no column."""
    with_column = {field.name for field in layout.RESOURCES}
    owners = [(layout.SITE, node.id, node.resources) for node in instance.sites]
    owners += ((layout.FUNCTION, type_.id, type_.needs) for type_ in instance.functions)
    for kind, owner, amounts in owners:
        for name, amount in amounts.items():
            if name not in with_column:
                yield {layout.RESOURCE: quoted(name), kind: quoted(owner), layout.AMOUNT: amount}


def _chain_row(chain: Chain, sites: Sequence[str]) -> dict[Field, Value]:
    bounds = [function.max_latency for function in chain.functions]
    steps = (f"{quoted(function.type)}@{quoted(function.node)}" for function in chain.functions)
    listed = " > ".join("none" if bound is None else unmistakable(bound) for bound in bounds)
    return {
        layout.CHAIN: quoted(chain.id),
        layout.RATE: chain.rate,
        layout.SOURCE: site_list(chain.starts, sites),
        layout.DESTINATION: site_list(chain.ends, sites),
        layout.FUNCTIONS: " > ".join(steps) or None,
        layout.MAX_LATENCY: chain.max_latency,
        layout.PATH: " > ".join(map(quoted, chain.path)),
        layout.FUNCTION_LATENCY: (
            listed if len(bounds) > 1 and set(bounds) != {None} else next(iter(bounds), None)
        ),
        layout.WEIGHT: None if chain.weight == 1 else chain.weight,
        layout.TARGET: chain.availability_target,
        layout.MOVE_COST: chain.move_cost,
        layout.YEARLY_GROWTH: as_percent(chain.yearly_growth) if chain.yearly_growth else None,
    }


def _write_csv(path: Path, rows: Iterable[Sequence[Value]]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    # Without a byte-order mark, Excel garbles accents.
    write_atomically(path, "\ufeff" * (not text.getvalue().isascii()) + text.getvalue())
