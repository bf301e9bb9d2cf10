"""OpenDocument spreadsheets, as LibreOffice saves them."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from vnfr_bench.instances.files.xml_tree import parse_xml
from vnfr_bench.instances.workbooks.limits import MOST_COLUMNS, CellCount
from vnfr_bench.instances.workbooks.number_formats import formatted
from vnfr_bench.instances.workbooks.page import (
    A_DATE,
    OTHER_KIND,
    PASSWORD,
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

_MANIFEST = "META-INF/manifest.xml"
_DEFAULT_STYLE = "table:default-cell-style-name"
_LAST_ROW = 2**24 + 1
_MOST_PARENTS = 20
_LINES = ("style:text-line-through-style", "style:text-line-through-type")
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


def read_ods(archive: ZipFile) -> Book:
    parts = archive.namelist()
    if _MANIFEST in parts and b"encryption-data" in archive.read(_MANIFEST):
        raise InputError(PASSWORD)
    roots = [
        parse_xml(archive.read(part)) for part in ("styles.xml", "content.xml") if part in parts
    ]
    if not roots or (body := roots[-1].find("body/spreadsheet")) is None:
        raise InputError(OTHER_KIND)
    styles = _Styles(roots)
    count = CellCount()
    return {
        table.get("table:name", ""): Worksheet(
            partial(_page, table, styles, count), styles.hides(table.get("table:style-name"))
        )
        for table in body.iterfind("table")
    }


class _Styles:
    def __init__(self, roots: list[Element]) -> None:
        lists = (part for root in roots for part in root if part.tag.endswith("styles"))
        self._named = {style.get("style:name"): style for part in lists for style in part}
        shown = {style.get("style:display-name"): style for style in self._named.values()}
        self._named = shown | self._named  # a conditional format goes by the name that is shown
        self._struck: dict[str | None, bool | None] = {}
        self._codes: dict[str | None, str] = {}

    def strikes(self, name: str | None) -> bool | None:
        """None if the style does not say."""
        if name not in self._struck:
            lines = {self._inherited(name, "text-properties", key) for key in _LINES} - {None}
            self._struck[name] = "none" not in lines if lines else None
        return self._struck[name]

    def hides(self, name: str | None) -> bool:
        """Whether a sheet of this style is hidden."""
        return self._inherited(name, "table-properties", "table:display") == "false"

    def code(self, name: str | None) -> str:
        """A cell style's number format, as the other workbooks write it."""
        if name not in self._codes:
            style = self._named.get(self._inherited(name, ".", "style:data-style-name") or "")
            self._codes[name] = "General" if style is None else ";".join(self._sections(style))
        return self._codes[name]

    def _inherited(self, name: str | None, path: str, key: str) -> str | None:
        for _ in range(_MOST_PARENTS):
            if name is None or (style := self._named.get(name)) is None:
                break
            if (owner := style.find(path)) is not None and key in owner.attrib:
                return owner.get(key)
            name = style.get("style:parent-style-name")
        return None

    def _sections(self, style: Element) -> Iterator[str]:
        for case in style.findall("map")[:3]:
            if (other := self._named.get(case.get("style:apply-style-name", ""))) is not None:
                test = case.get("style:condition", "").removeprefix("value()").replace("!=", "<>")
                yield f"[{test}]{_section(other)}"
        yield _section(style)


def _section(style: Element) -> str:
    code = "".join(map(_sign, style))
    return code.replace("%", '"%"') if style.tag == "percentage-style" else code  # out of quotes


def _sign(part: Element) -> str:
    if part.tag in ("text", "currency-symbol"):
        return _literal(part)
    if part.tag != "number":
        return "@" * (part.tag in ("scientific-number", "fraction", "text-content"))

    def count(key: str) -> int:
        return min(30, int(part.get(f"number:{key}", 0)))

    digits = ["#", *"0" * count("min-integer-digits")]
    for text in sorted(part, key=lambda text: -int(text.get("number:position", 0))):
        digits.insert(len(digits) - int(text.get("number:position", 0)), _literal(text))
    decimals = "0" * count("min-decimal-places")
    thousands = part.get("number:display-factor", "").partition(".")[0].count("000")
    return "".join(digits) + f".{decimals}" * bool(decimals) + "," * thousands


def _literal(text: Element) -> str:
    return '"' + (text.text or "").replace('"', "") + '"'


