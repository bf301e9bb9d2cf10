"""Compiling one kernel with numba, through a cache on disk that can never stop a run.

numba's cache raises on a damaged file or a full disk, and runs damaged machine code as it is. It
also looks only at the file of the function itself, and not at those of its helpers. So numba still
chooses the folder and the files' names here, but we check what is in them.
"""

import hashlib
import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps

_CURE = "Set NUMBA_CACHE_DIR to a folder that can be written and has room."


def compile_cached(
    function: Callable[..., Any], types: tuple[Any, ...], source_digest: str
) -> Callable[..., Any]:
    """Compile for these argument types, or load what was compiled from the same sources."""
    kernel = numba.njit(nogil=True, error_model="numpy")(function)
    if kernel is function:  # NUMBA_DISABLE_JIT is set
        return function
    try:
        kernel._cache = _CheckedCache(function, source_digest)
    except (RuntimeError, OSError):
        warn_once(f"No folder can hold the compiled search, so each run compiles it. {_CURE}")
    else:
        _warn_if_elsewhere(Path(kernel._cache.cache_path))
    kernel.compile(types)
    kernel.disable_compile()
    return cast(Callable[..., Any], kernel)


@cache
def warn_once(message: str) -> None:
    """There are several kernels, and what befalls one mostly befalls them all."""
    logging.getLogger("vnfr_bench").warning(message)


def _warn_if_elsewhere(folder: Path) -> None:
    """numba passes over a ``NUMBA_CACHE_DIR`` that it cannot write, without a word."""
    wanted = vars(numba.config)["CACHE_DIR"]
    if wanted and not folder.is_relative_to(wanted):
        warn_once(
            f"NUMBA_CACHE_DIR={wanted} cannot be written, "
            f"so the compiled search is kept in {folder}."
        )


class _CheckedCache(FunctionCache):
    """What cannot be loaded is compiled, and what cannot be saved is used from memory."""

    def __init__(self, function: Callable[..., Any], source_digest: str) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, source_digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # to unpickle garbage can raise anything
            warn_once(f"The compiled search in {self.cache_path} is damaged, so it is made again.")
            with suppress(OSError):  # the attempt to save will tell of that
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # saving reads the index too, which may still be garbage
            cause = getattr(error, "strerror", None) or "its index is damaged"
            warn_once(
                f"The compiled search cannot be saved in {self.cache_path} ({cause}), "
                f"so the next run compiles it again. {_CURE}"
            )


class _CheckedFiles(IndexDataCacheFile):
    """A kernel's index (.nbi) and its code (.nbc), which gets a label and a checksum.

    numba writes the index first. So after a full disk, or while another process is writing, a new
    index may point at old code. The label tells them apart.
    """

    def __init__(self, folder: str, stem: str, source_digest: str) -> None:
        super().__init__(folder, stem, source_digest)
        self._origin = numba.__version__, source_digest

    def save(self, key: Any, data: Any) -> None:
        code = dumps(data)
        super().save(key, ((self._origin, key), _checksum(code), code))

    def load(self, key: Any) -> Any:
        stored = super().load(key)
        if stored is None or stored[0] != (self._origin, key):
            return None
        _, checksum, code = stored
        if checksum != _checksum(code):
            raise pickle.UnpicklingError("the code does not match its checksum")
        return pickle.loads(code)


def _checksum(code: bytes) -> bytes:
    return hashlib.sha256(code).digest()
