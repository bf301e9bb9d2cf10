"""A family: the recipe from which instances are drawn, one for each seed."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from numbers import Integral
from typing import Any

from vnfr_bench.problem import InputError, unknown
from vnfr_bench.problem.network import require_id
from vnfr_bench.problem.numbers import require_amount, require_count

Range = tuple[float, float]
"""Both ends included. Two whole numbers give whole numbers; otherwise values are fractional."""

MOST_NODES = 10_000
MOST_LINKS = 250_000
MOST_SECTIONS = 200_000
MOST_TYPES = 200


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
    """The defaults are the paper's type A."""

    name: str = "typeA"
    nodes: int = 20
    sections: int | None = None
    """None takes every demand of the topology, or 30 sections where there are no demands."""
    density: float = 0.2
    """The share of all pairs of nodes that have a link."""
    function_types: int | tuple[str, ...] = 10
    """A count, or names. Chains cross named types in the order given."""
    topology: str | None = None
    """A name from ``list_topologies`` or a file, in place of ``nodes`` and ``density``."""
    chain_length: int = 1
    share_instances: bool | None = None
    """Whether chains share nominal instances. None means so when ``chain_length`` is above 1."""
    ranges: Ranges = field(default_factory=Ranges)

    def __post_init__(self) -> None:
        require_id("family", self.name)
        self._require_size("nodes", 3, MOST_NODES)
        if self.sections is not None:
            self._require_size("sections", 1, MOST_SECTIONS)
        require_amount("family", "density", self.density, positive=True)
        if self.density > 1:
            raise InputError(f"family: density is a share, at most 1, not {self.density}")
        self._check_chains()
        if isinstance(self.topology, os.PathLike):
            object.__setattr__(self, "topology", os.fspath(self.topology))
        if not isinstance(self.topology, str | None) or self.topology == "":
            raise InputError(f"family: topology must be a name or a file, not {self.topology!r}")
        if not isinstance(self.ranges, Ranges):
            object.__setattr__(self, "ranges", _build(Ranges, "range", self.ranges))

    @property
    def type_ids(self) -> tuple[str, ...]:
        if isinstance(self.function_types, tuple):
            return self.function_types
        return tuple(f"f{index}" for index in range(self.function_types))

    def _check_chains(self) -> None:
        if _is_list(types := self.function_types):
            object.__setattr__(self, "function_types", tuple(types))  # type: ignore[arg-type]
            for name in self.type_ids:
                require_id("function", name)
        else:
            self._require_size("function_types", 1, MOST_TYPES)
        self._require_size("chain_length", 1, MOST_TYPES)
        if self.chain_length > len(self.type_ids):
            raise InputError(
                f"family: a chain of {self.chain_length} different functions needs as many "
                f"function_types, not {len(self.type_ids)}"
            )
        if not isinstance(share := self.share_instances, bool | None):
            raise InputError(f"family: share_instances must be true, false or null, not {share!r}")

    def _require_size(self, name: str, least: int, most: int) -> None:
        value = getattr(self, name)
        if (
            isinstance(value, bool)
            or not isinstance(value, Integral)
            or not least <= int(value) <= most
        ):
            raise InputError(
                f"family: {name} must be a whole number from {least} to {most:,}, not {value!r}"
            )
        object.__setattr__(self, name, int(value))


def family_from_dict(mapping: Mapping[str, Any]) -> Family:
    """Keys that are left out, in ``ranges`` too, keep their defaults."""
    family: Family = _build(Family, "family key", mapping)
    return family


def family_to_dict(family: Family) -> dict[str, Any]:
    data = {name: getattr(family, name) for name in _names(Family)}
    if isinstance(family.function_types, tuple):
        data["function_types"] = list(family.function_types)
    return data | {"ranges": {name: list(getattr(family.ranges, name)) for name in _names(Ranges)}}


def _build(cls: type, kind: str, mapping: object) -> Any:
    if not isinstance(mapping, Mapping):
        raise InputError(f"family: expected the keys {', '.join(_names(cls))}, not {mapping!r}")
    for key in mapping:
        if key not in _names(cls):
            raise InputError(unknown(kind, key, _names(cls)))
    return cls(**mapping)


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
