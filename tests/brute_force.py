"""The optimum by enumeration, straight from the definition. It uses nothing but the data."""

import math
from collections import Counter
from itertools import chain, combinations, pairwise, product

from definitions import pieces

EPS = 1e-9


def brute_force(instance, rules, protection, scheme="function"):
    """The least cost, or None if there is no plan."""
    sections = pieces(instance, scheme)
    options = [list(backups(instance, section, rules)) for section in sections]
    groups = _groups(sections, protection)

    def complete(choice, best):
        """A further backup neither lowers the cost nor mends an overload."""
        cost = _cost(instance, sections, groups, choice)
        if cost is None or cost >= best:
            return best
        if len(choice) == len(sections):
            return cost
        for backup in options[len(choice)]:
            best = complete([*choice, backup], best)
        return best

    best = complete([], math.inf) if all(options) else math.inf
    return None if best == math.inf else best


def backups(instance, section, rules):
    """Each with its hosts and its hops."""
    nominal = [section.chain.functions[position].node for position in section.positions]
    for hosts, hops in (_paper if rules == "paper" else _strict)(instance, section):
        latency = sum(instance.arc[hop].latency for hop in hops)
        is_away = all(host != node for host, node in zip(hosts, nominal, strict=True))
        if is_away and latency <= section.bound + EPS:
            yield hosts, hops


def _paper(instance, section):
    span = section.chain.path[section.start : section.end + 1]
    allowed = [hop for hop in instance.arc if hop not in pairwise(span)]
    kept = []
    for size in range(len(allowed) + 1):
        for hops in combinations(allowed, size):
            tails = [t for t, _ in hops]
            heads = [h for _, h in hops]
            if sorted([*tails, span[-1]]) == sorted([*heads, span[0]]):
                for host in {*tails, *heads}:
                    if not any((host,) == h and set(fewer) <= set(hops) for h, fewer in kept):
                        kept.append(((host,), hops))
    return kept


def _strict(instance, section):
    o = section.chain.path[section.start]
    d = section.chain.path[section.end]
    allowed = [
        hop
        for hop in instance.arc
        if frozenset(hop) not in section.links and section.nodes.isdisjoint(hop)
    ]

    def legs(walk, end):
        if walk[-1] == end:
            yield tuple(pairwise(walk))
            return
        for tail, head in allowed:
            if tail == walk[-1] and head not in walk:
                yield from legs([*walk, head], end)

    for hosts in product(instance.node, repeat=len(section.positions)):
        for parts in product(*(legs([a], b) for a, b in pairwise((o, *hosts, d)))):
            yield hosts, tuple(chain(*parts))


def _groups(sections, protection):
    if protection == "dedicated":
        return [range(len(sections))]
    if protection == "shared":
        return [[s] for s in range(len(sections))]
    names = set().union(*(section.answers for section in sections))
    return {
        tuple(s for s, section in enumerate(sections) if name in section.answers) for name in names
    }


def _cost(instance, sections, groups, choice):
    """The cost of backups for the first sections, or None if they do not fit."""
    installs = Counter()
    for group in groups:
        on_arc = Counter()
        in_pool = Counter()
        for s in (s for s in group if s < len(choice)):
            (hosts, hops) = choice[s]
            owner = sections[s].chain
            for host, position in zip(hosts, sections[s].positions, strict=True):
                in_pool[host, owner.functions[position].type] += owner.rate
            for hop in hops:
                on_arc[hop] += owner.rate
        if any(load > instance.arc[hop].bandwidth + EPS for hop, load in on_arc.items()):
            return None
        for pool, load in in_pool.items():
            beyond = load - instance.spare.get(pool, 0) - EPS
            needed = math.ceil(beyond / instance.function[pool[1]].max_rate)
            installs[pool] = max(installs[pool], needed)

    cost = sum(
        section.chain.rate * instance.arc[hop].unit_cost
        for section, (_, hops) in zip(sections, choice, strict=False)
        for hop in hops
    )
    for node in instance.nodes:
        here = [(function, installs[node.id, function.id]) for function in instance.functions]
        total = sum(count for _, count in here)
        if total > node.slots:
            return None
        cost += sum(count * function.cost_at(node.id) for function, count in here)
        if total and node.id not in instance.open_nodes:
            cost += node.opening_cost
    return cost
