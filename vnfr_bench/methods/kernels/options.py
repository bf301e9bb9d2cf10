"""The routes that one chain's sections may choose from, and the choice of a few for all.

That is facility location: a route is a facility, and a section is a customer with a price for each.
``members`` are the chain's sections. They differ only in their failure.
"""

from math import inf

from vnfr_bench.methods.kernels.arrays import Ints, Network, Options, Scratch, Sections, Steps
from vnfr_bench.methods.kernels.walks import lightest_walk

STAY = 0
"""The route that changes nothing. It is no backup, and is not counted as one."""

_BAN = 1e6
"""What a step weighs for a section that cannot take it, in a search that would like to serve it."""
_GAIN = 1e-9


def enter(
    net: Network,
    sections: Sections,
    scratch: Scratch,
    options: Options,
    members: Ints,
    steps: Steps,
    size: int,
    move_fee: float,
) -> int:
    """Give the route's number, or -1 if there is no place for it. A new one is priced."""
    for known in range(options.entered[0]):
        place = 0
        while options.sizes[known] == size and place < size:
            if options.steps[known, place] != steps[place]:
                break
            place += 1
        if options.sizes[known] == size and place == size:
            return known
    route = options.entered[0]
    if route == len(options.sizes) or size > options.steps.shape[1]:
        return -1
    options.entered[0] += 1
    options.sizes[route] = size
    options.is_used[route] = False
    options.moves[route] = 0
    options.price[route, :] = 0.0 if size >= 0 else inf
    function = sections.first_function[members[0]]
    for place in range(size):
        step = options.steps[route, place] = steps[place]
        if net.host_at[step] >= 0:
            options.moves[route] += net.hosts[net.host_at[step]] != sections.nominal_host[function]
            function += 1
        traffic = 0.0
        for earlier in range(place + 1):
            traffic += sections.rate[members[0]] * (steps[earlier] == step)
        for member in range(len(members)):
            fits = traffic <= options.room[member, step]
            options.price[route, member] += options.weight[member, step] if fits else inf
    for member in range(len(members)):
        options.price[route, member] += move_fee * options.moves[route]
    scratch.operations[0] += 20 + 2 * size * len(members)
    return route


def search(
    net: Network,
    sections: Sections,
    scratch: Scratch,
    options: Options,
    members: Ints,
    seed: int,
    move_fee: float,
    searched_fee: float,
) -> int:
    """Enter the cheapest route for the open members together, and give its number or -1.

    With a ``seed``, it need serve only that one, and serves as many others as it easily can. The
    search takes a move at the ``searched_fee``.
    """
    weight = scratch.weight
    weight[:] = 0.0
    for member in range(len(members)):
        if options.is_open[member]:
            most = inf if seed < 0 or seed == member else _BAN
            scratch.operations[0] += len(weight) // 2
            for step in range(len(weight)):
                weight[step] += min(options.weight[member, step], most)
    section = members[0]
    first = sections.first_function[section]
    for function in range(first, sections.first_function[section + 1]):
        for host in range(len(net.hosts)):
            node = net.hosts[host]
            fee = searched_fee * (node != sections.nominal_host[function])
            scratch.fee[function - first, host] = weight[sections.first_pool[function] + node] + fee
    size = lightest_walk(net, sections, section, scratch, inf)[1]
    if size < 0:
        return -1
    return enter(net, sections, scratch, options, members, scratch.route, size, move_fee)


def search_for_one(
    net: Network,
    sections: Sections,
    scratch: Scratch,
    options: Options,
    members: Ints,
    member: int,
    move_fee: float,
) -> int:
    """Enter the cheapest route for one member alone, and give its number or -1."""
    options.is_open[:] = False
    options.is_open[member] = True
    return search(net, sections, scratch, options, members, -1, move_fee, move_fee)


