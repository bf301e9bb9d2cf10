"""The kernels' arguments. Each array's type says its element and its dimensions, for numba.

A route is a list of *steps*: the arcs and pools that it passes, in order, by their resources'
numbers. The last step of the network is to shed a section. It is a route by itself.

Traffic loads *rows*. Each resource that could bind has a *column*, and each group has a row for
each column. After those come the *linking rows*, each for one function at one host.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = Annotated[NDArray[np.float64], "float64", 1]
Ints = Annotated[NDArray[np.int64], "int64", 1]
Mask = Annotated[NDArray[np.bool_], "boolean", 1]
Steps = Annotated[NDArray[np.int32], "int32", 1]
Table = Annotated[NDArray[np.float64], "float64", 2]
IntTable = Annotated[NDArray[np.int64], "int64", 2]

MOST_ROUTES = 16
"""The most routes among which one section may split its traffic."""


class Network(NamedTuple):
    """The graph, and for each step of a route what it costs and what it loads."""

    first_exit: Ints
    exits: Ints
    first_entry: Ints
    entries: Ints
    tail: Ints
    head: Ints
    latency: Floats
    hosts: Ints
    """The nodes that any function may use."""
    host_at: Ints
    """Of each step: its place among the ``hosts``, or -1 unless it is a pool."""
    cost: Floats
    """Of each step, for a unit of traffic."""
    columns: IntTable
    """A row for each step: the two columns that it loads, each perhaps -1."""
    step: Ints
    """Of each column."""


class Sections(NamedTuple):
    """The sections to protect. Those of one *class* have the same bans and the same groups."""

    origin: Ints
    destination: Ints
    rate: Floats
    max_latency: Floats
    forfeit: Floats
    """The price of shedding a unit of traffic: infinite where that is not allowed."""
    first_function: Ints
    """Plain traffic has no function here."""
    first_pool: Ints
    nominal_host: Ints
    may_host: Annotated[NDArray[np.bool_], "boolean", 2]
    """A row for each function, and a column for each of the network's ``hosts``."""
    link_of: Ints
    """Each function's place in ``links``."""
    links: Annotated[NDArray[np.int64], "int64", 3]
    """For each host, the rows y ≤ x and y ≤ z, or -1."""
    class_of: Ints
    room: Table
    """A row for each class: what each arc could take, and 0 where it is banned."""
    first_group: Ints
    groups: Ints
    """Of each class."""


class Mix(NamedTuple):
    """A few routes for each section, their shares of its traffic, and the load that they make."""

    steps: Annotated[NDArray[np.int32], "int32", 3]
    sizes: Annotated[NDArray[np.int32], "int32", 2]
    """Of each route: -1 where there is none."""
    shares: Table
    load: Floats
    """Of each row."""

    def copy(self) -> "Mix":
        return Mix(self.steps.copy(), self.sizes.copy(), self.shares.copy(), self.load.copy())


class Scratch(NamedTuple):
    """One thread's working memory.

    ``distance`` and ``parent`` have a row for each copy of the network, or for each tree.
    """

    weight: Floats
    fee: Table
    delay: Floats
    distance: Table
    parent: IntTable
    queue: Ints
    is_queued: Mask
    route: Steps
    old_route: Steps
    rows: Ints
    change: Floats
    """Of each row. It is 0 between uses."""
    operations: Ints
    """One counter, by which work is measured."""


class Penalty(NamedTuple):
    """What load costs on each row, as the sum of three terms.

    ``offset`` and ``stiffness`` give an augmented Lagrangian. All load pays the ``toll``, and load
    above the ``limit`` pays the ``fine``.
    """

    offset: Floats
    stiffness: Floats
    toll: Floats
    limit: Floats
    fine: Floats


class Chains(NamedTuple):
    """The chains under ``scheme=failure``, where no two sections of a chain share a group."""

    first_member: Ints
    members: Ints
    """The sections of each chain."""
    most_backups: Ints
    stays: Annotated[NDArray[np.int32], "int32", 2]
    stay_sizes: Ints
    """Each chain's nominal path as a route, and its size: -1 where it is no valid backup."""
    is_pinned: Mask
    """Of each section: it keeps the route that it has."""


class Options(NamedTuple):
    """Working memory: the routes that one chain's sections may choose from. The first is to stay.

    Sections are numbered within their chain.
    """

    entered: Ints
    """One counter, of the routes."""
    steps: Annotated[NDArray[np.int32], "int32", 2]
    sizes: Ints
    moves: Ints
    """How many functions each route runs away from their nominal hosts."""
    price: Table
    """A row for each route, and a column for each section: infinite where it does not serve."""
    is_used: Mask
    was_used: Mask
    weight: Table
    room: Table
    """A row for each section, and a column for each step."""
    taken: Ints
    """Each section's route, or -1."""
    most_moves: Ints
    is_open: Mask
    """The sections that a search is for."""
