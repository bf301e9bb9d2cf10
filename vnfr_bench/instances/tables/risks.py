"""Collects the risks that the tables name. A slip in a name would split one, so it is checked."""

import re
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches

from vnfr_bench.instances.files.headings import Field
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, shown
from vnfr_bench.instances.tables.names import (
    COMMAS,
    SAME_NAME,
    Spellings,
    is_quoted,
    loose,
    skeleton,
    split,
    unquoted,
)
from vnfr_bench.instances.tables.reliability import Reliability
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import Hop, Risk

_ANSWERS = re.compile(
    r"no?|no risks?|none|nil|n/?a|not applicable|false|0|[-–—/]+|nein|keine?s?|non|aucune?|ninguno"
    r"|y|yes|true|x|ja|oui|s[ií]|✓|\?+|tb[acd]|unknown",
    re.IGNORECASE,
)
_MOST_COMPARED = 300


class Risks:
    def __init__(self, were_written: bool = False) -> None:
        """Tables that ``were_written`` from an instance may hold any name, and must still open."""
        self.links: dict[str, list[Hop]] = defaultdict(list)
        self.sites: dict[str, list[str]] = defaultdict(list)
        self.unavailability: dict[str, float] = {}
        self._were_written = were_written
        self._names: dict[str, None] = {}
        self._spellings = Spellings()
        self._by_skeleton: dict[str, str] = {}
        self._broken: list[tuple[Row, str]] = []

    def names_in(self, row: Row) -> list[str]:
        """Those that the row's ``risks`` cell lists."""
        if "\n" in (cell := row.read(layout.RISKS, shown) or ""):
            self._broken.append((row, cell))
        parts = filter(unquoted, split(cell, COMMAS))
        return list(dict.fromkeys(self._name(row, layout.RISKS, part) for part in parts))

    def subject_of(self, row: Row) -> str | None:
        """The one that a row of ``risks`` or ``risk_members`` is about."""
        return row.name(layout.RISK) and self._name(row, layout.RISK, shown(row.cell(layout.RISK)))

    def finished(self, remarks: Remarks, reliability: Reliability) -> list[Risk]:
        for row, cell in self._broken:
            whole = self._by_skeleton.get(skeleton(cell))
            if whole and sum(bool(skeleton(part)) for part in split(cell, COMMAS)) > 1:
                problem = f"a line break splits {whole!r} into two risks; write it on one line"
                row.mistake(problem, layout.RISKS)
        risks = []
        for name in self._names:
            down = reliability.or_never(self.unavailability.get(name), "risk", name)
            risks.append(Risk(name, tuple(self.links[name]), tuple(self.sites[name]), down))
            if not (self.links[name] or self.sites[name]):
                remarks.doubt("A risk that no link or site belongs to changes nothing", name)
        lonely = [risk.id for risk in risks if len(risk.links) + len(risk.nodes) == 1]
        for name in (name for name in lonely if name not in self.unavailability):
            remarks.assume("A risk with one member adds nothing to its own failure", name)
        for pair in self._near_misses(lonely[:_MOST_COMPARED]):
            remarks.doubt("Risks whose names are nearly alike fail apart", " and ".join(pair))
        return risks

    def _name(self, row: Row, of: Field, text: str) -> str:
        name = self._spellings.first(text)
        first = self._by_skeleton.setdefault(skeleton(name), name)
        is_exact = is_quoted(text) or (self._were_written and of is layout.RISK)
        if not is_exact and is_answer(name):
            cure = "leave the cell empty, or give the risk a fuller name"
            self._object(row, of, f"{name!r} reads as an answer, and not as a risk's name", cure)
        elif first != name and not is_quoted(text) and (is_exact or loose(first) != loose(name)):
            cure = "spell them alike, or make them differ more"
            self._object(row, of, f"{name!r} and {first!r} may be one risk or two", cure)
        elif not is_exact and first != name:
            row.sheet.remarks.assume(SAME_NAME, f"{name!r} is {first!r}")
            name = first
        self._names[name] = None
        return name

    def _object(self, row: Row, of: Field, problem: str, cure: str) -> None:
        if self._were_written:
            row.sheet.remarks.doubt("Each name in risks is a risk of its own", problem)
        else:
            row.mistake(f"{problem}; {cure}", of)

    def _near_misses(self, names: list[str]) -> Iterator[list[str]]:
        """Names that differ in a number or a lone letter, as duct 1 and duct 2, are meant to."""

        def labels(name: str) -> tuple[str, ...]:
            return tuple(re.findall(r"\d+|\b\w\b", name.casefold()))

        alike = defaultdict(list)
        for name in self._names:
            alike[labels(name)].append(name)
        for name in names:
            others = [other for other in alike[labels(name)][:_MOST_COMPARED] if other != name]
            for near in get_close_matches(name[:100], others, n=1, cutoff=0.85):
                yield sorted(map(repr, (name, near)))


def is_answer(name: str) -> bool:
    """As to the question "any risks?"."""
    return bool(_ANSWERS.fullmatch(name))