def assign(options: Options, count: int) -> tuple[int, int, int, float]:
    """Each of so many members takes its cheapest route in use, and idle routes go out of use.

    Give how many members have none, their moves, the backups, and the price.
    """
    unserved = moves = backups = 0
    total = 0.0
    for member in range(count):
        best = -1
        least = inf
        for route in range(options.entered[0]):
            if options.is_used[route] and options.price[route, member] < least:
                best = route
                least = options.price[route, member]
        options.taken[member] = best
        unserved += best < 0
        if best >= 0:
            moves += options.moves[best]
            total += least
    for route in range(STAY + 1, options.entered[0]):
        options.is_used[route] = False
        for member in range(count):
            options.is_used[route] |= options.taken[member] == route
        backups += options.is_used[route]
    return unserved, moves, backups, total


def remember(options: Options) -> None:
    """Save which routes are in use, for ``recall``."""
    for route in range(len(options.is_used)):
        options.was_used[route] = options.is_used[route] and route < options.entered[0]


def recall(options: Options) -> None:
    for route in range(len(options.is_used)):
        options.is_used[route] = options.was_used[route]


def cover(
    net: Network,
    sections: Sections,
    scratch: Scratch,
    options: Options,
    members: Ints,
    move_fee: float,
    searched_fee: float,
    first_seed: int,
) -> None:
    """Put few routes in use, by greedy set covering, within each member's ``most_moves``.

    Before each choice, a search enters one more route. A ``first_seed`` below 0 turns that off.
    """
    count = len(members)
    for member in range(count):
        options.is_open[member] = False
        for route in range(options.entered[0]):
            options.is_open[member] |= _serves(options, route, member)
    for route in range(options.entered[0]):
        options.is_used[route] = False
    best = STAY
    while best >= 0:
        options.is_used[best] = True
        seed = -1
        for turn in range(count):
            member = (turn + max(first_seed, 0)) % count
            options.is_open[member] &= not _serves(options, best, member)
            is_stricter = seed < 0 or options.most_moves[member] < options.most_moves[seed]
            if options.is_open[member] and is_stricter:
                seed = member
        if seed >= 0 and first_seed >= 0:
            search(net, sections, scratch, options, members, seed, move_fee, searched_fee)
        best = _serving_most(options, count)


def _serves(options: Options, route: int, member: int) -> bool:
    has_price = options.price[route, member] < inf
    return bool(has_price and options.moves[route] <= options.most_moves[member])


def _serving_most(options: Options, count: int) -> int:
    """Of the open members, and then at the least price; or -1 if none is open."""
    best = -1
    most = 0
    least = inf
    for route in range(options.entered[0]):
        served = 0
        total = 0.0
        for member in range(count):
            if options.is_open[member] and _serves(options, route, member):
                served += 1
                total += options.price[route, member]
        if served > most or (served and served == most and total < least):
            best = route
            most = served
            least = total
    return best


def recentre(
    net: Network,
    sections: Sections,
    scratch: Scratch,
    options: Options,
    members: Ints,
    move_fee: float,
) -> None:
    """A step of Lloyd's algorithm: each backup gives way to the best for those who take it."""
    for route in range(STAY + 1, options.entered[0]):
        takers = 0
        for member in range(len(members)):
            options.is_open[member] = options.taken[member] == route
            takers += options.is_open[member]
        if not takers:
            continue
        found = search(net, sections, scratch, options, members, -1, move_fee, takers * move_fee)
        gain = 0.0
        for member in range(len(members) if found >= 0 else 0):
            if options.is_open[member]:
                gain += options.price[route, member] - options.price[found, member]
        if gain > _GAIN:
            options.is_used[route] = False
            options.is_used[found] = True
            for member in range(len(members)):
                if options.is_open[member]:
                    options.taken[member] = found


def drop_least_needed(options: Options, count: int) -> None:
    """Take out of use the backup without which the price rises least, if any can be spared."""
    best = -1
    least = inf
    for route in range(STAY + 1, options.entered[0]):
        rise = 0.0 if options.is_used[route] else inf
        for member in range(count if options.is_used[route] else 0):
            if options.taken[member] == route:
                second = inf
                for other in range(options.entered[0]):
                    if options.is_used[other] and other != route:
                        second = min(second, options.price[other, member])
                rise += second - options.price[route, member]
        if rise < least:
            best = route
            least = rise
    if best >= 0:
        options.is_used[best] = False
