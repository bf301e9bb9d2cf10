"""The sheet of settings: how these tables are to be planned."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any

from vnfr_bench.instances.files import units
from vnfr_bench.instances.files.headings import words_of
from vnfr_bench.instances.files.numerals import parse_number, unmistakable
from vnfr_bench.instances.tables.cells import Row, Sheet, digits_and_unit, is_first, shown
from vnfr_bench.instances.tables.layout import SETTING, VALUE
from vnfr_bench.instances.tables.names import Names
from vnfr_bench.instances.tables.reliability import CUTS, REPAIR
from vnfr_bench.instances.tables.site_lists import site_list, sites_in
from vnfr_bench.instances.workbooks.page import Stored
from vnfr_bench.problem import InputError, Settings, unknown
from vnfr_bench.problem.numbers import require_amount, show

_METHODS = ("paths", "ilp", "dc")
_OF_SOLVING = {field.name for field in fields(Settings)}
_NOT_FROM_TABLES = ("cbc_path", "solver_log", "baseline", "start")
"""Tables are passed around, so they may name no program to run and no file."""


def read_settings(sheet: Sheet, sites: Names | None) -> dict[str, Any]:
    """A row without a value leaves the default."""
    settings = {}
    seen = dict[str, int]()
    for row in sheet.rows():
        key = row.read(SETTING, _key, needed=True)
        is_new = key and is_first(seen, key, row, key, SETTING)
        if not (key and is_new):
            continue
        value = _vacate(row, sites) if key == _VACATE else _READERS[key](row)
        if value is not None:
            settings[key] = value
            try:
                require_settings(settings)
            except InputError as error:
                row.mistake(str(error).removeprefix("settings: "), VALUE)
                del settings[key]
    return settings


def require_settings(settings: Mapping[str, Any]) -> None:
    for key, value in settings.items():
        if key not in _KEYS:
            raise InputError(unknown("setting", key, _KEYS))
        if key in (CUTS, REPAIR):
            require_amount("settings", key, value)
        if key == "method" and value not in _METHODS:
            raise InputError(unknown("method", value, _METHODS))
    Settings(**{key: value for key, value in settings.items() if key in _OF_SOLVING})


def setting_cells(
    settings: Mapping[str, Any], sites: Iterable[str]
) -> Iterator[tuple[str, str | float]]:
    require_settings(settings)
    for key, value in settings.items():
        if key == _VACATE:
            yield key, site_list(value or (), sites)
        elif key == "budgets" and not isinstance(value, str):
            yield key, "; ".join(map(unmistakable, value))
        else:
            yield key, value


def as_typed(settings: Mapping[str, Any]) -> str:
    """As on a command line."""
    return " ".join(f"{key}={_typed(value)}" for key, value in settings.items())


def _typed(value: object) -> str:
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_typed, value))}]"
    return show(value) if isinstance(value, float) else str(value)


def _key(text: str) -> str:
    typed = "".join(words_of(text)).replace("utilization", "utilisation")
    for key in (*_KEYS, *_NOT_FROM_TABLES):
        if key.replace("_", "") == typed:
            if key in _NOT_FROM_TABLES:
                raise InputError(f"{key} names a file, so give it on the command line")
            return key
    raise InputError(f"{unknown('setting', text[:40], _KEYS)}; choose from {', '.join(_KEYS)}")


def _word(row: Row) -> str | None:
    return row.read(VALUE, lambda text: shown(text)[:40].strip("\"'").lower())


def _size(row: Row) -> str | None:
    def parse(text: str) -> str:
        digits, unit = digits_and_unit(text)
        text = digits + (unit or row.stated_unit(VALUE))
        if not re.fullmatch(r"0*[1-9]\d{0,9}(\.\d{1,9})? ?([MGT]B?)?", text, re.IGNORECASE):
            raise InputError(f"must be a size such as 500MB or 4GB, not {text[:40]!r}")
        return text.replace(" ", "").upper()

    return row.read(VALUE, parse)


def _duration(row: Row, usual: str) -> float | None:
    def parse(text: str) -> float:
        digits, unit = digits_and_unit(text)
        hours = units.require_factor("duration", unit or row.stated_unit(VALUE) or usual)
        of_usual = units.require_factor("duration", usual)
        return units.converted(row.number_in(digits, text), hours / of_usual)

    return row.read(VALUE, parse)


def _vacate(row: Row, sites: Names | None) -> tuple[str, ...] | None:
    is_site = bool(sites and sites.fits(row.cell(VALUE)))  # a site may be called NA
    return sites_in(row, VALUE, sites, needed=is_site) or None


def _growth(row: Row) -> float | None:
    cell = row.cell(VALUE)
    _, unit = digits_and_unit(cell)
    if "%" in cell + unit + row.stated_unit(VALUE) or cell.startswith("+"):
        row.mistake("growth is a factor: write 1.2 for 20% more traffic", VALUE)
        return None
    return row.factor(VALUE)


def _budgets(row: Row) -> str | tuple[float, ...] | None:
    def parse(text: str) -> str | tuple[float, ...]:
        if text.lower() == "auto":
            return "auto"
        if isinstance(text, Stored):
            return (row.amount_in(text, VALUE),)
        listed = text.strip("[]() ")
        separator = next((mark for mark in (";", ", ", "\n") if mark in listed), ",")
        parts = [part.strip() for part in listed.split(separator)]
        if separator == "," and any(re.match(r"0\d", part) for part in parts):
            raise InputError("put semicolons between the budgets, as in 0; 500; 2000")
        if separator == "," and len(parts) == 2 and listed == text:
            parse_number(listed, "")  # it refuses 1,500, which may be one budget or two
        return tuple(row.amount_in(part, VALUE) for part in parts)

    return row.read(VALUE, parse)


_WORDS = (
    "scheme", "shortage", "protection", "billing", "unprotectable", "rules", "method", "solver",
    "formulation",
)  # fmt: skip
_READERS: dict[str, Callable[[Row], Any]] = {
    **dict.fromkeys(_WORDS, _word),
    "budget": lambda row: row.amount(VALUE),
    "budgets": _budgets,
    "growth": _growth,
    "max_utilisation": lambda row: row.factor(VALUE),
    "max_backups": lambda row: row.count(VALUE),
    "years": lambda row: _duration(row, "years"),
    "move_cost": lambda row: row.amount(VALUE),
    "time_limit": lambda row: _duration(row, "s"),
    "gap": lambda row: row.factor(VALUE),
    "threads": lambda row: row.count(VALUE),
    "memory_limit": _size,
    CUTS: lambda row: row.factor(VALUE),
    REPAIR: lambda row: _duration(row, "h"),
}
_VACATE = "vacate"
_KEYS = (*_READERS, _VACATE)
