"""The flat problem, as a user's method sees it."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum, inf
from typing import Any

import numpy as np

import vnfr_bench.routing as routing
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.flat_file import flat_document
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.marginal_costs import cheapest_within
from vnfr_bench.problem import Arc, InputError, Instance, Section, Settings
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.errors import require_type

Prices = Sequence[float] | Mapping[int, float] | routing.Floats


@dataclass(frozen=True)
class Route:
    """One section's backup, in the numbers of a ``Problem``.

    Attributes:
        hosts: A node for each function. Plain traffic has none.
        arcs: From the origin to the destination, once for each use. Under ``rules=paper`` they
            may be in any order.
    """

    hosts: tuple[int, ...]
    arcs: tuple[int, ...]


class Problem:
    """The flat problem: sections that each need a route, and the resources that routes load.

    Everything is numbered from 0, and is the same under every scheme. It never changes.

    Args:
        instance: As a method gets it.
        settings: Likewise. ``solve`` has by then built growth and the like into the instance.
    """

    def __init__(self, instance: Instance, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        require_type("instance", instance, Instance, "read_instance")
        require_type("settings", settings, Settings, "Settings(...)")
        for key, usual in vars(Conditions()).items():
            if getattr(settings, key) != usual:
                raise InputError(
                    f"Problem takes no {key}: give that to solve, and make the Problem within "
                    "your method, from the instance and settings that it gets"
                )
        # A user's method is billed for all its reserves, whatever a baseline has paid for.
        self._flat = FlatProblem(instance, replace(settings, baseline=None))

    @cached_property
    def nodes(self) -> tuple[str, ...]:
        """Their ids. Several sources or destinations of a chain are one more, virtual node."""
        return tuple(self._flat.digraph.ids)

    @cached_property
    def arcs(self) -> tuple[Arc, ...]:
        """Arc ``a`` loads resource ``a``, which is its bandwidth."""
        return tuple(self._flat.digraph.arcs)

    @cached_property
    def sections(self) -> tuple[Section, ...]:
        """Those to protect. Any that the settings skip are left out, and every plan names them."""
        return tuple(self._flat.sections)

    @cached_property
    def groups(self) -> tuple[tuple[int, ...], ...]:
        """The sections of one group carry traffic at once, so their loads add up."""
        return tuple(map(tuple, self._flat.groups))

    @cached_property
    def resources(self) -> tuple[tuple[Any, ...], ...]:
        """Each one's kind and place, as ``("bandwidth", "A", "B")`` or ``("rate", "B", "nat")``."""
        return tuple(self._flat.resources.names)

    def as_dict(self) -> dict[str, Any]:
        """All of it as the flat file has it, in these numbers: capacities, purchases and bans."""
        return deepcopy(flat_document(self._flat))

    def uses(self, section: int, route: Route) -> list[int]:
        """The resources that the route loads with the section's rate, once for each use.

        Args:
            section: Its number.
            route: A backup for it.
        """
        return self._flat.uses(section, self._inner(section, route))

    def price(self, section: int, route: Route, prices: Prices | None = None) -> float:
        """What the route is billed for its arcs, plus the rate times the price of each use.

        Args:
            section: Its number.
            route: A backup for it.
            prices: As for ``cheapest``.
        """
        inner = self._inner(section, route)
        charges = self._by_resource(prices)[self._flat.uses(section, inner)]
        return self._flat.rates.item(section) * fsum([inner.length, *charges])

    def cheapest(self, section: int, prices: Prices | None = None) -> Route | None:
        """The valid backup of least ``price`` that fits were it the only one, or None.

        The search is exact, so a bound may rest on it. Purchases are not in the price.

        Args:
            section: Its number.
            prices: Of a unit of traffic on each resource, from 0 up: a list, or a dict that
                leaves out those that are free.
        """
        self._require_section(section)
        tolls, fees = self._charges(section, prices)
        found = cheapest_within(self._alone, section, tolls, fees, labels=inf)
        return self._outer(section, found.route)

    @cached_property
    def _alone(self) -> Ledger:
        return Ledger(self._flat)

    def _charges(
        self, section: int, prices: Prices | None
    ) -> tuple[routing.Floats, routing.Floats]:
        """As the route search takes them: for a unit on each arc, and for each function's host."""
        flat = self._flat
        by_resource = self._by_resource(prices)
        tolls = by_resource[flat.resources.of_arcs].sum(axis=0)
        return tolls, flat.rates[section] * by_resource[flat.pools_for(section)]

    def _by_resource(self, prices: Prices | None) -> routing.Floats:
        count = len(self._flat.resources)
        if prices is None or isinstance(prices, Mapping):
            by_resource = np.zeros(count)
            for resource, price in (prices or {}).items():
                _require_number("resource", resource, count)
                by_resource[resource] = price
        else:
            by_resource = np.asarray(prices, float)
        if by_resource.shape != (count,):
            raise InputError(f"prices: give one for each of the {count:,} resources, or a dict")
        if not (np.isfinite(by_resource) & (by_resource >= 0)).all():
            raise InputError("prices: each must be a finite number from 0 up")
        return by_resource

    def _require_section(self, section: int) -> None:
        _require_number("section", section, len(self._flat.sections))

    def _require_group(self, group: int) -> None:
        _require_number("group", group, len(self._flat.groups))

    def _outer(self, section: int, route: routing.Route | None) -> Route | None:
        """Without the stand-in that the searches give to plain traffic."""
        if route is None:
            return None
        return Route(route.hosts if self._flat.sections[section].types else (), route.arcs)

    def _inner(self, section: int, route: Route) -> routing.Route:
        flat = self._flat
        self._require_section(section)
        require_type("route", route, Route, "cheapest or Route(hosts, arcs)")
        functions = len(flat.sections[section].types)
        if len(route.hosts) != functions:
            raise InputError(
                f"section {section} needs a host for each of its {functions} "
                f"functions, and the route has {len(route.hosts)}"
            )
        for host in route.hosts:
            _require_number("node", host, flat.nodes)
        for arc in route.arcs:
            _require_number("arc", arc, flat.arcs)
        hosts = tuple(map(int, route.hosts)) or (flat.requests[section].origin,)
        return routing.Route.of(flat.digraph, hosts, tuple(map(int, route.arcs)))


def _require_number(kind: str, number: object, count: int) -> None:
    if not isinstance(number, int | np.integer):
        raise InputError(f"name a {kind} by its number, not by a {type(number).__name__}")
    if not 0 <= number < count:
        raise InputError(f"there is no {kind} {number}: the {count:,} are numbered from 0")
