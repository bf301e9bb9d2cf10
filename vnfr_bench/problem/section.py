"""A section: the part of a chain that one backup replaces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from operator import itemgetter

from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.network import Hop, link_of

SectionKey = tuple[str, int] | tuple[str, int, Failure]
"""A chain's id, and the position in it of the section's first function, from 0.

A section that is made for one failure adds that failure.
"""

_TYPE = itemgetter(0)
_HOST = itemgetter(1)


def section_name(key: SectionKey) -> str:
    return f"{key[0]} under {key[2]}" if len(key) == 3 else f"{key[0]}[{key[1]}]"


def either(ends: Sequence[str]) -> str:
    return " or ".join(ends)


@dataclass(frozen=True)
class Section:
    """Consecutive functions of a chain, which one backup replaces.

    ``Instance.sections_under`` makes them. ``types`` and ``hosts`` list all the functions.

    Attributes:
        chain: The chain's id.
        position: Of the first function in the chain, from 0.
        type: Of that function; None for plain traffic.
        host: Where that function runs today; None for plain traffic.
        rate: The chain's traffic.
        max_latency: Of the backup route; infinite where nothing bounds it.
        path: The nominal one, from the function before to the function after.
        further: The type and the host of each function after the first.
        risks: Those among its ``answers``.
        set_aside: Failures that are fatal to the chain, so that its backups need not avoid them.
        list_answers: Works out ``answers`` when they are first asked for.
        failure: The one that it is made for, if any. Then it bans only what that failure takes.
        sources: Where else than at its ``origin`` a backup may start.
        destinations: Where else than at its ``destination`` a backup may end.
    """

    chain: str
    position: int
    type: str | None
    host: str | None
    rate: float
    max_latency: float
    path: tuple[str, ...]
    further: tuple[tuple[str, str], ...] = ()
    risks: tuple[Failure, ...] = field(default=(), compare=False, repr=False)
    set_aside: frozenset[Failure] = field(default=frozenset(), compare=False, repr=False)
    list_answers: Callable[[], tuple[Failure, ...]] = field(
        default=tuple, compare=False, repr=False
    )
    failure: Failure | None = None
    sources: tuple[str, ...] = ()
    destinations: tuple[str, ...] = ()

    @property
    def answers(self) -> tuple[Failure, ...]:
        """The failures under which this section, alone of its chain, switches to its backup."""
        return (self.failure,) if self.failure else self._listed_answers

    @cached_property
    def _listed_answers(self) -> tuple[Failure, ...]:
        return self.list_answers()

    @property
    def key(self) -> SectionKey:
        """Its chain and position, and under ``scheme=failure`` its failure too."""
        if self.failure:
            return self.chain, self.position, self.failure
        return self.chain, self.position

    @property
    def name(self) -> str:
        """What messages call it."""
        return section_name(self.key)

    @property
    def types(self) -> tuple[str, ...]:
        """The types of its functions, in their order."""
        return () if self.type is None else (self.type, *map(_TYPE, self.further))

    @property
    def hosts(self) -> tuple[str, ...]:
        """The nodes where its functions run today, in their order."""
        return () if self.host is None else (self.host, *map(_HOST, self.further))

    @property
    def may_stay(self) -> bool:
        """Whether a function's backup host may be its nominal one."""
        return self.failure is not None

    @property
    def origin(self) -> str:
        """The node where its path starts."""
        return self.path[0]

    @property
    def destination(self) -> str:
        """The node where its path ends."""
        return self.path[-1]

    @property
    def starts(self) -> tuple[str, ...]:
        """The nodes where a backup may start."""
        return self.origin, *self.sources

    @property
    def ends(self) -> tuple[str, ...]:
        """The nodes where a backup may end."""
        return self.destination, *self.destinations

    def is_joined_by(self, route: Sequence[str]) -> bool:
        """Whether a route runs from one of its starts to one of its ends."""
        return bool(route) and route[0] in self.starts and route[-1] in self.ends

    @property
    def hops(self) -> tuple[Hop, ...]:
        """The arcs of its path, each as a tail and a head."""
        return tuple(pairwise(self.path))

    @property
    def inner(self) -> tuple[str, ...]:
        """The nodes of its path other than its two ends."""
        ends = (self.origin, self.destination)
        return tuple(dict.fromkeys(node for node in self.path if node not in ends))

    @property
    def banned_links(self) -> set[Hop]:
        """What a ``strict`` backup may cross in neither direction. Ends are in sorted order."""
        if self.failure:
            return set(self.failure.links)
        links = set(map(link_of, pairwise(self.path)))
        for risk in self.risks:
            links.update(risk.links)
        for failure in self.set_aside:
            links.difference_update(failure.links if failure.kind != "risk" else ())
        return links

    @property
    def banned_nodes(self) -> set[str]:
        """What a ``strict`` backup may not visit."""
        if self.failure:
            return set(self.failure.nodes)
        nodes = set(self.path) - {self.path[0], self.path[-1]}
        for risk in self.risks:
            nodes.update(risk.nodes)
        for failure in self.set_aside:
            nodes.difference_update(failure.nodes if failure.kind != "risk" else ())
        return nodes