def _page(table: Element, styles: _Styles, count: CellCount) -> Page:
    page = Page(count)
    column_styles: dict[int, str | None] = {}
    for places, column in _spread(table.iter("table-column"), "columns", 0, MOST_COLUMNS):
        column_styles |= dict.fromkeys(places, column.get(_DEFAULT_STYLE))
        if _is_hidden(column):
            page.hidden_columns.update(places)

    merged = []
    awaited: set[tuple[int, int]] = set()  # the places of array formulas' results
    for numbers, row in _spread(table.iter("table-row"), "rows", 1, _LAST_ROW):
        filled = _filled(row)
        count.add_repeated(len(filled), len(numbers) * sum(len(places) for places, _ in filled))
        for index, cell in ((index, cell) for places, cell in filled for index in places):
            style = cell.get("table:style-name", row.get(_DEFAULT_STYLE, column_styles.get(index)))
            if array := _block(cell, "number-matrix-{}-spanned", numbers.start, index):
                count.add_repeated(1, len(array.rows) * len(array.columns))
                awaited.update(product(array.rows, array.columns))
            elif block := _block(cell, "number-{}-spanned", numbers.start, index):
                merged.append(block)
            # What a merged cell covers is not seen, but what an array formula covers is its result.
            shown = [
                number
                for number in numbers
                if cell.tag == "table-cell" or (number, index) in awaited
            ]
            text = _cell(cell, style, styles) if shown else ""
            for number in shown:
                page.put(number, index, text)
                awaited.discard((number, index))
            if "table:formula" in cell.attrib:
                page.formulas.add((numbers.start, index))
        if filled and _is_hidden(row):
            page.hidden_rows.update(numbers)

    for number, index in awaited:
        if number in page.rows:
            page.put(number, index, UNCALCULATED)
    for block in merged:
        page.merge(block)
    rules = (rule.get("calcext:apply-style-name", "") for rule in table.iter("condition"))
    page.strikes_by_rule = any(map(styles.strikes, rules))
    return page


def _is_hidden(line: Element) -> bool:
    return line.get("table:visibility", "visible") != "visible"


def _filled(row: Element) -> list[tuple[range, Element]]:
    """The cells that hold something, each with the columns that it is repeated over."""
    return [
        (places, cell)
        for places, cell in _spread(row, "columns", 0, MOST_COLUMNS)
        if places and (len(cell) or cell.get("table:formula") or _kind(cell))
    ]


def _block(cell: Element, key: str, row: int, column: int) -> Block | None:
    """The cells that this one spans, by the two attributes that ``key`` is the pattern of."""
    height = cell.get(f"table:{key.format('rows')}")
    width = cell.get(f"table:{key.format('columns')}")
    if not (height or width):
        return None
    rows = range(row, min(row + int(height or 1), _LAST_ROW))
    return Block(rows, range(column, min(column + int(width or 1), MOST_COLUMNS)))


def _spread(
    elements: Iterable[Element], kind: str, start: int, limit: int
) -> Iterator[tuple[range, Element]]:
    """One element stands for a run of rows or columns that are alike."""
    for element in elements:
        end = start + max(1, int(element.get(f"table:number-{kind}-repeated", 1)))
        yield range(start, min(end, limit)), element
        start = end


def _kind(cell: Element) -> str | None:
    is_error = cell.get("calcext:value-type") == "error"
    return "error" if is_error else cell.get("office:value-type")


def _cell(cell: Element, style: str | None, styles: _Styles) -> str:
    is_struck = bool(styles.strikes(style))
    lines = cell.findall("p")
    text: str
    match _kind(cell):
        case "float" | "currency" | "percentage" if not cell.get("office:value"):
            text = UNCALCULATED
        case "float" | "currency" | "percentage":
            text = formatted(float(cell.get("office:value", "")), styles.code(style))
        case "date" | "time":
            text = A_DATE
        case "boolean":
            text = cell.get("office:boolean-value", "").upper()
        case "error":
            text = an_error(cell.findtext("p", ""))
        case None if "table:formula" in cell.attrib and not lines:
            text = UNCALCULATED
        case _:
            runs = (
                run for line in lines for run in (*_runs(line, is_struck, styles), ("\n", False))
            )
            return from_runs(runs if lines else [(cell.get("office:string-value", ""), is_struck)])
    return struck(text) if is_struck else text


def _runs(span: Element, is_struck: bool, styles: _Styles) -> Iterator[tuple[str, bool]]:
    if (span_is_struck := styles.strikes(span.get("text:style-name"))) is not None:
        is_struck = span_is_struck
    spaces = _SPACES.get(span.tag, "") * min(100, int(span.get("text:c", 1)))
    yield spaces or span.text or "", is_struck
    for child in span:
        yield from _runs(child, is_struck, styles)
        yield child.tail or "", is_struck
