"""A plan's purchases, backups and rejections, as they stand in its file."""

from collections.abc import Mapping
from typing import Any, get_args

from vnfr_bench.instances.files.entry import Entry
from vnfr_bench.instances.files.instance_file import install_dict, read_installs
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.problem import (
    Backup,
    Failure,
    Modules,
    Move,
    Paid,
    Plan,
    Rejection,
    Scheme,
)
from vnfr_bench.problem.plan import Reserve
from vnfr_bench.problem.reasons import ReasonKind

_PLAN_KEYS = ("scheme", "installs", "upgrades", "backups", "rejected")
_BACKUP_KEYS = ("chain", "position", "node", "nodes", "route", "loop", "failures")
_REJECTION_KEYS = ("chain", "position", "failures", "reason", "reason_kind")
_FAILURE_KINDS = ("link", "circuit", "node", "risk", "instance")


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    upgrades = [_modules_dict(modules) for modules in plan.upgrades]
    return {
        **({} if plan.scheme == "function" else {"scheme": plan.scheme}),
        **_moves_dict(plan),
        "installs": [install_dict(install) for install in plan.installs],
        **({"upgrades": upgrades} if upgrades else {}),
        "backups": [_backup_dict(backup) for backup in plan.backups],
        "rejected": [_rejection_dict(rejection) for rejection in plan.rejected],
        **({"paid": _paid_dict(plan.paid)} if plan.paid else {}),
    }


def plan_from_dict(data: Mapping[str, Any]) -> Plan:
    top = Entry(data, _PLAN_KEYS, tolerant=True)
    backups = top.entries("backups", _BACKUP_KEYS)
    rejected = top.entries("rejected", _REJECTION_KEYS, optional=True)
    return Plan(
        read_installs(top, "installs"),
        tuple(map(_backup, backups)),
        tuple(map(_rejection, rejected)),
        choice_of(top, "scheme", Scheme) or "function",
        _modules(top),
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
    is_known = "reason_kind" in entry and entry["reason_kind"] in get_args(ReasonKind)
    kind = entry["reason_kind"] if is_known else None  # a later release may know more
    return Rejection(entry.text("chain"), entry.count("position"), reason, _failures(entry), kind)


def _rejection_dict(rejection: Rejection) -> dict[str, Any]:
    return {
        "chain": rejection.chain,
        "position": int(rejection.position),
        **_failures_dict(rejection),
        "reason": rejection.reason,
        **({"reason_kind": rejection.kind} if rejection.kind else {}),
    }


def _modules(owner: Entry) -> tuple[Modules, ...]:
    entries = owner.entries("upgrades", ("link", "count"), optional=True)
    return tuple(Modules(entry.pair("link"), entry.count("count")) for entry in entries)


def _modules_dict(modules: Modules) -> dict[str, Any]:
    return {"link": list(modules.link), "count": int(modules.count)}


def _paid_dict(paid: Paid) -> dict[str, Any]:
    return {
        "installs": [install_dict(install) for install in paid.installs],
        "upgrades": [_modules_dict(modules) for modules in paid.upgrades],
        "reserves": [reserve_dict(reserve) for reserve in paid.reserves],
        **_moves_dict(paid),
    }


def _moves_dict(owner: Plan | Paid) -> dict[str, Any]:
    return {"moves": [_move_dict(move) for move in owner.moves]} if owner.moves else {}


def _move_dict(move: Move) -> dict[str, Any]:
    saves = {} if move.saves is None else {"saves": plain(move.saves)}
    return {"chain": move.chain, "nodes": list(move.nodes), "route": list(move.route), **saves}


def read_moves(owner: Entry) -> tuple[Move, ...]:
    return tuple(
        Move(
            entry.text("chain"),
            entry.texts("nodes"),
            entry.texts("route"),
            entry.optional_number("saves"),
        )
        for entry in owner.entries("moves", ("chain", "nodes", "route", "saves"), optional=True)
    )


def read_reserves(owner: Entry) -> tuple[Reserve, ...]:
    return tuple(
        Reserve(entry.pair("arc"), entry.number("amount"), entry.optional_number("traffic") or 0.0)
        for entry in owner.entries("reserves", ("arc", "amount", "traffic"), optional=True)
    )


def reserve_dict(reserve: Reserve) -> dict[str, Any]:
    traffic = {"traffic": plain(reserve.traffic)} if reserve.traffic else {}
    return {"arc": list(reserve.arc), "amount": plain(reserve.amount), **traffic}


def choice_of(top: Entry, key: str, literal: object) -> Any:
    return top.choice(key, get_args(literal)) if key in top else None


def read_paid(data: object) -> Paid:
    entry = Entry(data, ("installs", "upgrades", "reserves", "moves"), "paid", tolerant=True)
    installs = read_installs(entry, "installs", optional=True)
    return Paid(installs, _modules(entry), read_reserves(entry), read_moves(entry))
