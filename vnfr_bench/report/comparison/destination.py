"""Checks that a comparison would overwrite nothing but an earlier comparison."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from vnfr_bench.problem import InputError
from vnfr_bench.report.page import COMPARISON_FILES, PLAN_FILES, is_comparison_page, is_plan_page

_CURE = "name another folder for the comparison"


def require_destination(folder: Path, sources: Sequence[Path]) -> None:
    if folder.suffix.lower() in (".html", ".xlsx") and not os.path.isdir(folder):  # noqa: PTH112
        raise InputError(f"{folder}: name a folder, for {' and '.join(COMPARISON_FILES)}")
    place = Path(os.path.realpath(folder))
    if any(_is_same_folder(place, source) for source in sources):
        raise InputError(f"{folder} is one of the folders to compare; {_CURE}")
    page = place / COMPARISON_FILES[-1]
    if is_plan_page(page) or all(_exists(place / name) for name in PLAN_FILES[:2]):
        raise InputError(f"{folder} holds a plan, whose report must stay; {_CURE}")
    if is_comparison_page(page):
        return
    for name in COMPARISON_FILES:
        if _exists(place / name):
            raise InputError(f"{folder} has a {name} that would be overwritten; {_CURE}")


def _is_same_folder(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return False


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (never raises)
