"""Typed fields out of a parsed document, with errors that name the place."""

import reprlib
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches
from sys import intern
from typing import Any

from vnfr_bench.instances.files.numerals import parse_number
from vnfr_bench.problem import InputError, unknown

_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1"), True),
    **dict.fromkeys(("false", "no", "off", "0"), False),
}


class Entry:
    """One mapping of a document. Keys match in any letter case, and null counts as absent.

    Unknown keys are errors. A ``tolerant`` entry ignores them, unless they look misspelt.
    """

    def __init__(
        self, data: object, keys: Collection[str], place: str = "", *, tolerant: bool = False
    ) -> None:
        self._place = place
        self._tolerant = tolerant
        if not isinstance(data, Mapping):
            raise self._error(f"expected the keys {', '.join(keys)}, not {reprlib.repr(data)}")
        self._fields: dict[str, Any] = {}
        for written, value in data.items():
            key = written if written in keys else "_".join(str(written).casefold().split())
            if key in self._fields:
                raise self._error(f"the key {key!r} is repeated; give it once")
            if key in keys:
                self._fields[key] = value
            elif key.isdigit() and value is None:  # what YAML makes of {latency: 1,5}
                raise self._error(f"a decimal comma cuts a number before {key!r}; use a point")
            elif ":" in key and value is None:  # what YAML makes of {slots:1}
                raise self._error(f"put a space after the colon in {written!r}")
            elif not tolerant or get_close_matches(key, set(keys) - set(data), cutoff=0.8):
                raise self._error(unknown("key", written, keys))

    def __contains__(self, key: str) -> bool:
        return self._fields.get(key) is not None

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            problem = "has no value" if key in self._fields else "is missing"
            raise self._error(f"the key {key!r} {problem}")
        return self._fields[key]

    def text(self, key: str) -> str:
        return self._text(self[key], key)

    def texts(self, key: str) -> tuple[str, ...]:
        return tuple(self._text(item, key) for item in self._list(key))

    def pairs(self, key: str) -> tuple[tuple[str, str], ...]:
        for item in (items := self._list(key)):
            if not isinstance(item, list | tuple) or len(item) != 2:
                shown = reprlib.repr(item)
                raise self._error(f"must list pairs, as in [[A, B], [A, C]], not {shown}", key)
        return tuple((self._text(first, key), self._text(second, key)) for first, second in items)

    def pair(self, key: str) -> tuple[str, str]:
        if len(texts := self.texts(key)) != 2:
            raise self._error(f"must name two, as in [A, B], not {reprlib.repr(self[key])}", key)
        return texts[0], texts[1]

    def single(self, key: str) -> str:
        if len(texts := self.texts(key)) != 1:
            raise self._error(f"must name one, as in [A], not {reprlib.repr(self[key])}", key)
        return texts[0]

    def choice(self, key: str, valid: Collection[str]) -> Any:
        if (word := self.text(key).strip().lower()) not in valid:
            raise self._error(unknown(key, self.text(key), valid))
        return word

    def optional_number(self, key: str) -> float | None:
        return self.number(key) if key in self else None

    def number(self, key: str) -> float:
        return self._number(self[key], key)

    def numbers_by_id(self, key: str) -> dict[str, float]:
        if not isinstance(self[key], Mapping):
            shown = reprlib.repr(self[key])
            raise self._error(f"must give a number for each name, in {{braces}}, not {shown}", key)
        items = self[key].items()
        return {self._text(id_, key): self._number(number, f"{key}.{id_}") for id_, number in items}

    def count(self, key: str) -> int:
        number = self.number(key)
        if isinstance(number, float) and not number.is_integer():
            raise self._error(f"must be a whole number, not {number}", key)
        return int(number)

    def flag(self, key: str) -> bool:
        word = str(self[key]).strip().lower() if isinstance(self[key], str | int) else ""
        if word not in _FLAGS:
            raise self._error(f"must be true or false, not {reprlib.repr(self[key])}", key)
        return _FLAGS[word]

    def entries(
        self, key: str, keys: Collection[str], *, optional: bool = False
    ) -> "Iterator[Entry]":
        if optional and key not in self:
            return
        for index, item in enumerate(self._list(key)):
            yield Entry(item, keys, f"{self._at(key)}[{index}]", tolerant=self._tolerant)

    def _list(self, key: str) -> Collection[Any]:
        if not isinstance(value := self[key], list | tuple):
            raise self._error(f"must be a list, in [brackets], not {reprlib.repr(value)}", key)
        return value

    def _text(self, value: object, key: str) -> str:
        if isinstance(value, str):
            if value.isascii():
                return intern(str(value))  # a large file repeats a few names many times
            if any("\ud800" <= char <= "\udfff" for char in value):
                raise self._error(f"{value!a} holds half of a Unicode character", key)
            return unicodedata.normalize("NFC", value)  # macOS tools store accents apart
        if isinstance(value, int | float) and not isinstance(value, bool):
            return str(value).removesuffix(".0")
        raise self._error(f"must be text, not {reprlib.repr(value)}; put it in quotes", key)

    def _number(self, value: object, key: str) -> float:
        if isinstance(value, int | float) and not isinstance(value, bool):
            if abs(value) < 1e300:
                return value
        elif isinstance(value, str):
            try:
                return parse_number(value)
            except InputError as error:
                raise self._error(str(error), key) from None
        raise self._error(f"must be a finite number, not {reprlib.repr(value)}", key)

    def _at(self, key: str) -> str:
        return ".".join(filter(None, (self._place, key)))

    def _error(self, problem: str, key: str = "") -> InputError:
        return InputError(": ".join(filter(None, (self._at(key), problem))))


def require_format(data: object, kind: str, newest: int, *, foreign_key: str) -> None:
    """Check the version first: a newer file may well have keys that this release does not know."""
    if not isinstance(data, Mapping):
        raise InputError(f"not {kind} file: it must be a JSON or YAML mapping with a 'format'")
    head = Entry(data, ("format",), tolerant=True)
    if foreign_key in data:
        raise InputError(
            f"not {kind} file, since it has {foreign_key!r}; check which file is which"
        )
    if "format" not in head:
        raise InputError(f"the key 'format' is missing; {kind} file needs \"format\": {newest}")
    if (version := head.count("format")) > newest:
        raise InputError(f"format {version} is newer than this release reads; upgrade vnfr-bench")
    if version < 1:
        raise InputError(f"there is no format {version}; use {newest}")
