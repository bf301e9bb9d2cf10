"""Draws a report's figures on several cores, and skips those that have not changed."""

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
    """Draw the pictures in worker processes while the caller's block runs.

    After the block all are drawn, but for those that the yielded list has a warning about.
    """
    stamps = {picture.name: _stamp(picture) for picture in pictures}

    def stale(among: Sequence[Picture]) -> list[Picture]:
        return [
            picture
            for picture in among
            if not _has_stamp(picture.files(folder), stamps[picture.name])
        ]

    def draw(picture: Picture) -> None:
        with style.stamping(stamps[picture.name]):
            picture.draw(folder)

    def draw_from_queue() -> None:
        while entry := queue.read(1):
            with suppress(InputError):  # it gets a second try below
                draw(todo[entry[0]])

    def work() -> None:
        with suppress(BaseException):  # the parent draws what is left, and meets the error itself
            draw_from_queue()

    todo = sorted(stale(pictures), key=lambda picture: -len(picture.runs))
    count = min(_processes(), len(todo)) - 1
    workers = [multiprocessing.get_context("fork").Process(target=work) for _ in range(count)]
    warnings: list[str] = []
    if workers:  # once for all
        import_module("matplotlib.backends.backend_pdf")
        import_module("scipy.stats")
        fonts.usual_family()
    with _queue_of(len(todo)) as queue:
        try:
            for worker in workers:
                with suppress(OSError):
                    worker.start()
            yield warnings
            draw_from_queue()
        finally:
            queue.read()  # after an interruption, nobody starts another
            for worker in filter(lambda worker: worker.pid, workers):
                worker.join()
    for picture in stale(todo):
        try:
            draw(picture)
        except InputError as error:
            if not all(file.is_file() for file in picture.files(folder)):
                raise
            warnings.append(f"{error}; it is out of date until task=report can replace it")


def _queue_of(count: int) -> FileIO:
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


def _has_stamp(files: Sequence[Path], stamp: str) -> bool:
    try:
        return all(stamp.encode() in file.read_bytes() for file in files)
    except OSError:
        return False
