"""Rebuilds a drawn instance's links from whole modules, and puts more modules up for sale."""

from collections import defaultdict
from dataclasses import replace

from vnfr_bench.problem import Instance, Upgrade
from vnfr_bench.problem.instance import arc_traffic
from vnfr_bench.problem.network import link_of
from vnfr_bench.problem.numbers import instances_for, tidy

FULLEST = 0.8
"""The share of a link that today's traffic may fill."""


def in_modules(instance: Instance, module: float) -> Instance:
    """Each link's unit cost goes into the price of its modules."""
    load = defaultdict(float, arc_traffic(instance.chains))
    arcs = []
    upgrades = {}
    for hop, arc in instance.arc.items():
        busier = max(load[hop], load[arc.head, arc.tail])
        count = max(1, instances_for(busier, FULLEST * module))
        arcs.append(replace(arc, bandwidth=_neat(count * module - load[hop]), unit_cost=0))
        upgrades[link_of(hop)] = Upgrade(link_of(hop), module, _neat(module * arc.unit_cost))
    return replace(instance, arcs=tuple(arcs), upgrades=tuple(upgrades.values()))


def _neat(amount: float) -> float:
    amount = tidy(amount)
    return int(amount) if amount.is_integer() else amount
