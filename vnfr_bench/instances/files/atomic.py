"""Writing a file so that a reader, or a crash, sees either all of the old one or all of the new."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from vnfr_bench.problem import InputError


def write_atomically(path: str | Path, data: str | bytes) -> None:
    """Replace ``path`` with ``data``, making its folders. On failure the old file stays whole."""
    content = data.encode() if isinstance(data, str) else data
    try:
        target = Path(path)
        if target.exists() and not target.is_file():
            target.write_bytes(content)  # a pipe or a device must not be renamed over
        else:
            _replace(Path(os.path.realpath(target)), content)
    except OSError as error:
        blocked = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file stands where a folder is needed" if blocked else error.strerror
        raise InputError(f"{path}: cannot be written ({cause}); choose another place") from None


def write_unless_held(path: Path, data: str | bytes) -> tuple[str, ...]:
    """For a file that ``task=report`` can make again: a warning if the old one will not go."""
    try:
        write_atomically(path, data)
    except InputError:
        if not os.path.lexists(path):
            raise
        cure = "close it if it is open, and run task=report. No run is lost"
        return (f"{path} is out of date, as it cannot be replaced; {cure}",)
    return ()


def _replace(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()
