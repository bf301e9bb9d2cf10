"""A table, and its text as CSV, Markdown and LaTeX. Users' text stays text in each."""

import csv
import io
import math
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from vnfr_bench.harness import spreadsheet_safe
from vnfr_bench.report.statistics import Estimate, Time, brief


@dataclass(frozen=True)
class Exact:
    """A cost, shown to the cent or finer."""

    value: float


@dataclass(frozen=True)
class Gap:
    """A percentage with two decimals, or in its place the status of a run without one."""

    value: float
    status: str = ""


@dataclass(frozen=True)
class PValue:
    """A p-value."""

    value: float


class Verbatim(str):
    """The name of a column that a user chose. It never equals the name of one of our columns."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Verbatim) and str(self) == str(other)

    __hash__ = str.__hash__


Cell = str | int | float | Estimate | Time | Exact | Gap | PValue
Row = Mapping[str, Cell]

_UNITS = {"_s": " (s)", "_pct": " (%)", "_11": " (11)", "_12": " (12)", "_holm": " (Holm)"}
_LONGEST_UNWRAPPED = 45
_WIDEST_HEADING = 9
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: "{" + character + "}" for character in "[]*"}  # these would extend a \\
    | {
        "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
        "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
        "≥": r"$\geq$", "×": r"$\times$", "–": "--", "’": "'", "−": "$-$",
    }
)  # fmt: skip


@dataclass(frozen=True)
class Table:
    """Rows with the same keys. ``name`` is the stem of its files."""

    name: str
    title: str
    caption: str
    rows: Sequence[Row]
    csv_only: tuple[str, ...] = ()
    """Columns for programs, which people are spared."""

    @property
    def headings(self) -> list[str]:
        return [_heading(column) for column in self._columns]

    @property
    def numeric(self) -> list[bool]:
        return [not isinstance(cell, str) for cell in map(self.rows[0].get, self._columns)]

    @cached_property
    def cells(self) -> list[list[str]]:
        """Every cell as people read it."""
        return [[_shown(row[column]) for column in self._columns] for row in self.rows]

    @cached_property
    def _columns(self) -> list[str]:
        return [column for column in self.rows[0] if column not in self.csv_only]


def to_csv(table: Table) -> str:
    """Plain numbers for programs: an interval, or a mark of a lower bound, gets its own columns."""
    head = [name + part for name, cell in table.rows[0].items() for part in _parts(cell)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(spreadsheet_safe, head))
    for row in table.rows:
        writer.writerow(value for cell in row.values() for value in _parts(cell).values())
    return text.getvalue()


def to_markdown(table: Table) -> str:
    rule = ["--:" if numeric else "---" for numeric in table.numeric]
    head, *body = (list(map(_markdown, row)) for row in (table.headings, *table.cells))
    lines = (f"| {' | '.join(row)} |\n" for row in (head, rule, *body))
    return f"**{_markdown(table.title)}.** {_markdown(table.caption)}\n\n{''.join(lines)}"


def to_latex(table: Table) -> str:
    """A bare ``tabular`` for booktabs, to ``\\input`` into a float with one's own caption."""
    cells = table.cells
    columns = "".join(
        "r" if numeric else "l" if max(map(len, column)) <= _LONGEST_UNWRAPPED else "p{4.5cm}"
        for numeric, column in zip(table.numeric, zip(*cells, strict=True), strict=True)
    )
    headings = map(_latex_heading, table.headings, table.numeric)
    texts = ([cell.translate(_LATEX) for cell in row] for row in cells)
    head, *body = (" & ".join(row) + r" \\" for row in (headings, *texts))
    lines = [f"% {table.title}. {table.caption}", rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
    return "\n".join([*lines, head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""])


FORMATS: Mapping[str, Callable[[Table], str]] = {
    ".csv": to_csv,
    ".md": to_markdown,
    ".tex": to_latex,
}


def _latex_heading(text: str, is_numeric: bool) -> str:
    """A long heading over numbers takes several lines, so that the table fits a page."""
    spaced = text.replace("[", " [", 1) if is_numeric else text
    lines = textwrap.wrap(spaced, _WIDEST_HEADING, break_long_words=False, break_on_hyphens=False)
    if not is_numeric or len(lines) < 2:
        return text.translate(_LATEX)
    stacked = r"\\".join(line.translate(_LATEX) for line in lines)
    return rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{stacked}\end{{tabular}}"


def _heading(column: str) -> str:
    if isinstance(column, Verbatim):
        return " ".join(column.split())
    for ending, unit in _UNITS.items():
        if column.endswith(ending):
            column = column.removesuffix(ending) + unit
    return re.sub(r"\b(cpu|sgm|sd)\b", lambda word: word[0].upper(), column.replace("_", " "))


def _shown(cell: Cell) -> str:
    if isinstance(cell, Exact | Gap) and math.isnan(cell.value):
        return getattr(cell, "status", "") or "–"
    if isinstance(cell, Exact):
        return f"{round(cell.value, 2) if cell.value >= 1000 else cell.value:,.10g}"
    if isinstance(cell, Gap):  # only a true zero reads as one
        is_tiny = abs(cell.value) < 0.005
        return brief(float(f"{cell.value:.1g}")) if is_tiny else f"{cell.value:.2f}"
    if isinstance(cell, PValue):
        return "< 0.001" if cell.value < 0.001 else f"{cell.value:.3f}"
    if isinstance(cell, Time):
        return brief(cell.value) if cell.exact else f"≥ {brief(cell.value)}"
    return brief(cell) if isinstance(cell, int | float) else " ".join(str(cell).split())


def _parts(cell: Cell) -> dict[str, str]:
    if isinstance(cell, Estimate):
        return {"": _number(cell.value), "_low": _number(cell.low), "_high": _number(cell.high)}
    if isinstance(cell, Exact | PValue):
        return {"": "" if math.isnan(cell.value) else f"{cell.value:.12g}"}
    if isinstance(cell, Gap):
        return {"": _number(cell.value)} | ({"_status": cell.status} if cell.status else {})
    if isinstance(cell, Time):
        return {"": _number(cell.value), "_is_lower_bound": str(not cell.exact)}
    return {"": spreadsheet_safe(_shown(cell)) if isinstance(cell, str) else _number(cell)}


def _number(number: float) -> str:
    return "" if math.isnan(number) else f"{round(number, 9) + 0:.8g}"


def _markdown(text: str) -> str:
    """Escape what could start markup: not an underscore within a word, nor a bare [1, 2]."""
    return re.sub(r"[\\`*<>|&~$]|\](?=[(\[])|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", text)
