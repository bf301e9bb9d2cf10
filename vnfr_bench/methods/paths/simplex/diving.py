"""A dive: make the LP's solution whole step by step, and let the rest adapt after each step.

Purchases are settled first. Sections follow from the highest rate down, so that small ones are left
to fill the gaps which the large ones leave.
"""

from math import inf

import numpy as np

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.ledger import WORK_PER_ENTRY, Ledger
from vnfr_bench.methods.paths.repair import Repair
from vnfr_bench.methods.paths.simplex.column_generation import ColumnGeneration
from vnfr_bench.methods.paths.simplex.master import ZERO, Master, Point
from vnfr_bench.routing import Floats

_SHARE = 0.1
_SPLITS = 0.01
"""A step fixes about this share of the free sections, and rounds this share of all at most."""

_WORTH_OPENING = 0.3
"""In haste, a z above this is rounded up."""


class Dive:
    def __init__(self, relaxation: ColumnGeneration, rng: np.random.Generator) -> None:
        self.relaxation = relaxation
        self.master = relaxation.master
        self.rng = rng
        self.flat = relaxation.flat
        self.ledger = Ledger(self.flat)
        self._repair = Repair(self.ledger, relaxation.typical_cost, relaxation.meter)
        self._rank = -self.flat.rates * rng.uniform(0.97, 1.03, len(self.flat.rates))
        self._free = set(range(len(self._rank)))
        self._fixed: dict[int, int] = {}

    def run(self, cutoff: float, care: float) -> Candidate | None:
        """A plan within the master's limits, if it finds purchases whose LP is below ``cutoff``.

        For the work ``care``, purchases are rounded one by one, each way tried.
        """
        careful_until = self.relaxation.meter.work + care
        with self.master.restoring():
            point = self._settle_purchases(cutoff * (1 - 1e-9), careful_until)
            if point is None:
                return None
            purchases = self.flat.purchases
            unlimited = self.ledger.most
            is_held = purchases.needs_rounding
            amounts = np.round(point.bought)
            upper = np.where(is_held, amounts, self.master.upper)
            self.master.limit_purchases(np.where(is_held, amounts, self.master.lower), upper)
            self.ledger.limit(upper)
            while point and self._free:
                if point.artificials[list(self._free)].max() <= ZERO:
                    self._fix_sections(point)
                elif not self._place_unserved(point):
                    break
                point = self._solve()
        self.ledger.limit(unlimited)
        return self._repair.complete()

    def _settle_purchases(self, cutoff: float, careful_until: float) -> Point | None:
        master = self.master
        purchases = self.flat.purchases
        point = self._solve()
        while point and point.cost < cutoff:
            if not (parts := _fractions(point) * purchases.needs_rounding).any():
                return point
            # To weigh further openings is most of the LP's work.
            if not parts[purchases.is_opening].any():
                upper = np.where(purchases.is_opening, np.round(point.bought), master.upper)
                master.limit_purchases(master.lower, upper)
            if self.relaxation.meter.work < careful_until:
                self._round_one(point, parts)
            else:
                self._round_many(point, parts)
            point = self._solve()
        return None

    def _solve(self) -> Point | None:
        """With one round of pricing."""
        if (point := self.master.solve()) and self._free:
            free = np.array(sorted(self._free), np.int64)
            if self.master.add(self.relaxation.price(point, free, self.ledger).columns):
                return self.master.solve()
        return point

    def _scores(self, parts: Floats) -> Floats:
        """Openings go first. Higher goes sooner."""
        scores = parts * self.rng.uniform(0.8, 1.2, len(parts))
        openings = scores * self.flat.purchases.is_opening
        return openings if openings.any() else scores

    def _round_one(self, point: Point, parts: Floats) -> None:
        """Take the one that is nearest to whole, try it both ways, and keep the cheaper."""
        nearness = np.maximum(parts, 1 - parts) * (parts > 0)
        master = self.master
        purchase = int(self._scores(nearness).argmax())
        raised = master.lower.copy()
        lowered = master.upper.copy()
        raised[purchase] = np.ceil(point.bought[purchase])
        lowered[purchase] = np.floor(point.bought[purchase])
        sides = [(raised, master.upper), (master.lower, lowered)]
        costs = []
        for limits in sides if parts[purchase] < 0.5 else sides[::-1]:
            master.limit_purchases(*limits)
            tried = self._solve()
            costs.append((tried.cost if tried else inf, limits))
        master.limit_purchases(*min(costs, key=lambda entry: entry[0])[1])

    def _round_many(self, point: Point, parts: Floats) -> None:
        """Some of each family, upwards if their sites have room."""
        purchases = self.flat.purchases
        master = self.master
        scores = self._scores(parts)
        lower = master.lower.copy()
        upper = master.upper.copy()
        floor = np.floor(point.bought + ZERO)
        left = self.flat.resources.site_limits.copy()
        np.subtract.at(left, purchases.site, floor[:, None] * purchases.takes)
        ranked = np.argsort(-scores)[: np.count_nonzero(scores)]
        for family in np.unique(purchases.family[ranked]):
            order = ranked[purchases.family[ranked] == family]
            for purchase in order[: 1 + len(order) // 8].tolist():
                site = purchases.site[purchase]
                takes = purchases.takes[purchase]
                is_worth = parts[purchase] > _WORTH_OPENING or not purchases.is_opening[purchase]
                if is_worth and (left[site] >= takes).all():
                    lower[purchase] = floor[purchase] + 1
                    left[site] -= takes
                else:
                    upper[purchase] = floor[purchase]
        master.limit_purchases(lower, upper)

    def _fix_sections(self, point: Point) -> None:
        mix = self.relaxation.mix(point)
        routes = self.master.routes
        enough = _SHARE * len(self._free)
        splits = 0
        fixed = []
        banned = []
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

    def _place_unserved(self, point: Point) -> bool:
        """Sections that the LP can no longer serve go next, even if others must make way."""
        placed = []
        for section in [s for s in sorted(self._free) if point.artificials[s] > ZERO]:
            if (evicted := self._repair.place(section)) is None:
                return False
            placed.append(section)
            self.master.release(self._fixed.pop(other) for other in evicted if other in self._fixed)
            self._free.update(evicted)
        self._hold([section for section in placed if section in self.ledger.routes])
        return True

    def _hold(self, sections: list[int]) -> None:
        chosen = [(section, self.ledger.routes[section]) for section in sections]
        self.relaxation.meter.charge(WORK_PER_ENTRY * len(chosen))
        self.master.add(chosen)
        self._fixed.update((choice[0], self.master.number[choice]) for choice in chosen)
        self._free.difference_update(sections)
        self.master.fix(map(self._fixed.__getitem__, sections))


def partly_as(plan: Candidate, master: Master, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Limits that keep the plan's openings, and its purchases of all but a few families."""
    purchases = master.flat.purchases
    families = np.unique(purchases.family[purchases.needs_rounding & ~purchases.is_opening])[1:]
    freed = rng.permutation(families)[: max(2, len(families) // 3)]
    is_held = purchases.needs_rounding & ~np.isin(purchases.family, freed)
    lower = np.where(is_held, plan.bought, master.lower)
    upper = np.where(is_held, plan.bought, master.upper)
    return lower, upper


def _fractions(point: Point) -> Floats:
    parts = point.bought - np.floor(point.bought + ZERO)
    return np.where(parts > ZERO, parts, 0)
