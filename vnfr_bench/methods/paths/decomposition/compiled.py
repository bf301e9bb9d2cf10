"""The kernels, compiled by numba on first use and kept on disk from then on."""

from functools import cache
from inspect import isfunction, signature
from types import SimpleNamespace
from typing import Any, get_type_hints

from vnfr_bench.methods.paths.decomposition import kernels

_CALLED = ("_walk", "_timely_walk")
"""The other helpers are inlined, since each call would copy dozens of array headers."""


@cache
def compiled() -> Any:
    """It has the same public functions as ``kernels``, all ready to run."""
    import numba
    from numba.extending import register_jitable

    def type_of(hint: Any) -> Any:
        if hasattr(hint, "_fields"):
            hints = get_type_hints(hint, include_extras=True).values()
            return numba.types.NamedTuple(list(map(type_of, hints)), hint)
        if hint in (int, float):
            return numba.typeof(hint())
        element, dimensions = hint.__metadata__
        return numba.types.Array(getattr(numba.types, element), dimensions, "C")

    entries, options = {}, {"error_model": "numpy", "_nrt": False}
    for name, function in vars(kernels).items():
        if isfunction(function) and function.__module__ == kernels.__name__:
            if name.startswith("_"):
                register_jitable(forceinline=name not in _CALLED, **options)(function)
            else:
                entries[name] = function
    for name, function in entries.items():
        types = tuple(type_of(own.annotation) for own in signature(function).parameters.values())
        try:
            jit = numba.njit(types, cache=True, nogil=True, error_model="numpy")(function)
        except RuntimeError:  # no folder can hold the cache
            jit = numba.njit(types, nogil=True, error_model="numpy")(function)
        entries[name] = jit
    return SimpleNamespace(**entries)
