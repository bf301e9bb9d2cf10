"""Failures, ranked by the weighted traffic that each takes down."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import fsum

from vnfr_bench.problem import Failure, Instance, Outage
from vnfr_bench.problem.analysis.findings import Fatality


@dataclass(frozen=True)
class Toll:
    """What one failure takes down at once."""

    failure: Failure
    chains: Sequence[str]
    """The weightiest first."""
    traffic: float
    weighted: float


def tolls(instance: Instance, losses: Iterable[Outage | Fatality]) -> list[Toll]:
    """The worst first."""
    down = defaultdict(list)
    for loss in losses:
        down[loss.failure].append(instance.chain[loss.chain])
    found = [
        Toll(
            failure,
            [chain.id for chain in sorted(chains, key=lambda c: -c.weight * c.rate)],
            fsum(chain.rate for chain in chains),
            fsum(chain.weight * chain.rate for chain in chains),
        )
        for failure, chains in down.items()
    ]
    return sorted(found, key=lambda toll: (-toll.weighted, -toll.traffic))


def loss_unit(instance: Instance) -> str:
    return "weighted Mbit/s" if is_weighted(instance) else "Mbit/s"


def is_weighted(instance: Instance) -> bool:
    return any(chain.weight != 1 for chain in instance.chains)
