"""What a number shows under a format code, such as ``000``, ``0 "Gbit/s"`` or ``#,##0, "k€"``."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache

from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.workbooks.page import A_DATE, Stored, Unreadable

_LONGEST_CODE = 1000
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|\[\$(?P<currency>[^]-]*)[^]]*]|(?P<padding>[_*].)'
    r"|\[(?P<sign><=|>=|<>|[<>=])\s*(?P<limit>-?\d+(?:\.\d+)?)]|(?P<date>\[[hms]+])|\[[^]]*]"
    r"|(?P<number>general|standard|@|e[+-][0#]+|[0#?]+ ?/ ?[\d#?]+)"  # the last is a fraction
    r"|(?P<digit>[0#?.,])|(?P<bare>.)",
    re.IGNORECASE | re.DOTALL,
)
_COMPARE = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq,
    "<>": operator.ne,
}  # fmt: skip
_PLACES = ("0", "#", "?")
_MULTIPLES = {"k": 1e3, "m": 1e6, "mm": 1e6, "mio": 1e6, "b": 1e9, "bn": 1e9}


@dataclass(frozen=True)
class _Section:
    """One of a code's parts between semicolons."""

    pattern: tuple[str, ...]
    """Each sign for digits alone, and each piece of text with a quote in front."""
    condition: tuple[str, float] | None
    is_date: bool
    unit: str
    divisor: float
    """Each comma after the digits shows the number in thousands."""
    is_percentage: bool
    """A percent sign in quotes or after a backslash is only text, and scales nothing."""


def formatted(value: float, code: str) -> str:
    """The cell for ``value``. Its digits are never rounded, however few are shown."""
    if code == "General":
        return _stored(value)
    section = _section_for(value, _sections(code[:_LONGEST_CODE]))
    if section.is_date:
        return A_DATE
    unit = section.unit
    shown = value / section.divisor
    if section.divisor == _MULTIPLES.get(unit.lower()):  # 5k is 5000, in the heading's unit
        return _stored(value)
    if section.divisor > 1 and not unit:
        cure = "give the cell a plain format, or one with a unit"
        return Unreadable(_stored(value), f"its number format shows it in thousands; {cure}")
    has_digits = any(part in _PLACES or part == "@" for part in section.pattern)
    cell = _stored(shown)
    cell.unit = unit * has_digits
    cell.shown = _as_name(shown, section.pattern)
    cell.is_percentage = section.is_percentage
    return cell


def _stored(value: float) -> Stored:
    return Stored(plain(value) if abs(value) < 1e18 else value)


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section:
    if any(section.condition for section in sections):
        for section in sections:
            if not section.condition or _COMPARE[section.condition[0]](value, section.condition[1]):
                return section
    place = 0 if value > 0 else 1 if value < 0 else 2
    return sections[place if place < len(sections) else 0]


@lru_cache(maxsize=256)
def _sections(code: str) -> tuple[_Section, ...]:
    parts: list[list[re.Match[str]]] = [[]]
    for token in _TOKEN.finditer(code):
        if token["bare"] == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(map(_section, parts))


def _section(tokens: list[re.Match[str]]) -> _Section:
    pattern = []
    condition = None
    for token in tokens:
        if token["sign"]:
            condition = token["sign"], float(token["limit"])
        elif token["digit"] or token["number"]:
            pattern.append(token["digit"] or "@")
        elif text := token["quoted"] or token["escaped"] or token["currency"] or token["bare"]:
            pattern.append(f'"{text}')
    is_date = any(token["date"] or (token["bare"] or "-").lower() in "dmyhs" for token in tokens)
    signs = "".join(part for part in pattern if part[0] != '"')
    places = [index for index, part in enumerate(pattern) if part[0] != '"'] or [0]
    around = (part[1:] for part in (*pattern[: places[0]], *pattern[places[-1] :]))
    unit = " ".join("".join(around).split()).strip(" ()+-−~")
    commas = len(signs) - len(signs.rstrip(","))
    divisor = 1000.0 ** min(commas, 5)
    is_percentage = any(token["bare"] == "%" for token in tokens)
    return _Section(tuple(pattern), condition, is_date, unit, divisor, is_percentage)


def _as_name(value: float, pattern: tuple[str, ...]) -> str:
    """With its zeros and its text, but without grouping, whose mark depends on the country."""
    if "@" in pattern:
        return "".join(_stored(value) if part == "@" else part[1:] for part in pattern).strip()
    point = pattern.index(".") if "." in pattern else len(pattern)
    whole, _, decimals = _stored(value).partition(".")
    if not (whole + decimals).isdigit():
        return ""
    places = [index for index, part in enumerate(pattern[:point]) if part in _PLACES]
    digits = list(whole.zfill(pattern[:point].count("0")))
    shown = [part[1:] for part in pattern]
    for index in reversed(places):
        shown[index] = "".join(digits) if index == places[0] else "".join(digits[-1:])
        del digits[-1:]
    if places and (decimals := decimals.ljust(pattern[point:].count("0"), "0")):
        shown[places[-1]] += f".{decimals}"
    return "".join(shown).strip(" -")
