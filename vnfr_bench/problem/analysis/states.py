"""The replay of many states at once, each with any number of things down.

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
from vnfr_bench.problem.section import section_name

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
    chains = traffic.instance.chains
    failures = list(traffic.instance.unavailability)
    shares = np.array(list(traffic.instance.unavailability.values()), float)
    odds = shares / (1 - shares)
    all_up = np.prod(1 - shares)
    replayer = Replayer(traffic, failures)
    size = max(1, _MOST_CELLS // (len(replayer.room) + len(chains) // 8 + 1))
    batches = list(_batches(len(failures), size))

    touched = np.zeros(len(chains))
    down = np.zeros(len(chains))
    down_alone = np.zeros((len(chains), len(failures)), bool)
    costliest: tuple[list[Blame], list[Blame]] = [], []
    for number, (first, second) in enumerate(batches):
        both = np.array([first, second])
        are_pairs = bool(first[0] != second[0])
        chance = all_up * odds[first] * (odds[second] if are_pairs else 1)
        blamed = np.zeros((len(chains), len(first)), bool)
        loss = np.zeros(len(first))
        turns = replayer.several(both) if are_pairs else replayer.singles(first)
        for turn, (chain, hit, lost) in enumerate(turns, 1):
            touched[chain] += chance[hit].sum()
            down[chain] += chance[lost].sum()
            if are_pairs:
                lost = lost[~_any_of(down_alone[chain], both[:, lost])]
            else:
                down_alone[chain, first[lost]] = True
            blamed[chain, lost] = True
            loss[lost] += chains[chain].weight * chains[chain].rate
            if turn % 100 == 1:
                on_progress((number + turn / len(chains)) / len(batches))
        worst = costliest[are_pairs]
        for state in np.argsort(-chance * loss, kind="stable")[:most_listed]:
            if loss[state]:
                state_failures = tuple(
                    failures[part] for part in sorted({first[state], second[state]})
                )
                taken = tuple(chains[chain].id for chain in np.flatnonzero(blamed[:, state]))
                worst.append((state_failures, chance.item(state), taken, loss.item(state)))
        worst[:] = sorted(worst, key=lambda blame: -blame[1] * blame[3])[:most_listed]
    on_progress(1.0)
    return Survey(touched.tolist(), down.tolist(), costliest)


def _batches(count: int, size: int) -> Iterator[tuple[Ints, Ints]]:
    """The two things that are down in each state. Single failures come first, as twice the same."""
    for first, second in ((np.arange(count, dtype=np.int64),) * 2, np.triu_indices(count, 1)):
        for start in range(0, len(first), size):
            yield first[start : start + size], second[start : start + size]


def _any_of(mask: Mask, parts: Ints) -> Mask:
    """For each state, which is a column of ``parts``, whether the mask has something of it."""
    return np.asarray(mask[parts].any(axis=0))


def crashes(chain: Chain) -> list[Failure]:
    """Of each of its functions, in order."""
    positions = range(len(chain.functions))
    return [Failure("function", (section_name((chain.id, at)),)) for at in positions]


class Replayer:
    """States name what is down in them by its place among the ``failures``.

    Those may include crashes under a fixed scheme, and the loss of instances under ``failure``.
    """

    def __init__(self, traffic: Traffic, failures: Sequence[Failure]) -> None:
        self._traffic = traffic
        self._instance = instance = traffic.instance
        self._part = {failure: index for index, failure in enumerate(failures)}
        self._column: dict[Resource, int] = {}
        self._touched_by = {chain.id: self._touches(chain) for chain in instance.chains}
        self._ways: dict[str, list[_Way]] = defaultdict(list)
        if not traffic.is_fixed:
            self._offer_paths()
        self._offer_backups()
        self._paths = [
            self._way(
                chain,
                self._touched_by[chain.id],
                filter(self._column.__contains__, traffic.holds[chain.id]),
            )
            for chain in instance.chains
        ]
        self.room = np.array(
            [ceiling(traffic.capacity[used]) - traffic.standing[used] for used in self._column],
            float,
        )
        """On each arc and pool that a backup uses, while nothing is down."""

    def singles(self, parts: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """Each chain, with the states that touch it and those that leave it down.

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

    def several(self, parts: Ints) -> Iterator[tuple[int, Ints, Ints]]:
        """The same where each column of ``parts`` is down, and any whole backup may be taken.

        Among chains of one weight, the backups that were made for something that is down go first.
        So no chain takes the room that the plan has kept for its equal.
        """
        chains = self._instance.chains
        room = self._room_in(parts)
        hit = [np.flatnonzero(_any_of(path.broken_by, parts)) for path in self._paths]
        for path, states in zip(self._paths, hit, strict=True):
            room[path.resources[:, None], states] += path.loads[:, None]

        def left_down(chain: int, states: Ints, as_planned: bool) -> Ints:
            for way in self._ways[chains[chain].id]:
                if not len(states):
                    break
                down = parts.take(states, axis=1)
                takes = _any_of(way.made_for, down) == as_planned
                takes &= ~_any_of(way.broken_by, down)
                rows = way.resources[:, None]
                loads = way.loads[:, None]
                takes[takes] = (room[rows, states[takes]] >= loads).all(axis=0)
                room[rows, states[takes]] -= loads
                states = states[~takes]
            return states

        by_weight = sorted(range(len(chains)), key=lambda chain: -chains[chain].weight)
        for _, equals in groupby(by_weight, key=lambda chain: chains[chain].weight):
            waiting = [(chain, left_down(chain, hit[chain], True)) for chain in equals]
            for chain, states in waiting:
                yield chain, hit[chain], left_down(chain, states, False)

    def _room_in(self, parts: Ints) -> Floats:
        """A column for each state, less the instance that it has lost."""
        room = np.repeat(self.room[:, None], parts.shape[1], axis=1)
        for failure, part in self._part.items():
            if failure.kind == "instance":
                node, type_ = failure.where
                if (row := self._column.get(("pool", node, type_))) is not None:
                    room[row, (parts == part).any(axis=0)] -= self._instance.function[
                        type_
                    ].max_rate
        return room

    def _touches(self, chain: Chain) -> Mask:
        return self._mask(
            [*self._instance.hazards.of_chain(chain.path, chain.pools), *crashes(chain)]
        )

    def _offer_paths(self) -> None:
        """A chain that has only lost an instance may stay where it is, if there is room."""
        traffic = self._traffic
        stays: dict[str, list[Failure]] = defaultdict(list)
        for section in traffic.sections:
            if section.failure and section.failure.kind == "instance":
                backup = traffic.backups.get(section.key)
                if backup and (backup.route, backup.hosts) == (section.path, section.hosts):
                    stays[section.chain].append(section.failure)
        for chain in self._instance.chains:
            broken_by = self._instance.hazards.touches(chain.path)
            self._offer(chain, broken_by, traffic.holds[chain.id], stays[chain.id])

    def _offer_backups(self) -> None:
        instance = self._instance
        section_of = {section.key: section for section in self._traffic.sections}
        for backup in self._traffic.plan.backups:
            sections = [section_of[key] for key in backup.keys if key in section_of]
            if not sections or defect(instance, sections[0], backup):
                continue
            chain = instance.chain[backup.chain]
            covered = range(backup.position, backup.position + len(backup.hosts))
            start, end = chain.span(covered)
            # Where the span is the whole path, this is the route, whichever ends it has.
            walk = (*chain.path[:start], *backup.route, *chain.path[end + 1 :])
            uncovered = (crash for at, crash in enumerate(crashes(chain)) if at not in covered)
            broken_by = [*instance.hazards.touches(walk), *uncovered]
            made_for = (failure for section in sections for failure in section.answers)
            self._offer(chain, broken_by, uses(sections[0], backup), made_for)

    def _offer(
        self,
        chain: Chain,
        broken_by: Iterable[Failure],
        used: Iterable[Resource],
        made_for: Iterable[Failure],
    ) -> None:
        """Unless all that touches the chain breaks this way too, so that it is never taken."""
        mask = self._mask(broken_by)
        if (self._touched_by[chain.id] & ~mask).any():
            self._ways[chain.id].append(self._way(chain, mask, used, made_for))

    def _way(
        self,
        chain: Chain,
        broken_by: Mask,
        used: Iterable[Resource],
        made_for: Iterable[Failure] = (),
    ) -> _Way:
        counts = Counter(self._column.setdefault(resource, len(self._column)) for resource in used)
        return _Way(
            broken_by,
            self._mask(made_for),
            np.array(list(counts), np.intp),
            chain.rate * np.array(list(counts.values()), float),
        )

    def _mask(self, failures: Iterable[Failure]) -> Mask:
        mask = np.zeros(len(self._part), bool)
        mask[[self._part[failure] for failure in failures if failure in self._part]] = True
        return mask
