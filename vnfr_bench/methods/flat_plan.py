"""Read a plan in the flat problem's numbers: for each section its hosts and arcs, or none.

docs/flat.md defines the format.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.plans import plan_of
from vnfr_bench.problem import InputError, Plan
from vnfr_bench.problem.numbers import counted, exceeds, show
from vnfr_bench.problem.reasons import Reason
from vnfr_bench.routing import Route, latency_of

FORMAT = 1
_MOST_QUOTED = 40


def is_flat_plan(data: object) -> bool:
    """Whether parsed JSON is meant as one. A plan file has no such key."""
    return isinstance(data, Mapping) and "routes" in data


def plan_from_numbers(flat: FlatProblem, data: object) -> Plan:
    """With the least purchases that its routes need. An ``InputError`` names the first fault."""
    routes = {}
    for section, entry in enumerate(_entries(flat, data)):
        try:
            if entry is not None:
                routes[section] = _route(flat, section, entry)
            elif not flat.may_shed:
                raise InputError("it has no route, and the problem lets no section be shed")
        except InputError as error:
            name = flat.sections[section].name
            raise InputError(f"routes[{section}] ({name}): {error}") from None
    ledger = Ledger(flat, routes)
    _require_room(ledger)
    found = ledger.as_candidate()
    if exceeds(found.cost, flat.budget):
        raise InputError(
            f"the plan costs {show(found.cost)}, and the budget is {show(flat.budget)}"
        )
    reason = Reason("unfinished" if flat.settings.budget is None else "budget")
    shed = [(flat.sections[section], reason) for section in ledger.missing()]
    return plan_of(flat, found, [*flat.skipped, *shed])


def _entries(flat: FlatProblem, data: object) -> Sequence[object]:
    if not isinstance(data, Mapping) or not isinstance(entries := data.get("routes"), list):
        raise InputError("a plan in numbers is an object whose key 'routes' is a list")
    if (version := data.get("format", FORMAT)) != FORMAT:
        raise InputError(f"a plan in numbers has format {FORMAT}, not {_quoted(version)}")
    if len(entries) != len(flat.sections):
        raise InputError(
            f"'routes' needs an entry for each section, {len(flat.sections):,} in all, "
            f"not {len(entries):,}"
        )
    return entries


def _route(flat: FlatProblem, index: int, entry: object) -> Route:
    if not isinstance(entry, Mapping):
        raise InputError(f"give an object with 'hosts' and 'arcs', or null, not {_quoted(entry)}")
    section = flat.sections[index]
    request = flat.requests[index]
    hosts = _numbers(entry, "hosts", flat.nodes)
    arcs = _numbers(entry, "arcs", flat.arcs)
    loop = _numbers(entry, "loop", flat.arcs)
    if len(hosts) != len(section.hosts):
        raise InputError(f"it needs {counted(len(section.hosts), 'host')}, not {len(hosts)}")
    for host, nominal in zip(hosts, section.hosts, strict=True):
        if flat.digraph.ids[host] == nominal and not section.may_stay:
            raise InputError(f"{_node(flat, host)} is barred: the function runs there today")
    for arc in (*arcs, *loop):
        if arc in request.banned:
            raise InputError(f"{_arc(flat, arc)} is banned")

    walk = _walk(flat, request.origin, arcs)
    if walk[-1] != request.destination:
        ends = _node(flat, walk[-1]), _node(flat, request.destination)
        raise InputError("the arcs end at {}, and the destination is {}".format(*ends))
    if flat.settings.rules == "paper":
        _require_once(flat, (*arcs, *loop), hosts)
    if loop:
        _require_loop(flat, loop, hosts)
    else:
        _require_visits(flat, walk, hosts)

    route = Route.of(flat.digraph, hosts or (request.origin,), (*arcs, *loop))
    if (latency := latency_of(flat.digraph, route)) > request.max_latency:
        raise InputError(
            f"it takes {show(latency)}, and max_latency is {show(section.max_latency)}"
        )
    return route


def _numbers(entry: Mapping[str, object], key: str, count: int) -> tuple[int, ...]:
    """A list that is left out is empty."""
    numbers = entry.get(key, [])
    if not isinstance(numbers, list):
        raise InputError(f"{key!r} must be a list, not {_quoted(numbers)}")
    for number in numbers:
        if type(number) is not int or not 0 <= number < count:
            raise InputError(f"{key!r} takes numbers from 0 to {count - 1}, not {_quoted(number)}")
    return tuple(numbers)


def _walk(flat: FlatProblem, start: int, arcs: Sequence[int]) -> list[int]:
    walk = [start]
    for arc in arcs:
        if flat.digraph.tail[arc] != walk[-1]:
            raise InputError(f"{_arc(flat, arc)} does not start at {_node(flat, walk[-1])}")
        walk.append(flat.digraph.head[arc])
    return walk


def _require_visits(flat: FlatProblem, walk: list[int], hosts: Sequence[int]) -> None:
    place = 0
    for host in hosts:
        if host not in walk[place:]:
            after = " after the host before it" * (host in walk)
            raise InputError(f"the arcs do not visit the host, {_node(flat, host)}{after}")
        place = walk.index(host, place)


def _require_once(flat: FlatProblem, arcs: Sequence[int], hosts: Sequence[int]) -> None:
    if hosts and not arcs:
        raise InputError("under the paper's rules, a route with a host needs at least one arc")
    for arc, uses in Counter(arcs).items():
        if uses > 1:
            raise InputError(f"{_arc(flat, arc)} is used twice, which the paper's rules forbid")


def _require_loop(flat: FlatProblem, loop: Sequence[int], hosts: Sequence[int]) -> None:
    if flat.settings.rules != "paper" or not hosts:
        raise InputError("only a route with a host, under the paper's rules, may have a 'loop'")
    if _walk(flat, hosts[0], loop)[-1] != hosts[0]:
        raise InputError(f"the loop does not return to the host, {_node(flat, hosts[0])}")


def _require_room(ledger: Ledger) -> None:
    flat = ledger.flat
    resources = flat.resources
    for group, load in enumerate(ledger.load):
        limits = resources.capacities(flat.group_state.item(group), flat.purchases.most)
        for resource, traffic in load.items():
            if exceeds(traffic, limit := limits.item(resource)):
                raise InputError(
                    f"group {group} puts {show(traffic)} on {_resource(flat, resource)}, "
                    f"which can take {show(limit)} at most"
                )
    for resource in ledger.overfull():
        limit = resources.site_limits.item(resource)
        raise InputError(
            f"the purchases take {show(limit - ledger.left.item(resource))} of "
            f"{_resource(flat, resource)}, which has {show(limit)}"
        )


def _node(flat: FlatProblem, node: int) -> str:
    return f"node {node} ({flat.digraph.ids[node]})"


def _arc(flat: FlatProblem, arc: int) -> str:
    return f"arc {arc} ({flat.digraph.arcs[arc].tail} -> {flat.digraph.arcs[arc].head})"


def _resource(flat: FlatProblem, resource: int) -> str:
    return f"resource {resource} ({' '.join(map(str, flat.resources.names[resource]))})"


def _quoted(value: object) -> str:
    text = repr(value)
    return text if len(text) <= _MOST_QUOTED else f"{text[:_MOST_QUOTED]}..."
