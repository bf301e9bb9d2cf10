"""The capacities that are enforced so far, and the routes that each section needs under them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from math import inf
from time import monotonic

from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.problem import Pool, Problem, Resource
from vnfr_bench.milp import OutOfTime
from vnfr_bench.routing import Listing, Route, list_routes

_FIRST_BUDGET, _GROWTH, _LAST_BUDGET = 100, 4, 25_600
"""How many labels of one search may track an arc or a latency. The last bounds its memory."""

_MOST_ROUTES = 400_000
"""In all listings together, which bounds the master's memory."""

_NEARLY_FULL, _FAIRLY_FULL = 0.9, 0.7
"""Arcs this full get their rows with the overloaded ones, which saves rounds."""


class Congested(Exception):
    """Listing more routes would cost more than it can gain."""


@dataclass(frozen=True)
class Pick:
    """An answer of the master. Shares are fractional if it was solved as an LP."""

    shares: list[tuple[int, Route, float]]
    escaped: list[int]
    """The sections that took the stand-in for their unlisted routes."""
    installs: Mapping[Pool, float]

    def rounded(self) -> dict[int, Route]:
        """The route with the largest share, for each section that has one."""
        return {section: route for section, route, _ in sorted(self.shares, key=lambda s: s[2])}


class Relaxation:
    """The problem with only some of the rows (3) and (6).

    A section *watches* a resource that has a row for one of its groups. The invariant: each
    valid backup is beaten by a listed route or lies past the listing's horizon. So the master
    over the listings has the optimum of the relaxed problem, or a lower one.
    """

    def __init__(self, problem: Problem, allowance: float = inf) -> None:
        self.problem = problem
        self.rows: dict[Resource, set[int]] = defaultdict(set)
        """The groups for which each resource has a row."""
        self._watched: dict[int, set[Resource]] = defaultdict(set)
        self._budgets = [_FIRST_BUDGET] * len(problem.sections)
        self.allowance = allowance
        """The budget of all searches together."""
        self._spent = 0
        self.listings = [self._list(section) for section in range(len(problem.sections))]
        self.size = sum(len(listing.routes) for listing in self.listings)

    def watched(self, section: int) -> Set[Resource]:
        first, *others = (self._watched[group] for group in self.problem.groups_of[section])
        return first.union(*others) if others else first

    def refine(self, pick: Pick, thorough: bool = False) -> bool:
        """Cut off a pick that is not a plan. Return False if there is nothing more to enforce.

        Be ``thorough`` when rounds are dear: it also enforces what is likely to break next.
        """
        ledger = Ledger(self.problem)
        for section, route, share in pick.shares:
            ledger.carry(section, route, share)
        if not pick.escaped and not any(self._missing_rows(ledger, pick, 1)):
            return False
        level = _FAIRLY_FULL if thorough else _NEARLY_FULL
        stale = set(self._enforce(list(self._missing_rows(ledger, pick, level))))
        cut_short = [s for s, listing in enumerate(self.listings) if listing.horizon < inf]
        for section in pick.escaped + (cut_short if thorough and pick.escaped else []):
            self._budgets[section] *= _GROWTH
            stale.add(section)
        if any(self._budgets[section] > _LAST_BUDGET for section in pick.escaped):
            raise Congested
        for section in sorted(stale):
            self.size -= len(self.listings[section].routes)
            self.listings[section] = self._list(section)
            self.size += len(self.listings[section].routes)
            if self.size > _MOST_ROUTES or self._spent > self.allowance:
                raise Congested
        return True

    def _missing_rows(
        self, ledger: Ledger, pick: Pick, level: float
    ) -> Iterator[tuple[Resource, int]]:
        """Each pool that is overloaded, or arc that is fuller than ``level``, with its group."""
        problem = self.problem
        for resource, loads in ledger.load.items():
            for group, load in loads.items():
                if isinstance(resource, int):
                    over = load > level * problem.network.capacity[resource]
                else:
                    added = pick.installs.get(resource, 0) * problem.max_rate(resource)
                    over = problem.installs_for(resource, load - added) > 0
                if over and group not in self.rows.get(resource, ()):
                    yield resource, group

    def _enforce(self, rows: Iterable[tuple[Resource, int]]) -> Iterator[int]:
        """Add rows, and yield the sections whose listed routes use their resources.

        The other listings stay whole: a route that avoids a resource still beats what it beat.
        """
        added: dict[int, set[Resource]] = defaultdict(set)
        for resource, group in rows:
            self.rows[resource].add(group)
            self._watched[group].add(resource)
            added[group].add(resource)
        for group, resources in added.items():
            for section in self.problem.groups[group]:
                uses = (self.problem.uses(section, r) for r in self.listings[section].routes)
                if not all(map(resources.isdisjoint, uses)):
                    yield section

    def _list(self, section: int) -> Listing:
        problem, watched = self.problem, self.watched(section)
        if monotonic() > problem.deadline:
            raise OutOfTime
        request = problem.request(problem.sections[section], watched)
        left = max(self.allowance - self._spent, _FIRST_BUDGET)
        budget = min(self._budgets[section], _LAST_BUDGET, left)
        listing = list_routes(problem.network.cost, request, watched, budget, problem.deadline)
        self._spent += listing.spent
        return listing
