"""The plan file. Other programs may write it, so keys of their own are let through."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from vnfr_bench.instances.files.documents import read_document, write_document
from vnfr_bench.instances.files.entry import Entry, require_format
from vnfr_bench.instances.files.instance_file import install_dict, read_installs
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.files.text import naming
from vnfr_bench.problem import (
    Backup,
    Billing,
    Failure,
    Modules,
    Plan,
    Protection,
    Rejection,
    Result,
    Rules,
    Scheme,
    Status,
)
from vnfr_bench.problem.numbers import require_amount
from vnfr_bench.problem.settings import Shortage, implied

_PLAN_KEYS = ("scheme", "installs", "upgrades", "backups", "rejected")
_BACKUP_KEYS = ("chain", "position", "node", "nodes", "route", "loop", "failures")
_FAILURE_KINDS = ("link", "circuit", "node", "risk", "instance")
_CLAIMS = (
    "rules", "protection", "cost", "status", "method", "billing", "loss", "shortage", "budget",
    "growth",
)  # fmt: skip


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

    @property
    def scheme(self) -> Scheme:
        """``function`` where the file is silent."""
        return self.plan.scheme


def read_plan(path: str | Path) -> PlanFile:
    """Read a plan. Whether it fits an instance is for ``check`` to say.

    Args:
        path: A JSON or YAML file.
    """
    with naming(path):
        data, _ = read_document(path)
        require_format(data, "a plan", foreign_key="chains")
        top = Entry(data, _CLAIMS, tolerant=True)
        stored = PlanFile(
            plan_from_dict(data),
            rules=_choice(top, "rules", Rules),
            protection=_choice(top, "protection", Protection),
            cost=top.optional_number("cost"),
            status=_choice(top, "status", Status),
            method=top.text("method") if "method" in top else None,
            billing=_choice(top, "billing", Billing),
            loss=top.optional_number("loss"),
            shortage=_choice(top, "shortage", Shortage),
            budget=top.optional_number("budget"),
            growth=top.optional_number("growth"),
        )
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
        "status": result.status,
        "cost": _finite(result.cost),
        "bound": _finite(result.bound),
        **(_losses(result) if version >= 3 else {}),
        "cpu_s": _finite(round(result.cpu_s, 6)),
    }
    messages = {"messages": list(result.messages)} if result.messages else {}
    write_document(head | messages | plan_to_dict(result.plan), path)


def _question(result: Result) -> dict[str, Any]:
    """The settings of format 3 that are not the default."""
    return {
        **({} if result.shortage == "fail" else {"shortage": result.shortage}),
        **({} if result.budget is None else {"budget": plain(result.budget)}),
        **({} if result.growth == 1 else {"growth": plain(result.growth)}),
    }


def _losses(result: Result) -> dict[str, Any]:
    figures = {"loss": _finite(result.loss), "loss_bound": _finite(result.loss_bound)}
    return {name: figure for name, figure in figures.items() if figure is not None}


def is_format_3(plan: Plan) -> bool:
    """Whether it holds anything that format 2 cannot."""
    has_plain_traffic = any(backup.node is None for backup in plan.backups)
    return plan.scheme == "failure" or bool(plan.upgrades) or has_plain_traffic


def _format_for(result: Result) -> int:
    plan = result.plan
    if is_format_3(plan) or result.billing != "route" or _question(result):
        return 3
    return 2 if plan.scheme != "function" or any(backup.nodes for backup in plan.backups) else 1


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    upgrades = [{"link": list(own.link), "count": int(own.count)} for own in plan.upgrades]
    return {
        **({} if plan.scheme == "function" else {"scheme": plan.scheme}),
        "installs": [install_dict(install) for install in plan.installs],
        **({"upgrades": upgrades} if upgrades else {}),
        "backups": [_backup_dict(backup) for backup in plan.backups],
        "rejected": [
            {"chain": r.chain, "position": int(r.position), **_failures_dict(r), "reason": r.reason}
            for r in plan.rejected
        ],
    }


def plan_from_dict(data: Mapping[str, Any]) -> Plan:
    top = Entry(data, _PLAN_KEYS, tolerant=True)
    backups = top.entries("backups", _BACKUP_KEYS)
    rejected = top.entries("rejected", ("chain", "position", "failures", "reason"), optional=True)
    upgrades = top.entries("upgrades", ("link", "count"), optional=True)
    return Plan(
        read_installs(top, "installs"),
        tuple(map(_backup, backups)),
        tuple(map(_rejection, rejected)),
        _choice(top, "scheme", Scheme) or "function",
        tuple(Modules(entry.pair("link"), entry.count("count")) for entry in upgrades),
    )


def _backup_dict(backup: Backup) -> dict[str, Any]:
    return {
        "chain": backup.chain,
        "position": int(backup.position),
        "node": backup.node,
        **({"nodes": list(backup.nodes)} if backup.nodes or backup.node is None else {}),
        "route": list(backup.route),
        **({"loop": list(backup.loop)} if backup.loop else {}),
        **_failures_dict(backup),
    }


def _failures_dict(entry: Backup | Rejection) -> dict[str, Any]:
    failures = [{"kind": failure.kind, "where": list(failure.where)} for failure in entry.failures]
    return {"failures": failures} if failures else {}


def _backup(entry: Entry) -> Backup:
    loop, nodes = (entry.texts(key) if key in entry else () for key in ("loop", "nodes"))
    key = entry.text("chain"), entry.count("position")
    is_plain = "node" not in entry and "nodes" in entry and not nodes
    node = None if is_plain else entry.text("node")
    return Backup(*key, node, entry.texts("route"), loop, nodes, _failures(entry))


def _failures(owner: Entry) -> tuple[Failure, ...]:
    failures = []
    for entry in owner.entries("failures", ("kind", "where"), optional=True):
        kind = entry.choice("kind", _FAILURE_KINDS)
        where = entry.pair("where") if kind in ("link", "instance") else (entry.single("where"),)
        failures.append(Failure(kind, where))
    return tuple(failures)


def _rejection(entry: Entry) -> Rejection:
    reason = entry.text("reason") if "reason" in entry else ""
    return Rejection(entry.text("chain"), entry.count("position"), reason, _failures(entry))


def _choice(top: Entry, key: str, literal: object) -> Any:
    return top.choice(key, get_args(literal)) if key in top else None


def _finite(number: float | None) -> float | None:
    return plain(number) if number is not None and math.isfinite(number) else None
