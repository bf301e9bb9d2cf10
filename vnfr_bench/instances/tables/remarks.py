"""What reading finds to say: every mistake with its place, and every assumption."""

import re
from collections import defaultdict
from dataclasses import dataclass

from vnfr_bench.problem import InputError

_MOST_MISTAKES = 200
_MOST_ROWS_NAMED = 8
_PROSE = re.compile(r"note|comment|remark|descri|read ?me|about|^export summary$", re.IGNORECASE)


@dataclass(frozen=True)
class Assumption:
    """A default that was used, or something that was derived: in one line, and case by case."""

    summary: str
    details: tuple[str, ...] = ()
    is_doubtful: bool = False
    """It may have changed what the tables were meant to say, so it stands beside the verdict."""


class Remarks:
    def __init__(self) -> None:
        self._mistakes: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        self._assumed: dict[str, dict[str, None]] = defaultdict(dict)
        self._doubtful: set[str] = set()

    def mistake(self, problem: str, sheet: str = "", row: int = 0, column: str = "") -> None:
        """The same mistake in several rows of a column is told once."""
        rows = self._mistakes[sheet, column, problem]
        if row and row not in rows[-1:]:
            rows.append(row)
        if len(self._mistakes) >= _MOST_MISTAKES:
            raise InputError(self._listing(f"reading stopped after {_MOST_MISTAKES} mistakes"))

    def assume(self, summary: str, detail: str | None = None) -> None:
        details = self._assumed[summary]
        if detail is not None:
            details[detail] = None

    def doubt(self, summary: str, detail: str) -> None:
        self._doubtful.add(summary)
        self.assume(summary, detail)

    def leave_unread(self, kind: str, name: str, place: str) -> None:
        """Say that the table or the column of this ``name`` is not read."""
        if _PROSE.search(name):
            self.assume("Notes are not read", place)
        else:  # it may hold risks or bounds, without which "survives" says less than it seems to
            self.doubt(f"Other {kind} are not read", place)

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        entries = self._assumed.items()
        return tuple(
            Assumption(text, tuple(details), text in self._doubtful) for text, details in entries
        )

    def require_no_mistakes(self) -> None:
        if self._mistakes:
            raise InputError(self._listing(f"{len(self._mistakes)} mistakes"))

    def _listing(self, title: str) -> str:
        sheets = list(dict.fromkeys(sheet for sheet, *_ in self._mistakes))
        ordered = sorted(self._mistakes.items(), key=lambda m: (sheets.index(m[0][0]), m[1][:1]))
        lines = [
            ": ".join(
                filter(None, (", ".join(filter(None, (sheet, _rows(rows), column))), problem))
            )
            for (sheet, column, problem), rows in ordered
        ]
        return lines[0] if len(lines) == 1 else "\n  ".join([title, *lines])


def _rows(rows: list[int]) -> str:
    named = ", ".join(map(str, rows[:_MOST_ROWS_NAMED]))
    more = f" and {len(rows) - _MOST_ROWS_NAMED:,} more" * (len(rows) > _MOST_ROWS_NAMED)
    return f"row{'s' * (len(rows) > 1)} {named}{more}" if rows else ""
