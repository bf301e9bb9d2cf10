"""What the kernels do with one route of a mix: load it, price it and store it."""

from vnfr_bench.methods.kernels.arrays import (
    Floats,
    Mix,
    Network,
    Penalty,
    Scratch,
    Sections,
    Steps,
)
from vnfr_bench.methods.kernels.walks import (
    set_costs,
    set_fees,
)


def list_rows(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    section: int,
    number: int,
    start: int,
) -> int:
    """Put the rows that a route loads into ``rows``, once for each use. Say where they end."""
    class_ = sections.class_of[section]
    size = mix.sizes[section, number]
    stop = start
    for member in range(sections.first_group[class_], sections.first_group[class_ + 1]):
        first_row = sections.groups[member] * len(net.step)
        for place in range(size):
            step = mix.steps[section, number, place]
            for kind in range(2):
                scratch.rows[stop] = first_row + net.columns[step, kind]
                stop += net.columns[step, kind] >= 0
    function = sections.first_function[section]
    is_linked = function < sections.first_function[section + 1] and sections.link_of[function]
    for place in range(size if is_linked else 0):
        host = net.host_at[mix.steps[section, number, place]]
        if host >= 0:
            for kind in range(2):
                scratch.rows[stop] = sections.links[sections.link_of[function], host, kind]
                stop += scratch.rows[stop] >= 0
            function += 1
    scratch.operations[0] += 10 + 3 * (stop - start)
    return stop


def add_share(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    section: int,
    number: int,
    share: float,
) -> None:
    """Add to a route's share."""
    mix.shares[section, number] += share
    for row in scratch.rows[: list_rows(net, sections, mix, scratch, section, number, 0)]:
        mix.load[row] += share * sections.rate[section]


def store_route(mix: Mix, section: int, number: int, steps: Steps, size: int) -> None:
    mix.sizes[section, number] = size
    for place in range(size):
        mix.steps[section, number, place] = steps[place]


def is_shed(net: Network, mix: Mix, section: int, number: int) -> bool:
    return mix.sizes[section, number] == 1 and mix.steps[section, number, 0] == len(net.cost) - 1


def unit_cost(net: Network, sections: Sections, mix: Mix, section: int, number: int) -> float:
    """Of a route, before any price."""
    total = sections.forfeit[section] if is_shed(net, mix, section, number) else 0.0
    for place in range(mix.sizes[section, number]):
        total += net.cost[mix.steps[section, number, place]]
    return total


def added_penalty(mix: Mix, penalty: Penalty, row: int, rate: float) -> float:
    """What more traffic adds to the penalty, for each unit of its ``rate``."""
    pressure = mix.load[row] + penalty.offset[row]
    before = max(pressure, 0.0)
    after = max(pressure + rate, 0.0)
    quadratic = 0.5 * penalty.stiffness[row] * (after + before) * (after - before)
    excess = mix.load[row] - penalty.limit[row]
    linear = penalty.fine[row] * (max(excess + rate, 0.0) - max(excess, 0.0))
    return penalty.toll[row] + (quadratic + linear) * (1 / rate)


def put_route(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    penalty: Penalty,
    section: int,
    sign: float,
) -> float:
    """Put a section's route on or take it off. Give what that costs for a unit of its traffic."""
    rate = sign * sections.rate[section]
    total = unit_cost(net, sections, mix, section, 0)
    for row in scratch.rows[: list_rows(net, sections, mix, scratch, section, 0, 0)]:
        total += added_penalty(mix, penalty, row, rate)
        mix.load[row] += rate
    return total


def set_penalties(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    penalty: Penalty,
    section: int,
) -> None:
    """Set the weights and fees of a search to what the section would add to the penalty."""
    class_ = sections.class_of[section]
    rate = sections.rate[section]
    set_costs(net, sections, class_, rate, scratch.weight)
    for member in range(sections.first_group[class_], sections.first_group[class_ + 1]):
        first_row = sections.groups[member] * len(net.step)
        scratch.operations[0] += 2 * len(net.step)
        for column in range(len(net.step)):
            scratch.weight[net.step[column]] += added_penalty(
                mix, penalty, first_row + column, rate
            )
    set_fees(net, sections, section, scratch)
    first = sections.first_function[section]
    for function in range(first, sections.first_function[section + 1]):
        for host in range(len(net.hosts)):
            fee = 0.0
            for row in sections.links[sections.link_of[function], host]:
                fee += added_penalty(mix, penalty, row, rate) if row >= 0 else 0.0
            scratch.fee[function - first, host] += fee


def overloads(
    net: Network, sections: Sections, mix: Mix, scratch: Scratch, limits: Floats, section: int
) -> bool:
    """Whether the section's whole route is on a row that is beyond its limit."""
    beyond = 0
    for row in scratch.rows[: list_rows(net, sections, mix, scratch, section, 0, 0)]:
        beyond += mix.load[row] > limits[row]
    return beyond > 0
