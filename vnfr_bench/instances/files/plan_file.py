"""The plan file. Other programs may write it, so keys of their own are let through."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vnfr_bench.instances.files.documents import read_document, write_document
from vnfr_bench.instances.files.entry import Entry, require_format
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.files.plan_entries import (
    choice_of,
    plan_from_dict,
    plan_to_dict,
    read_moves,
    read_paid,
    read_reserves,
    reserve_dict,
)
from vnfr_bench.instances.files.text import naming
from vnfr_bench.problem import (
    Billing,
    Plan,
    Protection,
    Result,
    Rules,
    Scheme,
    Status,
)
from vnfr_bench.problem.numbers import require_amount
from vnfr_bench.problem.plan import Basis
from vnfr_bench.problem.settings import Shortage, implied, require_utilisation, require_years

FORMAT = 4
"""The newest version. A file is written in the oldest that holds it."""

_CLAIMS = (
    "rules", "protection", "cost", "status", "method", "billing", "loss", "shortage", "budget",
    "growth",
)  # fmt: skip
_OF_FORMAT_4 = (
    "max_utilisation", "max_backups", "added_cost", "paid", "years", "move_cost", "vacate", "moves",
    "unmoved_cost",
)  # fmt: skip
_BASIS = "as_baseline"
"""It changes nothing of what a plan means, so a file of any format may have it."""
_WITHOUT_PLAN = ("infeasible", "timeout", "error")


@dataclass(frozen=True)
class PlanFile:
    """A plan, and what its file claims about it: None where the file is silent.

    Attributes:
        plan: The plan itself.
        rules: That it was made under, as in ``Settings``.
        protection: Likewise.
        cost: Not checked: ``check`` recomputes it.
        status: Of the run that made it.
        method: The name of its method.
        billing: How ``cost`` counts bandwidth.
        loss: Not checked: ``replay`` recomputes it.
        shortage: Whether it was allowed to shed sections.
        budget: The most that it was allowed to cost.
        growth: The factor on the traffic that it was made for.
        max_utilisation: The share of each link that it was allowed to use.
        max_backups: The most that a chain was to have.
        added_cost: Not checked: ``check`` recomputes it, as ``cost.added``.
        years: Of growth that it was made for.
        move_cost: The price of moving a chain that has none of its own.
        vacate: The sites that it was to empty.
        unmoved_cost: Of the best plan that was found with nothing moved. It cannot be checked.
    """

    plan: Plan
    rules: Rules | None = None
    protection: Protection | None = None
    cost: float | None = None
    status: Status | None = None
    method: str | None = None
    billing: Billing | None = None
    loss: float | None = None
    shortage: Shortage | None = None
    budget: float | None = None
    growth: float | None = None
    max_utilisation: float | None = None
    max_backups: int | None = None
    added_cost: float | None = None
    years: float | None = None
    move_cost: float | None = None
    vacate: tuple[str, ...] | None = None
    unmoved_cost: float | None = None

    @property
    def has_plan(self) -> bool:
        """False for the file of a run that found none."""
        return self.status not in _WITHOUT_PLAN or bool(self.plan.backups)

    @property
    def scheme(self) -> Scheme:
        """``function`` where the file is silent."""
        return self.plan.scheme


def read_plan(path: str | Path) -> PlanFile:
    """Read a plan. Whether it fits an instance is for ``check`` to say.

    Args:
        path: A JSON or YAML file, or a ``.json.gz`` as the library has them.
    """
    with naming(path):
        data, _ = read_document(path)
        require_format(data, "a plan", FORMAT, foreign_key="chains")
        top = Entry(data, _CLAIMS, tolerant=True)
        stored = PlanFile(
            plan_from_dict(data),
            rules=choice_of(top, "rules", Rules),
            protection=choice_of(top, "protection", Protection),
            cost=top.optional_number("cost"),
            status=choice_of(top, "status", Status),
            method=top.text("method") if "method" in top else None,
            billing=choice_of(top, "billing", Billing),
            loss=top.optional_number("loss"),
            shortage=choice_of(top, "shortage", Shortage),
            budget=top.optional_number("budget"),
            growth=top.optional_number("growth"),
        )
        if Entry(data, ("format",), tolerant=True).count("format") >= 4:
            stored = _with_format_4(stored, Entry(data, _OF_FORMAT_4, tolerant=True))
        stored = replace(stored, plan=replace(stored.plan, basis=_basis(data, stored)))
        if stored.budget is not None:
            require_amount("the plan", "budget", stored.budget)
        if stored.growth is not None:
            require_amount("the plan", "growth", stored.growth, positive=True)
        for name in ("protection", "billing"):
            implied(name, getattr(stored, name), stored.scheme)
        return stored


def write_plan(result: Result, path: str | Path) -> None:
    """Write a plan, with what is known of it.

    Args:
        result: Of any status.
        path: YAML if the suffix asks for it, else JSON.
    """
    version = _format_for(result)
    head = {
        "format": version,
        **({"scheme": result.scheme} if version >= 2 else {}),
        "method": result.method,
        "rules": result.rules,
        "protection": result.protection,
        **({"billing": result.billing} if version >= 3 else {}),
        **_question(result),
        **_rules(result),
        "status": result.status,
        "cost": _finite(result.cost),
        **({} if result.added_cost is None else {"added_cost": _finite(result.added_cost)}),
        **({} if result.unmoved_cost is None else {"unmoved_cost": _finite(result.unmoved_cost)}),
        "bound": _finite(result.bound),
        **(_losses(result) if version >= 3 else {}),
        "cpu_s": _finite(round(result.cpu_s, 6)),
    }
    messages = {"messages": list(result.messages)} if result.messages else {}
    write_document(head | messages | plan_to_dict(result.plan) | _basis_dict(result.plan), path)


def _question(result: Result) -> dict[str, Any]:
    """The settings of format 3 that are not the default."""
    return {
        **({} if result.shortage == "fail" else {"shortage": result.shortage}),
        **({} if result.budget is None else {"budget": plain(result.budget)}),
        **({} if result.growth == 1 else {"growth": plain(result.growth)}),
    }


def _rules(result: Result) -> dict[str, Any]:
    """Those of format 4."""
    share = result.max_utilisation
    return {
        **({} if share == 1 else {"max_utilisation": plain(share)}),
        **({} if result.max_backups is None else {"max_backups": int(result.max_backups)}),
        **({"years": plain(result.years)} if result.years else {}),
        **({} if result.move_cost is None else {"move_cost": plain(result.move_cost)}),
        **({"vacate": list(result.vacate)} if result.vacate else {}),
    }


def _with_format_4(stored: PlanFile, top: Entry) -> PlanFile:
    share = top.optional_number("max_utilisation")
    if share is not None:
        require_utilisation(share)
    most = top.count("max_backups") if "max_backups" in top else None
    if most is not None:
        require_amount("the plan", "max_backups", most, positive=True)
    years = top.optional_number("years")
    if years is not None:
        require_years(years)
    move_cost = top.optional_number("move_cost")
    if move_cost is not None:
        require_amount("the plan", "move_cost", move_cost)
    paid = read_paid(top["paid"]) if "paid" in top else None
    return replace(
        stored,
        plan=replace(stored.plan, paid=paid, moves=read_moves(top)),
        max_utilisation=share,
        max_backups=most,
        added_cost=top.optional_number("added_cost"),
        years=years,
        move_cost=move_cost,
        vacate=top.texts("vacate") if "vacate" in top else None,
        unmoved_cost=top.optional_number("unmoved_cost"),
    )


def _basis(data: Mapping[str, Any], stored: PlanFile) -> Basis | None:
    if data.get(_BASIS) is None:
        return None if stored.max_backups is None else Basis(max_backups=stored.max_backups)
    entry = Entry(data[_BASIS], ("reserves", "question"), _BASIS, tolerant=True)
    question = entry.text("question") if "question" in entry else None
    return Basis(read_reserves(entry), question, stored.max_backups)


def _basis_dict(plan: Plan) -> dict[str, Any]:
    basis = plan.basis or Basis()
    content = {"question": basis.question, "reserves": [*map(reserve_dict, basis.reserves)]}
    content = {key: value for key, value in content.items() if value}
    return {_BASIS: content} if content else {}


def _losses(result: Result) -> dict[str, Any]:
    figures = {"loss": _finite(result.loss), "loss_bound": _finite(result.loss_bound)}
    return {name: figure for name, figure in figures.items() if figure is not None}


def is_format_3(plan: Plan) -> bool:
    """Whether it holds anything that format 2 cannot."""
    has_plain_traffic = any(backup.node is None for backup in plan.backups)
    return plan.scheme == "failure" or bool(plan.upgrades) or has_plain_traffic


def _format_for(result: Result) -> int:
    plan = result.plan
    if plan.paid or plan.moves or result.unmoved_cost is not None or _rules(result):
        return 4
    if is_format_3(plan) or result.billing != "route" or _question(result):
        return 3
    return 2 if plan.scheme != "function" or any(backup.nodes for backup in plan.backups) else 1


def _finite(number: float | None) -> float | None:
    return plain(number) if number is not None and math.isfinite(number) else None
