"""An instance as named records in a planner's words, for ``inputs.py`` to compare."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

from vnfr_bench.problem import Arc, Chain, FunctionType, Hop, Instance, link_of
from vnfr_bench.problem.instance import arc_traffic
from vnfr_bench.report.comparison.numbers import Cell, exact, in_words, is_same

CAPACITY = "capacity (Mbit/s)"
FREE = "free for backups (Mbit/s)"
WEIGHT = "weight"
RATE = "rate (Mbit/s)"
_OPENING = "opening cost"
_UNIT = "cost of 1 Mbit/s"
_INSTALL = "install cost"
_MODULE = "cost of a module"
_MOVE = "move cost"
PRICES = _OPENING, _UNIT, _INSTALL, _MODULE, _MOVE


@dataclass(frozen=True)
class Record:
    name: str
    fields: Mapping[str, Cell]
    """None for what is not given."""


Records = dict[Hashable, Record]


def _sites(instance: Instance, other: Instance) -> Records:
    records: Records = {}
    resources = sorted(
        {name for site in (*instance.sites, *other.sites) for name in site.resources}
    )
    for site in instance.sites:
        fields: dict[str, Cell] = {
            "slots": site.slots,
            **{f"resource {name}": site.resources.get(name) for name in resources},
            _OPENING: site.opening_cost,
            "marked open": "yes" if site.open else "no",
            "latitude": site.lat,
            "longitude": site.lon,
            "availability": _availability(site.unavailability),
        }
        records[site.id] = Record(site.id, fields)
    return records


def _links(instance: Instance, other: Instance) -> Records:
    """A circuit is known by its name wherever either network has another beside it."""
    bundles = {
        circuit.ends for network in (instance, other) for circuit in network.circuits.values()
    }
    traffic = arc_traffic(instance.chains)
    directions: dict[tuple[Hop, str], dict[Hop, dict[str, Cell]]] = defaultdict(dict)
    for arc in instance.whole_arcs:
        way = arc.tail, arc.head
        ends = link_of(way)
        circuit = arc.circuit if ends in bundles else ""
        first_hop = (arc.tail, circuit) if circuit in instance.circuits else way
        directions[ends, circuit][way] = _arc_fields(arc, traffic.get(first_hop, 0.0))
    records: Records = {}
    for (ends, circuit), ways in directions.items():
        name = " – ".join(ends) + (f" ({circuit})" if circuit else "")
        records[ends, circuit] = Record(name, _both_ways(ways))
    return records


def _arc_fields(arc: Arc, traffic: float) -> dict[str, Cell]:
    return {
        CAPACITY: arc.bandwidth + traffic,
        FREE: arc.bandwidth,
        "latency (ms)": arc.latency,
        _UNIT: arc.unit_cost,
        "availability": _availability(arc.unavailability),
    }


def _both_ways(ways: Mapping[Hop, Mapping[str, Cell]]) -> dict[str, Cell]:
    """One value for a link, unless its directions differ."""
    (way, forth), *others = sorted(ways.items())
    if not others:
        return {**forth, "runs": f"{' → '.join(way)} only"}
    way_back, back = others[0]
    fields = dict(forth)
    for field, value in forth.items():
        if not is_same(value, back[field]):
            there = f"{in_words(value)} from {way[0]}"
            fields[field] = f"{there} and {in_words(back[field])} from {way_back[0]}"
    return fields | {"runs": "both ways"}


def _functions(instance: Instance, other: Instance) -> Records:
    records: Records = {}
    functions = *instance.functions, *other.functions
    resources = sorted({name for function in functions for name in function.needs})
    for function in instance.functions:
        fields: dict[str, Cell] = {"rate of one instance (Mbit/s)": function.max_rate}
        fields |= {f"need of {name}": function.needs.get(name) or None for name in resources}
        fields |= _install_costs(function, instance, other)
        records[function.id] = Record(function.id, fields)
    return records


def _install_costs(function: FunctionType, instance: Instance, other: Instance) -> dict[str, Cell]:
    """Site by site, where either network has them so and both can install there."""
    counterpart = other.function.get(function.id, function)
    costs = function.install_cost, counterpart.install_cost
    if not any(isinstance(cost, Mapping) for cost in costs):
        return {_INSTALL: function.cost_at("")}
    if function.id not in other.function:
        return {_INSTALL: "by site"}
    hosts = {site.id for site in other.sites if site.slots}
    shared = [site.id for site in instance.sites if site.slots and site.id in hosts]
    return {f"{_INSTALL} at {site}": function.cost_at(site) for site in shared}


def _chains(instance: Instance, _: Instance) -> Records:
    return {chain.id: Record(chain.id, _chain_fields(chain)) for chain in instance.chains}


def _chain_fields(chain: Chain) -> dict[str, Cell]:
    functions = [f"{function.type} at {function.node}" for function in chain.functions]
    bounds = [
        f"{exact(function.max_latency)} for {function.type}"
        for function in chain.functions
        if function.max_latency is not None
    ]
    target = chain.availability_target
    return {
        RATE: chain.rate,
        "path": " > ".join(chain.path),
        "functions": " > ".join(functions) or None,
        "max latency (ms)": chain.max_latency,
        "max latency of a function’s backup (ms)": ", ".join(bounds) or None,
        WEIGHT: chain.weight,
        "availability target": None if target is None else _percent(target),
        "other sources": ", ".join(sorted(chain.sources)) or None,
        "other destinations": ", ".join(sorted(chain.destinations)) or None,
        _MOVE: chain.move_cost,
        "yearly growth": _percent(chain.yearly_growth) if chain.yearly_growth else None,
    }


def _deployed(instance: Instance, _: Instance) -> Records:
    return {
        (row.node, row.type): Record(f"{row.type} at {row.node}", {"instances": row.count})
        for row in instance.deployed
    }


def _upgrades(instance: Instance, _: Instance) -> Records:
    records: Records = {}
    for link, offer in instance.upgrade.items():
        fields: dict[str, Cell] = {
            "a module adds (Mbit/s)": offer.bandwidth,
            _MODULE: offer.cost,
            "most modules": "no limit" if offer.most is None else offer.most,
        }
        name = link_title(instance, link)
        records[name] = Record(name, fields)
    return records


def _risks(instance: Instance, _: Instance) -> Records:
    records: Records = {}
    for risk in instance.risks:
        links = {link_title(instance, link) for link in risk.links}
        fields: dict[str, Cell] = {
            "links": ", ".join(sorted(links)) or None,
            "sites": ", ".join(sorted(set(risk.nodes))) or None,
            "availability": _availability(risk.unavailability),
        }
        records[risk.id] = Record(risk.id, fields)
    return records


def link_title(instance: Instance, link: Hop) -> str:
    """With its ends in sorted order, whichever way it is given."""
    for end in link:
        if circuit := instance.circuits.get(end):
            return f"{' – '.join(circuit.ends)} ({circuit.id})"
    return " – ".join(link_of(link))


def _availability(unavailability: float) -> str | None:
    return _percent(1 - unavailability) if unavailability else None


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


KINDS: Mapping[str, Callable[[Instance, Instance], Records]] = {
    "site": _sites,
    "link": _links,
    "function": _functions,
    "chain": _chains,
    "deployed row": _deployed,
    "upgrade": _upgrades,
    "risk": _risks,
}
"""Each gives the records of the first instance, in the form that suits the second."""
