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
SAME_NAME = "Names that differ only in letter case, spaces or padding zeros are the same"

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*+"', re.DOTALL)
_SPACE = re.compile("[\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_NO_WIDTH = re.compile("[\u00ad\u200b\u2060\ufeff]")
_CODE = re.compile(r"0{0,20}(\d+)(?:\.0+)?")
_UNSAFE = re.compile(r"""^[-=+@#'`\s]|[-=\s]$|["@>→»,;|]|_x\w{4}_""")


def quoted(name: str, always: bool = False) -> str:
    """As JSON writes it, if a list, a spreadsheet or a reader could make something else of it."""
    is_clean = name.isprintable() and _normal(name) == name
    if is_clean and not (always or is_blank(name) or is_total([name]) or _UNSAFE.search(name)):
        return name
    return json.dumps(name, ensure_ascii=not is_clean).replace("_x", r"\u005fx")


def is_quoted(text: str) -> bool:
    return bool(_QUOTED.fullmatch(text))


def unquoted(text: str) -> str:
    if not is_quoted(text):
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


class Spellings:
    """Names that look alike are one name, and it keeps the spelling that came first.

    Tidying every name would change the digest of tables that spell each name in one way. An escape
    in quotes, as in "a\\u00a0b", does not look like a space, so written tables lose no name.
    """

    def __init__(self) -> None:
        self._first: dict[str, str] = {}

    def first(self, text: str) -> str:
        """The name in a cell's ``text``."""
        return self._first.setdefault(unquoted(as_seen(text)), str(unquoted(text)))


class Names:
    """The sites, say, that a sheet has defined."""

    def __init__(self, kind: str, names: Iterable[str], cure: str = "") -> None:
        self.kind = kind
        self._names = dict.fromkeys(names)
        self._loosely: dict[str, list[str]] = {}
        for name in self._names:
            self._loosely.setdefault(_loosest(name), []).append(name)
        self._complaint = lru_cache(maxsize=None)(lambda n: unknown(kind, n, self._names) + cure)

    def fits(self, text: str) -> int:
        """2 if a cell's text is one of them, 1 if it is so but for its spelling, and else 0."""
        return (unquoted(text) in self._names) + (_loosest(unquoted(text)) in self._loosely)

    def find(self, name: str) -> str:
        """As it is spelt where it is defined."""
        if name in self._names:
            return name
        alike = self._loosely.get(_loosest(name), [])
        same_look = [defined for defined in alike if as_seen(defined) == as_seen(name)]
        same_letters = [defined for defined in alike if loose(defined) == loose(name)]
        match same_look or same_letters or alike:
            case [only]:
                return only
            case []:
                raise InputError(self._complaint(name))
            case several:
                raise InputError(f"{name!r} may be {' or '.join(map(repr, several))}; write which")


def as_seen(text: str) -> str:
    """With plain spaces, composed accents, and none of the characters that have no width."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _SPACE.sub(" ", _NO_WIDTH.sub("", text)))


def loose(name: str) -> str:
    return " ".join(as_seen(name).casefold().split())


def skeleton(name: str) -> str:
    """What is left of a name without letter case, accents, punctuation and leading zeros."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    words = re.findall(r"\d+|[^\W\d_]+", re.sub("[\u0300-\u036f]", "", letters))
    return "".join(f"{word.lstrip('0')}." if word.isdigit() else word for word in words) or name


def _loosest(name: str) -> str:
    """A spreadsheet drops the zeros of 007 in one place, and shows them in another."""
    return found[1] if (found := _CODE.fullmatch(name)) else loose(name)


def _normal(text: str) -> str:
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).strip("\u200b\ufeff")  # macOS stores accents apart
