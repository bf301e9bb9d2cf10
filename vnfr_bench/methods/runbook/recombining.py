"""The fewest changes among the routes that have been seen, by a small MILP for each part.

Negotiation fails where a failure fills the network to the brim. The plan in hand fits there, so a
mixture of it and the wanted routes always exists.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.milp import Model, Terms, optimise
from vnfr_bench.problem.numbers import TOLERANCE
from vnfr_bench.routing import Floats, Route

_FEWEST_CHANGES = 3
"""In a part that is worth a model."""
_MOST_SECTIONS = 500
_WORK_A_PART = 0.5
_MOST_WORK = 3.0

Seen = Mapping[int, Mapping[Route, object]]
"""For each section, routes in the order in which they turned up."""


def recombined(
    flat: FlatProblem, found: Candidate, wanted: Mapping[int, Route], seen: Seen
) -> Candidate:
    """Within what ``found`` has bought. The parts with the most changes go first."""
    routes = dict(found.routes)

    def changes(sections: list[int], taken: Mapping[int, Route]) -> int:
        return sum(taken[section] != wanted[section] for section in sections if section in wanted)

    is_separate = all(len(groups) == 1 for groups in flat.groups_of)
    groups = flat.groups if is_separate else [range(len(flat.sections))]
    parts = [[section for section in group if section in routes] for group in groups]
    parts = [part for part in parts if len(part) <= _MOST_SECTIONS]
    work = 0.0
    for part in sorted(parts, key=lambda part: -changes(part, routes)):
        if changes(part, routes) < _FEWEST_CHANGES or work >= _MOST_WORK:
            break
        options = {
            section: [routes[section], *filter(None, [wanted.get(section)]), *seen.get(section, ())]
            for section in part
        }
        chosen, spent = _fewest_changes(flat, flat.usable(found.bought), options, wanted)
        work += spent
        if chosen and changes(part, chosen) < changes(part, routes):
            routes |= chosen
    return Ledger(flat, routes).plan() or found


def _fewest_changes(
    flat: FlatProblem,
    bought: Floats,
    options: Mapping[int, list[Route]],
    wanted: Mapping[int, Route],
) -> tuple[dict[int, Route], float]:
    """A route for each section, or none at all; and the work that it took."""
    model = Model()
    choices = {}
    loads: dict[tuple[int, int], Terms] = defaultdict(lambda: defaultdict(float))
    for section, routes in options.items():
        variables = {
            model.variable(float(route != wanted.get(section, route))): route
            for route in dict.fromkeys(routes)
        }
        model.exactly(dict.fromkeys(variables, 1), 1)
        for variable, route in variables.items():
            choices[variable] = section, route
            for group in flat.groups_of[section]:
                for resource in flat.uses(section, route):
                    loads[group, resource][variable] += flat.rates.item(section)
    capacities = flat.resources.capacities(slice(None), bought) * (1 + TOLERANCE / 10)
    for (group, resource), terms in loads.items():
        capacity = capacities.item(flat.group_state.item(group), resource)
        if sum(terms.values()) > capacity:
            model.capacity(dict(terms), capacity)
    solution = optimise(model, replace(flat.settings, solver="highs"), work=_WORK_A_PART)
    taken = (choices[variable] for variable, value in solution.values.items() if value > 0.5)
    return dict(taken), solution.work
