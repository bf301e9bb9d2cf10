"""The protections: which sections' backups must fit the capacities at once."""

from collections import defaultdict
from collections.abc import Sequence

from vnfr_bench.problem.section import Section
from vnfr_bench.problem.settings import Protection


def groups(sections: Sequence[Section], protection: Protection) -> list[tuple[int, ...]]:
    """The sets of sections, by index, for each of which the capacities (3) and (6) must hold."""
    if protection == "dedicated":
        return [tuple(range(len(sections)))]
    if protection == "shared":
        return [(index,) for index in range(len(sections))]
    switched: dict[object, list[int]] = defaultdict(list)
    for index, section in enumerate(sections):
        # Plain traffic may have no failure to answer. Its backup must still fit by itself.
        for failure in section.answers or [section.key]:
            switched[failure].append(index)
    candidates = list(dict.fromkeys(map(tuple, switched.values())))
    if sum(map(len, candidates)) == len(sections):  # no two overlap, as under scheme=failure
        return sorted(candidates, key=len, reverse=True)
    return _maximal(candidates)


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
