"""The seed of the run in hand. It belongs to the process, so a method's threads see it too."""

from collections.abc import Iterator
from contextlib import contextmanager

from vnfr_bench.problem import InputError

_seed = 0


def run_seed() -> int:
    """The seed for a method's random choices, as in ``random.Random(run_seed())``.

    In a sweep, each method has its own for each instance and repeat, from 0 to below 2³¹. It does
    not depend on the machine or on the order of runs, and ``runs.csv`` lists it.

    Returns:
        The seed of this run. Outside a sweep it is 0, unless the setting ``seed`` or ``seeded``
        gives another.
    """
    return _seed


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Within the block, methods get ``seed`` from ``run_seed``, in ``solve_isolated`` too.

    Args:
        seed: A whole number from 0. That of a stored run, ``record.run_seed``, makes it again.
    """
    global _seed
    if isinstance(seed, bool) or not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"a method's seed must be a whole number from 0, not {seed!r}")
    before = _seed
    _seed = int(seed)
    try:
        yield
    finally:
        _seed = before
