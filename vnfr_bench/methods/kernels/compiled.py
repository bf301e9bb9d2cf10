"""The kernels, compiled by numba on first use and kept on disk from then on.

They are plain Python, and small problems run them as they are.
"""

import logging
from collections.abc import Callable, Collection, Iterator
from functools import cache
from inspect import isfunction, signature
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, cast, get_type_hints

from vnfr_bench.methods.kernels import arrays, covering, fractional, options, routes, walks, whole

_WITH_ENTRIES = (fractional, whole, covering)
"""Their public functions are called from Python. All other functions are helpers."""
_MODULES = (*_WITH_ENTRIES, arrays, options, routes, walks)
_CALLED = ("lightest_walk", "_spread", "_walk_by_labels")
"""The other helpers of the search are inlined, since each call copies dozens of array headers."""
_ALLOCATING = "_walk_by_labels"
"""The other helpers run without reference counting, which would take most of their time."""
_NOTICE = "Compiling the search. That takes up to a minute, once, and counts against no limit."


def interpreted(name: str) -> Callable[..., Any]:
    return _entries()[name]


@cache
def compiled(name: str) -> Callable[..., Any]:
    """The kernel of that name, ready to run."""
    import numba
    from numba.core import event

    entry = _filed_under_newest(_entries()[name])
    parameters = signature(entry).parameters.values()
    types = tuple(_numba_type(parameter.annotation) for parameter in parameters)
    with event.install_listener("numba:compile", _set_up_numba()):
        try:
            kernel = numba.njit(types, cache=True, nogil=True, error_model="numpy")(entry)
        except RuntimeError:  # no folder can hold the cache
            kernel = numba.njit(types, nogil=True, error_model="numpy")(entry)
    return cast(Callable[..., Any], kernel)


def compile_all(but: Collection[str] = ()) -> None:
    for name in _entries():
        if name not in but:
            compiled(name)


@cache
def _set_up_numba() -> Any:
    """Tell it of the helpers. Give a listener that announces the first compilation."""
    from numba.core import event
    from numba.extending import register_jitable

    class Herald(event.Listener):
        has_spoken = False

        def on_start(self, _: object) -> None:
            if not self.has_spoken:
                self.has_spoken = True
                logging.getLogger("vnfr_bench").warning(_NOTICE)

        def on_end(self, _: object) -> None:
            pass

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
    return Herald()


def _functions(module: ModuleType) -> Iterator[FunctionType]:
    for member in vars(module).values():
        if isfunction(member) and member.__module__ == module.__name__:
            yield member


@cache
def _entries() -> dict[str, FunctionType]:
    functions = (function for module in _WITH_ENTRIES for function in _functions(module))
    return {entry.__name__: entry for entry in functions if not entry.__name__.startswith("_")}


def _filed_under_newest(entry: FunctionType) -> Callable[..., Any]:
    """numba renews a cached function only when its own file changes, and not a helper's.

    So each claims to come from whichever file of the kernels was changed last.
    """
    files = [Path(str(module.__file__)) for module in _MODULES]
    newest = max(files, key=lambda file: file.stat().st_mtime)
    twin = FunctionType(entry.__code__.replace(co_filename=str(newest)), entry.__globals__)
    twin.__annotations__ = entry.__annotations__
    return twin


def _numba_type(hint: Any) -> Any:
    import numba

    if hasattr(hint, "_fields"):
        hints = get_type_hints(hint, include_extras=True).values()
        return numba.types.BaseTuple.from_types(list(map(_numba_type, hints)), hint)
    if hint in (bool, int, float):
        return numba.typeof(hint())
    element, dimensions = hint.__metadata__
    return numba.types.Array(getattr(numba.types, element), dimensions, "C")
