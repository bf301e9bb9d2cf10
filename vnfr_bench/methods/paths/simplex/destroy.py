"""Destroy operators. Each ranks the sections, and those ranked lowest are freed together."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.simplex.pricing import Pricing
from vnfr_bench.methods.paths.simplex.rows import Rows
from vnfr_bench.routing import Floats, Ints


@dataclass(frozen=True)
class Usage:
    """Each use of a resource in a plan: by which section, of what, and at which node."""

    flat: FlatProblem
    users: Ints
    resources: Ints
    nodes: Ints
    premiums: Floats
    """For each section, how far its route is above its cheapest at the LP's tolls."""

    @classmethod
    def of(cls, ledger: Ledger, rows: Rows, pricing: Pricing) -> "Usage":
        flat = ledger.flat
        count = len(ledger.routes)
        routes = [ledger.routes[section] for section in range(count)]
        users, items = rows.items(np.arange(count, dtype=np.int64), routes)
        steps = np.append(flat.resources.step, -1)[np.minimum(items, rows.first_link)]
        users = users[steps == items]
        resources = items[steps == items]
        tolls = np.bincount(users, pricing.prices.tolls.at(users, resources), count)
        prices = flat.rates * (tolls + [route.length for route in routes])
        pool_nodes = np.tile(np.arange(flat.nodes, dtype=np.int64), len(flat.resources.first_pool))
        nodes = np.append(flat.digraph.heads, pool_nodes)[resources]
        return cls(flat, users, resources, nodes, np.maximum(prices - pricing.least, 0))


def small(usage: Usage, rng: Generator) -> Floats:
    """Low rates, which can fill gaps."""
    return usage.flat.rates * rng.uniform(0, 1, len(usage.premiums))


def near(usage: Usage, rng: Generator) -> Floats:
    """Routes around one node."""
    centre = rng.choice(usage.nodes, 1)
    remoteness = usage.flat.digraph.cost.distances(centre, centre)[0][0].argsort().argsort() + 1
    means = np.bincount(usage.users, remoteness[usage.nodes]) / np.bincount(usage.users)
    return means * rng.uniform(0.7, 1.3, len(means)) * usage.flat.rates**0.25


def costly(usage: Usage, rng: Generator) -> Floats:
    """Routes that the LP would not choose."""
    weights = usage.premiums + 0.3 * usage.premiums.mean() + 1e-300
    return np.log(rng.exponential(1, len(weights)) * usage.flat.rates**0.5) - np.log(weights)


def hosted(usage: Usage, rng: Generator) -> Floats:
    """All that a few sites host, or all that use a few types of function."""
    flat = usage.flat
    is_pool = usage.resources >= usage.flat.arcs
    by_type = (usage.resources - flat.arcs) // flat.nodes
    kinds = (usage.nodes if rng.random() < 0.5 else by_type)[is_pool]
    ranks = np.full(len(usage.premiums), np.inf)
    np.minimum.at(ranks, usage.users[is_pool], rng.permutation(kinds.max() + 1)[kinds])
    return ranks + rng.uniform(0, 1, len(ranks))


OPERATORS = (costly, small, near, hosted)
