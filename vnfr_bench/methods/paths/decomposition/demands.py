"""What each group could ask of each pool, and the tighter rows that follow from that."""

from collections import defaultdict

import numpy as np

from vnfr_bench.methods.paths.cuts import Cut
from vnfr_bench.methods.paths.decomposition.flat import Flat
from vnfr_bench.problem.numbers import TOLERANCE, instances_for
from vnfr_bench.routing import Floats, Mask

_MOST_SETS = 60
"""Of hosts, for one group and type, that are compared with each other."""

Demands = dict[tuple[int, int], dict[bytes, float]]
"""For a group and a type's first pool: the traffic that may use just each set of hosts."""


def demands(flat: Flat) -> Demands:
    own = flat.sections
    sections = np.repeat(np.arange(len(own.rate)), np.diff(own.first_function))
    numbers = np.stack([own.class_of[sections], own.first_pool], axis=1).astype(np.int32)
    rows = np.hstack([numbers.view(np.uint8), np.packbits(own.may_host, axis=1)])
    keys = rows.view(f"V{rows.shape[1]}").ravel()
    _, examples, which = np.unique(keys, return_index=True, return_inverse=True)
    found: Demands = defaultdict(lambda: defaultdict(float))
    for example, traffic in zip(examples, np.bincount(which, own.rate[sections]), strict=True):
        class_, first = numbers[example].tolist()
        for group in own.groups[own.first_group[class_] : own.first_group[class_ + 1]].tolist():
            found[group, first][own.may_host[example].tobytes()] += traffic
    return found


def useful_supply(flat: Flat, asked: Demands) -> Floats:
    """For each group and column, what one unit of its purchase adds that the group could use.

    This tightens the coefficients: an instance is of no more use to a failure than its traffic.
    """
    most = np.zeros((len(flat.free), len(flat.indexed.resources)))
    for (group, first), own in asked.items():
        most[group, first + flat.network.hosts] = np.fromiter(own.values(), float) @ _sets(own)
    useful = np.clip(most[:, flat.resources] - flat.free, 1e-6 * flat.supply, flat.supply)
    return np.where(flat.indexed.is_pool[flat.resources], useful, flat.supply)


def cover_cuts(flat: Flat, asked: Demands) -> list[Cut]:
    """The traffic that can only use some of the hosts needs so many whole instances there."""
    indexed, resources = flat.indexed, flat.indexed.resources
    fewest: dict[int, dict[bytes, int]] = defaultdict(dict)
    for (group, first), own in asked.items():
        sets, traffic = _sets(own), np.fromiter(own.values(), float)
        free = resources.free[indexed.group_state[group], first + flat.network.hosts]
        for hosts in (sets.any(axis=0), *sets[np.argsort(-traffic)[:_MOST_SETS]]):
            within = traffic[~(sets & ~hosts).any(axis=1)].sum() / (1 + TOLERANCE)
            count = instances_for(within, resources.supply.item(first), free[hosts].sum())
            if count and count > fewest[first].get(hosts.tobytes(), 0):
                fewest[first][hosts.tobytes()] = count
    cuts = []
    for first, known in fewest.items():
        sets, counts = _sets(known), np.fromiter(known.values(), np.int64)
        for hosts, count in zip(sets, counts.tolist(), strict=True):
            if (~(sets & ~hosts).any(axis=1) & (counts >= count)).sum() == 1:  # no other implies it
                purchases = resources.supplier[first + flat.network.hosts[hosts]]
                cuts.append((purchases[indexed.purchases.most[purchases] > 0], count))
    return cuts


def _sets(keys: dict[bytes, float] | dict[bytes, int]) -> Mask:
    return np.frombuffer(b"".join(keys), bool).reshape(len(keys), -1)
