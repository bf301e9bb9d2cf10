"""The generator's entry points: draw an instance from a family and a seed."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from vnfr_bench.instances.families import family_named
from vnfr_bench.instances.family import Family, family_from_dict, family_to_dict
from vnfr_bench.problem import InputError, Instance
from vnfr_bench.problem.errors import require_type


@dataclass(frozen=True)
class Drawn:
    """An instance, and how it came about."""

    instance: Instance
    redraws: int
    """Chains thrown away because a section could not be protected even alone, under ``strict``."""
    note: str
    """One line: what was taken, drawn, merged or left out, and in which units."""


def generate(family: Family | str = Family(), seed: int = 0, **changes: Any) -> Instance:  # noqa: B008
    """Draw an instance. The same arguments always give the same one.

    Args:
        family: The recipe, or the name of a built-in one, such as "operator".
        seed: Another gives another instance.
        **changes: They replace the family's fields, or some of its ranges.
    """
    family = family_named(family) if isinstance(family, str) else family
    require_type("family", family, Family, "Family(), or a name such as 'operator'")
    data = family_to_dict(family)
    if isinstance(changes.get("ranges"), Mapping):
        changes["ranges"] = {**data["ranges"], **changes["ranges"]}
    return draw(family_from_dict(data | changes), seed).instance


def draw(family: Family, seed: int = 0) -> Drawn:
    """The same family and seed give the same instance, on any machine."""
    from vnfr_bench.instances.generator.build import build  # SciPy and networkx load slowly

    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise InputError(f"seed must be a whole number, not {seed!r}")
    return Drawn(*build(family, seed))
