"""A maintenance window: a state that the user chooses, and each further failure on top of it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from vnfr_bench.problem.analysis.failure_names import failures_named
from vnfr_bench.problem.analysis.findings import failure_entry
from vnfr_bench.problem.analysis.traffic import Traffic
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.errors import InputError
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.plan import Plan, installs_by_pool
from vnfr_bench.problem.settings import Scheme

_FAILURES_AT_ONCE = 1000
"""That bounds the memory, since a fixed scheme has a crash for each function of each chain."""


@dataclass(frozen=True)
class MaintenanceWindow:
    """What becomes of the chains while some sites, links or risks are down.

    Attributes:
        down: Those things.
        switched: The chains that run on a backup in the window.
        lost: The chains that go down in it.
        fatal: Those of the ``lost`` that have no way left between their ends. No plan can help.
        exposed: For each further failure, the chains that are up in the window and would go down.
            Failures that would take none are left out.
        newly_exposed: The same, but only the chains that survive that failure at other times.
        tried: How many further failures were replayed.
    """

    down: tuple[Failure, ...]
    switched: tuple[str, ...]
    lost: tuple[str, ...]
    fatal: tuple[str, ...]
    exposed: Mapping[Failure, tuple[str, ...]]
    newly_exposed: Mapping[Failure, tuple[str, ...]]
    tried: int

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data, ready for JSON."""
        return {
            "down": [failure_entry(failure) for failure in self.down],
            "switched": list(self.switched),
            "lost": list(self.lost),
            "fatal": list(self.fatal),
            "exposed": [
                {
                    "failure": failure_entry(failure),
                    "chains": list(chains),
                    "newly": list(self.newly_exposed.get(failure, ())),
                }
                for failure, chains in self.exposed.items()
            ],
            "tried": self.tried,
        }


def maintenance_window(
    instance: Instance,
    plan: Plan,
    down: str | Failure | Iterable[str | Failure],
    scheme: Scheme | None = None,
    growth: float = 1,
    max_utilisation: float = 1,
    years: float = 0,
) -> MaintenanceWindow:
    """Take some things down, and see who goes down then or under any one failure more.

    The rule is that of ``availability``. With one thing down, a chain is up where ``replay`` says
    so. With more, it is up if its path is whole, or if one of its backups is whole and has room,
    the highest weight first. The further failures are those of each site, link and risk. To them
    ``scheme=failure`` adds the loss of an instance, and a fixed scheme the crash of a function.

    Args:
        instance: The network and its chains.
        plan: Its moves, backups and purchases.
        down: Sites, circuits and risks by their names, and links as ``A-B``. Where a name has
            several meanings, put its kind first, as in ``risk east``, or give a ``Failure``.
        scheme: By default the plan's own.
        growth: The factor on every chain's rate.
        max_utilisation: The share of each link's whole capacity that may be used.
        years: Of each chain's ``yearly_growth``.
    """
    traffic = Traffic(instance, plan, scheme, Conditions(growth, max_utilisation, years))
    window = failures_named(instance, [down] if isinstance(down, str | Failure) else down)
    if not window:
        raise InputError("down: name at least one site, link or risk")
    switched, lost = _in_the_window(traffic, window)
    further = list(_further_failures(instance, traffic, _as_one(window)))
    exposed: dict[Failure, list[str]] = defaultdict(list)
    newly_exposed: dict[Failure, list[str]] = defaultdict(list)
    for start in range(0, len(further), _FAILURES_AT_ONCE):
        batch = further[start : start + _FAILURES_AT_ONCE]
        for failure, chain, is_new in _exposures(traffic, window, batch, set(lost)):
            exposed[failure].append(chain)
            if is_new:
                newly_exposed[failure].append(chain)
    return MaintenanceWindow(
        window,
        switched,
        lost,
        _cut_off(traffic, _as_one(window), lost),
        {failure: tuple(exposed[failure]) for failure in further if failure in exposed},
        {failure: tuple(newly_exposed[failure]) for failure in further if failure in newly_exposed},
        len(further),
    )


def _as_one(window: Sequence[Failure]) -> Failure:
    links = tuple(link for failure in window for link in failure.links)
    nodes = tuple(node for failure in window for node in failure.nodes)
    return Failure("risk", ("window",), links, nodes)


def _in_the_window(
    traffic: Traffic, window: Sequence[Failure]
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The chains that switch, and those that go down."""
    import numpy as np  # it loads slowly

    from vnfr_bench.problem.analysis.states import Replayer

    replayer = Replayer(traffic, window)
    parts = np.arange(len(window), dtype=np.int64)
    turns = replayer.singles(parts) if len(window) == 1 else replayer.several(parts[:, None])
    is_lost = {place: bool(len(lost)) for place, hit, lost in turns if len(hit)}
    chains = traffic.instance.chains
    return (
        tuple(chains[place].id for place in sorted(is_lost) if not is_lost[place]),
        tuple(chains[place].id for place in sorted(is_lost) if is_lost[place]),
    )


def _further_failures(today: Instance, traffic: Traffic, window: Failure) -> Iterator[Failure]:
    """All but those that would take nothing which is still up."""
    from vnfr_bench.problem.analysis.states import crashes

    nodes = set(window.nodes)
    links = set(window.links)

    def is_up(link: tuple[str, str]) -> bool:
        return link not in links and nodes.isdisjoint(link)

    for failure in today.failures:
        if failure.kind == "circuit":
            takes_more = all(map(is_up, failure.links))
        else:
            takes_more = not nodes.issuperset(failure.nodes) or any(map(is_up, failure.links))
        if takes_more:
            yield failure
    if traffic.is_fixed:
        for chain in traffic.instance.chains:
            functions = zip(chain.functions, crashes(chain), strict=True)
            yield from (crash for function, crash in functions if function.node not in nodes)
    else:
        pools = {*today.instances, *+installs_by_pool(traffic.plan.installs)}
        yield from (Failure("instance", pool) for pool in sorted(pools) if pool[0] not in nodes)


def _exposures(
    traffic: Traffic, window: Sequence[Failure], further: Sequence[Failure], lost: set[str]
) -> Iterator[tuple[Failure, str, bool]]:
    """Each failure and chain, and whether the chain survives that failure alone."""
    import numpy as np

    from vnfr_bench.problem.analysis.states import Replayer

    replayer = Replayer(traffic, [*further, *window])
    alone = np.arange(len(further), dtype=np.int64)
    throughout = (np.full_like(alone, len(further) + place) for place in range(len(window)))
    together = {place: down for place, _, down in replayer.several(np.array([alone, *throughout]))}
    for place, _, down_alone in replayer.singles(alone):
        if (chain := traffic.instance.chains[place].id) not in lost:
            at_other_times = set(down_alone.tolist())
            for state in together[place].tolist():
                yield further[state], chain, state not in at_other_times


def _cut_off(traffic: Traffic, window: Failure, lost: Sequence[str]) -> tuple[str, ...]:
    """A fixed scheme keeps to the ends of each chain's path."""
    from vnfr_bench.problem.fatal import Connectivity  # networkx loads slowly

    chains = [traffic.instance.chain[name] for name in lost]
    if traffic.is_fixed:
        chains = [replace(chain, sources=(), destinations=()) for chain in chains]
    network = Connectivity(traffic.instance.arc.keys())
    return tuple(chain.id for chain in network.cut_off(window, chains))
