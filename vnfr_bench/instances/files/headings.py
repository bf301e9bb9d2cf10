"""What a column's heading, or an attribute's name, stands for, and in which unit."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from unicodedata import normalize

from vnfr_bench.instances.files.units import (
    OF_RESOURCES,
    Dimension,
    dimension_of,
    factor,
    speaks_of,
)

_BRACKETED = re.compile(r"(.*?)[(\[]\s*(?:in )?([^()\[\]]*?)\s*[)\]][\s*:]*", re.DOTALL)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+|\d+")
_UNIT_WORDS = ("unit", "units", "uom")
DIRECTIONS = ("fwd", "forward", "bwd", "backward", "rev", "reverse")
_FILLERS = frozenset(("link", "edge", "fiber", "fibre", "propagation", "total", "in", *DIRECTIONS))
_PLACES = (
    "node", "site", "end", "endpoint", "city", "router", "location", "pop", "id", "name", "side",
    "termination",
)  # fmt: skip
INVENTORY_RATES = ("commitrate", "portspeed")
"""NetBox's names for a circuit's capacity. It exports them in kbit/s, and may not say so."""


@dataclass(frozen=True, eq=False)
class Field:
    """Something that a column can hold. The ``aliases`` have no spaces, the preferred first."""

    name: str
    aliases: tuple[str, ...] = ()
    dimension: Dimension | None = None

    @property
    def spellings(self) -> tuple[str, ...]:
        return self.name.replace("_", ""), *self.aliases


@dataclass(frozen=True)
class Heading:
    """``text`` as written, and what it means. ``rank`` is lower for a surer name."""

    text: str
    field: Field
    rank: int
    unit: str = ""
    gives_units: bool = False
    """Its cells are not amounts of the field, but their units."""
    is_unit_implied: bool = False
    """The text states no unit, and ``unit`` is the one that such a column usually has."""


def _end(name: str, words: str, letters: str) -> Field:
    """A letter or a digit names an end only beside a word such as "node": A may be a site."""
    sure = words.split()
    beside = [*words.split(), name, *letters.split()]
    joined = (text for end in beside for place in _PLACES for text in (end + place, place + end))
    return Field(name, (*sure, *joined))


FROM = _end("from", "source src origin start tail u", "a 1")
TO = _end("to", "target destination dest dst end head v", "z b 2")
LATENCY = Field("latency", ("delay",), "time")
LENGTH = Field("length", ("distance", "dist", "len"), "length")
UNIT_COST = Field("unit_cost", ("cost", "routingcost", "costperunit", "unitprice"))
LON = Field("lon", ("longitude", "lng", "long"))
LAT = Field("lat", ("latitude",))


def words_of(text: str) -> list[str]:
    """In lower case: "LinkFwdCap", "link_fwd_cap" and "Link fwd cap" have the same."""
    return [word.casefold() for word in _WORD.findall(text[:100])]


@lru_cache(maxsize=4096)
def interpret(text: str, fields: tuple[Field, ...]) -> Heading | None:
    """Both "Latency (ms)" and "latencyms" are the latency, in ms. So is "ms" alone."""
    bracketed = _BRACKETED.fullmatch(start := normalize("NFKC", text[:200]).strip()[:100])
    name, unit = (bracketed[1], bracketed[2]) if bracketed else (start, "")
    if found := _named(name, fields):
        if not unit and "".join(words_of(name)) in INVENTORY_RATES:
            return Heading(text, *found, "kbit/s", is_unit_implied=True)
        return Heading(text, *found, unit)
    words = words_of(name)
    if words and words[-1] in _UNIT_WORDS and (found := _named(" ".join(words[:-1]), fields)):
        return Heading(text, *found, gives_units=True)
    for cut in range(1, len(name)):
        unit_after = name[cut:].strip(" _-,:")
        if (found := _named(name[:cut], fields)) and _is_unit_of(found[0], unit_after):
            return Heading(text, *found, unit_after)
    bare = (name or unit).strip()
    for field in fields if len(bare) > 1 else ():
        # A column "year" is more likely a date than a time between failures, and "GB" may be either
        # memory or storage.
        is_plain = field.dimension not in (None, "duration", *OF_RESOURCES)
        if is_plain and dimension_of(bare) == field.dimension:
            return Heading(text, field, len(field.spellings), bare)
    return None


def is_unit_column(text: str) -> bool:
    """A column that is only called "unit" speaks for whichever quantity its cells fit."""
    return "".join(words_of(text)) in _UNIT_WORDS


def misspelt(text: str, absent: Sequence[Field]) -> Field | None:
    """The missing field that an unknown heading comes close to."""
    bracketed = _BRACKETED.fullmatch(text[:100])
    names = {field.spellings[0]: field for field in absent}
    typed = "".join(words_of(bracketed[1] if bracketed else text))
    nearest = get_close_matches(typed, names, n=1, cutoff=0.8)
    return names[nearest[0]] if nearest else None


def stated_units(cells: Mapping[str, str], fields: tuple[Field, ...]) -> dict[Field, str]:
    """The units that a row's own cells, or a graph's own attributes, give to fields."""
    units = {
        field: cell
        for text, cell in cells.items()
        if is_unit_column(text)
        for field in fields
        if field.dimension and speaks_of(field.dimension, cell)
    }
    headings = ((interpret(text, fields), cell) for text, cell in cells.items() if cell)
    return units | {
        heading.field: cell for heading, cell in headings if heading and heading.gives_units
    }


def best_first(texts: Iterable[str], fields: tuple[Field, ...]) -> dict[Field, list[Heading]]:
    """For each field, the headings that hold it."""
    found: dict[Field, list[Heading]] = {}
    headings = (interpret(text, fields) for text in texts)
    of_values = (heading for heading in headings if heading and not heading.gives_units)
    for heading in sorted(of_values, key=lambda heading: heading.rank):
        found.setdefault(heading.field, []).append(heading)
    return found


def _is_unit_of(field: Field, text: str) -> bool:
    return field.dimension is not None and factor(field.dimension, text) is not None


def _named(name: str, fields: tuple[Field, ...]) -> tuple[Field, int] | None:
    words = words_of(name)
    ranks = _ranks(fields)
    bare = "".join(word for word in words if word not in _FILLERS)
    found = ranks.get("".join(words)) or ranks.get(bare) or ranks.get(bare.removeprefix("link"))
    if found and found[0].dimension in OF_RESOURCES and "total" in words:
        return None  # a site's total is not what it has free
    return found


@lru_cache(maxsize=64)
def _ranks(fields: tuple[Field, ...]) -> dict[str, tuple[Field, int]]:
    return {
        spelling: (field, rank)
        for field in reversed(fields)
        for rank, spelling in reversed(list(enumerate(field.spellings)))
    }
