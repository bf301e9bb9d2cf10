"""The optimum by enumeration, straight from the definition. It uses nothing but the data."""

import math
from collections import Counter
from itertools import combinations, pairwise

EPS = 1e-9


def brute_force(instance, rules, protection):
    """The least cost, or None if there is no plan."""
    sections = instance.sections
    options = [list(_backups(instance, section, rules)) for section in sections]
    groups = _groups(instance, protection)

    def complete(choice, best):
        """A further backup neither lowers the cost nor mends an overload."""
        cost = _cost(instance, groups, choice)
        if cost is None or cost >= best:
            return best
        if len(choice) == len(sections):
            return cost
        for backup in options[len(choice)]:
            best = complete([*choice, backup], best)
        return best

    best = complete([], math.inf)
    return None if best == math.inf else best


def _backups(instance, section, rules):
    found = (_paper if rules == "paper" else _strict)(instance, section)
    for host, hops in found:
        latency = sum(instance.arc[hop].latency for hop in hops)
        if host != section.host and latency <= section.max_latency + EPS:
            yield host, hops


def _paper(instance, section):
    allowed = [hop for hop in instance.arc if hop not in pairwise(section.path)]
    o, d = section.path[0], section.path[-1]
    kept = []
    for size in range(len(allowed) + 1):
        for hops in combinations(allowed, size):
            tails, heads = [t for t, _ in hops], [h for _, h in hops]
            if sorted([*tails, d]) == sorted([*heads, o]):
                for host in {*tails, *heads}:
                    if not any(host == h and set(fewer) <= set(hops) for h, fewer in kept):
                        kept.append((host, hops))
    return kept


def _strict(instance, section):
    o, d = section.path[0], section.path[-1]
    inner = set(section.path) - {o, d}
    links = [set(hop) for hop in pairwise(section.path)]
    allowed = [hop for hop in instance.arc if set(hop) not in links and inner.isdisjoint(hop)]

    def legs(walk, end):
        if walk[-1] == end:
            yield tuple(pairwise(walk))
            return
        for tail, head in allowed:
            if tail == walk[-1] and head not in walk:
                yield from legs([*walk, head], end)

    return [(u, a + b) for u in instance.node for a in legs([o], u) for b in legs([u], d)]


def _groups(instance, protection):
    paths = dict(enumerate(section.path for section in instance.sections))
    if protection == "dedicated":
        return [list(paths)]
    groups = [[s] for s in paths]
    if protection == "scenario":
        for hop in instance.arc:
            groups.append([s for s, p in paths.items() if set(hop) in map(set, pairwise(p))])
        for node in instance.node:
            groups.append([s for s, p in paths.items() if node in set(p) - {p[0], p[-1]}])
    return {tuple(group) for group in groups}


def _cost(instance, groups, choice):
    """The cost of backups for the first sections, or None if they do not fit."""
    sections, installs = instance.sections[: len(choice)], Counter()
    for group in groups:
        on_arc, in_pool = Counter(), Counter()
        for s in (s for s in group if s < len(choice)):
            host, hops = choice[s]
            in_pool[host, sections[s].type] += sections[s].rate
            for hop in hops:
                on_arc[hop] += sections[s].rate
        if any(load > instance.arc[hop].bandwidth + EPS for hop, load in on_arc.items()):
            return None
        for pool, load in in_pool.items():
            beyond = load - instance.spare.get(pool, 0) - EPS
            needed = math.ceil(beyond / instance.function[pool[1]].max_rate)
            installs[pool] = max(installs[pool], needed)

    cost = sum(
        section.rate * instance.arc[hop].unit_cost
        for section, (_, hops) in zip(sections, choice, strict=True)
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
