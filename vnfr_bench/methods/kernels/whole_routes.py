"""The kernels for plans, in which each section has one whole route and splits no traffic.

That route is the first of the section's routes in the ``Mix``.
"""

from vnfr_bench.methods.kernels.arrays import (
    Floats,
    Ints,
    Mask,
    Mix,
    Network,
    Penalty,
    Scratch,
    Sections,
    Steps,
)
from vnfr_bench.methods.kernels.routes import (
    add_share,
    overloads,
    put_route,
    set_penalties,
    store_route,
)
from vnfr_bench.methods.kernels.walks import (
    lightest_walk,
)


def reroute(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    chosen: Ints,
    penalty: Penalty,
    only_overloading: bool,
) -> None:
    """Each section in turn takes the route that adds least to the penalty."""
    for section in chosen:
        if only_overloading and not overloads(net, sections, mix, scratch, penalty.limit, section):
            continue
        before = put_route(net, sections, mix, scratch, penalty, section, -1.0)
        limit = min(before, sections.forfeit[section])
        size = -1
        if before > 0:
            set_penalties(net, sections, mix, scratch, penalty, section)
            size = lightest_walk(net, sections, section, scratch, limit * (1 - 1e-9))[1]
        if 0 <= size <= mix.steps.shape[2]:
            # The search does not see what a walk uses twice, so the new route may be no better.
            old_size = mix.sizes[section, 0]
            for place in range(old_size):
                scratch.old_route[place] = mix.steps[section, 0, place]
            store_route(mix, section, 0, scratch.route, size)
            after = put_route(net, sections, mix, scratch, penalty, section, 1.0)
            if after < limit:
                continue
            put_route(net, sections, mix, scratch, penalty, section, -1.0)
            store_route(mix, section, 0, scratch.old_route, old_size)
        if limit < before:
            mix.sizes[section, 0] = 1
            mix.steps[section, 0, 0] = len(net.cost) - 1
        add_share(net, sections, mix, scratch, section, 0, 1.0)
        mix.shares[section, 0] = 1.0


def _switch(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    section: int,
    steps: Steps,
    size: int,
) -> None:
    add_share(net, sections, mix, scratch, section, 0, -1.0)
    store_route(mix, section, 0, steps, size)
    add_share(net, sections, mix, scratch, section, 0, 1.0)


def restore(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    chosen: Ints,
    wanted: Mix,
    limits: Floats,
) -> None:
    """Each section in turn takes its ``wanted`` route, if that fits."""
    for section in chosen:
        old_size = mix.sizes[section, 0]
        for place in range(old_size):
            scratch.old_route[place] = mix.steps[section, 0, place]
        size = wanted.sizes[section, 0]
        _switch(net, sections, mix, scratch, section, wanted.steps[section, 0], size)
        if overloads(net, sections, mix, scratch, limits, section):
            _switch(net, sections, mix, scratch, section, scratch.old_route, old_size)


def find_room(
    net: Network,
    sections: Sections,
    mix: Mix,
    scratch: Scratch,
    chosen: Ints,
    penalty: Penalty,
    has_room: Mask,
) -> None:
    """For each shed section, whether some walk has room on each of its steps, taken singly.

    The ``penalty`` must put a fine of at least 1e30 on any overload.
    """
    for section in chosen:
        set_penalties(net, sections, mix, scratch, penalty, section)
        has_room[section] = lightest_walk(net, sections, section, scratch, 1e15)[1] >= 0
