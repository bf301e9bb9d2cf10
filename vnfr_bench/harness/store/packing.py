"""A plan within a record: JSON with arrays for entries, which is half the size of a plan file.

Entries leave out their last fields if those are empty, and name failures by number.
"""

import json
from collections.abc import Sequence
from dataclasses import astuple
from itertools import chain
from typing import Any

from vnfr_bench.problem import (
    Backup,
    Failure,
    Install,
    Modules,
    Move,
    Paid,
    Plan,
    Rejection,
    Scheme,
)
from vnfr_bench.problem.plan import Reserve


def pack_plan(plan: Plan) -> str:
    entries: tuple[Backup | Rejection, ...] = (*plan.backups, *plan.rejected)
    failures = dict.fromkeys(chain.from_iterable(entry.failures for entry in entries))
    number = {failure: index for index, failure in enumerate(failures)}.get
    later = {
        "upgrades": [(modules.link, modules.count) for modules in plan.upgrades],
        "failures": [(failure.kind, failure.where) for failure in failures],
        "moves": [astuple(move) for move in plan.moves],
        "paid": plan.paid and astuple(plan.paid),
    }
    parts = {
        "installs": [(i.node, i.type, i.count) for i in plan.installs],
        "backups": [
            (
                b.chain,
                b.position,
                b.node,
                b.route,
                *_cut(b.loop, b.nodes, [*map(number, b.failures)]),
            )
            for b in plan.backups
        ],
        "rejected": [
            (r.chain, r.position, str(r.reason), *_cut([*map(number, r.failures)]))
            for r in plan.rejected
        ],
        **{name: value for name, value in later.items() if value},
    }
    return json.dumps(parts, separators=(",", ":"), default=int)  # a method may count in numpy


def unpack_plan(text: str, scheme: Scheme) -> Plan:
    parts = json.loads(text)
    failures = [Failure(*entry) for entry in parts.get("failures", ())]

    def named(entry: list[Any], place: int) -> list[Any]:
        return entry[:place] + [
            [failures[number] for number in numbers] for numbers in entry[place:]
        ]

    return Plan(
        tuple(Install(*entry) for entry in parts["installs"]),
        tuple(Backup(*named(entry, 6)) for entry in parts["backups"]),
        tuple(Rejection(*named(entry, 3)) for entry in parts["rejected"]),
        scheme,
        tuple(Modules(*entry) for entry in parts.get("upgrades", ())),
        _unpack_paid(*parts["paid"]) if "paid" in parts else None,
        moves=tuple(Move(*entry) for entry in parts.get("moves", ())),
    )


def _unpack_paid(installs: Any, upgrades: Any, reserves: Any, moves: Any) -> Paid:
    return Paid(
        tuple(Install(*entry) for entry in installs),
        tuple(Modules(*entry) for entry in upgrades),
        tuple(Reserve((tail, head), *amounts) for (tail, head), *amounts in reserves),
        tuple(Move(*entry) for entry in moves),
    )


def _cut(*fields: Sequence[object]) -> tuple[Sequence[object], ...]:
    return _cut(*fields[:-1]) if fields and not fields[-1] else fields
