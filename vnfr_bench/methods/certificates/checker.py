"""Check a certificate of a lower bound: ``python checker.py FLAT.json CERTIFICATE.json``.

This file stands alone, and all its arithmetic is exact. It derives inequalities that every plan of
the flat problem satisfies, and adds them up to one on the cost. docs/certificates.md has the
format, and says why each rule is valid.

Read it from ``check``. That calls ``Proof.derive`` for each cut, and ``Proof.value`` for their sum.
``Network`` only finds cheapest routes, and is right if it never gives too high a price.
"""

import gzip
import json
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from heapq import heappop, heappush
from math import ceil, floor, inf, lcm
from typing import Any, NamedTuple

FORMAT = 1
DIGITS = {"worth": 13, "least": 10, "value": 10}
"""How closely the numbers that a certificate states must be reproduced. No proof rests on them."""

Json = dict[str, Any]
Exact = Fraction | int
Variable = tuple[int, int]
"""(p, 0) is the amount of purchase p. (p, n) is 1 if that amount is at least n, and otherwise 0."""
Stops = list[dict[int, int]]
"""For each function of a section, its price at each node that may host it."""
ROUTING: Variable = (-1, 0)
"""What all the routes cost."""


class Refused(Exception):
    """The certificate does not prove its bound."""


class Row(NamedTuple):
    """In every plan, the variables times their ``weights`` add up to ``least`` or more."""

    weights: dict[Variable, Exact]
    least: Exact


class Trip(NamedTuple):
    """A walk by way of some stops. If it ``jumps``, it goes on from its end after the first."""

    start: int
    stops: Stops
    end: int
    jumps: bool = False


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Refused(fault)


def exact(number: Any) -> Exact:
    """A float stands for the shortest decimal that gives it."""
    require(type(number) in (int, float), f"{number!r:.40} is not a number")
    return number if isinstance(number, int) else Fraction(repr(number))


def natural(number: Any, below: int | None = None) -> int:
    require(type(number) is int and number >= 0, f"{number!r:.40} is not a whole number from 0 up")
    require(below is None or number < below, f"the problem has nothing numbered {number}")
    return int(number)


def require_stated(entry: Json, key: str, found: Exact) -> None:
    is_close = abs(exact(entry[key]) - found) * 10 ** DIGITS[key] <= abs(found)
    require(is_close, f"its {key} is given as {entry[key]}, but comes to {float(found):.15g}")


def in_whole_units(numbers: list[Any]) -> tuple[list[int], int]:
    """The numbers times their common denominator, and that denominator."""
    values = list(map(exact, numbers))
    scale = lcm(*(value.denominator for value in values))
    return [int(value * scale) for value in values], scale


