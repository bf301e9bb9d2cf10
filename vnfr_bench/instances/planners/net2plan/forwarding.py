"""Turns the forwarding rules of a demand into the walks that its traffic takes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from graphlib import CycleError, TopologicalSorter
from math import fsum

from vnfr_bench.instances.planners.net2plan.layers import Key, Rule, Walk
from vnfr_bench.problem import InputError

_NOISE = 1e-9
"""A share of a demand that is too small to be more than an error of rounding."""
_MOST_SHARES = 1.001


def in_order(rules: Iterable[Rule], source: str, target: str) -> list[Rule]:
    """The rules that traffic meets, each after those that lead to it. A loop gives none."""
    exits = defaultdict(list)
    for rule in rules:
        if rule.tail != target:
            exits[rule.tail].append(rule)
    earlier: dict[str, list[str]] = {source: []}
    waiting = [source]
    while waiting:
        node = waiting.pop()
        if (total := fsum(rule.share for rule in exits[node])) > _MOST_SHARES:
            raise InputError(
                f"at node {node}, the splittingRatio of its forwarding rules adds up to {total:g}; "
                "make that 1 or less"
            )
        for rule in exits[node]:
            if rule.head not in earlier:
                waiting.append(rule.head)
            earlier.setdefault(rule.head, []).append(node)
    try:
        return [rule for node in TopologicalSorter(earlier).static_order() for rule in exits[node]]
    except CycleError:
        return []


def walks_of(rules: Sequence[Rule], source: str, target: str, offered: float) -> list[Walk]:
    """Decompose the flow of rules that are ``in_order``. There are no more walks than rules."""
    arriving: dict[str, float] = defaultdict(float, {source: 1})
    entries = defaultdict(list)
    left: dict[Rule, float] = {}
    for rule in rules:
        left[rule] = arriving[rule.tail] * rule.share
        arriving[rule.head] += left[rule]
        entries[rule.head].append(rule)

    # A node may drop traffic but makes none, so a search backwards meets no dead end.
    walks = []
    while entries[target]:
        taken = [max(entries[target], key=left.__getitem__)]
        while taken[-1].tail != source:
            taken.append(max(entries[taken[-1].tail], key=left.__getitem__))
        share = min(left[rule] for rule in taken)
        if share < _NOISE:
            break
        for rule in taken:
            left[rule] -= share
        walks.append(Walk(offered * share, tuple(rule.link for rule in reversed(taken))))
    return walks


def longest_latency(
    rules: Sequence[Rule], target: str, latency_of: Callable[[Key], float]
) -> float | None:
    """Of any way through rules that are ``in_order``, or None if none reaches the target."""
    latest: dict[str, float] = {}
    for rule in rules:
        arrival = latest.get(rule.tail, 0) + latency_of(rule.link)
        latest[rule.head] = max(arrival, latest.get(rule.head, 0))
    return latest.get(target)
