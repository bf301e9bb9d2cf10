"""The flat problem as JSON, for programs in any language and for the checker of certificates.

docs/flat.md defines the format. A table is an object of arrays that are equally long.
"""

import json
from collections.abc import Iterable
from math import inf
from typing import Any

import numpy as np

from vnfr_bench.instances import instance_digest
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.moves.scope import may_move
from vnfr_bench.methods.posing import Posed, pose
from vnfr_bench.problem import InputError, Instance, Settings
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.routing import Floats

FORMAT = 1
NO_NODE = -1
_LARGEST_WHOLE = 2**53
_PROBLEM_KEYS = (
    "rules", "scheme", "protection", "billing", "unprotectable", "shortage", "budget", "growth",
    "max_utilisation", "years",
)  # fmt: skip

Document = dict[str, Any]


def posed_whole(instance: Instance, settings: Settings, what: str) -> Posed:
    """Where one flat problem and a constant give every plan's cost. ``what`` is to be made."""
    if may_move(instance, settings):
        raise InputError(f"the {what} cannot move chains; leave out move_cost and vacate")
    posed = pose(instance, settings)
    if posed.obstacles:
        raise InputError(f"there is no {what} to write: {posed.obstacles[0]}")
    if posed.uncounted:
        raise InputError(f"the {what} cannot keep a baseline's bandwidth here; set billing=peak")
    return posed


def problem_keys(settings: Settings) -> Document:
    """The settings that shape the flat problem. Of a baseline it says only whether there is one."""
    keys = {key: getattr(settings, key) for key in _PROBLEM_KEYS}
    return keys | {"vacate": list(settings.vacate), "baseline": settings.baseline is not None}


def flat_text(document: Document) -> str:
    """With a line for each key at the top."""
    lines = (
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'), allow_nan=False)}"
        for key, value in document.items()
    )
    return "{" + ",\n".join(lines) + "}\n"


def flat_document(flat: FlatProblem, posed: Posed | None = None) -> Document:
    """``posed`` is what ``flat`` was made from. It adds the cost of the forced purchases."""
    instance = posed.today if posed else flat.instance
    bans: dict[frozenset[int], int] = {}
    for request in flat.requests:
        bans.setdefault(request.banned, len(bans))
    return {
        "format": FORMAT,
        "kind": "flat problem",
        "instance": instance_digest(instance),
        "settings": problem_keys(posed.asked if posed else flat.settings),
        "rules": flat.settings.rules,
        "tolerance": TOLERANCE,
        "constant": _number(posed.cost if posed else 0),
        "may_shed": flat.may_shed,
        "budget": _limit(flat.budget),
        "nodes": {"name": flat.digraph.ids},
        "arcs": _arcs(flat),
        "resources": _resources(flat),
        "purchases": _purchases(flat),
        "groups": _groups(flat),
        "bans": {"arcs": [sorted(arcs) for arcs in bans]},
        "sections": _sections(flat, bans),
        "skipped": {"name": [section.name for section, _ in flat.skipped]},
        "skipped_loss": _number(flat.skipped_loss),
    }


def _arcs(flat: FlatProblem) -> Document:
    digraph = flat.digraph
    return {
        "tail": digraph.tail,
        "head": digraph.head,
        "latency": _numbers(digraph.latency.weight),
        "cost": _numbers(digraph.cost.weight),
        "resources": flat.resources.of_arcs.T.tolist(),
    }


def _resources(flat: FlatProblem) -> Document:
    resources = flat.resources
    return {
        "name": list(map(list, resources.names)),
        "free": _numbers(resources.free[0].tolist()),
        "purchase": resources.supplier.tolist(),
        "supply": _numbers(resources.supply.tolist()),
    }


def _purchases(flat: FlatProblem) -> Document:
    purchases = flat.purchases
    is_taken = purchases.takes > 0
    return {
        "name": list(map(list, purchases.names)),
        "cost": _numbers(purchases.cost.tolist()),
        "most": _numbers(_most(flat).tolist()),
        "whole": purchases.is_whole.tolist(),
        "resources": [
            site[taken].tolist() for site, taken in zip(purchases.site, is_taken, strict=True)
        ],
        "takes": [_numbers(filter(None, amounts)) for amounts in purchases.takes.tolist()],
    }


def _most(flat: FlatProblem) -> Floats:
    """A site takes as many instances as the checker of plans lets it, with all its tolerance."""
    purchases = flat.purchases
    limits = flat.resources.site_limits[purchases.site] * (1 + TOLERANCE)
    takes = purchases.takes
    fitting = np.divide(limits, takes, np.full(takes.shape, inf), where=takes > 0).min(axis=1)
    return np.where(fitting < inf, np.floor(fitting), purchases.most)


def _groups(flat: FlatProblem) -> Document:
    free = flat.resources.free
    states = flat.group_state.tolist()
    changed = [np.flatnonzero(free[state] != free[0]) for state in states]
    return {
        "sections": list(map(list, flat.groups)),
        "resources": [resources.tolist() for resources in changed],
        "free": [
            _numbers(free[state, resources].tolist())
            for state, resources in zip(states, changed, strict=True)
        ],
    }


def _sections(flat: FlatProblem, bans: dict[frozenset[int], int]) -> Document:
    """Plain traffic has no stand-in for a function here."""
    sections = flat.sections
    index = flat.digraph.node_index
    return {
        "name": [section.name for section in sections],
        "origin": [request.origin for request in flat.requests],
        "destination": [request.destination for request in flat.requests],
        "rate": _numbers(flat.rates.tolist()),
        "max_latency": [_limit(section.max_latency) for section in sections],
        "ban": [bans[request.banned] for request in flat.requests],
        "pools": [
            pools if section.types else []
            for section, pools in zip(sections, flat.pools, strict=True)
        ],
        "barred": [
            [NO_NODE if section.may_stay else index[host] for host in section.hosts]
            for section in sections
        ],
        "loss": _numbers(flat.losses.tolist()) if flat.may_shed else [0] * len(sections),
    }


def _number(amount: float) -> float:
    """Whole numbers have no point."""
    amount = float(amount)
    return int(amount) if amount.is_integer() and abs(amount) < _LARGEST_WHOLE else amount


def _numbers(amounts: Iterable[float]) -> list[float]:
    return list(map(_number, amounts))


def _limit(amount: float) -> float | None:
    return None if amount == inf else _number(amount)
