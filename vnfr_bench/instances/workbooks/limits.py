"""How many cells a workbook may expand to. A few bytes can stand for millions of them."""

from dataclasses import dataclass

from vnfr_bench.problem import InputError

MOST_COLUMNS = 200
MOST_CELLS = 10_000_000
MOST_MERGED_CELLS = 500_000
FREE_COPIES = 100_000
COPIES_PER_STORED_CELL = 10


class TooLargeError(InputError):
    """No further sheet of the workbook is worth reading."""


@dataclass
class CellCount:
    """It counts over all the sheets of one workbook. Readers tell it before they expand cells."""

    spanned: int = 0
    stored: int = 0
    copies: int = 0
    merged: int = 0

    def add_spanned(self, count: int) -> None:
        """The empty cells to the left of a filled one take room too."""
        self.require_room(count)
        self.spanned += count

    def require_room(self, count: int) -> None:
        if self.spanned + count > MOST_CELLS:
            raise TooLargeError(
                f"it spans more than {MOST_CELLS:,} cells, which is the limit for all sheets "
                "together; delete the unused rows and columns"
            )

    def add_repeated(self, stored: int, expanded: int) -> None:
        """An .ods file stores a run of equal cells once. A large table may have many such runs."""
        self.stored += stored
        self.copies += expanded - stored
        limit = FREE_COPIES + COPIES_PER_STORED_CELL * self.stored
        if self.copies > limit:
            raise TooLargeError(
                f"its repeated rows and columns stand for {self.copies:,} cells, and the limit "
                f"for this file is {limit:,}; delete the cells that were filled by mistake"
            )

    def add_merged(self, count: int) -> None:
        self.merged += count
        if self.merged > MOST_MERGED_CELLS:
            raise TooLargeError(
                f"too many of its cells are merged (the limit is {MOST_MERGED_CELLS:,}); "
                "unmerge them"
            )
