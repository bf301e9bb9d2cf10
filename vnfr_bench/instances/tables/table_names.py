"""Which sheet or file holds which table, as their names tell."""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches

from vnfr_bench.instances.files.headings import words_of
from vnfr_bench.instances.tables.layout import LAYOUTS, TYPES, Layout
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import InputError

_SUFFIX = re.compile(r"\.(csv|tsv|txt)$", re.IGNORECASE)
_EXPORTED = re.compile(
    r"^(sheet|blatt|feuille|hoja|foglio|blad) ?\d+ ?- ?| ?- ?(table|tabel|tabla)[a-z]* ?\d[\d-]*$",
    re.IGNORECASE,
)
"""Numbers exports a table under its sheet's name and its own, one of which is often the default."""
_SET_ASIDE = re.compile(r"\b(old|former|previous|unused|removed|retired|draft|archived?|no)\b")
_INVENTORY = "netbox"


def choose_titles(
    titles: Sequence[str], hidden: Collection[str], remarks: Remarks
) -> dict[Layout, str]:
    """Each layout's sheet or file, or "" where there is none."""
    chosen = {layout: _only(layout, _named(layout, titles, hidden), remarks) for layout in LAYOUTS}
    _choose_prefixed(chosen, [title for title in titles if title not in hidden], remarks)
    if not any(chosen.values()):
        found = f" (it has {', '.join(map(repr, titles[:10]))})" * bool(titles)
        raise InputError(
            f"it has none of the tables sites, links, functions and chains{found}; "
            "task=template writes an example"
        )

    others = [title for title in titles if title not in chosen.values()]
    for layout in (layout for layout in LAYOUTS if not chosen[layout]):
        keys = {_key(title): title for title in others}
        if near := get_close_matches(_key(layout.name), keys, n=1, cutoff=0.75):
            others.remove(title := keys[near[0]])
            remarks.mistake(f"unknown table {title!r} (did you mean {layout.name!r}?)")
        elif not layout.is_optional:
            remarks.mistake(f"the table {layout.name!r} is missing; task=template shows it")
    for title in others:
        if _key(title) != "notes":
            remarks.leave_unread("tables", title, title + " (hidden)" * (title in hidden))
    return chosen


def _named(layout: Layout, titles: Sequence[str], hidden: Collection[str]) -> list[str]:
    """Those that have the layout's surest name. A hidden sheet gives way to one that is seen."""
    wanted = _key(layout.name)
    ranks = [
        [title for title in titles if _key(title) == name] for name in (wanted, *layout.aliases)
    ]
    # An export puts the workbook's name in front, as in "backbone - sites.csv".
    ranks.append([file for file in filter(_SUFFIX.search, titles) if _after_dash(file) == wanted])
    visible = ([title for title in rank if title not in hidden] for rank in ranks)
    return next(filter(None, (*visible, *ranks)), [])


def _choose_prefixed(chosen: dict[Layout, str], titles: Sequence[str], remarks: Remarks) -> None:
    """Fill the gaps in ``chosen`` with names such as netbox_sites.csv.

    An optional table needs a prefix that a main one has too, since "printer settings" is not ours.
    """
    main = [layout for layout in LAYOUTS if not layout.is_optional or layout is TYPES]
    prefixes = {_INVENTORY}
    for layout in (*main, *(layout for layout in LAYOUTS if layout not in main)):
        if chosen[layout]:
            continue
        matches = {
            title: prefix
            for title in titles
            if title not in chosen.values()
            and (prefix := _prefix(title, layout))
            and (prefix in prefixes or (layout in main and not _SET_ASIDE.search(prefix)))
        }
        if title := _only(layout, list(matches), remarks):
            chosen[layout] = title
            prefixes.add(matches[title])
            remarks.assume("A table is known by the end of its name", f"{title} is {layout.name}")


def _prefix(title: str, layout: Layout) -> str:
    """The words before the layout's name, or "" if the title does not end in that."""
    words = _words(title)
    names = (_key(layout.name), *layout.aliases)
    cuts = (cut for cut in range(1, len(words)) if "".join(words[cut:]) in names)
    return " ".join(words[: next(cuts, 0)]).replace("net box", _INVENTORY)


def _only(layout: Layout, matches: Sequence[str], remarks: Remarks) -> str:
    if len(matches) > 1:
        remarks.mistake(f"{' and '.join(map(repr, matches))} both hold {layout.name}; keep one")
    return matches[0] if matches else ""


def _after_dash(file: str) -> str:
    return _key(file.split("-")[-1])


def _words(title: str) -> list[str]:
    stem = _EXPORTED.sub("", _SUFFIX.sub("", title))
    return [word for word in words_of(stem) if not word.isdigit()]


def _key(title: str) -> str:
    return "".join(_words(title))
