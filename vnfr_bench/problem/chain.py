"""Service chains."""

import reprlib
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

from vnfr_bench.problem.errors import InputError
from vnfr_bench.problem.network import require_id
from vnfr_bench.problem.numbers import require_amount, require_growth_rate, require_share
from vnfr_bench.problem.section import Section


@dataclass(frozen=True)
class Function:
    """One function of a chain.

    Attributes:
        type: The id of a ``FunctionType``.
        node: Where it runs today, on the chain's path.
        max_latency: Of its backup route.
    """

    type: str
    node: str
    max_latency: float | None = None


@dataclass(frozen=True)
class Chain:
    """A service that runs today.

    Attributes:
        id: A unique name.
        rate: Its traffic.
        path: The nodes that it crosses. Between two sites with parallel circuits, it names the one
            that it takes, as in ``("A", "east", "B")``.
        functions: In the order in which the traffic meets them. Plain traffic has none.
        max_latency: From end to end, whichever section has switched to its backup.
        weight: An outage loses this times the rate.
        availability_target: The share of the time that it should be up.
        sources: Other sites at which it may start, under ``scheme=failure``.
        destinations: Other sites at which it may end, such as further exits to the Internet.
        move_cost: The price of running it elsewhere for good. Without one, it stays.
        yearly_growth: Of its rate, as 0.25 for 25%. The setting ``years`` compounds it.
    """

    id: str
    rate: float
    path: tuple[str, ...]
    functions: tuple[Function, ...]
    max_latency: float | None = None
    weight: float = 1
    availability_target: float | None = None
    sources: tuple[str, ...] = ()
    destinations: tuple[str, ...] = ()
    move_cost: float | None = None
    yearly_growth: float = 0

    def __post_init__(self) -> None:
        require_id("chain", self.id)
        object.__setattr__(self, "path", tuple(self.path))
        object.__setattr__(self, "functions", tuple(self.functions))
        place = f"chain {self.id!r}"
        require_amount(place, "rate", self.rate, positive=True)
        require_amount(place, "weight", self.weight)
        if self.availability_target is not None:
            require_share(place, "availability_target", self.availability_target, may_be_all=True)
        if not self.path:
            raise InputError(f"{place}: a chain needs a path")
        for name, own_end in (("sources", self.path[0]), ("destinations", self.path[-1])):
            if isinstance(sites := getattr(self, name), str):
                raise InputError(f"{place}: {name} must be a list of sites, not {sites!r}")
            others = tuple(site for site in dict.fromkeys(sites) if site != own_end)
            object.__setattr__(self, name, others)
        if self.move_cost is not None:
            require_amount(place, "move_cost", self.move_cost)
        require_growth_rate(place, "yearly_growth", self.yearly_growth)
        if self.max_latency is not None:
            require_amount(place, "max_latency", self.max_latency)
        for position, function in enumerate(self.functions):
            if function.max_latency is not None:
                require_amount(f"{place}, function {position}", "max_latency", function.max_latency)
        _ = self.places

    @property
    def starts(self) -> tuple[str, ...]:
        """Its path's start, and then its other sources."""
        return self.path[0], *self.sources

    @property
    def ends(self) -> tuple[str, ...]:
        """Its path's end, and then its other destinations."""
        return self.path[-1], *self.destinations

    @property
    def placement(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Its path, and the hosts of its functions."""
        return self.path, tuple([function.node for function in self.functions])

    @cached_property
    def places(self) -> tuple[int, ...]:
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
        return tuple(visits[1:])

    @cached_property
    def sections(self) -> tuple[Section, ...]:
        """One for each function. Only an ``Instance`` can add risks and the end-to-end bound."""
        alone = [range(at, at + 1) for at in range(len(self.functions))]
        return tuple(map(self.section, alone or [range(0)]))

    @cached_property
    def pools(self) -> tuple[tuple[str, str], ...]:
        """The node and the type of each function."""
        return tuple([(function.node, function.type) for function in self.functions])

    def span(self, positions: range) -> tuple[int, int]:
        """The places of the function before ``positions`` and of the one after, or of the ends."""
        stops = (0, *self.places, len(self.path) - 1)
        return stops[positions.start], stops[positions.stop + 1]

    def section(self, positions: range, latency_left: float = inf, **failures: Any) -> Section:
        """The section that covers the functions at ``positions``."""
        functions = self.functions[positions.start : positions.stop]
        bound = sum([inf if f.max_latency is None else f.max_latency for f in functions])
        start, end = self.span(positions)
        return Section(
            self.id,
            positions.start,
            functions[0].type if functions else None,
            functions[0].node if functions else None,
            self.rate,
            min(bound if functions else inf, latency_left),
            self.path[start : end + 1],
            tuple([(function.type, function.node) for function in functions[1:]]),
            **failures,
        )
