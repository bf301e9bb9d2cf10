"""Printing. Names come from users' files, so nothing here reads markup or passes control codes."""

import sys
from collections.abc import Iterable, Sequence
from threading import Lock
from time import monotonic
from typing import TextIO

_MOST_LISTED = 10

_printing = Lock()
_printed_at = monotonic()


def say(*lines: str) -> None:
    for line in lines:
        _print(line, sys.stdout)


def complain(message: str) -> None:
    for line in message.split("\n"):
        _print(line, sys.stderr)


def silent_for() -> float:
    """The seconds since the last line."""
    return monotonic() - _printed_at


def say_some(entries: Sequence[object], most: int = _MOST_LISTED) -> None:
    """An indented list that stops before it fills the screen."""
    say(*(f"  {entry}" for entry in entries[:most]))
    if len(entries) > most:
        say(f"  ... and {len(entries) - most} more")


def say_table(rows: Iterable[Sequence[str]], right: Sequence[bool]) -> None:
    """Columns in line; ``right`` says which are flush right. No cell is ever cut short."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = (
            cell.rjust(width) if is_right else cell.ljust(width)
            for cell, width, is_right in zip(row, widths, right, strict=True)
        )
        say("  " + "  ".join(cells).rstrip())


def some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _print(line: str, stream: TextIO) -> None:
    global _printed_at
    with _printing:  # so that another thread's line does not land within this one
        print(_printable(line), file=stream)
        _printed_at = monotonic()


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
