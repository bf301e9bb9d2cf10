"""A family: the recipe from which instances are drawn, one for each seed."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any, Literal

from vnfr_bench.problem import InputError, Protection, Scheme, unknown
from vnfr_bench.problem.network import require_id
from vnfr_bench.problem.numbers import require_amount, require_count
from vnfr_bench.problem.settings import require_choice

Range = tuple[float, float]
"""Both ends included. Two whole numbers give whole numbers; otherwise values are fractional."""

MOST_NODES = 10_000
MOST_LINKS = 250_000
MOST_SECTIONS = 200_000
MOST_TYPES = 200
SMALLEST_MODULE = 1e-6
_SPANS = (("latency_slack", 1, 1000), ("mesh_degree", 2.2, 4), ("headroom", 0.1, 1000))


@dataclass(frozen=True, kw_only=True)
class Ranges:
    """What each quantity is drawn from, uniformly. The defaults are the paper's Table 3."""

    slots: Range = (1, 3)
    opening_cost: Range = (100, 300)
    latency: Range = (1, 20)
    bandwidth: Range = (100, 500)
    unit_cost: Range = (1, 5)
    max_rate: Range = (1000, 2000)
    install_cost: Range = (10, 100)
    rate: Range = (1, 20)
    max_latency: Range = (100, 500)

    def __post_init__(self) -> None:
        for name in _names(Ranges):
            object.__setattr__(self, name, _range(name, getattr(self, name)))


