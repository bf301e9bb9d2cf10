"""Checks on the files that a command will write, made before it does any work."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from vnfr_bench.problem import InputError

Named = tuple[str, Path]
"""A key, and the file that it names."""


def require_separate(outputs: Sequence[Named], inputs: Sequence[Named]) -> None:
    written: dict[object, str] = {}
    read = {_identity(path): key for key, path in inputs}
    for key, path in outputs:
        identity = _identity(path)
        if identity in read:
            raise InputError(
                f"{key}={path} would overwrite the {read[identity]}; name another file"
            )
        if written.get(identity) == key:
            raise InputError(
                f"several runs would write {key}={path}; put what varies into the name, "
                f"as in '{key}=${{method}}-${{seed}}{path.suffix}'"
            )
        if identity in written:
            raise InputError(f"{written[identity]}= and {key}= both name {path}; name another file")
        written[identity] = key


def require_writable(key: str, path: Path) -> None:
    try:
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise InputError(f"{key}={path} is {kind}; name a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{key}={path} is read-only; name another file")
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{key}={path} cannot be written ({error.strerror}); name another place"
        ) from None


def _identity(path: Path) -> object:
    """The same for every name of one file, links included."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
