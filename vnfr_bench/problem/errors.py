"""The error that bad input raises, and the wording that such errors share."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


class InputError(ValueError):
    """A user's mistake. The message names the place and, where there is one, the cure."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that ``name`` is not one of ``valid``; suggest the nearest, and list them if few."""
    by_folded = {str(choice).casefold(): choice for choice in valid}
    text = f"unknown {kind} {name!r}"
    if nearest := get_close_matches(str(name).casefold(), by_folded, n=1):
        text += f" (did you mean {by_folded[nearest[0]]!r}?)"
    if 0 < len(by_folded) <= _MOST_LISTED:
        text += f"; choose from {', '.join(by_folded.values())}"
    return text


def require_type(name: str, value: object, kind: type, source: str) -> None:
    """For the API's commonest slips: a file name for an instance, or a result for its plan."""
    if not isinstance(value, kind):
        found = type(value).__name__
        raise InputError(f"{name} must be of type {kind.__name__}, as from {source}, not {found}")
