"""The kernels that give all of a chain's sections their routes at once, so that they share few.

A chain's sections are in different groups. So none takes room from another, and each can be priced
on its own.
"""

from math import inf

from vnfr_bench.methods.kernels.arrays import (
    Chains,
    Floats,
    Ints,
    Mix,
    Network,
    Options,
    Penalty,
    Scratch,
    Sections,
    Steps,
)
from vnfr_bench.methods.kernels.options import (
    STAY,
    assign,
    cover,
    drop_least_needed,
    enter,
    recall,
    recentre,
    remember,
    search_for_one,
)
from vnfr_bench.methods.kernels.routes import (
    add_share,
    added_penalty,
    is_shed,
    overloads,
    store_route,
)
from vnfr_bench.methods.kernels.walks import set_costs

_ANY_MOVES = 1_000_000
_BEFORE_ALL = 1e10
"""A fee for a move that outweighs serving any number of other sections."""
_SWAPS = 2


def calm(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    options: Options,
    chains: Chains,
    limits: Floats,
    is_thorough: bool,
) -> int:
    """Improve each chain within the ``limits``, and count the sections that change.

    In order: a section has a route; it stays; the chain keeps to its most backups; few functions
    move; the backups are few; they are short. Unless it ``is_thorough``, it seeks new routes only
    for shed sections and to shorten a backup.
    """
    changes = 0
    move_fee = float(len(scratch.route))
    for chain in range(len(chains.most_backups)):
        members = chains.members[chains.first_member[chain] : chains.first_member[chain + 1]]
        count = len(members)
        for member in range(count):
            _lift(net, sections, mix, scratch, options, members, member)
            _measure_room(net, sections, mix, scratch, options, limits, members, member)
        _enter_present(net, sections, mix, scratch, options, chains, chain, members, move_fee)
        for member in range(count):
            if options.price[STAY, member] < inf:
                options.price[STAY, member] = -1.0

        assign(options, count)
        for member in range(count):
            route = options.taken[member]
            may_gain = route < 0 or (is_thorough and options.moves[route] > 0)
            if may_gain and not chains.is_pinned[members[member]]:
                search_for_one(net, sections, scratch, options, members, member, move_fee)
        most = chains.most_backups[chain]
        first_seed = 0 if is_thorough else -1
        _allow_fewest_moves(options, count)
        _try_cover(net, sections, scratch, options, members, most, _BEFORE_ALL, first_seed)
        if assign(options, count)[2] > most:
            options.most_moves[:] = _ANY_MOVES
            _try_cover(net, sections, scratch, options, members, most, move_fee, first_seed)
            assign(options, count)
        recentre(net, sections, scratch, options, members, move_fee)
        changes += _put_back(net, sections, mix, scratch, options, members)
    return changes


def regroup(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    options: Options,
    chains: Chains,
    chosen: Ints,
    penalty: Penalty,
    luck: Floats,
) -> None:
    """Each chosen chain takes the backups that add least to the penalty, within its most.

    One that has too many gets the fewest that are found. One that overloads nothing and keeps to
    its most is left alone. ``luck`` is a random number below 1 for each section.
    """
    for chain in chosen:
        members = chains.members[chains.first_member[chain] : chains.first_member[chain + 1]]
        count = len(members)
        most = chains.most_backups[chain]
        is_troubled = _count_backups(net, mix, chains, chain, members) > most
        for section in members:
            is_troubled |= overloads(net, sections, mix, scratch, penalty.limit, section)
        if not is_troubled:
            continue
        for member in range(count):
            _lift(net, sections, mix, scratch, options, members, member)
            _price_steps(net, sections, mix, scratch, options, penalty, members, member)
        _enter_present(net, sections, mix, scratch, options, chains, chain, members, 0.0)

        backups = assign(options, count)[2]
        if backups > most:
            remember(options)
            options.most_moves[:] = _ANY_MOVES
            cover(net, sections, scratch, options, members, 0.0, 0.0, int(luck[members[0]] * count))
            if assign(options, count)[2] >= backups:
                recall(options)
            most = max(most, assign(options, count)[2])
        for _ in range(_SWAPS):
            recentre(net, sections, scratch, options, members, 0.0)
            assign(options, count)
            dearest = _dearest(options, members, luck)
            route = search_for_one(net, sections, scratch, options, members, dearest, 0.0)
            options.is_used[max(route, STAY)] = True
            if assign(options, count)[2] > most:
                drop_least_needed(options, count)
                assign(options, count)
        _put_back(net, sections, mix, scratch, options, members)


def _lift(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    options: Options,
    members: Ints,
    member: int,
) -> None:
    """Take the section's route off, and give it the costs of the steps that it may take."""
    section = members[member]
    add_share(net, sections, mix, scratch, section, 0, -1.0)
    weight = options.weight[member]
    set_costs(net, sections, sections.class_of[section], sections.rate[section], weight)
    for function in range(sections.first_function[section], sections.first_function[section + 1]):
        for host in range(len(net.hosts)):
            if not sections.may_host[function, host]:
                weight[sections.first_pool[function] + net.hosts[host]] = inf
    options.room[member, :] = inf


