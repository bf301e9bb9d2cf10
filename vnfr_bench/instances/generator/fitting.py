"""Table 3 fitted to a real network, whose own numbers are never changed.

Only ranges that are still at their defaults are fitted: one that the user sets is used as it is.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil, log10
from statistics import fmean

from vnfr_bench.instances.family import Range, Ranges
from vnfr_bench.instances.generator.stream import rounded_up, tidy
from vnfr_bench.instances.topologies.topology import Topology
from vnfr_bench.problem import Chain, Hop
from vnfr_bench.problem.instance import pool_traffic
from vnfr_bench.problem.numbers import instances_for

TABLE_3 = Ranges()
SIZED = ("max_rate", "slots", "bandwidth")
"""The ranges that ``fit_sizes`` can fit."""

_INSTANCES_IN_A_POOL = 5
"""Of the smallest size, on average; but fewer if one would then not carry the largest chain."""


def fit_units(ranges: Ranges, topology: Topology) -> Ranges:
    """Move the ranges to the source's units of traffic and time, by powers of ten."""
    factors: dict[str, float] = {}
    if topology.demands:
        traffic = _unit(fmean(demand.rate for demand in topology.demands), TABLE_3.rate)
        factors |= {"max_rate": traffic, "bandwidth": traffic, "unit_cost": 1 / traffic}
    if latencies := [link.latency for link in topology.links if link.latency]:
        factors["max_latency"] = max(1, _unit(fmean(latencies), TABLE_3.latency))
    fitted = {
        name: _times(getattr(ranges, name), factor)
        for name, factor in factors.items()
        if getattr(ranges, name) == getattr(TABLE_3, name)
    }
    return replace(ranges, **fitted)


def fit_bandwidth(bandwidth: Range, peak_load: float) -> Range:
    """The least whole multiple of the range in which every value can carry ``peak_load``."""
    return _times(bandwidth, max(1, ceil(peak_load / bandwidth[0])))


def fit_sizes(
    ranges: Ranges, names: Collection[str], chains: Sequence[Chain], sites: int
) -> Ranges:
    """Instances too small for a pool's spare to back up another's traffic, and room for more."""
    pools = pool_traffic(chains)
    nominal: dict[Hop, float] = defaultdict(float)
    for chain in chains:
        for hop in pairwise(chain.path):
            nominal[hop] += chain.rate
    if "max_rate" in names:
        largest_rate = max(chain.rate for chain in chains)
        least = max(fmean(pools.values()) / _INSTANCES_IN_A_POOL, largest_rate)
        ranges = replace(ranges, max_rate=_times((rounded_up(least), rounded_up(1.5 * least)), 1))
    if "slots" in names:
        deployed = sum(instances_for(traffic, ranges.max_rate[0]) for traffic in pools.values())
        largest = max(
            len(chain.functions) * instances_for(chain.rate, ranges.max_rate[0]) for chain in chains
        )
        slots = max(ceil(deployed / sites), largest)
        ranges = replace(ranges, slots=(slots, ceil(1.5 * slots)))
    if "bandwidth" in names:
        legs = 1 + max(len(chain.functions) for chain in chains)
        ranges = replace(
            ranges, bandwidth=fit_bandwidth(ranges.bandwidth, legs * max(nominal.values()))
        )
    return ranges


def _unit(mean: float, usual: Range) -> float:
    """The least power of ten that brings ``mean`` down to the top of its ``usual`` range."""
    return float(f"1e{ceil(log10(mean / usual[1]))}")


def _times(ends: Range, factor: float) -> Range:
    low, high = (tidy(end * factor) for end in ends)
    return (int(low), int(high)) if low.is_integer() and high.is_integer() else (low, high)
