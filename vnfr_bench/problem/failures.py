"""Single failures, the sections that they hit, and the groups that carry traffic at once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from vnfr_bench.problem.chain import Section
from vnfr_bench.problem.network import link_of
from vnfr_bench.problem.settings import Protection


@dataclass(frozen=True)
class Failure:
    """A link (``where`` is its two ends), a node (its id) or a function (its section's name)."""

    kind: Literal["link", "node", "function"]
    where: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.kind} {' - '.join(self.where)}"


def hits(sections: Sequence[Section]) -> dict[Failure, list[int]]:
    """For each failure that hits any of ``sections``, the indices of those that it hits."""
    hit: dict[Failure, list[int]] = defaultdict(list)
    for index, section in enumerate(sections):
        for link in dict.fromkeys(map(link_of, section.hops)):
            hit[Failure("link", link)].append(index)
        for node in section.inner:
            hit[Failure("node", (node,))].append(index)
        hit[Failure("function", (section.name,))].append(index)
    return dict(hit)


def groups(sections: Sequence[Section], protection: Protection) -> list[tuple[int, ...]]:
    """The sets of sections, by index, for each of which the capacities (3) and (6) must hold."""
    if protection == "dedicated":
        return [tuple(range(len(sections)))]
    if protection == "shared":
        return [(index,) for index in range(len(sections))]
    return _maximal([tuple(members) for members in hits(sections).values()])


def _maximal(candidates: list[tuple[int, ...]]) -> list[tuple[int, ...]]:
    """Drop each group that lies within another: its capacity rows are implied."""
    kept = []
    containing: dict[int, list[frozenset[int]]] = defaultdict(list)
    for group in sorted(candidates, key=len, reverse=True):
        members = frozenset(group)
        if not any(members <= other for other in containing[group[0]]):
            kept.append(group)
            for index in group:
                containing[index].append(members)
    return kept
