"""Service chains, and the sections that they are cut into."""

import reprlib
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from vnfr_bench.problem.errors import InputError
from vnfr_bench.problem.network import Hop, require_id
from vnfr_bench.problem.numbers import require_amount

SectionKey = tuple[str, int]
"""A chain's id and a function's position in it, from 0."""


def section_name(key: SectionKey) -> str:
    return f"{key[0]}[{key[1]}]"


@dataclass(frozen=True)
class Function:
    """One function of a chain: where it runs, and the latency bound of its backup route."""

    type: str
    node: str
    max_latency: float


@dataclass(frozen=True)
class Section:
    """The piece of a chain's path around one function, from its predecessor to its successor."""

    chain: str
    position: int
    type: str
    host: str
    rate: float
    max_latency: float
    path: tuple[str, ...]

    @property
    def key(self) -> SectionKey:
        return self.chain, self.position

    @property
    def name(self) -> str:
        return section_name(self.key)

    @property
    def origin(self) -> str:
        return self.path[0]

    @property
    def destination(self) -> str:
        return self.path[-1]

    @property
    def hops(self) -> tuple[Hop, ...]:
        return tuple(pairwise(self.path))

    @property
    def inner(self) -> tuple[str, ...]:
        ends = (self.origin, self.destination)
        return tuple(dict.fromkeys(node for node in self.path if node not in ends))


@dataclass(frozen=True)
class Chain:
    """Traffic of ``rate`` along a nominal ``path``, through ``functions`` in order."""

    id: str
    rate: float
    path: tuple[str, ...]
    functions: tuple[Function, ...]

    def __post_init__(self) -> None:
        require_id("chain", self.id)
        object.__setattr__(self, "path", tuple(self.path))
        object.__setattr__(self, "functions", tuple(self.functions))
        place = f"chain {self.id!r}"
        require_amount(place, "rate", self.rate, positive=True)
        if not self.path or not self.functions:
            raise InputError(f"{place}: a chain needs a path and at least one function")
        for position, function in enumerate(self.functions):
            require_amount(f"{place}, function {position}", "max_latency", function.max_latency)
        self._visits()

    @cached_property
    def sections(self) -> tuple[Section, ...]:
        cuts = [0, *self._visits(), len(self.path) - 1]
        return tuple(
            Section(
                self.id,
                position,
                function.type,
                function.node,
                self.rate,
                function.max_latency,
                self.path[cuts[position] : cuts[position + 2] + 1],
            )
            for position, function in enumerate(self.functions)
        )

    def _visits(self) -> list[int]:
        """Each function sits at the first visit of its node that is not before the previous one."""
        visits = [0]
        for position, function in enumerate(self.functions):
            if function.node not in self.path[visits[-1] :]:
                where = " after the previous function" if function.node in self.path else ""
                raise InputError(
                    f"chain {self.id!r}, function {position}: "
                    f"node {function.node!r} is not on the chain's path{where} "
                    f"({reprlib.repr(list(self.path))[1:-1]})"
                )
            visits.append(self.path.index(function.node, visits[-1]))
        return visits[1:]
