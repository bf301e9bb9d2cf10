"""Failures, ranked by the weighted traffic that each takes down."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import fsum

from vnfr_bench.problem import Failure, Instance, Outage
from vnfr_bench.problem.analysis.findings import Fatality


@dataclass(frozen=True)
class Impact:
    """What one failure takes down at once."""

    failure: Failure
    chains: Sequence[str]
    """The weightiest first."""
    traffic: float
    weighted: float


def impacts(instance: Instance, losses: Iterable[Outage | Fatality]) -> list[Impact]:
    """The worst first."""
    down = defaultdict(list)
    for loss in losses:
        down[loss.failure].append(instance.chain[loss.chain])
    found = [
        Impact(
            failure,
            [chain.id for chain in sorted(chains, key=lambda chain: -chain.weight * chain.rate)],
            fsum(chain.rate for chain in chains),
            fsum(chain.weight * chain.rate for chain in chains),
        )
        for failure, chains in down.items()
    ]
    return sorted(found, key=lambda impact: (-impact.weighted, -impact.traffic))


def loss_unit(instance: Instance) -> str:
    return "weighted Mbit/s" if is_weighted(instance) else "Mbit/s"


def is_weighted(instance: Instance) -> bool:
    return any(chain.weight != 1 for chain in instance.chains)
