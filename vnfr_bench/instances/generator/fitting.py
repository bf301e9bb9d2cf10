"""Table 3 fitted to a real network, whose own numbers are never changed.

Only ranges that are still at their defaults are fitted: one that the user sets is used as it is.
"""

from dataclasses import replace
from math import ceil, log10
from statistics import fmean

from vnfr_bench.instances.family import Range, Ranges
from vnfr_bench.instances.generator.stream import tidy
from vnfr_bench.instances.topologies.topology import Topology

TABLE_3 = Ranges()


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


def _unit(mean: float, usual: Range) -> float:
    """The least power of ten that brings ``mean`` down to the top of its ``usual`` range."""
    return float(f"1e{ceil(log10(mean / usual[1]))}")


def _times(ends: Range, factor: float) -> Range:
    low, high = (tidy(end * factor) for end in ends)
    return (int(low), int(high)) if low.is_integer() and high.is_integer() else (low, high)
