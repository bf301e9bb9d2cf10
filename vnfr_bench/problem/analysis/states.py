"""The replay of many states at once, each with one or two things down.

Chains take their backups one after another, so that loop stays. What is done in arrays is one
chain's turn in all the states that touch it.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from vnfr_bench.problem.analysis.traffic import Resource, Traffic, defect, uses
from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.numbers import ceiling

Ints = NDArray[np.intp]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Blame = tuple[tuple[Failure, ...], float, tuple[str, ...], float]
"""A state's failures, its chance, the chains that it is blamed for, and their weighted traffic."""

_MOST_CELLS = 10_000_000
"""Of a batch: its states times the resources and chains. That bounds the memory."""


@dataclass(frozen=True)
class Survey:
    touched: list[float]
    """For each chain, the chance of the states that break its path."""
    down: list[float]
    """The same for those in which no backup carries it either."""
    costliest: tuple[list[Blame], list[Blame]]
    """Of single failures, and of pairs."""


@dataclass(frozen=True)
class _Way:
    """A chain's path or a backup. The masks are over all that can be down."""

    broken_by: Mask
    made_for: Mask
    resources: Ints
    loads: Floats


def survey(traffic: Traffic, most_listed: int, on_progress: Callable[[float], None]) -> Survey:
    on_progress(0.0)
    chains, failures = traffic.instance.chains, list(traffic.instance.unavailability)
    shares = np.array(list(traffic.instance.unavailability.values()), float)
    odds, all_up = shares / (1 - shares), np.prod(1 - shares)
    replayer = _Replayer(traffic, failures)
    size = max(1, _MOST_CELLS // (len(replayer.room) + len(chains) // 8 + 1))
    batches = list(_batches(len(failures), size))

    touched, down = np.zeros(len(chains)), np.zeros(len(chains))
    down_alone = np.zeros((len(chains), len(failures)), bool)
    costliest: tuple[list[Blame], list[Blame]] = [], []
    for number, (first, second) in enumerate(batches):
        are_pairs = bool(first[0] != second[0])
        chance = all_up * odds[first] * (odds[second] if are_pairs else 1)
        blamed, loss = np.zeros((len(chains), len(first)), bool), np.zeros(len(first))
        turns = replayer.pairs(first, second) if are_pairs else replayer.singles(first)
        for turn, (chain, hit, lost) in enumerate(turns, 1):
            touched[chain] += chance[hit].sum()
            down[chain] += chance[lost].sum()
            if are_pairs:
                lost = lost[~_either(down_alone[chain], first[lost], second[lost])]
            else:
                down_alone[chain, first[lost]] = True
            blamed[chain, lost] = True
            loss[lost] += chains[chain].weight * chains[chain].rate
            if turn % 100 == 1:
                on_progress((number + turn / len(chains)) / len(batches))
        worst = costliest[are_pairs]
        for state in np.argsort(-chance * loss, kind="stable")[:most_listed]:
            if loss[state]:
                own = tuple(failures[part] for part in sorted({first[state], second[state]}))
                taken = tuple(chains[chain].id for chain in np.flatnonzero(blamed[:, state]))
                worst.append((own, chance.item(state), taken, loss.item(state)))
        worst[:] = sorted(worst, key=lambda blame: -blame[1] * blame[3])[:most_listed]
    on_progress(1.0)
    return Survey(touched.tolist(), down.tolist(), costliest)


def _batches(count: int, size: int) -> Iterator[tuple[Ints, Ints]]:
    """The two things that are down in each state. Single failures come first, as twice the same."""
    for first, second in ((np.arange(count),) * 2, np.triu_indices(count, 1)):
        for start in range(0, len(first), size):
            yield first[start : start + size], second[start : start + size]


def _either(mask: Mask, first: Ints, second: Ints) -> Mask:
    return mask[first] | mask[second]


class _Replayer:
    def __init__(self, traffic: Traffic, failures: Sequence[Failure]) -> None:
        self._traffic = traffic
        self._instance = instance = traffic.instance
        self._part = {failure: index for index, failure in enumerate(failures)}
        self._column: dict[Resource, int] = {}
        section_of = {section.key: section for section in traffic.sections}
        self._backups: dict[str, list[_Way]] = defaultdict(list)
        for backup in traffic.plan.backups:
            if not (sections := [section_of[key] for key in backup.keys if key in section_of]):
                continue
            chain, section = instance.chain[backup.chain], sections[0]
            start, end = chain.span(range(section.position, section.position + len(section.hosts)))
            walk = (*chain.path[:start], *backup.route, *chain.path[end + 1 :])
            if walk != chain.path and not defect(instance, section, backup):
                made_for = (failure for own in sections for failure in own.answers)
                way = self._way(chain, walk, uses(section, backup), made_for)
                self._backups[chain.id].append(way)
        self._paths = [
            self._way(chain, chain.path, filter(self._column.__contains__, traffic.holds[chain.id]))
            for chain in instance.chains
        ]
        self.room = np.array(
            [ceiling(traffic.capacity[own]) - traffic.standing[own] for own in self._column], float
        )
        """On each arc and pool that a backup uses, while nothing is down."""

    def singles(self, parts: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """Each chain, with the states that break its path and those that leave it down.

        The plan says what is done under one failure, so this is the replay's verdict.
        """
        failures = list(self._part)
        restored: dict[str, list[int]] = defaultdict(list)
        for state, part in enumerate(parts.tolist()):
            if failures[part] in self._traffic.called:
                for section, _ in self._traffic.under(failures[part]).restored:
                    restored[section.chain].append(state)
        for place, (chain, path) in enumerate(zip(self._instance.chains, self._paths, strict=True)):
            hit = np.flatnonzero(path.broken_by[parts])
            yield place, hit, hit[~np.isin(hit, restored[chain.id])]

    def pairs(self, first: Ints, second: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """The same where two things are down, and any whole backup may be taken.

        Among chains of one weight, the backups that were made for something that is down go first.
        So no chain takes the room that the plan has kept for its equal.
        """
        chains, room = self._instance.chains, np.repeat(self.room[:, None], len(first), axis=1)
        hit = [np.flatnonzero(_either(path.broken_by, first, second)) for path in self._paths]
        for path, states in zip(self._paths, hit, strict=True):
            room[path.resources[:, None], states] += path.loads[:, None]

        def left_down(chain: int, states: Ints, as_planned: bool) -> Ints:
            for way in self._backups[chains[chain].id]:
                if not len(states):
                    break
                down = first[states], second[states]
                takes = _either(way.made_for, *down) == as_planned
                takes &= ~_either(way.broken_by, *down)
                rows, loads = way.resources[:, None], way.loads[:, None]
                takes[takes] = (room[rows, states[takes]] >= loads).all(axis=0)
                room[rows, states[takes]] -= loads
                states = states[~takes]
            return states

        by_weight = sorted(range(len(chains)), key=lambda chain: -chains[chain].weight)
        for _, equals in groupby(by_weight, key=lambda chain: chains[chain].weight):
            for chain, states in [(own, left_down(own, hit[own], True)) for own in equals]:
                yield chain, hit[chain], left_down(chain, states, False)

    def _way(
        self,
        chain: Chain,
        walk: tuple[str, ...],
        used: Iterable[Resource],
        made_for: Iterable[Failure] = (),
    ) -> _Way:
        counts = Counter(self._column.setdefault(own, len(self._column)) for own in used)
        return _Way(
            self._mask(self._instance.hazards.touches(walk)),
            self._mask(made_for),
            np.array(list(counts), np.intp),
            chain.rate * np.array(list(counts.values()), float),
        )

    def _mask(self, failures: Iterable[Failure]) -> Mask:
        mask = np.zeros(len(self._part), bool)
        mask[[self._part[failure] for failure in failures if failure in self._part]] = True
        return mask
