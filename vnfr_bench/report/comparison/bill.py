"""The lines of the bills that differ, with their quantities side by side."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import fsum

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.problem import opened_sites
from vnfr_bench.problem.numbers import counted
from vnfr_bench.problem.plan import installs_by_pool, modules_by_link
from vnfr_bench.report.comparison.costs import change_columns
from vnfr_bench.report.comparison.input_records import link_title
from vnfr_bench.report.comparison.numbers import AMOUNT, MONEY, Cell, change, exact, is_same
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.comparison.part import Layout, Part
from vnfr_bench.report.plans.cells import Row, price
from vnfr_bench.report.plans.wording import placement


@dataclass(frozen=True, order=True)
class _Item:
    what: str
    where: str
    unit: str


@dataclass(frozen=True)
class _Purchase:
    quantity: float = 0
    cost: float = 0


_Line = Sequence[_Purchase]
"""What each option buys of one item."""


def bill_part(options: Sequence[Option]) -> Part:
    """Of two or more options that have plans."""
    bills = [_bill(option) for option in options]
    items = sorted({item for bill in bills for item in bill})
    lines = {item: [bill.get(item, _Purchase()) for bill in bills] for item in items}
    same = [line for line in lines.values() if _is_same(line)]
    differing = [item for item in items if not _is_same(lines[item])]
    differing.sort(key=lambda item: -max(map(abs, _changes(lines[item]))))
    listed = {item: lines[item] for item in differing}
    note = (
        "Under each name is the quantity that it buys. The largest changes against "
        f"{options[0].quoted} come first. Bandwidth is what is billed, for each direction."
    )
    return Part(
        "The bill, where it differs",
        [_summary(len(differing), same)],
        _table(options, listed, shows_costs=False),
        note,
        Layout(leading=3),
        _table(options, listed, shows_costs=True),
    )


def _bill(option: Option) -> dict[_Item, _Purchase]:
    bill = dict([*_moves(option), *_at_sites(option), *_modules(option)]) | _bandwidth(option)
    return {item: purchase for item, purchase in bill.items() if purchase.quantity}


def _moves(option: Option) -> Iterator[tuple[_Item, _Purchase]]:
    for move in option.planned.moves:
        item = _Item(f"Move {move.chain}", f"to {placement(move.after)}", "move")
        yield item, _Purchase(1, move.price)


def _at_sites(option: Option) -> Iterator[tuple[_Item, _Purchase]]:
    instance = option.instance
    plan = option.planned.plan
    for site in opened_sites(instance, plan):
        yield _Item("Open the site", site, "site"), _Purchase(1, instance.node[site].opening_cost)
    for (site, type_), count in installs_by_pool(plan.installs).items():
        function = instance.function[type_]
        item = _Item(f"Install {type_} ({exact(function.max_rate)} Mbit/s)", site, "instance")
        yield item, _Purchase(count, count * function.cost_at(site))


def _modules(option: Option) -> Iterator[tuple[_Item, _Purchase]]:
    for link, count in modules_by_link(option.planned.plan.upgrades).items():
        offer = option.instance.upgrade[link]
        what = f"Add a module ({exact(offer.bandwidth)} Mbit/s each way)"
        item = _Item(what, link_title(option.instance, link), "module")
        yield item, _Purchase(count, count * offer.cost)


def _bandwidth(option: Option) -> dict[_Item, _Purchase]:
    """The two halves of a parallel circuit have one name, and make one line."""
    instance = option.instance
    bill: dict[_Item, _Purchase] = {}
    for hop, amount in option.planned.billed.items():
        item = _Item("Bandwidth", instance.link_name(hop, " → "), "Mbit/s")
        half = bill.get(item, _Purchase())
        cost = amount * instance.arc[hop].unit_cost
        bill[item] = _Purchase(max(half.quantity, amount), half.cost + cost)
    return bill


def _is_same(line: _Line) -> bool:
    same_quantity = all(is_same(line[0].quantity, purchase.quantity) for purchase in line)
    return same_quantity and not any(_changes(line))


def _changes(line: _Line) -> list[float]:
    return [change(line[0].cost, purchase.cost) for purchase in line[1:]]


def _summary(differing: int, same: Sequence[_Line]) -> str:
    if not (differing or same):
        return "No plan buys anything."
    cost = price(fsum(line[0].cost for line in same))
    if not differing:
        return f"The bills are the same: {counted(len(same), 'line')}, for {cost}."
    summary = f"The bills differ in {differing:,} of {counted(differing + len(same), 'line')}."
    return f"{summary} What is the same costs {cost}." if same else summary


def _table(options: Sequence[Option], lines: Mapping[_Item, _Line], shows_costs: bool) -> Tab:
    columns = [Column("Item"), Column("Where"), Column("Unit")]
    columns += [Column(option.name, AMOUNT) for option in options]
    total: list[Cell] = ["Total", None, None, *(None for _ in options)]
    if shows_costs:
        columns += [Column(f"Cost, {option.name}", MONEY) for option in options]
        total += [
            fsum(purchase.cost for purchase in bought)
            for bought in zip(*lines.values(), strict=True)
        ]
    columns += change_columns(options[1:])
    first_cost = options[0].planned.cost.total
    total += [change(first_cost, other.planned.cost.total) for other in options[1:]]
    rows: list[Row] = []
    for item, line in lines.items():
        quantities = [round(purchase.quantity, 9) for purchase in line]
        costs = [purchase.cost for purchase in line] if shows_costs else []
        rows.append((item.what, item.where, item.unit, *quantities, *costs, *_changes(line)))
    return Tab("Bill", columns, rows, total)
