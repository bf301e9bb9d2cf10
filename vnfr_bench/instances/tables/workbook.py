"""A workbook's sheets as tables: where each one's header is, and what lies below it."""

from functools import partial

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.tables.sheets import EMPTY, Finder, Found, Score
from vnfr_bench.instances.workbooks.page import Book, Stored


def workbook_sheets(book: Book, remarks: Remarks) -> dict[str, Finder]:
    def find(title: str, score: Score) -> Found | None:
        page = book[title]()
        if page.formulas:
            remarks.assume("Formulas count by the values that were saved with them", title)
        results = [page.at(*place) for place in page.formulas]
        if results and all(isinstance(cell, Stored) and cell == "0" for cell in results):
            # LibreOffice keeps the stand-ins of a program's file, and drops the sign that they are.
            remarks.doubt("All formulas were saved as 0, so they may need recalculating", title)
        if page.strikes_by_rule:
            remarks.doubt("Rows that a conditional format strikes out count like any other", title)
        lines = sorted(page.rows.items())
        best = max(lines[: grid.MOST_TITLE_ROWS], key=lambda line: score(line[1]), default=None)
        if best is None or not score(best[1]):
            return None if best else EMPTY
        below = [line for line in lines if line[0] > best[0] and not grid.is_comment(line[1])]
        for number in sorted(page.hidden.intersection(dict(below))):
            remarks.doubt("Hidden rows count like any other", f"{title}: row {number}")
        above = (cell for number, cells in lines if number < best[0] for cell in cells)
        return Found(best, below, above="\n".join(above))

    return {title: partial(find, title) for title in book}