def _first_row(net: Network, sections: Sections, section: int) -> int:
    return sections.groups[sections.first_group[sections.class_of[section]]] * len(net.step)


def _measure_room(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    options: Options,
    limits: Floats,
    members: Ints,
    member: int,
) -> None:
    """Close to the section each step that has no room for it within the ``limits``."""
    section = members[member]
    first_row = _first_row(net, sections, section)
    scratch.operations[0] += 2 * len(net.step)
    for column in range(len(net.step)):
        step = net.step[column]
        room = limits[first_row + column] - mix.load[first_row + column]
        options.room[member, step] = min(options.room[member, step], room)
        if room < sections.rate[section]:
            options.weight[member, step] = inf


def _price_steps(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    options: Options,
    penalty: Penalty,
    members: Ints,
    member: int,
) -> None:
    """A section that is shed stays so."""
    section = members[member]
    first_row = _first_row(net, sections, section)
    scratch.operations[0] += 3 * len(net.step)
    for column in range(len(net.step)):
        added = added_penalty(mix, penalty, first_row + column, sections.rate[section])
        options.weight[member, net.step[column]] += added
    if is_shed(net, mix, section, 0):
        options.weight[member, :] = inf


def _enter_present(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    options: Options,
    chains: Chains,
    chain: int,
    members: Ints,
    move_fee: float,
) -> None:
    """Put in use the route that stays and those that the sections have.

    A section can always keep its own, and one that is pinned has no other.
    """
    options.entered[0] = 0
    for member in range(len(members)):
        if chains.is_pinned[members[member]]:
            options.weight[member, :] = inf
    size = chains.stay_sizes[chain]
    enter(net, sections, scratch, options, members, chains.stays[chain], size, move_fee)
    options.is_used[STAY] = True
    for member in range(len(members)):
        section = members[member]
        if not is_shed(net, mix, section, 0):
            steps = mix.steps[section, 0]
            size = mix.sizes[section, 0]
            route = enter(net, sections, scratch, options, members, steps, size, move_fee)
            options.is_used[route] = True
            options.price[route, member] = min(options.price[route, member], _BEFORE_ALL)


def _allow_fewest_moves(options: Options, count: int) -> None:
    for member in range(count):
        fewest = _ANY_MOVES
        for route in range(options.entered[0]):
            if options.price[route, member] < inf:
                fewest = min(fewest, options.moves[route])
        options.most_moves[member] = fewest


def _try_cover(
    net: Network,
    sections: Sections,
    scratch: Scratch,
    options: Options,
    members: Ints,
    most: int,
    searched_fee: float,
    first_seed: int,
) -> None:
    """The routes in use give way only to better ones."""
    unserved, moves, backups, _ = assign(options, len(members))
    before = unserved, max(backups, most), moves, backups
    remember(options)
    move_fee = float(len(scratch.route))
    cover(net, sections, scratch, options, members, move_fee, searched_fee, first_seed)
    unserved, moves, backups, _ = assign(options, len(members))
    if (unserved, max(backups, most), moves, backups) >= before:
        recall(options)


def _dearest(options: Options, members: Ints, luck: Floats) -> int:
    """The member whose route is dearest, with noise from ``luck``."""
    dearest = 0
    highest = -inf
    for member in range(len(members)):
        if options.taken[member] >= 0:
            price = options.price[options.taken[member], member] * (0.2 + luck[members[member]])
            if price > highest:
                dearest = member
                highest = price
    return dearest


def _has_route(mix: Mix, section: int, steps: Steps, size: int) -> bool:
    if mix.sizes[section, 0] != size:
        return False
    differing = 0
    for place in range(size):
        differing += mix.steps[section, 0, place] != steps[place]
    return differing == 0


def _count_backups(net: Network, mix: Mix, chains: Chains, chain: int, members: Ints) -> int:
    backups = 0
    for member in range(len(members)):
        section = members[member]
        is_known = is_shed(net, mix, section, 0)
        is_known |= _has_route(mix, section, chains.stays[chain], chains.stay_sizes[chain])
        for earlier in members[:member]:
            is_known |= _has_route(mix, section, mix.steps[earlier, 0], mix.sizes[earlier, 0])
        backups += not is_known
    return backups


def _put_back(
    net: Network, sections: Sections, mix: Mix, scratch: Scratch, options: Options, members: Ints
) -> int:
    """Load the routes that are taken, and count the sections that have changed."""
    changes = 0
    for member in range(len(members)):
        section = members[member]
        route = options.taken[member]
        if route >= 0 and not _has_route(mix, section, options.steps[route], options.sizes[route]):
            store_route(mix, section, 0, options.steps[route], options.sizes[route])
            changes += 1
        add_share(net, sections, mix, scratch, section, 0, 1.0)
    return changes
