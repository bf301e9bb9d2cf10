"""More traffic, or less, on today's instances and on the share of the links that may be used."""

from dataclasses import replace

from vnfr_bench.problem.instance import Instance, pool_traffic
from vnfr_bench.problem.numbers import instances_for, require_amount, room, tidy
from vnfr_bench.problem.plan import Plan
from vnfr_bench.problem.settings import require_utilisation
from vnfr_bench.problem.usage import Load, capacities, nominal_load


def grown(instance: Instance, growth: float, max_utilisation: float = 1) -> Instance:
    """With every chain's rate multiplied, and with what that leaves of each arc's usable share.

    An instance cannot be overloaded, so what it has left for backups may be more than is true.
    ``capacities_at`` has that.
    """
    if _is_as_today(growth, max_utilisation):
        return instance
    chains = [replace(chain, rate=tidy(chain.rate * growth)) for chain in instance.chains]
    left = capacities_at(instance, Plan(), growth, max_utilisation).arcs
    traffic = pool_traffic(chains)
    deployed = []
    for entry in instance.deployed:
        load = traffic.get((entry.node, entry.type), 0)
        needed = instances_for(load, instance.function[entry.type].max_rate)
        deployed.append(replace(entry, count=max(entry.count, needed)))
    return replace(
        instance,
        chains=tuple(chains),
        arcs=tuple(replace(arc, bandwidth=max(0, left[hop])) for hop, arc in instance.arc.items()),
        deployed=tuple(deployed),
        upgrades=tuple(
            replace(upgrade, bandwidth=tidy(upgrade.bandwidth * max_utilisation))
            for upgrade in instance.upgrades
        ),
    )


def capacities_at(
    instance: Instance, plan: Plan, growth: float, max_utilisation: float = 1
) -> Load:
    """What the grown chains leave for backups: below 0 where they do not fit themselves."""
    capacity = capacities(instance, plan)
    if _is_as_today(growth, max_utilisation):
        return capacity
    nominal = nominal_load(instance.chains)
    for hop in instance.arc:
        traffic = nominal.arcs.get(hop, 0.0)
        usable = (capacity.arcs[hop] + traffic) * max_utilisation
        capacity.arcs[hop] = room(usable, traffic * growth)
    for pool, traffic in nominal.pools.items():
        capacity.pools[pool] = room(capacity.pools[pool] + traffic, traffic * growth)
    return capacity


def _is_as_today(growth: float, max_utilisation: float) -> bool:
    require_amount("settings", "growth", growth, positive=True)
    require_utilisation(max_utilisation)
    return growth == max_utilisation == 1
