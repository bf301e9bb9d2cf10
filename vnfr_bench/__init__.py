"""Minimum-cost backups for deployed service chains.

The names listed here are the public API; the subpackages are not. Each name is imported on
first use, so that ``python -m vnfr_bench --help`` loads no solver and no plotting library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vnfr_bench.problem import Instance as Instance

__version__ = "0.1.0"

_EXPORTS = {
    "problem": ["Instance"],
}
_HOME = {name: package for package, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOME[name]}"), name)