@dataclass(frozen=True)
class Family:
    """A recipe for random instances. The defaults are the paper's type A.

    Attributes:
        name: It labels results, and enters the seeds of a sweep.
        nodes: Of a random network.
        sections: Functions over all chains. None takes every demand of the topology, or 30 where
            there are no demands.
        density: The share of all pairs of nodes that have a link.
        function_types: A count, or names. Chains cross named types in the order given.
        topology: A name from ``list_topologies`` or a file, in place of ``nodes`` and ``density``.
        chain_length: A number of functions, or the least and the most.
        share_instances: Whether chains share nominal instances. None means so when ``chain_length``
            is above 1.
        ranges: The least and the most that is drawn for each quantity, such as ``slots``.
        chains: A number of chains, in place of ``sections``.
        sites: So many nodes run all the functions, and as many again could. None is the paper's
            way.
        ducts: Risks that each hold two links of one node. It needs ``sites``, or no ``screen``.
        latency_slack: Bounds each chain at this multiple of what its backups need, which takes
            ``sites``. Without the ``screen`` it is a multiple of the chain's own latency, whatever
            backups need.
        mesh_degree: A grid with so many links at a node on average, in place of ``density``.
        headroom: Gives every arc this multiple of the least bandwidth with which split backups
            would fit.
        headroom_scheme: The fixed scheme of those backups.
        headroom_protection: And their protection.
        screen: Draw a chain again if it has no fixed backup. False keeps every chain as it comes.
        rates: "uneven" gives many small chains and a few large ones: log-normal rates within the
            range of ``rate``, between random ends, whatever the topology's demands. None takes
            those demands, or draws rates uniformly where there are none.
        modules: A module's bandwidth. Each link is then built of whole modules, and more can be
            bought at this times its ``unit_cost``. Traffic itself costs nothing.
    """

    name: str = "typeA"
    nodes: int = 20
    sections: int | None = None
    density: float = 0.2
    function_types: int | tuple[str, ...] = 10
    topology: str | None = None
    chain_length: int | tuple[int, int] = 1
    share_instances: bool | None = None
    ranges: Ranges = field(default_factory=Ranges)
    chains: int | None = None
    sites: int | None = None
    ducts: int = 0
    latency_slack: float | None = None
    mesh_degree: float | None = None
    headroom: float | None = None
    headroom_scheme: Scheme = "function"
    headroom_protection: Protection = "dedicated"
    screen: bool = True
    rates: Literal["uneven"] | None = None
    modules: float | None = None

    def __post_init__(self) -> None:
        require_id("family", self.name)
        self._require_size("nodes", 3, MOST_NODES)
        if self.sections is not None:
            self._require_size("sections", 1, MOST_SECTIONS)
        require_amount("family", "density", self.density, positive=True)
        if self.density > 1:
            raise InputError(f"family: density is a share, at most 1, not {self.density}")
        self._check_chains()
        self._check_extras()
        if self.rates not in ("uneven", None):
            raise InputError(f"family: rates must be uneven or null, not {self.rates!r}")
        if self.modules is not None:
            self._check_modules(self.modules)
        if isinstance(self.topology, os.PathLike):
            object.__setattr__(self, "topology", os.fspath(self.topology))
        if not isinstance(self.topology, str | None) or self.topology == "":
            raise InputError(f"family: topology must be a name or a file, not {self.topology!r}")
        if not isinstance(self.ranges, Ranges):
            object.__setattr__(self, "ranges", _build(Ranges, "range", self.ranges))

    @property
    def type_ids(self) -> tuple[str, ...]:
        """The names of the function types. A mere count gives ``f0``, ``f1`` and so on."""
        if isinstance(self.function_types, tuple):
            return self.function_types
        return tuple(f"f{index}" for index in range(self.function_types))

    @property
    def lengths(self) -> tuple[int, int]:
        """The fewest and the most functions in a chain."""
        length = self.chain_length
        return length if isinstance(length, tuple) else (length, length)

    def _check_chains(self) -> None:
        if _is_list(types := self.function_types):
            object.__setattr__(self, "function_types", tuple(types))  # type: ignore[arg-type]
            for name in self.type_ids:
                require_id("function", name)
        else:
            self._require_size("function_types", 1, MOST_TYPES)
        if _is_list(self.chain_length):
            for end in (ends := _range("chain_length", self.chain_length)):
                _size("chain_length", end, 1, MOST_TYPES)
            object.__setattr__(self, "chain_length", ends)
        else:
            self._require_size("chain_length", 1, MOST_TYPES)
        if self.lengths[1] > len(self.type_ids):
            raise InputError(
                f"family: a chain of {self.lengths[1]} different functions needs as many "
                f"function_types, not {len(self.type_ids)}"
            )
        if not isinstance(share := self.share_instances, bool | None):
            raise InputError(f"family: share_instances must be true, false or null, not {share!r}")

    def _check_extras(self) -> None:
        if self.chains is not None:
            self._require_size("chains", 1, MOST_SECTIONS // self.lengths[1])
            if self.sections is not None:
                raise InputError("family: give chains or sections, and set the other to null")
        if not isinstance(self.screen, bool):
            raise InputError(f"family: screen must be true or false, not {self.screen!r}")
        self._require_size("ducts", 0, MOST_LINKS)
        if self.sites is not None:
            self._require_size("sites", 1, MOST_NODES)
        elif self.screen and (self.ducts or self.latency_slack is not None):
            raise InputError(
                "family: ducts and latency_slack need sites, as in family=operator, or screen=false"
            )
        for name, least, most in _SPANS:
            if (value := getattr(self, name)) is not None:
                require_amount("family", name, value)
                if not least <= value <= most:
                    raise InputError(f"family: {name} must be from {least} to {most}, not {value}")
                object.__setattr__(self, name, float(value))
        require_choice("scheme", self.headroom_scheme)
        if self.headroom_scheme == "failure":
            raise InputError(
                "family: headroom is measured under a fixed scheme; "
                "set headroom_scheme to function, segment or chain"
            )
        require_choice("protection", self.headroom_protection)

    def _check_modules(self, bandwidth: float) -> None:
        require_amount("family", "modules", bandwidth, positive=True)
        if bandwidth < SMALLEST_MODULE:
            raise InputError(
                f"family: modules is a bandwidth of at least {SMALLEST_MODULE:g}, not {bandwidth}"
            )
        if self.headroom is not None:
            raise InputError(
                "family: modules and headroom both set the bandwidth; set one of them to null"
            )
        is_whole = bandwidth == int(bandwidth)  # 100 and 100.0 must give one hash
        object.__setattr__(self, "modules", int(bandwidth) if is_whole else float(bandwidth))

    def _require_size(self, name: str, least: int, most: int) -> None:
        object.__setattr__(self, name, _size(name, getattr(self, name), least, most))


def family_from_dict(mapping: Mapping[str, Any]) -> Family:
    """Keys that are left out, in ``ranges`` too, keep their defaults."""
    family: Family = _build(Family, "family key", mapping)
    return family


def family_to_dict(family: Family) -> dict[str, Any]:
    """The keys after ``ranges`` are left out at their defaults, as records of format 1 have it."""
    names = _names(Family)
    later = names[names.index("ranges") + 1 :]
    data = {
        name: list(value) if isinstance(value := getattr(family, name), tuple) else value
        for name in names
        if name not in later or getattr(family, name) != getattr(Family, name)
    }
    return data | {"ranges": {name: list(getattr(family.ranges, name)) for name in _names(Ranges)}}


def _build(cls: type, kind: str, mapping: object) -> Any:
    if not isinstance(mapping, Mapping):
        raise InputError(f"family: expected the keys {', '.join(_names(cls))}, not {mapping!r}")
    for key in mapping:
        if key not in _names(cls):
            raise InputError(unknown(kind, key, _names(cls)))
    return cls(**mapping)


def _size(name: str, value: object, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(
            f"family: {name} must be a whole number from {least} to {most:,}, not {value!r}"
        )
    return int(value)


def _range(name: str, given: Any) -> Range:
    ends = tuple(given) if _is_list(given) else (given, given)
    for end in ends:
        if name == "slots":
            require_count("ranges", name, end)
        require_amount("ranges", name, end, positive=name in ("rate", "max_rate"))
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(f"ranges: {name} must be [low, high] or one number, not {list(ends)}")
    low, high = (int(end) if isinstance(end, Integral) else float(end) for end in ends)
    return low, high


def _is_list(value: object) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str)


def _names(cls: type) -> list[str]:
    return [entry.name for entry in fields(cls)]