class Network:
    """The flat problem, and the cheapest routes in it. Searches use whole numbers alone."""

    def __init__(self, flat: Json) -> None:
        self.arcs = flat["arcs"]
        self.sections = flat["sections"]
        self.resources = flat["resources"]
        self.purchases = flat["purchases"]
        self.members: list[list[int]] = flat["groups"]["sections"]
        self.has_loops = flat["rules"] == "paper"
        # Twice the tolerance also covers the rounding errors of whoever judges plans in floats.
        self.slack = 1 + 2 * exact(flat["tolerance"])
        self.rates, self.rate_scale = in_whole_units(self.sections["rate"])
        self.latencies, self.latency_scale = in_whole_units(self.arcs["latency"])
        self.arc_costs = list(map(exact, self.arcs["cost"]))
        self.supplies = list(map(exact, self.resources["supply"]))
        self.limits = list(map(exact, self.purchases["most"]))
        self.usual_free = list(map(exact, self.resources["free"]))
        changes = zip(flat["groups"]["resources"], flat["groups"]["free"], strict=True)
        self.changed_free = [dict(zip(r, map(exact, free), strict=True)) for r, free in changes]

        self.nodes = range(len(flat["nodes"]["name"]))
        self.exits: list[list[int]] = [[] for _ in self.nodes]
        self.entries: list[list[int]] = [[] for _ in self.nodes]
        for arc, (tail, head) in enumerate(zip(self.arcs["tail"], self.arcs["head"], strict=True)):
            self.exits[tail].append(arc)
            self.entries[head].append(arc)
        self.arc_of = {r: arc for arc, loaded in enumerate(self.arcs["resources"]) for r in loaded}
        self.bans = [set(arcs) for arcs in flat["bans"]["arcs"]]
        self.groups_of: list[list[int]] = [[] for _ in self.rates]
        for group, members in enumerate(self.members):
            for section in members:
                self.groups_of[section].append(group)
        usual = [self.room(resource, free) for resource, free in enumerate(self.usual_free)]
        self.rooms = [usual.copy() if changed else usual for changed in self.changed_free]
        for rooms, changed in zip(self.rooms, self.changed_free, strict=True):
            for resource, free in changed.items():
                rooms[resource] = self.room(resource, free)

    def free(self, group: int, resource: int) -> Exact:
        return self.changed_free[group].get(resource, self.usual_free[resource])

    def room(self, resource: int, free: Exact) -> int:
        """The highest rate that it could take, with all of its purchase."""
        most = self.limits[self.resources["purchase"][resource]]
        return floor((free + self.supplies[resource] * most) * self.slack * self.rate_scale)

    def hosts(self, section: int, function: int) -> list[int]:
        """The nodes that are not barred, have the room, and are not cut off by the ban."""
        first = self.sections["pools"][section][function]
        barred = self.sections["barred"][section][function]
        origin = self.sections["origin"][section]
        ban = self.bans[self.sections["ban"][section]]
        rooms = self.rooms[self.groups_of[section][0]]
        return [
            node
            for node in self.nodes
            if node != barred and self.rates[section] <= rooms[first + node]
            if node == origin or not ban.issuperset(self.entries[node])
        ]

    def cheapest(self, section: int, tolls: list[int], stops: Stops) -> int:
        """No route has a lower price. Where there is no route at all, any number will do."""
        origin = self.sections["origin"][section]
        destination = self.sections["destination"][section]
        # Under the paper's rules, the host is on a walk that is not empty, or on a loop.
        may_loop = self.has_loops and bool(stops)
        price = inf
        if not (may_loop and origin == destination):
            price = self.on_time(section, tolls, Trip(origin, stops, destination))
        if may_loop:
            direct, _ = self.search(section, tolls, Trip(origin, [], destination))
            for host, fee in stops[0].items():
                sides = self.exits[host], self.entries[host]
                two_arcs = sum(min(map(tolls.__getitem__, arcs), default=inf) for arcs in sides)
                if direct + fee + two_arcs < price:
                    elsewhere = {self.arcs["head"][arc]: 0 for arc in self.exits[host]}
                    trip = Trip(origin, [{destination: fee}, elsewhere], host, jumps=True)
                    price = min(price, self.on_time(section, tolls, trip))
        return 0 if price == inf else int(price)

    def on_time(self, section: int, tolls: list[int], trip: Trip) -> float:
        """The least price within the section's latency limit: a whole number, or infinity."""
        price, latency = self.search(section, tolls, trip)
        if (limit := self.sections["max_latency"][section]) is not None:
            limit = floor(exact(limit) * self.slack * self.latency_scale)
            if latency > limit:
                price, _ = self.search(section, tolls, trip, limit)
        return price

    def search(
        self, section: int, tolls: list[int], trip: Trip, limit: int | None = None
    ) -> tuple[float, int]:
        """Dijkstra's algorithm, in a copy of the network for each count of stops passed.

        With a ``limit`` on latency, a place is visited again by each walk that is dearer but
        faster. It gives the price and the latency of the cheapest walk.
        """
        ban = self.bans[self.sections["ban"][section]]
        rooms = self.rooms[self.groups_of[section][0]]
        rate = self.rates[section]
        heads = self.arcs["head"]
        loaded = self.arcs["resources"]
        start, stops, end, jumps = trip
        fastest: list[dict[int, int]] = [{} for _ in range(len(stops) + 1)]
        queue = [(0, 0, 0, start)]
        while queue:
            price, latency, passed, node = heappop(queue)
            visited = fastest[passed]
            if limit is None and node in visited:
                continue
            if limit is not None and latency >= visited.get(node, limit + 1):
                continue
            if node == end and passed == len(stops):
                return price, latency
            visited[node] = latency
            if passed < len(stops) and node in stops[passed]:
                onward = end if jumps and passed == 0 else node
                heappush(queue, (price + stops[passed][node], latency, passed + 1, onward))
            for arc in self.exits[node]:
                is_new = limit is not None or heads[arc] not in visited
                if is_new and arc not in ban and rate <= rooms[loaded[arc][0]]:
                    later = latency + self.latencies[arc]
                    heappush(queue, (price + tolls[arc], later, passed, heads[arc]))
        return inf, 0


