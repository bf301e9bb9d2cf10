"""Replacing several files of a folder in one step, so that a kill leaves all old or all new.

The folder itself stays, since it may be the current one, or hold other people's files. A hidden
folder within it gets the ``new`` files, the ``old`` ones, and a link ``current`` to the old ones.
Each file is then replaced by a link through ``current``, which changes nobody's view. One rename
turns ``current`` to the new files, and the links are made plain files again.

Where there are no symbolic links, the old files are all removed before the new ones are moved in.
"""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from vnfr_bench.harness.store.locks import locked
from vnfr_bench.problem import InputError

_HIDDEN = ".vnfr_bench-draft"


@contextmanager
def replacing(folder: Path, names: Sequence[str], stale: Sequence[str] = ()) -> Iterator[Path]:
    """Give an empty folder in which to write ``names``. They replace the old ones at the end.

    The files in ``stale`` go at the same moment.
    """
    with _explaining(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder):
            _settle(folder)
            for name in names:
                if (folder / name).exists() and not (folder / name).is_file():
                    raise InputError(f"{folder / name} is no ordinary file; choose another place")
            new = folder / _HIDDEN / "new"
            try:
                new.mkdir(parents=True)
                yield new
                _switch(folder, names, stale)
            finally:
                _settle(folder)


def recover(folder: Path) -> None:
    """Finish or undo what a killed run had begun there."""
    if os.path.lexists(folder / _HIDDEN):
        with _explaining(folder), locked(folder):
            _settle(folder)


def _switch(folder: Path, names: Sequence[str], stale: Sequence[str]) -> None:
    hidden = folder.resolve() / _HIDDEN
    (hidden / "old").mkdir()
    for name in names:
        if (folder / name).exists():
            shutil.copymode(folder / name, hidden / "new" / name)
    if not _link_current(hidden):
        (hidden / "new").rename(hidden / "ready")  # from here on, ``_settle`` moves them in
        for place in _places(folder, names, stale).values():
            with suppress(OSError):
                place.unlink()
        return
    for name, place in _places(folder, names, stale).items():
        if place.exists():
            _duplicate(place.resolve(), hidden / "old" / name)
        draft = _draft_beside(place)
        draft.symlink_to(os.path.relpath(hidden / "current" / name, place.parent.resolve()))
        draft.replace(place)
    (hidden / "next").symlink_to("new", target_is_directory=True)
    (hidden / "next").replace(hidden / "current")


def _link_current(hidden: Path) -> bool:
    """Say whether it could be done. Windows cannot rename one link to a folder over another."""
    if os.name == "nt":
        return False
    try:
        (hidden / "current").symlink_to("old", target_is_directory=True)
    except OSError:
        return False
    return True


def _settle(folder: Path) -> None:
    """Leave plain files, and nothing hidden. It may itself be killed, and then begun again."""
    hidden = folder / _HIDDEN
    if not hidden.exists():
        return
    for file in sorted(hidden.glob("ready/*")):
        _put(file, _place_of(folder / file.name))
    for name in sorted({file.name for file in (*hidden.glob("old/*"), *hidden.glob("new/*"))}):
        place = _place_of(folder / name)
        for spot in (place, folder / name):
            _draft_beside(spot).unlink(missing_ok=True)
        if not _is_our_link(place):
            continue
        if place.exists():
            _put(place.resolve(), place)
        else:
            place.unlink()
    shutil.rmtree(hidden)


def _places(folder: Path, names: Sequence[str], stale: Sequence[str]) -> dict[str, Path]:
    """A user's link is written through, but what it leads to is never removed."""
    written = {name: _place_of(folder / name) for name in names}
    return written | {name: folder / name for name in stale}


def _place_of(file: Path) -> Path:
    """Where a user's own links lead."""
    with suppress(FileNotFoundError):
        file.stat()  # it raises for links that form a loop
    while file.is_symlink() and not _is_our_link(file):
        file = file.parent / file.readlink()
    return file


def _is_our_link(file: Path) -> bool:
    return file.is_symlink() and file.readlink().parts[-3:-1] == (_HIDDEN, "current")


def _put(source: Path, place: Path) -> None:
    if place.is_file() and not place.is_symlink() and place.samefile(source):
        return
    draft = _draft_beside(place)
    draft.unlink(missing_ok=True)
    try:
        _duplicate(source, draft)
        draft.replace(place)
    finally:
        draft.unlink(missing_ok=True)


def _duplicate(source: Path, copy: Path) -> None:
    try:
        os.link(source, copy)
    except OSError:  # on another disk, or on one without hard links
        shutil.copy2(source, copy)


def _draft_beside(place: Path) -> Path:
    return place.with_name(f"{_HIDDEN}-{place.name}")


@contextmanager
def _explaining(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_blocked = isinstance(error, FileExistsError | NotADirectoryError)
        cause = "a file stands where a folder is needed" if is_blocked else error.strerror
        raise InputError(
            f"{folder}: cannot be written ({cause}); close its files if they are open, "
            "or choose another place"
        ) from None
