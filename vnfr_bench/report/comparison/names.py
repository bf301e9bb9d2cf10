"""A short name for each folder, which tells it from the others."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

_NO_TEXT = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def option_names(folders: Sequence[Path]) -> list[str]:
    """The end of each path. A folder that is given again gets a number."""
    paths = [Path(os.path.abspath(folder)) for folder in folders]  # noqa: PTH100 (keeps links)
    names: list[str] = []
    for path in paths:
        ending = printable(_shortest_ending(path, paths))
        name = ending
        repeat = 1
        while name in names:
            repeat += 1
            name = f"{ending} ({repeat})"
        names.append(name)
    return names


def printable(path: Path) -> str:
    """A folder's name may have control codes, or bytes that are no text."""
    return _NO_TEXT.sub("?", path.as_posix())


def _shortest_ending(path: Path, paths: Sequence[Path]) -> Path:
    others = [other for other in paths if other != path]
    for depth in range(1, len(path.parts)):
        ending = path.parts[-depth:]
        if all(other.parts[-depth:] != ending for other in others):
            return Path(*ending)
    return path
