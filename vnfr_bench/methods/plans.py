"""From routes and purchases by index to a ``Plan``."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.resources import Name
from vnfr_bench.problem import Backup, Failure, Install, Modules, Plan, Rejection, Section
from vnfr_bench.routing import Floats, Route, backup_of


def plan_of(
    indexed: Indexed,
    routes: Mapping[int, Route],
    bought: Floats,
    rejected: Iterable[tuple[Section, str]] = (),
) -> Plan:
    counts: dict[str, list[Name]] = defaultdict(list)
    for purchase in np.flatnonzero(bought).tolist():
        kind, *ids = indexed.purchases.names[purchase]
        counts[kind].append((*ids, round(bought.item(purchase))))
    order = indexed.digraph.node_index
    return Plan(
        tuple(Install(*own) for own in sorted(counts["install"], key=lambda own: order[own[0]])),
        _backups(indexed, routes),
        rejections([*indexed.skipped, *rejected]),
        indexed.settings.scheme,
        tuple(Modules((one, other), count) for one, other, count in counts["upgrade"]),
    )


def rejections(causes: Iterable[tuple[Section, str]]) -> tuple[Rejection, ...]:
    """One for all the failures under which a chain is left out for the same cause."""
    failures: dict[tuple[str, int, str], list[Failure]] = defaultdict(list)
    for section, cause in causes:
        failures[section.chain, section.position, cause] += filter(None, [section.failure])
    return tuple(Rejection(*key, tuple(own)) for key, own in failures.items())


def _backups(indexed: Indexed, routes: Mapping[int, Route]) -> tuple[Backup, ...]:
    """One for all the failures under which a chain takes the same route."""
    served: dict[object, list[int]] = defaultdict(list)
    for index, route in sorted(routes.items()):
        section = indexed.sections[index]
        served[section.chain, section.position, route].append(index)
    backups = []
    for own in served.values():
        section, rules = indexed.sections[own[0]], indexed.requests[own[0]].rules
        failures = filter(None, (indexed.sections[index].failure for index in own))
        backup = backup_of(indexed.digraph, section, routes[own[0]], rules, failures)
        stays = (backup.route, backup.hosts) == (section.path, section.hosts)
        if not (stays and section.may_stay):  # a chain that stays as it is needs no entry
            backups.append(backup)
    return tuple(backups)
