"""An instance to and from the document that its JSON or YAML file holds."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from vnfr_bench.instances.files.entry import Entry, require_format
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.problem import (
    Arc,
    Chain,
    Function,
    FunctionType,
    InputError,
    Install,
    Instance,
    Node,
    Risk,
    Upgrade,
    link_of,
)

FORMAT = 4
"""The newest version. A file is written in the oldest that holds it."""

_KEYS = (
    "format", "name", "nodes", "arcs", "links", "functions", "deployed", "chains", "risks",
    "upgrades",
)  # fmt: skip
_CHAIN_KEYS = (
    "id", "rate", "path", "functions", "max_latency", "weight", "availability_target", "sources",
    "destinations", "move_cost", "yearly_growth",
)  # fmt: skip
_TYPE_KEYS = ("id", "max_rate", "install_cost", "needs")
_UPGRADE_KEYS = ("link", "bandwidth", "cost", "most")
_NODE_KEYS = ("id", "slots", "opening_cost", "open", "lon", "lat", "unavailability", "resources")
_RISK_KEYS = ("id", "links", "nodes", "unavailability")
_ARC_AMOUNTS = ("latency", "bandwidth", "unit_cost")
_ARC_KEYS = ("from", "to", "circuit", *_ARC_AMOUNTS, "unavailability")


def instance_digest(instance: Instance) -> str:
    """A hash of the content. Mere labels are not part of it, and 2 is the same as 2.0.

    Args:
        instance: The network and its chains.
    """
    content = instance_to_dict(instance)
    del content["format"]
    content.pop("name", None)
    bundles = {circuit.ends for circuit in instance.circuits.values()}
    for arc in content["arcs"]:
        if link_of((arc["from"], arc["to"])) not in bundles:
            arc.pop("circuit", None)
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def instance_from_dict(data: Mapping[str, Any]) -> Instance:
    require_format(data, "an instance", FORMAT, foreign_key="backups")
    top = Entry(data, _KEYS)
    if "arcs" not in top and "links" not in top:
        raise InputError("the network is missing; give 'links' (both directions) or 'arcs'")
    return Instance(
        nodes=tuple(map(_node, top.entries("nodes", _NODE_KEYS))),
        arcs=tuple(_arcs(top)),
        functions=tuple(map(_type, top.entries("functions", _TYPE_KEYS))),
        chains=tuple(map(_chain, top.entries("chains", _CHAIN_KEYS))),
        deployed=read_installs(top, "deployed", optional=True),
        name=top.text("name") if "name" in top else "",
        risks=tuple(map(_risk, top.entries("risks", _RISK_KEYS, optional=True))),
        upgrades=tuple(map(_upgrade, top.entries("upgrades", _UPGRADE_KEYS, optional=True))),
    )


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    data = {
        "format": _format_for(instance),
        "name": instance.name,
        "nodes": [_node_dict(node) for node in instance.sites],
        "arcs": [_arc_dict(arc) for arc in instance.whole_arcs],
        "functions": [_type_dict(function) for function in instance.functions],
        "deployed": [install_dict(entry) for entry in instance.deployed],
        "chains": [_chain_dict(chain) for chain in instance.chains],
        "risks": [_risk_dict(risk) for risk in instance.risks],
        "upgrades": [_upgrade_dict(upgrade) for upgrade in instance.upgrades],
    }
    optional = ("name", "deployed", "risks", "upgrades")
    return {key: value for key, value in data.items() if value or key not in optional}


def read_installs(top: Entry, key: str, *, optional: bool = False) -> tuple[Install, ...]:
    entries = top.entries(key, ("node", "type", "count"), optional=optional)
    return tuple(
        Install(install.text("node"), install.text("type"), install.count("count"))
        for install in entries
    )


def install_dict(install: Install) -> dict[str, Any]:
    return asdict(install) | {"count": int(install.count)}


def _node(entry: Entry) -> Node:
    return Node(
        entry.text("id"),
        entry.count("slots"),
        entry.number("opening_cost"),
        "open" in entry and entry.flag("open"),
        entry.optional_number("lon"),
        entry.optional_number("lat"),
        _unavailability(entry),
        resources=_amounts(entry, "resources"),
    )


def _amounts(entry: Entry, key: str) -> dict[str, float]:
    return entry.numbers_by_id(key) if key in entry else {}


def _amounts_dict(key: str, amounts: Mapping[str, float]) -> dict[str, Any]:
    return {key: {name: plain(amount) for name, amount in amounts.items()}} if amounts else {}


def _arcs(top: Entry) -> Iterator[Arc]:
    for key in ("arcs", "links"):
        for entry in top.entries(key, _ARC_KEYS, optional=True):
            tail = entry.text("from")
            head = entry.text("to")
            latency, bandwidth, cost = map(entry.number, _ARC_AMOUNTS)
            name = entry.text("circuit") if "circuit" in entry else ""
            for hop in [(tail, head), (head, tail)][: 1 + (key == "links")]:
                yield Arc(*hop, latency, bandwidth, cost, _unavailability(entry), name)


def _unavailability(entry: Entry) -> float:
    return entry.optional_number("unavailability") or 0


def _type(entry: Entry) -> FunctionType:
    by_node = isinstance(entry["install_cost"], Mapping)
    cost = entry.numbers_by_id("install_cost") if by_node else entry.number("install_cost")
    return FunctionType(entry.text("id"), entry.number("max_rate"), cost, _amounts(entry, "needs"))


def _chain(entry: Entry) -> Chain:
    if "functions" not in entry:
        raise InputError(f"chain {entry.text('id')!r}: give 'functions', or [] for plain traffic")
    functions = tuple(
        Function(
            function.text("type"), function.text("node"), function.optional_number("max_latency")
        )
        for function in entry.entries("functions", ("type", "node", "max_latency"))
    )
    return Chain(
        entry.text("id"),
        entry.number("rate"),
        entry.texts("path"),
        functions,
        max_latency=entry.optional_number("max_latency"),
        weight=entry.number("weight") if "weight" in entry else 1,
        availability_target=entry.optional_number("availability_target"),
        sources=entry.texts("sources") if "sources" in entry else (),
        destinations=entry.texts("destinations") if "destinations" in entry else (),
        move_cost=entry.optional_number("move_cost"),
        yearly_growth=entry.optional_number("yearly_growth") or 0,
    )


def _upgrade(entry: Entry) -> Upgrade:
    most = entry.count("most") if "most" in entry else None
    return Upgrade(entry.pair("link"), entry.number("bandwidth"), entry.number("cost"), most)


def _risk(entry: Entry) -> Risk:
    links = entry.pairs("links") if "links" in entry else ()
    nodes = entry.texts("nodes") if "nodes" in entry else ()
    return Risk(entry.text("id"), links, nodes, _unavailability(entry))


def _format_for(instance: Instance) -> int:
    """The oldest that holds it.

    Format 3 has no resources, further ends, prices of moves or yearly growth. Format 2 has no
    upgrades, weights, plain traffic, availability or circuits either. Format 1 has no risks, and a
    latency bound on each function but none on a chain.
    """
    has_resources = any(node.resources for node in instance.nodes)
    has_needs = any(function.needs for function in instance.functions)
    if has_resources or has_needs or any(map(_choices_dict, instance.chains)):
        return 4
    if instance.upgrades or instance.unavailability or any(arc.circuit for arc in instance.arcs):
        return 3
    for chain in instance.chains:
        if chain.weight != 1 or not chain.functions or chain.availability_target is not None:
            return 3
    is_new = any(
        chain.max_latency is not None
        or any(function.max_latency is None for function in chain.functions)
        for chain in instance.chains
    )
    return 2 if is_new or instance.risks else 1


def _node_dict(node: Node) -> dict[str, Any]:
    data = {"id": node.id, "slots": int(node.slots), "opening_cost": plain(node.opening_cost)}
    if node.open:
        data["open"] = True
    place = {"lon": node.lon, "lat": node.lat}
    data |= {key: plain(value) for key, value in place.items() if value is not None}
    return data | _unavailability_dict(node) | _amounts_dict("resources", node.resources)


def _arc_dict(arc: Arc) -> dict[str, Any]:
    amounts = {name: plain(getattr(arc, name)) for name in _ARC_AMOUNTS}
    name = {"circuit": arc.circuit} if arc.circuit else {}
    return {"from": arc.tail, "to": arc.head, **name, **amounts, **_unavailability_dict(arc)}


def _unavailability_dict(owner: Node | Arc | Risk) -> dict[str, Any]:
    return {"unavailability": plain(owner.unavailability)} if owner.unavailability else {}


def _type_dict(function: FunctionType) -> dict[str, Any]:
    cost = function.install_cost
    costs = {site: plain(cost[site]) for site in cost} if isinstance(cost, Mapping) else plain(cost)
    data = {"id": function.id, "max_rate": plain(function.max_rate), "install_cost": costs}
    return data | _amounts_dict("needs", function.needs)


def _chain_dict(chain: Chain) -> dict[str, Any]:
    target = chain.availability_target
    return {
        "id": chain.id,
        "rate": plain(chain.rate),
        "path": list(chain.path),
        **_bound_dict(chain),
        "functions": [
            {"type": function.type, "node": function.node, **_bound_dict(function)}
            for function in chain.functions
        ],
        **({} if chain.weight == 1 else {"weight": plain(chain.weight)}),
        **({} if target is None else {"availability_target": plain(target)}),
        **_choices_dict(chain),
    }


def _choices_dict(chain: Chain) -> dict[str, Any]:
    """What a chain has of format 4."""
    return {
        **({"sources": list(chain.sources)} if chain.sources else {}),
        **({"destinations": list(chain.destinations)} if chain.destinations else {}),
        **({} if chain.move_cost is None else {"move_cost": plain(chain.move_cost)}),
        **({"yearly_growth": plain(chain.yearly_growth)} if chain.yearly_growth else {}),
    }


def _upgrade_dict(upgrade: Upgrade) -> dict[str, Any]:
    return {
        "link": list(upgrade.link),
        "bandwidth": plain(upgrade.bandwidth),
        "cost": plain(upgrade.cost),
        **({} if upgrade.most is None else {"most": int(upgrade.most)}),
    }


def _bound_dict(owner: Chain | Function) -> dict[str, Any]:
    return {} if owner.max_latency is None else {"max_latency": plain(owner.max_latency)}


def _risk_dict(risk: Risk) -> dict[str, Any]:
    members = {"links": list(map(list, risk.links)), "nodes": list(risk.nodes)}
    return {"id": risk.id, **members, **_unavailability_dict(risk)}
