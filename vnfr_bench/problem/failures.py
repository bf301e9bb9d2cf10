"""Single failures, and the places where they touch a chain's path."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from vnfr_bench.problem.circuits import Circuit
from vnfr_bench.problem.network import Hop, Risk, link_of

Kind = Literal["link", "circuit", "node", "risk", "function", "instance"]


@dataclass(frozen=True, slots=True)
class Failure:
    """Something that fails. Its kind and its place tell it from any other.

    Attributes:
        kind: ``link``, ``circuit``, ``node``, ``risk``, ``function`` or ``instance``.
        where: A link's two ends in sorted order; the id of a parallel circuit, a node or a risk; a
            function's name; or the node and the type of a pool that loses one instance.
        links: The links that it takes out.
        nodes: The nodes that it takes out.
    """

    kind: Kind
    where: tuple[str, ...]
    links: tuple[Hop, ...] = field(default=(), compare=False, repr=False)
    nodes: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        where = sorted(self.where) if self.kind == "link" else self.where
        object.__setattr__(self, "where", tuple(where))

    def __hash__(self) -> int:
        return hash(self.where)

    def __str__(self) -> str:
        if self.kind == "instance":
            return f"instance {' at '.join(reversed(self.where))}"
        return f"{self.kind} {' - '.join(self.where)}"


Touches = dict[Failure, tuple[float, float]]
"""The first and the last place at which each failure touches a path.

Node i of the path is at place i, and the link after it at i + ½.
"""


class Hazards:
    """The failures that can take out each link and node: its own, then its risks."""

    def __init__(self, risks: Iterable[Risk], circuits: Iterable[Circuit] = ()) -> None:
        self._own: dict[Hop | str, Failure] = {}
        self._all_risks: list[Failure] = []
        self._risks: dict[Hop | str, list[Failure]] = defaultdict(list)
        self._of: dict[Hop | str, tuple[Failure, ...]] = {}
        self._touches: dict[tuple[str, ...], Touches] = {}
        self._instances: dict[tuple[str, str], Failure] = {}
        for circuit in circuits:
            failure = Failure("circuit", (circuit.id,), circuit.halves, (circuit.id,))
            self._own |= {circuit.id: failure} | dict.fromkeys(circuit.halves, failure)
        for risk in risks:
            links = tuple(dict.fromkeys(map(link_of, risk.links)))
            failure = Failure("risk", (risk.id,), links, risk.nodes)
            self._all_risks.append(failure)
            parts: list[Hop | str] = [*links, *risk.nodes]
            for part in parts:
                self._risks[part].append(failure)

    @property
    def has_risks(self) -> bool:
        return bool(self._risks)

    def each(self, parts: Iterable[Hop | str]) -> Iterator[Failure]:
        """The own failure of each of these links and nodes, and then every risk."""
        yield from dict.fromkeys(map(self.failure_of, parts))
        yield from self._all_risks

    def failure_of(self, part: Hop | str) -> Failure:
        """Of a node, or of a link with its ends in sorted order."""
        if part in self._own:
            return self._own[part]
        if isinstance(part, str):
            return Failure("node", (part,), nodes=(part,))
        return Failure("link", part, links=(part,))

    def touches(self, path: tuple[str, ...]) -> Touches:
        if path in self._touches:
            return self._touches[path]
        parts: list[Hop | str] = [path[0]]
        for hop in pairwise(path):
            parts += link_of(hop), hop[1]
        touches: Touches = {}
        for step, part in enumerate(parts):
            here = step / 2, step / 2
            for failure in self._of.get(part) or self._list(part):
                if (known := touches.setdefault(failure, here)) is not here:
                    touches[failure] = known[0], here[1]
        self._touches[path] = touches
        return touches

    def of_chain(self, path: tuple[str, ...], pools: Iterable[tuple[str, str]]) -> list[Failure]:
        """All that touches a chain: on its path, and then the loss of an instance that it uses."""
        return [*self.touches(path), *map(self._instance, dict.fromkeys(pools))]

    def _instance(self, pool: tuple[str, str]) -> Failure:
        if pool not in self._instances:
            self._instances[pool] = Failure("instance", pool)
        return self._instances[pool]

    def _list(self, part: Hop | str) -> tuple[Failure, ...]:
        self._of[part] = failures = (self.failure_of(part), *self._risks.get(part, ()))
        return failures
