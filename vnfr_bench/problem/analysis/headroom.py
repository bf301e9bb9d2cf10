"""How much more traffic a plan can take.

Growth multiplies every load and changes no whole capacity. So each arc and pool is full at the
ratio of the two, and the headroom is the least ratio that matters to a chain.
"""

from collections.abc import Iterable
from itertools import chain
from math import inf
from operator import itemgetter

from vnfr_bench.problem.analysis.findings import Headroom
from vnfr_bench.problem.analysis.shared_instances import SharedPool, shared_pools
from vnfr_bench.problem.analysis.traffic import Amounts, Resource, Scene, Traffic
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.numbers import TOLERANCE, require_amount, tidy
from vnfr_bench.problem.plan import Plan
from vnfr_bench.problem.settings import Scheme

Limit = tuple[float, Resource | None, Failure | None]
_NO_LIMIT: Limit = inf, None, None
_RATIO = itemgetter(0)


def headroom(
    instance: Instance,
    plan: Plan,
    scheme: Scheme | None = None,
    growth: float = 1,
    max_utilisation: float = 1,
    years: float = 0,
) -> Headroom:
    """The largest factor on the traffic that a plan takes as it is.

    Up to there, nothing is overloaded without a failure and there is no new outage.

    Args:
        instance: The network and its chains.
        plan: Its backups and purchases.
        scheme: By default the plan's own.
        growth: It matters only below 1: an outage is then new if it does not happen at that lower
            traffic.
        max_utilisation: The share of each link's whole capacity that may be used.
        years: Of each chain's ``yearly_growth``. The factor is then on that year's traffic.
    """
    require_amount("settings", "growth", growth, positive=True)
    start = min(growth, 1)
    traffic = Traffic(instance, plan, scheme, Conditions(start, max_utilisation, years))
    limits = (tightest(traffic, failure, traffic.under(failure)) for failure in traffic.called)
    return headroom_within(traffic, limits, start)


def headroom_within(traffic: Traffic, limits: Iterable[Limit], start: float) -> Headroom:
    """From the ``tightest`` limit under each failure, for traffic at the growth ``start``."""
    # Without a failure first, so that a tie blames none.
    standing = [
        (_ratio(traffic, resource, traffic.standing, traffic.capacity), resource, None)
        for resource in traffic.nominal
    ]
    least: Limit = min([*standing, *limits], key=_RATIO, default=_NO_LIMIT)
    if traffic.is_fixed:
        for pool in shared_pools(traffic.instance, traffic.sections, traffic.backups, traffic.left):
            least = _first_new_outage(traffic, pool, least)
    ratio, resource, failure = least
    if resource is None:
        return Headroom()
    arc, shared = (resource[1:], None) if resource[0] == "arc" else (None, resource[1:])
    return Headroom(tidy(start * max(1, ratio)), traffic.name(resource), arc, shared, failure)


def tightest(traffic: Traffic, failure: Failure, scene: Scene) -> Limit:
    """Of all that the restored chains use, what is full first."""
    used = dict.fromkeys(chain.from_iterable(uses for _, uses in scene.restored))
    limits = (
        (_ratio(traffic, resource, scene.load, scene.capacity), resource, failure)
        for resource in used
    )
    return min(limits, key=_RATIO, default=_NO_LIMIT)


def _ratio(traffic: Traffic, resource: Resource, load: Amounts, capacity: Amounts) -> float:
    beside = traffic.nominal.get(resource, 0.0) - traffic.standing.get(resource, 0.0)
    return tidy((capacity[resource] + beside) / (load[resource] + beside))


def _first_new_outage(traffic: Traffic, pool: SharedPool, least: Limit) -> Limit:
    """When ``pool`` loses an instance, if that comes before the ``least`` limit so far.

    Who finds room is not monotone in the traffic. But it changes only when a load that fitted no
    longer does, so we go from one such growth to the next.
    """
    level = 1 - TOLERANCE
    passed = list[Limit]()

    def fits(resource: Resource, load: float, limit: float) -> bool:
        beside = traffic.nominal[resource] * (resource != pool.resource)
        ratio = (limit + beside) / (load + beside) if load + beside > 0 else inf
        if ratio >= level:
            passed.append((ratio, resource, pool.failure))
        return ratio >= level

    down_already = set(pool.relieve(fits).down)
    while (step := min(passed, key=_RATIO, default=_NO_LIMIT))[0] < least[0]:
        level = step[0] * (1 + TOLERANCE)
        passed.clear()
        if not down_already.issuperset(pool.relieve(fits).down):
            return step
    return least
