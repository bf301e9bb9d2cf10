"""No step is silent for long: when nothing has been printed, a line says what is being done."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from time import monotonic

from vnfr_bench.cli.terminal.printing import complain, silent_for

_LONGEST_SILENCE_S = 4.0

_steps: list[tuple[str, float]] = []
"""Each with the time at which it began. The last is the innermost."""


@contextmanager
def doing(step: str) -> Iterator[None]:
    """``step`` follows the word "still", as "reading the instance" does. Steps may be nested."""
    is_outermost = not _steps
    ended = Event()
    speaker = Thread(target=_break_silences, args=[ended], daemon=True)
    _steps.append((step, monotonic()))
    try:
        if is_outermost:
            speaker.start()
        yield
    finally:
        ended.set()
        _steps.pop()
        if speaker.is_alive():
            speaker.join()


def _break_silences(ended: Event) -> None:
    pause = _LONGEST_SILENCE_S
    while not ended.wait(pause):
        if silent_for() >= _LONGEST_SILENCE_S:
            with suppress(IndexError, OSError):  # the last step has just ended, or the pipe has
                step, began = _steps[-1]
                complain(f"Still {step}, after {monotonic() - began:.0f} s.")
        pause = _LONGEST_SILENCE_S - silent_for() % _LONGEST_SILENCE_S
