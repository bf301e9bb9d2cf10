"""The search of ``paths`` with its state in view, and every plan of a tiny problem."""

from contextlib import suppress
from itertools import pairwise, product
from math import inf

import numpy as np

from vnfr_bench import Settings
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.parameters import Parameters
from vnfr_bench.methods.paths.loop import search
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.methods.paths.state import Notes, State
from vnfr_bench.methods.paths.strategy import STRATEGY
from vnfr_bench.milp import OutOfTime

COMPONENTS = [component.name for component in STRATEGY]


def only(*names):
    """The method with just these components."""
    return without(*(name for name in COMPONENTS if name not in names))


def without(*names):
    return f"paths[{','.join(f'{name}=false' for name in names)}]" if names else "paths"


def searched(instance, names, work, strategy=STRATEGY, **settings):
    """The state after these components have had so much work."""
    settings = Settings(**{"time_limit": 600, **settings}, work_limit=work)
    parameters = Parameters(**{name: name in names for name in COMPONENTS})
    flat = FlatProblem(instance, settings)
    state = State(flat, parameters, Meter(settings), np.random.default_rng(0), Notes())
    with suppress(OutOfTime):
        for _ in search(state, strategy):
            state.meter.spend(0)
    return state


def needs_by_group(flat):
    """For each group, what each choice of its routes needs to have bought, and what it sheds.

    A choice that needs no less of anything than another is left out.
    """
    resources = flat.resources
    purchases = flat.purchases
    tables = []
    for members, state in zip(flat.groups, flat.group_state, strict=True):
        needs = []
        for loads in product(*(_loads(flat, section) for section in members)):
            load = sum(loads)
            beyond = np.maximum(load[: len(resources)] - resources.free[state] * (1 + 1e-10), 0)
            bought = np.zeros(len(purchases))
            used = np.flatnonzero(beyond)
            np.maximum.at(bought, resources.supplier[used], beyond[used] / resources.supply[used])
            bought = np.where(purchases.is_whole, np.ceil(bought * (1 - 1e-10)), bought)
            bought[purchases.opening[(bought > 0) & (purchases.opening > 0)]] = 1
            if resources.can_buy(bought):
                needs.append(np.append(bought, load[len(resources) :]))
        tables.append(_minimal(needs))
    return tables


def least_value(flat, tables):
    """By enumeration: the least cost or loss, and the purchases that have it."""
    count = len(flat.purchases)
    best = inf, None

    def extend(group, bought):
        nonlocal best
        cost = flat.purchases.cost @ bought[:count]
        value = flat.losses @ bought[count:] if flat.may_shed else cost
        if value >= best[0] or cost > flat.budget or not flat.resources.can_buy(bought[:count]):
            return
        if group == len(tables):
            best = value, bought
            return
        for more in _minimal([np.maximum(bought, needs) for needs in tables[group]]):
            extend(group + 1, more)

    extend(0, np.zeros(count + flat.may_shed * len(flat.sections)))
    return best


def _loads(flat, section):
    """Of each route with simple legs, on the resources; and then a 1 where it is shed."""
    request = flat.requests[section]
    digraph = flat.digraph
    size = len(flat.resources) + flat.may_shed * len(flat.sections)

    def legs(node, end, seen):
        if node == end:
            yield ()
            return
        for arc in digraph.exits[node]:
            if arc not in request.banned and (head := digraph.head[arc]) not in seen:
                yield from ((arc, *rest) for rest in legs(head, end, {*seen, head}))

    loads = []
    for hosts in product(*map(np.flatnonzero, flat.hosts_for(section))):
        stops = request.origin, *hosts, request.destination
        ways = [list(legs(start, end, {start})) for start, end in pairwise(stops)]
        for parts in product(*ways):
            arcs = [arc for part in parts for arc in part]
            if digraph.latency.weights[arcs].sum() <= request.max_latency:
                uses = [
                    *flat.resources.of_arcs[:, arcs].ravel(),
                    *np.add(flat.pools[section], hosts),
                ]
                loads.append(request.rate * np.bincount(uses, minlength=size))
    shed = [np.eye(1, size, len(flat.resources) + section)[0]] if flat.may_shed else []
    return _minimal(loads) + shed


def _minimal(vectors):
    kept = []
    for vector in sorted(vectors, key=np.sum):
        if not kept or not (np.array(kept) <= vector).all(axis=1).any():
            kept.append(vector)
    return kept
