"""Several sites in one cell, with commas between. A site's own name may hold a comma too."""

from collections.abc import Iterable, Iterator, Sequence

from vnfr_bench.instances.files.headings import Field
from vnfr_bench.instances.tables.cells import Row, shown
from vnfr_bench.instances.tables.names import COMMAS, Names, is_quoted, quoted, split
from vnfr_bench.problem import InputError

_MOST_PARTS_OF_A_NAME = 5
_ONE_SITE = "Names that together spell a site are that one site; put each in quotes to list them"


def sites_in(row: Row, of: Field, sites: Names | None, needed: bool = True) -> tuple[str, ...]:
    """Each once, in the cell's order. Nothing, if any is wrong."""
    names = row.read(of, lambda text: _names(row, shown(text), sites), needed) or []
    found = [row.attempt(of, name, sites) for name in names]
    return () if None in found else tuple(dict.fromkeys(filter(None, found)))


def site_list(names: Iterable[str], sites: Iterable[str]) -> str:
    """The cell from which ``sites_in`` gives these ``names`` back."""
    names = list(names)
    could_join = len(names) > 1 and any(map(COMMAS.search, sites))
    return ", ".join(quoted(name, always=could_join) for name in names)


def _names(row: Row, text: str, sites: Names | None) -> list[str]:
    if sites is None:
        return [text]
    if sites.fits(text):
        _doubt_if_several(row, text, sites)
        return [text]
    if text.startswith("[") and text.endswith("]") and not sites.fits(split(text, COMMAS)[0]):
        text = text[1:-1]  # as on the command line
    if not (parts := [part for part in split(text, COMMAS) if part]):
        raise InputError("it names no site; write one, or several with commas between")
    names = list(_rejoined(parts, sites))
    for name in names:
        _doubt_if_several(row, name, sites)
    return names


def _rejoined(parts: Sequence[str], sites: Names) -> Iterator[str]:
    """Parts that together are a site's name, as Paris and TX may be, become one again."""
    start = 0
    while start < len(parts):
        ends = range(min(len(parts), start + _MOST_PARTS_OF_A_NAME), start + 1, -1)
        runs = ((comma.join(parts[start:end]), end) for end in ends for comma in (", ", ","))
        name, start = next(
            ((name, end) for name, end in runs if sites.fits(name)), (parts[start], start + 1)
        )
        yield name


def _doubt_if_several(row: Row, name: str, sites: Names) -> None:
    if not is_quoted(name) and COMMAS.search(name) and all(map(sites.fits, split(name, COMMAS))):
        row.sheet.remarks.doubt(_ONE_SITE, f"{row.sheet.title}: row {row.number}: {name}")
