"""A dive: make the LP's solution whole step by step, and let the rest adapt after each step.

Sites are settled first. Sections follow from the highest rate down, so that small ones are left
to fill the gaps which the large ones leave.
"""

from math import inf
from time import monotonic

import numpy as np

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.master import ZERO, Master, Point
from vnfr_bench.methods.paths.relaxation import Relaxation
from vnfr_bench.methods.paths.repair import Repair
from vnfr_bench.routing import Floats

_SHARE, _SPLITS = 0.1, 0.01
"""A step fixes about this share of the free sections, and rounds this share of all at most."""

_WORTH_OPENING = 0.3
"""In haste, a z above this is rounded up."""


class Dive:
    def __init__(self, relaxation: Relaxation, rng: np.random.Generator) -> None:
        self.relaxation, self.master, self.rng = relaxation, relaxation.master, rng
        self.indexed = relaxation.indexed
        self.ledger = Ledger(self.indexed)
        self._repair = Repair(relaxation, self.ledger)
        self._rank = -self.indexed.rates * rng.uniform(0.97, 1.03, len(self.indexed.rates))
        self._free = set(range(len(self._rank)))
        self._fixed: dict[int, int] = {}

    def run(self, cutoff: float, careful_until: float) -> Ledger | None:
        """A plan within the master's limits, if it finds x and z whose LP is below ``cutoff``.

        Until the time ``careful_until``, sites are rounded one by one, each way tried.
        """
        with self.master.restoring():
            point = self._settle_sites(cutoff * (1 - 1e-9), careful_until)
            if point is None:
                return None
            sites, unlimited = np.round(point.sites), self.ledger.most
            self.master.limit_sites(sites, sites)
            self.ledger.most = np.append(np.zeros(self.indexed.arcs), sites[: self.indexed.first_z])
            while point and self._free:
                if point.escapes[list(self._free)].max() <= ZERO:
                    self._fix_sections(point)
                elif not self._place_escaped(point):
                    break
                point = self._solve()
        self.ledger.most = unlimited
        return self._repair.complete()

    def _settle_sites(self, cutoff: float, careful_until: float) -> Point | None:
        master, first_z, point = self.master, self.indexed.first_z, self._solve()
        while point and point.cost < cutoff:
            if not (parts := _fractions(point)).any():
                return point
            if not parts[first_z:].any():  # to weigh further openings is most of the LP's work
                upper = np.append(master.upper[:first_z], np.round(point.sites[first_z:]))
                master.limit_sites(master.lower, upper)
            (self._round_one if monotonic() < careful_until else self._round_many)(point, parts)
            point = self._solve()
        return None

    def _solve(self) -> Point | None:
        """With one round of pricing."""
        if (point := self.master.solve()) and self._free:
            free = np.array(sorted(self._free))
            if self.master.add(self.relaxation.quote(point, free, self.ledger).offers):
                return self.master.solve()
        return point

    def _scores(self, parts: Floats) -> Floats:
        """A row for each type, then one for the openings, which go first. Higher goes sooner."""
        scores = (parts * self.rng.uniform(0.8, 1.2, len(parts))).reshape(-1, self.indexed.nodes)
        scores[:-1] *= not scores[-1].any()
        return scores

    def _round_one(self, point: Point, parts: Floats) -> None:
        """Take the one that is nearest to whole, try it both ways, and keep the cheaper."""
        nearness = np.maximum(parts, 1 - parts) * (parts > 0)
        master, site = self.master, int(self._scores(nearness).argmax())
        raised, lowered = master.lower.copy(), master.upper.copy()
        raised[site], lowered[site] = np.ceil(point.sites[site]), np.floor(point.sites[site])
        ways = [(raised, master.upper), (master.lower, lowered)]
        costs = []
        for limits in ways if parts[site] < 0.5 else ways[::-1]:
            master.limit_sites(*limits)
            costs.append((tried.cost if (tried := self._solve()) else inf, limits))
        master.limit_sites(*min(costs, key=lambda entry: entry[0])[1])

    def _round_many(self, point: Point, parts: Floats) -> None:
        """Some of each type, upwards if their nodes have room."""
        indexed, master, first_z = self.indexed, self.master, self.indexed.first_z
        lower, upper, floor = master.lower.copy(), master.upper.copy(), np.floor(point.sites + ZERO)
        left = indexed.slots - floor[:first_z].reshape(-1, indexed.nodes).sum(axis=0)
        for kind, scores in enumerate(self._scores(parts)):
            order = np.argsort(-scores)[: np.count_nonzero(scores)]
            for node in order[: 1 + len(order) // 8].tolist():
                site = kind * indexed.nodes + node
                goes_up = parts[site] > _WORTH_OPENING if site >= first_z else left[node] > 0
                if goes_up:
                    lower[site] = floor[site] + 1
                    left[node] -= 1
                else:
                    upper[site] = floor[site]
        master.limit_sites(lower, upper)

    def _fix_sections(self, point: Point) -> None:
        mix, routes = self.relaxation.mix(point), self.master.routes
        enough, splits = _SHARE * len(self._free), 0
        fixed, banned = [], []
        for place, section in enumerate(sorted(self._free, key=self._rank.item)):
            number = mix[section][0]
            if point.shares[number] < 1 - ZERO:
                if splits and (place > enough or splits > max(4, _SPLITS * len(self._rank))):
                    break
                splits += 1
            if self.ledger.fits(section, routes[number]):
                self.ledger.add(section, routes[number])
                fixed.append(section)
            else:
                banned.append(number)
                splits += 1
        self.master.ban(banned)
        self._hold(fixed)

    def _place_escaped(self, point: Point) -> bool:
        """Sections that the LP can no longer serve go next, even if others must make way."""
        placed = []
        for section in [s for s in sorted(self._free) if point.escapes[s] > ZERO]:
            if (evicted := self._repair.place(section)) is None:
                return False
            placed.append(section)
            self.master.release(self._fixed.pop(other) for other in evicted if other in self._fixed)
            self._free.update(evicted)
        self._hold([section for section in placed if section in self.ledger.routes])
        return True

    def _hold(self, sections: list[int]) -> None:
        chosen = [(section, self.ledger.routes[section]) for section in sections]
        self.master.add(chosen)
        self._fixed.update((choice[0], self.master.number[choice]) for choice in chosen)
        self._free.difference_update(sections)
        self.master.fix(map(self._fixed.__getitem__, sections))


def partly_as(plan: Ledger, master: Master, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Limits that keep the plan's openings, and its instances of all but a few types."""
    types, sites = len(plan.indexed.first_pool), plan.sites()
    is_held = np.append(rng.permutation(types) >= max(2, types // 3), True)
    is_held = np.repeat(is_held, plan.indexed.nodes)
    return np.where(is_held, sites, master.lower), np.where(is_held, sites, master.upper)


def _fractions(point: Point) -> Floats:
    parts = point.sites - np.floor(point.sites + ZERO)
    return np.where(parts > ZERO, parts, 0)
