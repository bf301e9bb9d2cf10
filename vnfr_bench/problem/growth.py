"""More traffic, or less, on today's links and instances."""

from dataclasses import replace

from vnfr_bench.problem.instance import Instance, pool_traffic
from vnfr_bench.problem.numbers import instances_for, require_amount, room, tidy
from vnfr_bench.problem.plan import Plan
from vnfr_bench.problem.usage import Load, capacities, nominal_load


def grown(instance: Instance, growth: float) -> Instance:
    """With every chain's rate multiplied, and the added traffic taken off the arcs.

    An instance cannot be overloaded, so what it has left for backups may be more than is true.
    ``capacities_at`` has that.
    """
    require_amount("settings", "growth", growth, positive=True)
    if growth == 1:
        return instance
    chains = [replace(chain, rate=tidy(chain.rate * growth)) for chain in instance.chains]
    left, traffic = capacities_at(instance, Plan(), growth).arcs, pool_traffic(chains)
    deployed = []
    for entry in instance.deployed:
        load, size = (
            traffic.get((entry.node, entry.type), 0),
            instance.function[entry.type].max_rate,
        )
        deployed.append(replace(entry, count=max(entry.count, instances_for(load, size))))
    arcs = [replace(arc, bandwidth=max(0, left[hop])) for hop, arc in instance.arc.items()]
    return replace(instance, chains=tuple(chains), arcs=tuple(arcs), deployed=tuple(deployed))


def capacities_at(instance: Instance, plan: Plan, growth: float) -> Load:
    """What the grown chains leave for backups: below 0 where they do not fit themselves."""
    capacity = capacities(instance, plan)
    if growth != 1:
        nominal = nominal_load(instance.chains)
        for left, today in ((capacity.arcs, nominal.arcs), (capacity.pools, nominal.pools)):
            for where, traffic in today.items():
                left[where] = room(left[where] + traffic, traffic * growth)
    return capacity
