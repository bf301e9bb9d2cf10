"""Where every chain runs in every state, and the step that places one chain afresh."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from math import fsum, inf

import numpy as np

from vnfr_bench.methods.moves.network import Bill, Network, Walk
from vnfr_bench.methods.moves.prices import Pressure, Prices
from vnfr_bench.methods.moves.walks import Walks
from vnfr_bench.problem import Backup, Failure, Move, Plan, SectionKey
from vnfr_bench.routing import Ints, Mask


@dataclass(frozen=True)
class Assignment:
    nominal: Walk
    states: Mapping[Walk, Ints]
    """Those in which the chain takes each walk. In any other it is down."""
    unserved: int
    """How many states it is down in, and should not be."""


class Placement:
    """Chains are named by their place in ``walks``. The ``excused`` pairs need no backup."""

    def __init__(
        self, network: Network, walks: Sequence[Walks], plan: Plan, excused: Collection[SectionKey]
    ) -> None:
        self.network = network
        self.walks = walks
        self.load = np.zeros(network.shape)
        failures: dict[str, list[Failure]] = defaultdict(list)
        for key in excused:
            failures[key[0]] += key[2:]
        self._is_excused = [network.mask(failures[chain.chain.id]) for chain in walks]

        moves = {move.chain: move for move in plan.moves}
        backups = defaultdict(list)
        for backup in plan.backups:
            backups[backup.chain].append(backup)
        rejected = plan.rejected_keys
        self.assignments: list[Assignment] = []
        for index, chain in enumerate(walks):
            move = moves.get(chain.chain.id)
            nominal = chain.add(move.nodes, move.route) if move else chain.home
            taken = self._as_planned(index, nominal, backups[chain.chain.id], rejected)
            self.assignments.append(taken)
            self._carry(index, 1)

    def copy(self) -> "Placement":
        twin = copy(self)
        twin.load = self.load.copy()
        twin.assignments = list(self.assignments)
        return twin

    @property
    def moved(self) -> list[int]:
        pairs = enumerate(zip(self.walks, self.assignments, strict=True))
        return [index for index, (chain, taken) in pairs if taken.nominal is not chain.home]

    def moves(self) -> list[Move]:
        nominals = ((self.walks[i].chain.id, self.assignments[i].nominal) for i in self.moved)
        return [Move(chain, walk.hosts, walk.route) for chain, walk in nominals]

    def bill(self) -> Bill:
        bill = self.network.bill(self.load)
        unserved = sum(taken.unserved for taken in self.assignments)
        moving = fsum(self.walks[index].price or 0 for index in self.moved)
        return Bill(bill.shortage + unserved, bill.cost + moving)

    def as_start(self) -> Plan | None:
        """Its backups, for a search to begin from."""
        if not self.network.has_all_failures:
            return None
        backups = []
        for chain, taken in zip(self.walks, self.assignments, strict=True):
            for walk, states in taken.states.items():
                if walk is not taken.nominal:
                    failures = tuple(filter(None, map(self.network.failures.__getitem__, states)))
                    first = walk.hosts[0] if walk.hosts else None
                    backups.append(
                        Backup(chain.chain.id, 0, first, walk.route, (), walk.hosts, failures)
                    )
        return Plan(backups=tuple(backups), scheme="failure")

    def troubled(self, is_over: Mask) -> list[int]:
        """The chains that lack a backup, or are on a resource in a state that overloads it."""
        is_ever_over = np.asarray(is_over.any(axis=0))
        return [
            index
            for index, taken in enumerate(self.assignments)
            if taken.unserved
            or any(
                is_ever_over[walk.resources].any() and is_over[np.ix_(states, walk.resources)].any()
                for walk, states in taken.states.items()
            )
        ]

    def assign(self, index: int, taken: Assignment) -> None:
        self._carry(index, -1)
        self.assignments[index] = taken
        self._carry(index, 1)

    def place(
        self, index: int, pressure: Pressure, rng: np.random.Generator, nominal: Walk | None = None
    ) -> None:
        """The chain takes its cheapest nominal walk and backups, unless ``nominal`` is given."""
        chain = self.walks[index]
        before = self.load[:, pressure.metered]
        self._carry(index, -1)
        prices = Prices(self.network, pressure, self.load, before, chain.chain.rate)

        present = self.assignments[index]
        chain.keep([present.nominal, *present.states, *filter(None, [nominal])])
        if chain.price is None:
            nominal = chain.home
        likely = nominal or present.nominal
        self._seek_backups(index, likely, prices, rng)
        if nominal is None and (found := chain.cheapest(prices.of_nominal(rng), None)):
            self._cover(index, found, prices)
        self.assignments[index] = self._best(index, prices, nominal)
        self._carry(index, 1)

    def _seek_backups(
        self, index: int, nominal: Walk, prices: Prices, rng: np.random.Generator
    ) -> None:
        """One more is sought for a state in which the chain is dear."""
        self._cover(index, nominal, prices)
        chain = self.walks[index]
        paid = np.zeros(len(nominal.is_touched))
        for walk, states in self.assignments[index].states.items():
            paid[states] = prices.of_states[np.ix_(states, walk.resources)] @ walk.uses
        called = np.flatnonzero(nominal.is_touched & self._is_needed(index))
        if len(called):
            state = called[np.argmax(paid[called] * rng.random(len(called)))]
            chain.cheapest(prices.of_states[state], self.network.failures[state])

    def _cover(self, index: int, nominal: Walk, prices: Prices) -> None:
        """Find a backup for each state that would call on one, and has none yet."""
        chain = self.walks[index]
        is_open = nominal.is_touched & self._is_needed(index) & ~chain.is_hopeless
        for walk in filter(chain.is_backup, chain.known):
            is_open &= walk.is_broken
        while is_open.any():
            state = int(is_open.argmax())
            found = chain.cheapest(prices.of_states[state], self.network.failures[state])
            chain.is_hopeless[state] = found is None
            is_open[state] = False
            if found:
                is_open &= found.is_broken

    def _is_needed(self, index: int) -> Mask:
        """A chain may be left down only by what touches it today."""
        chain = self.walks[index]
        return ~(self._is_excused[index] | (chain.is_hopeless & chain.home.is_touched))

    def _best(self, index: int, prices: Prices, nominal: Walk | None) -> Assignment:
        chain = self.walks[index]
        known = chain.known
        uses = np.zeros((len(known), self.load.shape[1]))
        for row, walk in zip(uses, known, strict=True):
            row[walk.resources] = walk.uses
        is_touched = np.array([walk.is_touched for walk in known])
        is_unfit = np.array([walk.is_broken | (not chain.is_backup(walk)) for walk in known])

        costs = np.where(is_unfit, inf, uses @ prices.of_states.T)
        backup = costs.argmin(axis=0)
        is_needed = self._is_needed(index)
        is_served = is_needed & ~is_unfit.all(axis=0)
        unserved = (is_touched & is_needed & ~is_served).sum(axis=1)
        if nominal is None:
            totals = prices.of_placements(uses, ~is_touched, is_touched & is_served, backup)
            fee = (chain.price or 0) + prices.reluctance
            totals += [fee * (walk is not chain.home) for walk in known]
            is_barred = np.array([not chain.is_possible(walk) for walk in known])
            nominal = known[np.lexsort((totals, unserved, is_barred))[0]]

        chosen = known.index(nominal)
        taken = np.where(nominal.is_touched, np.where(is_served, backup, -1), chosen)
        states = {
            known[walk]: np.flatnonzero(taken == walk) for walk in np.unique(taken[taken >= 0])
        }
        return Assignment(nominal, states, int(unserved[chosen]))

    def _as_planned(
        self, index: int, nominal: Walk, backups: Sequence[Backup], rejected: Collection[SectionKey]
    ) -> Assignment:
        chain = self.walks[index]
        is_open = nominal.is_touched.copy()
        masks = {nominal: ~nominal.is_touched}
        for backup in backups:
            walk = chain.add(backup.hosts, backup.route)
            serves = self.network.mask(backup.failures) & is_open
            masks[walk] = masks.get(walk, serves) | serves
            is_open &= ~serves
        lost = (
            Failure("instance", (host, f.type))
            for host, f in zip(nominal.hosts, chain.chain.functions, strict=True)
        )
        stays = (
            self.network.mask(f for f in lost if (chain.chain.id, 0, f) not in rejected) & is_open
        )
        masks[nominal] |= stays
        unserved = is_open & ~stays & self._is_needed(index)
        states = {walk: np.flatnonzero(mask) for walk, mask in masks.items()}
        return Assignment(nominal, states, int(unserved.sum()))

    def _carry(self, index: int, sign: int) -> None:
        rate = sign * self.walks[index].chain.rate
        for walk, states in self.assignments[index].states.items():
            self.load[states[:, None], walk.resources] += rate * walk.uses
