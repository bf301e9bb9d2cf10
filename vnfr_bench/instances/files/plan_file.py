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
    InputError,
    Plan,
    Protection,
    Rejection,
    Result,
    Rules,
    Scheme,
    Status,
    unknown,
)

_PLAN_KEYS = ("scheme", "installs", "backups", "rejected")


@dataclass(frozen=True)
class PlanFile:
    """A plan, and what its file claims about it: None where the file is silent."""

    plan: Plan
    rules: Rules | None = None
    protection: Protection | None = None
    cost: float | None = None
    status: Status | None = None
    method: str | None = None

    @property
    def scheme(self) -> Scheme:
        """``function`` where the file is silent."""
        return self.plan.scheme


def read_plan(path: str | Path) -> PlanFile:
    """Read a JSON or YAML plan. Whether it fits an instance is for ``check`` to say."""
    with naming(path):
        data, _ = read_document(path)
        require_format(data, "a plan", foreign_key="chains")
        top = Entry(data, ("rules", "protection", "cost", "status", "method"), tolerant=True)
        return PlanFile(
            plan_from_dict(data),
            rules=_choice(top, "rules", Rules),
            protection=_choice(top, "protection", Protection),
            cost=top.number("cost") if "cost" in top else None,
            status=_choice(top, "status", Status),
            method=top.text("method") if "method" in top else None,
        )


def write_plan(result: Result, path: str | Path) -> None:
    """Write ``result`` whatever its status: YAML if the suffix asks for it, else JSON."""
    is_new = result.scheme != "function" or any(backup.nodes for backup in result.plan.backups)
    head = {
        **({"format": 2, "scheme": result.scheme} if is_new else {"format": 1}),
        "method": result.method,
        "rules": result.rules,
        "protection": result.protection,
        "status": result.status,
        "cost": _finite(result.cost),
        "bound": _finite(result.bound),
        "cpu_s": plain(round(result.cpu_s, 6)),
    }
    messages = {"messages": list(result.messages)} if result.messages else {}
    write_document(head | messages | plan_to_dict(result.plan), path)


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    return {
        **({} if plan.scheme == "function" else {"scheme": plan.scheme}),
        "installs": [install_dict(install) for install in plan.installs],
        "backups": [_backup_dict(backup) for backup in plan.backups],
        "rejected": [
            {"chain": r.chain, "position": int(r.position), "reason": r.reason}
            for r in plan.rejected
        ],
    }


def plan_from_dict(data: Mapping[str, Any]) -> Plan:
    top = Entry(data, _PLAN_KEYS, tolerant=True)
    backups = top.entries("backups", ("chain", "position", "node", "nodes", "route", "loop"))
    rejected = top.entries("rejected", ("chain", "position", "reason"), optional=True)
    return Plan(
        read_installs(top, "installs"),
        tuple(map(_backup, backups)),
        tuple(map(_rejection, rejected)),
        _choice(top, "scheme", Scheme) or "function",
    )


def _backup_dict(backup: Backup) -> dict[str, Any]:
    return {
        "chain": backup.chain,
        "position": int(backup.position),
        "node": backup.node,
        **({"nodes": list(backup.nodes)} if backup.nodes else {}),
        "route": list(backup.route),
        **({"loop": list(backup.loop)} if backup.loop else {}),
    }


def _backup(entry: Entry) -> Backup:
    loop, nodes = (entry.texts(key) if key in entry else () for key in ("loop", "nodes"))
    key = entry.text("chain"), entry.count("position")
    return Backup(*key, entry.text("node"), entry.texts("route"), loop, nodes)


def _rejection(entry: Entry) -> Rejection:
    reason = entry.text("reason") if "reason" in entry else ""
    return Rejection(entry.text("chain"), entry.count("position"), reason)


def _choice(top: Entry, key: str, literal: object) -> Any:
    if key not in top:
        return None
    if (word := top.text(key).strip().lower()) not in get_args(literal):
        raise InputError(unknown(key, top.text(key), get_args(literal)))
    return word


def _finite(number: float | None) -> float | None:
    return plain(number) if number is not None and math.isfinite(number) else None
