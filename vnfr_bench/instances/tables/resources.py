"""What sites have free and instances need: the usual three in columns, and any other by name."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from vnfr_bench.instances.files.headings import Field
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet, is_first
from vnfr_bench.instances.tables.names import SAME_NAME, Names, is_quoted, loose, skeleton
from vnfr_bench.instances.tables.remarks import Assumption
from vnfr_bench.problem import Instance
from vnfr_bench.problem.network import SLOTS

_NO_LIMIT = re.compile(r"unlimited|no limit|inf(inite|inity)?|∞", re.IGNORECASE)


class Resources:
    """It holds the sheet of further resources, and adds a row's own columns to it."""

    def __init__(
        self, further: Sheet, sites: Names | None, types: Names | None, were_written: bool
    ) -> None:
        """Tables that ``were_written`` from an instance may hold any name, and must still open."""
        self._were_written = were_written
        self._by_skeleton: dict[str, str] = {}
        self._further: dict[tuple[Field, str], dict[str, float]] = defaultdict(dict)
        seen: dict[tuple[Field, str, str], int] = {}
        for row in further.rows():
            resource = self._name_in(row)
            amount = row.factor(layout.AMOUNT, needed=True)
            if resource == SLOTS:
                row.mistake("slots have a column in sites; give them there", layout.RESOURCE)
                continue
            if row.has(layout.SITE) == row.has(layout.FUNCTION):
                row.mistake(
                    "name either a site that has it or a function that needs it", layout.SITE
                )
                continue
            kind = layout.SITE if row.has(layout.SITE) else layout.FUNCTION
            owner = row.reference(kind, sites if kind is layout.SITE else types)
            if resource is None or owner is None or amount is None:
                continue
            if is_first(seen, (kind, owner, resource), row, f"{resource} of {owner}", kind):
                self._further[kind, owner][resource] = amount

    def _name_in(self, row: Row) -> str | None:
        """A resource exists by being named, so a slip in its name would lift a limit."""
        if (name := row.name(layout.RESOURCE)) is None:
            return None
        first = self._by_skeleton.setdefault(skeleton(name), name)
        if first == name or is_quoted(row.cell(layout.RESOURCE)):
            return name
        problem = f"{name!r} and {first!r} may be one resource or two"
        if self._were_written:
            row.sheet.remarks.doubt(
                "Each name in further_resources is a separate resource", problem
            )
        elif loose(first) == loose(name):
            row.sheet.remarks.assume(SAME_NAME, f"{name!r} is {first!r}")
            return first
        else:
            row.mistake(f"{problem}; spell them alike, or make them differ more", layout.RESOURCE)
        return name

    def of_site(self, row: Row, name: str) -> dict[str, float]:
        """An empty cell is no limit. A dash or "none" may have been meant for 0."""
        limited = [of for of in layout.RESOURCES if not _NO_LIMIT.fullmatch(row.cell(of))]
        _doubt_marks(row, limited, "no limit; write 0 for none", name)
        return _amounts(row, limited, self._further[layout.SITE, name])

    def of_function(self, row: Row, name: str) -> dict[str, float]:
        """An empty cell is no need. One that says n/a may stand for a need that is not known."""
        _doubt_marks(row, layout.RESOURCES, "0", name)
        return _amounts(row, layout.RESOURCES, self._further[layout.FUNCTION, name])


def _amounts(row: Row, columns: Sequence[Field], further: dict[str, float]) -> dict[str, float]:
    amounts = {}
    for of in columns:
        if (amount := row.amount(of)) is not None:
            amounts[of.name] = amount
            if of.name in further:
                row.mistake("further_resources gives it too; give it once", of)
    return amounts | further


def _doubt_marks(row: Row, columns: Sequence[Field], meaning: str, name: str) -> None:
    for of in columns:
        if (mark := row.cell(of)) and not row.has(of):
            where = f"In {row.sheet.layout.name}, {of.name}"
            row.sheet.remarks.doubt(f"{where} of {mark!r} is taken as {meaning}", name)


def unmatched(instance: Instance) -> Iterator[Assumption]:
    """A resource limits a plan only if some site lists it and some function needs it."""
    listed = {name for node in instance.sites for name in node.resources}
    needed = {name for type_ in instance.functions for name, need in type_.needs.items() if need}
    cases = {
        "Functions need a resource that no site lists, so it limits nothing": needed - listed,
        "Sites list a resource that no function needs, so it limits nothing": listed - needed,
    }
    for summary, names in cases.items():
        if names:
            yield Assumption(summary, tuple(sorted(names)), is_doubtful=True)
