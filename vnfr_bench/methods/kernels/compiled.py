"""The kernels by name, either compiled by numba or as the plain Python that they are.

They are compiled on first use, and ``cache.py`` keeps them on disk from then on. Small problems run
them uncompiled.
"""

import hashlib
from collections.abc import Callable, Collection, Iterator
from functools import cache
from inspect import isfunction, signature
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, get_type_hints

from vnfr_bench.methods.kernels import (
    arrays,
    covering,
    fractional,
    options,
    routes,
    walks,
    whole_routes,
)

_WITH_ENTRIES = (fractional, whole_routes, covering)
"""Their public functions are called from Python. All other functions are helpers."""
_MODULES = (*_WITH_ENTRIES, arrays, options, routes, walks)
_CALLED = ("lightest_walk", "_spread", "_walk_by_labels")
"""The other helpers of the search are inlined, since each call copies dozens of array headers."""
_ALLOCATING = "_walk_by_labels"
"""The other helpers run without reference counting, which would take most of their time."""
_NOTICE = "Compiling the search. That takes up to a minute, once, and counts against no limit."
_SOURCES = (__file__, *(str(module.__file__) for module in _MODULES))
_SOURCE_DIGEST = hashlib.sha256(b"".join(Path(file).read_bytes() for file in _SOURCES)).hexdigest()
"""Of all the files that go into a kernel. Cached code is used only if it has the same digest."""


def interpreted(name: str) -> Callable[..., Any]:
    """The kernel of that name, as plain Python."""
    return _entries()[name]


@cache
def compiled(name: str) -> Callable[..., Any]:
    """The kernel of that name, ready to run."""
    from numba.core import event

    from vnfr_bench.methods.kernels.cache import compile_cached

    _register_helpers()
    entry = _entries()[name]
    parameters = signature(entry).parameters.values()
    types = tuple(_numba_type(parameter.annotation) for parameter in parameters)
    with event.install_listener("numba:compile", _announcer()):
        return compile_cached(entry, types, _SOURCE_DIGEST)


def compile_all(but: Collection[str] = ()) -> None:
    for name in _entries():
        if name not in but:
            compiled(name)


def _announcer() -> Any:
    """A listener that tells the user when numba starts to compile."""
    from numba.core import event

    from vnfr_bench.methods.kernels.cache import warn_once

    class Announcer(event.Listener):
        def on_start(self, _: object) -> None:
            warn_once(_NOTICE)

        def on_end(self, _: object) -> None:
            pass

    return Announcer()


@cache
def _register_helpers() -> None:
    """Let numba compile the helpers wherever a kernel calls them."""
    from numba.extending import register_jitable

    for module in _MODULES:
        for helper in _functions(module):
            if helper not in _entries().values():
                is_inlined = helper.__name__ not in _CALLED and module not in (covering, options)
                register_jitable(
                    error_model="numpy",
                    forceinline=is_inlined,
                    no_cfunc_wrapper=True,
                    _nrt=helper.__name__ == _ALLOCATING,
                )(helper)


def _functions(module: ModuleType) -> Iterator[FunctionType]:
    for member in vars(module).values():
        if isfunction(member) and member.__module__ == module.__name__:
            yield member


@cache
def _entries() -> dict[str, FunctionType]:
    functions = (function for module in _WITH_ENTRIES for function in _functions(module))
    return {entry.__name__: entry for entry in functions if not entry.__name__.startswith("_")}


def _numba_type(hint: Any) -> Any:
    """numba's type for an annotation from ``arrays.py``."""
    import numba

    if hasattr(hint, "_fields"):
        hints = get_type_hints(hint, include_extras=True).values()
        return numba.types.BaseTuple.from_types(list(map(_numba_type, hints)), hint)
    if hint in (bool, int, float):
        return numba.typeof(hint())
    element, dimensions = hint.__metadata__
    return numba.types.Array(getattr(numba.types, element), dimensions, "C")
