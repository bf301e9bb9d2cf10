"""Office Open XML workbooks, transitional or strict."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from urllib.parse import unquote
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from vnfr_bench.instances.files.text import unescaped
from vnfr_bench.instances.files.xml_tree import parse_xml
from vnfr_bench.instances.workbooks.limits import MOST_COLUMNS, CellCount
from vnfr_bench.instances.workbooks.number_formats import formatted
from vnfr_bench.instances.workbooks.page import (
    A_DATE,
    OTHER_KIND,
    UNCALCULATED,
    Block,
    Book,
    Page,
    Worksheet,
    an_error,
    from_runs,
    struck,
)
from vnfr_bench.problem import InputError

_DATES = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59), *range(71, 82))
_BUILT_IN = {"2": "0.00", "9": "0%", "10": "0.00%", **{str(id_): "d" for id_ in _DATES}}
"""The formats that a file need not spell out, as far as they change what a number means."""
_RANGE = re.compile(r"([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})")

_Runs = list[tuple[str, bool | None]]
"""Stretches of text, and whether each is struck out. None leaves that to the cell."""


@dataclass(frozen=True)
class _Style:
    code: str = "General"
    is_struck: bool = False


def read_xlsx(archive: ZipFile) -> Book:
    return _Workbook(archive).sheets()


class _Workbook:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = {kind: part for _, kind, part in self._relations("")}.get("officeDocument", "")
        if not main.endswith(".xml") or (root := parse_xml(self._read(main))).tag != "workbook":
            raise InputError(OTHER_KIND)
        self._root = root
        self._count = CellCount()
        self._related = list(self._relations(main))
        self._shared = cache(lambda index, is_struck: _text(self._strings[index], is_struck))
        self._is_uncalculated = any(
            _is_on(options.get("fullCalcOnLoad")) for options in root.iter("calcPr")
        )

    def sheets(self) -> Book:
        parts = {id_: part for id_, kind, part in self._related if kind == "worksheet"}
        return {
            unescaped(sheet.get("name", "")): Worksheet(
                partial(self._page, parts[id_]), sheet.get("state", "visible") != "visible"
            )
            for sheet in self._root.iterfind("sheets/sheet")
            for key, id_ in sheet.items()
            if key.endswith(":id") and id_ in parts
        }

    def _read(self, part: str) -> bytes:
        return self._archive.read(self._names[part.lower()])

    def _relations(self, part: str) -> Iterator[tuple[str, str, str]]:
        """The id, the kind and the name of each part that ``part`` refers to."""
        folder, name = posixpath.split(part)
        if (listing := posixpath.join(folder, "_rels", f"{name}.rels")).lower() in self._names:
            for entry in parse_xml(self._read(listing)):
                target = posixpath.join("/", folder, unquote(entry.get("Target", "")))
                kind = entry.get("Type", "").rpartition("/")[2]
                yield entry.get("Id", ""), kind, posixpath.normpath(target).lstrip("/")

    def _part(self, kind: str) -> bytes:
        parts = (part for _, part_kind, part in self._related if part_kind == kind)
        return next((self._read(part) for part in parts if part.lower() in self._names), b"<none/>")

    @cached_property
    def _strings(self) -> list[_Runs]:
        strings: list[_Runs] = []
        parse_xml(self._part("sharedStrings"), {"si": lambda entry: strings.append(_runs(entry))})
        return strings

    @cached_property
    def _style_sheet(self) -> Element:
        return parse_xml(self._part("styles"))

    @cached_property
    def _styles(self) -> dict[str, _Style]:
        custom = self._style_sheet.iterfind("numFmts/numFmt")
        codes = _BUILT_IN | {
            entry.get("numFmtId", ""): entry.get("formatCode") or "General" for entry in custom
        }
        struck_fonts = self._striking("fonts/font")
        return {
            str(index): _Style(
                codes.get(style.get("numFmtId", ""), "General"), style.get("fontId") in struck_fonts
            )
            for index, style in enumerate(self._style_sheet.iterfind("cellXfs/xf"))
        }

    def _striking(self, path: str) -> set[str]:
        entries = enumerate(self._style_sheet.iterfind(path))
        return {str(index) for index, entry in entries if _strikes(entry)}

    def _page(self, part: str) -> Page:
        page = Page(self._count)
        number = 0

        def read_row(row: Element) -> None:
            nonlocal number
            number = int(row.get("r", number + 1))
            column = -1
            if _is_hidden(row, "ht"):
                page.hidden_rows.add(number)
            for cell in row.iterfind("c"):
                letters = cell.get("r", "").rstrip("0123456789")
                column = _column(letters) if letters else column + 1
                if len(cell):
                    page.put(number, column, self._cell(cell))
                if cell.find("f") is not None:
                    page.formulas.add((number, column))

        root = parse_xml(self._read(part), {"row": read_row})
        for merged in root.iter("mergeCell"):
            if found := _RANGE.fullmatch(merged.get("ref", "")):
                left, top, right, bottom = found.groups()
                rows = range(int(top), int(bottom) + 1)
                page.merge(Block(rows, range(_column(left), _column(right) + 1)))
        for columns in root.iterfind("cols/col"):
            if _is_hidden(columns, "width"):
                first = max(1, int(columns.get("min", 1)))
                last = min(MOST_COLUMNS, int(columns.get("max", first)))
                page.hidden_columns.update(range(first - 1, last))
        rules = {rule.get("dxfId") for rule in root.iter("cfRule")}
        page.strikes_by_rule = not rules.isdisjoint(self._striking("dxfs/dxf"))
        return page

    def _cell(self, cell: Element) -> str:
        style = self._styles.get(cell.get("s", "0"), _Style())
        kind = cell.get("t", "n")
        value = cell.findtext("v", "").strip()
        if kind == "s" and value:
            return self._shared(int(value), style.is_struck)
        if (inline := cell.find("is")) is not None:
            return _text(_runs(inline), style.is_struck)
        # A program that cannot calculate stores 0, and asks the spreadsheet to do it on opening.
        is_stand_in = self._is_uncalculated and value in ("", "0", "0.0")
        if cell.find("f") is not None and (is_stand_in or (not value and kind != "str")):
            text: str = UNCALCULATED
        elif kind in ("str", "inlineStr") or not value:
            return _text([(unescaped(value), None)], style.is_struck)
        elif kind == "b":
            text = str(_is_on(value)).upper()
        elif kind == "e":
            text = an_error(value)
        else:
            text = A_DATE if kind == "d" else formatted(float(value), style.code)
        return struck(text) if style.is_struck else text


def _runs(text: Element) -> _Runs:
    """Phonetic hints, in ``rPh``, are no part of the text."""
    parts = (text, *text.findall("r"))
    return [
        (unescaped(words), None if (font := part.find("rPr")) is None else _strikes(font))
        for part in parts
        if (words := part.findtext("t"))
    ]


def _text(runs: _Runs, is_struck: bool) -> str:
    return from_runs((text, is_struck if has_line is None else has_line) for text, has_line in runs)


def _strikes(font: Element) -> bool:
    return any(_is_on(line.get("val", "1")) for line in font.iter("strike"))


def _is_hidden(line: Element, size: str) -> bool:
    """A row or a column that is dragged shut is as good as hidden."""
    return _is_on(line.get("hidden")) or line.get(size) in ("0", "0.0")


def _is_on(flag: str | None) -> bool:
    return flag in ("1", "true")


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    """0 for A, and 26 for AA."""
    places = enumerate(reversed(letters[:4].upper()))
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in places) - 1
