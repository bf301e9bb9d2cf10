"""What new instances take of their sites: slots, and resources such as cores."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.network import SLOTS, Install
from vnfr_bench.problem.numbers import ceiling, counted, exceeds, room, show


class SiteUse(NamedTuple):
    site: str
    resource: str
    taken: float
    limit: float

    @property
    def left(self) -> float:
        return room(self.limit, self.taken)

    @property
    def is_over(self) -> bool:
        return exceeds(self.taken, self.limit)


def site_uses(instance: Instance, installs: Iterable[Install]) -> Iterator[SiteUse]:
    """For each site that gets any, one for each resource that it has a limit on."""
    taken: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for install in installs:
        for resource, amount in instance.function[install.type].takes.items():
            taken[install.node][resource] += install.count * amount
    for site, amounts in taken.items():
        for resource, limit in instance.node[site].limits.items():
            yield SiteUse(site, resource, amounts[resource], limit)


def most_that_fit(
    instance: Instance, wanted: Install, beside: Iterable[Install]
) -> tuple[int, SiteUse | None]:
    """How many of the wanted instances fit, and if not all do, what runs out first."""
    count = wanted.count
    short = None
    takes = instance.function[wanted.type].takes
    for use in site_uses(instance, [*beside, Install(wanted.node, wanted.type, 0)]):
        if use.site == wanted.node and (amount := takes.get(use.resource)):
            fitting = max(0, int((ceiling(use.limit) - use.taken) // amount))
            if fitting < count:
                count = fitting
                short = use
    return count, short


def amount_of(resource: str, amount: float) -> str:
    """As in ``1 slot`` or ``48 of cores``."""
    return counted(round(amount), "slot") if resource == SLOTS else f"{show(amount)} of {resource}"
