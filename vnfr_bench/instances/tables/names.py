"""Names in cells: alone or in lists, quoted where need be, and matched in any letter case."""

import json
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from vnfr_bench.instances.files.grid import is_blank, is_total
from vnfr_bench.problem import InputError, unknown

STEPS = re.compile(r"-{0,2}>|=>|[→»]")
AT = re.compile("@")
COMMAS = re.compile(r"[,;|\n]")
SAME_NAME = "Names that differ only in letter case or spaces are the same"

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*+"', re.DOTALL)
_UNSAFE = re.compile(r"""^[-=+@#'\s]|[-=\s]$|["@>→»,;|]|_x\w{4}_""")


def quoted(name: str) -> str:
    """As JSON writes it, if a list, a spreadsheet or a reader could make something else of it."""
    is_clean = name.isprintable() and _normal(name) == name
    if is_clean and not (is_blank(name) or is_total([name])) and not _UNSAFE.search(name):
        return name
    return json.dumps(name, ensure_ascii=not is_clean).replace("_x", r"\u005fx")


def unquoted(text: str) -> str:
    if not _QUOTED.fullmatch(text):
        return _normal(text)
    try:
        name: str = json.loads(text)
        name.encode()
    except ValueError:
        return _normal(text)
    return name


def split(text: str, separator: re.Pattern[str]) -> list[str]:
    """The parts between separators that are not in quotes. They keep their quotes."""
    masked = _QUOTED.sub(lambda found: "_" * len(found[0]), text) if '"' in text else text
    cuts = [0, *(end for found in separator.finditer(masked) for end in found.span()), len(text)]
    return [text[start:end].strip() for start, end in zip(cuts[::2], cuts[1::2], strict=True)]


class Names:
    """The sites, say, that a sheet has defined."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self.kind, self._names = kind, dict.fromkeys(names)
        self._loosely: dict[str, list[str]] = {}
        for name in self._names:
            self._loosely.setdefault(loose(name), []).append(name)
        self._complaint = lru_cache(maxsize=None)(lambda name: unknown(kind, name, self._names))

    def find(self, name: str) -> str:
        """As it is spelt where it is defined."""
        if name in self._names:
            return name
        match self._loosely.get(loose(name), []):
            case [only]:
                return only
            case []:
                raise InputError(self._complaint(name))
            case several:
                raise InputError(f"{name!r} may be {' or '.join(map(repr, several))}; write which")


def loose(name: str) -> str:
    return " ".join(name.casefold().split())


def _normal(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).strip("\u200b\ufeff")  # macOS stores accents apart
