"""Getting the figures drawn quickly: only those that have changed, and on several cores."""

import hashlib
import multiprocessing
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from io import FileIO
from pathlib import Path

import matplotlib

from vnfr_bench.problem import InputError
from vnfr_bench.report import fonts, style
from vnfr_bench.report.sweeps.figures import Picture

_MOST_PROCESSES = 4


@contextmanager
def drawing(pictures: Sequence[Picture], folder: Path) -> Iterator[list[str]]:
    """The block runs while others draw. After it all are drawn, or the list has a warning."""
    stamps = {picture.name: _stamp(picture) for picture in pictures}

    def stale(among: Sequence[Picture]) -> list[Picture]:
        return [p for p in among if not _bears(p.files(folder), stamps[p.name])]

    def draw(picture: Picture) -> None:
        with style.stamping(stamps[picture.name]):
            picture.draw(folder)

    def take_turns() -> None:
        while ticket := tickets.read(1):
            with suppress(InputError):  # it gets a second try below
                draw(todo[ticket[0]])

    def help_out() -> None:
        with suppress(BaseException):  # the parent draws what is left, and meets the error itself
            take_turns()

    todo = sorted(stale(pictures), key=lambda picture: -len(picture.runs))
    count = min(_processes(), len(todo)) - 1
    helpers = [multiprocessing.get_context("fork").Process(target=help_out) for _ in range(count)]
    warnings: list[str] = []
    if helpers:  # once for all
        import_module("matplotlib.backends.backend_pdf")
        import_module("scipy.stats")
        fonts.usual_family()
    with _tickets(len(todo)) as tickets:
        try:
            for helper in helpers:
                with suppress(OSError):
                    helper.start()
            yield warnings
            take_turns()
        finally:
            tickets.read()  # after an interruption, nobody starts another
            for helper in filter(lambda helper: helper.pid, helpers):
                helper.join()
    for picture in stale(todo):
        try:
            draw(picture)
        except InputError as error:
            if not all(file.is_file() for file in picture.files(folder)):
                raise
            warnings.append(f"{error}; it is out of date until task=report can replace it")


def _tickets(count: int) -> FileIO:
    """A queue of one byte a figure. It needs no lock, so a killed process blocks no other."""
    reading, writing = os.pipe()
    os.write(writing, bytes(range(min(count, 256))))
    os.close(writing)
    return FileIO(reading)


def _processes() -> int:
    """Only a fork starts soon enough to help, and it is safe only on Linux, without threads."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    if multiprocessing.current_process().daemon:
        return 1
    return min(_MOST_PROCESSES, len(os.sched_getaffinity(0)))


def _stamp(picture: Picture) -> str:
    """It changes with anything that could change the picture."""
    shifted = ["case", "problem"]  # other sweeps change these numbers
    runs = picture.runs.drop(columns=shifted, errors="ignore")
    looks = {method: picture.looks[method] for method in dict.fromkeys(runs.get("method", ()))}
    parts = (_code(), picture.name, repr(looks), runs.to_json(orient="values"))
    return hashlib.sha256("\0".join(parts).encode(errors="replace")).hexdigest()[:24]


@cache
def _code() -> str:
    sources = sorted(Path(style.__file__).parent.rglob("*.py"))
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    return digest.hexdigest() + matplotlib.__version__


def _bears(files: Sequence[Path], stamp: str) -> bool:
    try:
        return all(stamp.encode() in file.read_bytes() for file in files)
    except OSError:
        return False