class Proof(Network):
    """The rules by which rows follow from the problem and from the ``cuts`` so far."""

    def __init__(self, flat: Json) -> None:
        super().__init__(flat)
        self.constant = exact(flat["constant"])
        self.cuts: list[Row] = []
        self.takers: dict[int, dict[Variable, Exact]] = defaultdict(dict)
        for purchase, resources in enumerate(self.purchases["resources"]):
            for resource, amount in zip(resources, self.purchases["takes"][purchase], strict=True):
                self.takers[resource][purchase, 0] = exact(amount)
        self.traffic: list[dict[int, int]] = [defaultdict(int) for _ in self.members]
        """For each group and first pool, the rates of all the functions of that type."""
        for section, pools in enumerate(self.sections["pools"]):
            for group in self.groups_of[section]:
                for first in pools:
                    self.traffic[group][first] += self.rates[section]
        legs = (len(pools) + 1 for pools in self.sections["pools"])
        walks = sum(rate * count for rate, count in zip(self.rates, legs, strict=True))
        self.most_routing = Fraction(walks, self.rate_scale) * sum(self.arc_costs)

    def cost(self, variable: Variable) -> Exact:
        if variable == ROUTING:
            return 1
        return 0 if variable[1] else exact(self.purchases["cost"][variable[0]])

    def most(self, variable: Variable) -> Exact:
        if variable == ROUTING:
            return self.most_routing
        purchase, level = variable
        return int(level <= self.limits[purchase]) if level else self.limits[purchase]

    def is_whole(self, variable: Variable) -> bool:
        return variable != ROUTING and self.purchases["whole"][variable[0]]

    def derive(self, cut: Json) -> tuple[Row, Exact]:
        """The cut's row, and the size of its weights before they are rounded."""
        row = self.added(cut["sum"]) if "sum" in cut else self.metric(cut)
        worth = sum(abs(Fraction(weight)) for weight in row.weights.values())
        row = Row({v: weight for v, weight in row.weights.items() if self.most(v)}, row.least)
        if "divisor" in cut:
            row = self.rounded(row, exact(cut["divisor"]))
        return self.capped(row), worth

    def metric(self, cut: Json) -> Row:
        """At any prices, the capacity is worth at least what the cheapest routes pay."""
        routing = natural(cut.get("routing", 0))
        size = exact(cut.get("size", 0))
        require(size == 0 or (size > 0 and not routing), "a size must be above 0, without routing")
        weights: dict[Variable, Exact] = defaultdict(int, {ROUTING: routing} if routing else {})
        least: Exact = 0
        prices: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for kind in ("prices", "switches"):
            for group, resources, amounts in cut.get(kind, []):
                for resource, price in zip(resources, map(natural, amounts), strict=True):
                    natural(resource, len(self.supplies))
                    prices[natural(group, len(self.members))][resource] += price
                    free, variable, supply = self.capacity(group, resource, size, kind)
                    weights[variable] += ceil(price * supply) if size else price * supply
                    least -= price * free

        fees: dict[int, dict[tuple[int, int], int]] = defaultdict(lambda: defaultdict(int))
        for section, function, nodes, amounts in cut.get("fees", []):
            pools = self.sections["pools"][natural(section, len(self.rates))]
            first = pools[natural(function, len(pools))]
            for node, fee in zip(nodes, map(natural, amounts), strict=True):
                level = self.needed(section, first + natural(node, len(self.nodes)))
                require(level[1] > 0, f"section {section} needs no purchase at node {node}")
                weights[level] += fee * self.counted(section, size)
                fees[section][function, node] += fee

        paid = sum(
            price * self.counted(section, size)
            for section, price in self.route_prices(cut, routing, prices, fees, size)
        )
        # A load may pass its capacity by the slack. Counted capacities have that in them already.
        return Row(weights, least + (paid if size else paid * (2 - self.slack)))

    def counted(self, section: int, size: Exact) -> Exact:
        """Its rate, or how many whole times that holds the size."""
        rate = exact(self.sections["rate"][section])
        return rate // size if size else rate

    def capacity(
        self, group: int, resource: int, size: Exact, kind: str
    ) -> tuple[Exact, Variable, Exact]:
        """The group's load is at most the first number, plus the variable times the last."""
        free = self.free(group, resource)
        supply = self.supplies[resource]
        purchase = self.resources["purchase"][resource]
        is_whole = self.is_whole((purchase, 0))
        if size:
            require(is_whole, "a size goes with whole purchases alone")
            count, left = divmod(free * self.slack, size)
            more, beyond = divmod(supply * self.slack, size)
            return count, (purchase, 0), more + min(Fraction(beyond, size - left), Fraction(1))
        if is_whole and resource not in self.arc_of:
            types = self.traffic[group].items()
            traffic = sum(rates for first, rates in types if resource - first in self.nodes)
            useful = max(Fraction(traffic, self.rate_scale) - free, Fraction(0))
            if kind == "switches" or useful <= supply:
                return free, (purchase, 1), useful
        return free, (purchase, 0), supply

    def needed(self, section: int, pool: int) -> Variable:
        """The level of the pool's purchase that the section needs by itself."""
        purchase = self.resources["purchase"][pool]
        require(self.is_whole((purchase, 0)), "a fee goes with whole purchases alone")
        free = self.free(self.groups_of[section][0], pool)
        lacking = self.counted(section, 0) / Fraction(self.slack) - free
        return purchase, ceil(lacking / self.supplies[pool])

    def route_prices(
        self,
        cut: Json,
        routing: int,
        prices: dict[int, dict[int, int]],
        fees: dict[int, dict[tuple[int, int], int]],
        size: Exact,
    ) -> Iterator[tuple[int, int]]:
        """Sections, and the least that a unit of their traffic pays. Any other pays 0 or more."""
        costs = [floor(routing * cost) for cost in self.arc_costs]
        paying = {section for group in prices for section in self.members[group]} | set(fees)
        alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for section in range(len(self.rates)) if routing else paying:
            if self.counted(section, size):
                alike[tuple(filter(prices.__contains__, self.groups_of[section]))].append(section)
        for groups, sections in alike.items():
            tolls = costs.copy()
            in_pools: dict[int, int] = defaultdict(int)
            for resource, price in (item for group in groups for item in prices[group].items()):
                if resource in self.arc_of:
                    tolls[self.arc_of[resource]] += price
                else:
                    in_pools[resource] += price
            for section in sections:
                stops = [
                    {
                        node: in_pools[first + node] + fees[section].get((function, node), 0)
                        for node in self.hosts(section, function)
                    }
                    for function, first in enumerate(self.sections["pools"][section])
                    if cut.get("pool", first) == first
                ]
                if "pool" in cut:  # only the hosts of that type are counted, which needs no search
                    yield section, sum(min(stop.values(), default=0) for stop in stops)
                else:
                    yield section, self.cheapest(section, tolls, stops)

    def given(self, kind: str, number: int, level: int = 0) -> Row:
        """An earlier cut, or a row that ties purchases to each other."""
        if kind == "cut":
            return self.cuts[natural(number, len(self.cuts))]
        if kind == "site":
            require(natural(number) in self.takers, f"no purchase takes resource {number}")
            weights = {variable: -amount for variable, amount in self.takers[number].items()}
            weights[self.resources["purchase"][number], 0] = self.supplies[number] * self.slack
            return Row(weights, -self.usual_free[number] * self.slack)
        reached = natural(number, len(self.limits)), natural(level)
        require(level > 0 and self.is_whole(reached), "a level is from 1 up, of a whole purchase")
        if kind == "level":
            return Row({(number, 0): 1, reached: -level}, 0)
        require(kind == "opening", f"no row is of the kind {kind!r:.40}")
        opening = self.opening(number)
        require(opening is not None, f"purchase {number} needs no opening")
        return Row({(natural(opening), 0): 1, reached: -1}, 0)

    def opening(self, purchase: int) -> int | None:
        """A whole purchase without which there is none of something that this one takes."""
        for resource in self.purchases["resources"][purchase]:
            supplier: int = self.resources["purchase"][resource]
            if not self.usual_free[resource] and self.is_whole((supplier, 0)):
                return supplier
        return None

    def added(self, terms: list[list[Any]]) -> Row:
        weights: dict[Variable, Exact] = defaultdict(int)
        least: Exact = 0
        for multiplier, *name in terms:
            factor = exact(multiplier)
            require(factor >= 0, "a multiplier is below 0")
            row = self.given(*name)
            least += factor * row.least
            for variable, weight in row.weights.items():
                weights[variable] += factor * weight
        return Row(weights, least)

    def rounded(self, row: Row, divisor: Exact) -> Row:
        """Mixed-integer rounding (Nemhauser and Wolsey), in a form that needs no division."""
        require(divisor > 0, "a divisor must be above 0")
        steps = -(-row.least // divisor)
        rest = row.least - (steps - 1) * divisor
        weights = {
            variable: rest * (weight // divisor) + min(weight % divisor, rest)
            if self.is_whole(variable)
            else max(weight, 0)
            for variable, weight in row.weights.items()
        }
        return Row(weights, rest * steps)

    def capped(self, row: Row) -> Row:
        """Where one unit satisfies the row by itself, all that counts is whether any is bought."""
        if row.least <= 0 or any(weight < 0 for weight in row.weights.values()):
            return row
        weights: dict[Variable, Exact] = defaultdict(int)
        for variable, weight in row.weights.items():
            if self.is_whole(variable) and weight >= row.least:
                weights[variable[0], max(variable[1], 1)] += row.least
            elif weight:
                weights[variable] += weight
        return Row(weights, row.least)

    def value(self, terms: list[list[Any]]) -> Exact:
        """The sum's side, less all that a variable could gain by weighing more than it costs."""
        row = self.added(terms)
        gains = (max(0, weight - self.cost(v)) * self.most(v) for v, weight in row.weights.items())
        return row.least - sum(gains)

    def bound(self, value: Exact) -> Exact:
        return self.constant + max(0, ceil(value) if self.has_whole_costs() else value)

    def has_whole_costs(self) -> bool:
        """A purchase that is not whole is paid for by the load that its resource lacks."""
        costs = list(map(exact, self.purchases["cost"]))
        of_traffic = list(self.arc_costs)
        amounts = [
            cost for cost, whole in zip(costs, self.purchases["whole"], strict=True) if whole
        ]
        for resource, purchase in enumerate(self.resources["purchase"]):
            if costs[purchase] and not self.is_whole((purchase, 0)):
                of_traffic.append(Fraction(costs[purchase]) / self.supplies[resource])
                amounts += (self.free(group, resource) for group in range(len(self.members)))
        has_whole_rates = self.rate_scale == 1 or not any(of_traffic)
        return has_whole_rates and all(amount % 1 == 0 for amount in amounts + of_traffic)


def check(flat: Json, certificate: Json) -> Exact:
    """The bound that is proved, which is at least the one claimed. Otherwise it raises Refused."""
    place = ""
    try:
        for name, document in (("flat problem", flat), ("certificate", certificate)):
            is_known = isinstance(document, dict) and document.get("kind") == name
            require(is_known and document["format"] == FORMAT, f"give a {name} of format {FORMAT}")
        require(certificate["instance"] == flat["instance"], "it was made for another instance")
        require(certificate["settings"] == flat["settings"], "it was made for other settings")
        require(not flat["may_shed"], "no bound can be certified where sections may be shed")
        place = "the flat problem: "
        proof = Proof(flat)
        place = "cuts: "
        for number, cut in enumerate(certificate["cuts"]):
            place = f"cuts[{number}]: "
            row, worth = proof.derive(cut)
            require_stated(cut, "worth", worth)
            require_stated(cut, "least", row.least)
            proof.cuts.append(row)
        place = "sum: "
        value = proof.value(certificate["sum"])
        require_stated(certificate, "value", value)
        place = ""
        bound = proof.bound(value)
        claim = certificate["bound"]
        require(exact(claim) <= bound, f"it claims {claim}, but proves {float(bound):.12g}")
    except Refused as fault:
        raise Refused(f"{place}{fault}") from None
    except KeyError as key:
        raise Refused(f"{place}the key {key} is missing") from None
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise Refused(f"{place}it is malformed; the manual has the format") from error
    return bound


def main(paths: list[str]) -> int:
    if len(paths) != 2:
        print("usage: python checker.py FLAT.json CERTIFICATE.json", file=sys.stderr)
        return 2
    documents = []
    for path in paths:
        try:
            with (gzip.open if path.endswith(".gz") else open)(path, "rb") as file:
                documents.append(json.load(file))
        except (EOFError, OSError, RecursionError, ValueError, zlib.error) as error:
            print(f"{path}: {error}", file=sys.stderr)
            return 2
    try:
        check(*documents)
    except Refused as fault:
        print(f"Refused: {fault}")
        return 1
    print(f"Proved: no plan costs less than {documents[1]['bound']}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
