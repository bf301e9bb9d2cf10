"""The kernels' arguments. Each array's type says its element and its dimensions, for numba.

A route is a row of *steps*: the arcs and pools that it passes, in order, by their resources'
numbers. Only the resources that could bind have a *column* in the tables of loads and prices.
The last step of the network is to shed a section. It loads nothing, and is a route by itself.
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


class Network(NamedTuple):
    first_exit: Ints
    exits: Ints
    first_entry: Ints
    entries: Ints
    tail: Ints
    head: Ints
    latency: Floats
    hosts: Ints
    """The nodes that any function may use."""
    cost: Floats
    """Of each step, for a unit of traffic."""
    columns: IntTable
    """A row for each step: the columns that it loads, and then -1."""
    step: Ints
    """Of each column."""


class Sections(NamedTuple):
    """Those of one *class* have the same bans and the same groups."""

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
    load: Table
    """A row for each group."""

    def copy(self) -> "Mix":
        return Mix(self.steps.copy(), self.sizes.copy(), self.shares.copy(), self.load.copy())


class Scratch(NamedTuple):
    """A row of ``distance`` and ``parent`` for each copy of the network, or for each tree."""

    weight: Floats
    blended: Floats
    fee: Table
    distance: Table
    parent: IntTable
    queue: Ints
    is_queued: Mask
    trial: Steps
    route: Steps


class Penalty(NamedTuple):
    offset: Table
    stiffness: Floats
    limit: Table
    fine: Table
    """For each unit of load above the ``limit``."""
