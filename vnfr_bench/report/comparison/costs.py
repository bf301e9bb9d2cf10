"""The table of each option's cost by kind."""

from collections.abc import Sequence

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.report.comparison.numbers import CHANGE, MONEY, NO_PLAN, Cell, change
from vnfr_bench.report.comparison.option import Option, with_plans
from vnfr_bench.report.comparison.part import Layout, Part

_KINDS = {
    "New instances": "installs",
    "Sites to open": "openings",
    "Link modules": "upgrades",
    "Bandwidth for backups": "routing",
}


def costs_part(options: Sequence[Option]) -> Part:
    """The changes are against the first option that has a plan."""
    first, *others = with_plans(options)

    def row(label: str, term: str) -> list[Cell]:
        costs = [_cost(option, term) if option.outcome else NO_PLAN for option in options]
        changes = [change(_cost(first, term), _cost(other, term)) for other in others]
        return [label, *costs, *changes]

    columns = [Column("Kind"), *(Column(option.name, MONEY) for option in options)]
    columns += change_columns(others)
    rows = [row(label, term) for label, term in _KINDS.items()]
    if any(option.planned.moves for option in (first, *others)):
        rows.append(row("Moves", "moves"))
    note = f"Changes are against {first.quoted}." if others else ""
    table = Tab("Cost", columns, rows, row("Total", "total"))
    return Part("Cost by kind", [], table, note, Layout(leading=1))


def change_columns(others: Sequence[Option]) -> list[Column]:
    if len(others) == 1:
        return [Column("Change in cost", CHANGE)]
    return [Column(f"Change in cost, {other.name}", CHANGE) for other in others]


def _cost(option: Option, term: str) -> float:
    return getattr(option.planned.cost, term)
