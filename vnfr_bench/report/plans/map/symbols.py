"""The marks, lines and colours of a map, and what its key says of each. Lengths are in pixels."""

from dataclasses import dataclass
from typing import Literal

INK = "#1a1a1a"
RED = "#c8361d"
_WHITE = "#ffffff"
_BLUE = "#0072b2"
_ORANGE = "#e69f00"
_GREEN = "#009e73"
_PINK = "#b5569a"
_VIOLET = "#6a51a3"


@dataclass(frozen=True)
class Mark:
    meaning: str
    shape: Literal["circle", "square", "diamond", "cross"]
    radius: float
    fill: str
    stroke: str
    width: float = 1.2
    """Of the stroke."""
    ink: str = INK
    """The colour of any text within it."""
    dashes: tuple[int, ...] = ()
    hint: str = ""
    """What the key adds on a screen."""


@dataclass(frozen=True)
class Line:
    meaning: str
    color: str
    width: float
    dashes: tuple[int, ...] = ()


@dataclass(frozen=True)
class Band:
    """The colour of the links whose backups use up to ``share`` of the free bandwidth."""

    meaning: str
    color: str
    share: float


MARKS = {
    "site": Mark("site", "circle", 3.5, _WHITE, "#6b747c"),
    "runs": Mark("runs functions today", "circle", 6, INK, _WHITE, ink=_WHITE),
    "extended": Mark("new instances at an open site", "square", 9, _BLUE, _WHITE, ink=_WHITE),
    "opened": Mark("new instances at a newly opened site", "diamond", 12, _ORANGE, INK),
    "modules": Mark("modules on a link", "circle", 9, _WHITE, _VIOLET, 2, ink=_VIOLET),
    "vacated": Mark("vacated site", "cross", 7, "none", INK, 3),
    "host": Mark("backup site", "square", 9, "none", _BLUE, 2.5),
    "oldHost": Mark("its functions leave here", "circle", 12, "none", INK, 1.6, dashes=(3, 3)),
    "otherEnd": Mark("another source or destination", "diamond", 8, "none", _GREEN, 2),
    "instance": Mark("an instance", "square", 4, _WHITE, INK, hint="click to lose it"),
    "risk": Mark("a shared risk", "diamond", 5, _WHITE, _PINK, 1.6, hint="click to make it fail"),
    "weakened": Mark("loses one instance", "circle", 10, RED, _WHITE, ink=_WHITE),
    "failed": Mark("failed", "cross", 7, "none", RED, 4),
}
LINES = {
    "link": Line("link", "#c9ced3", 1.2),
    "unbuilt": Line("could be built, and is not", "#aab1b7", 1.2, (2, 5)),
    "failed": Line("failed", RED, 2, (2, 5)),
    "path": Line("today’s path", "#8d959c", 5),
    "oldPath": Line("today’s path", INK, 1.8, (6, 5)),
    "route": Line("backup route", _BLUE, 2.2),
    "move": Line("functions that move", INK, 2.2, (2, 4)),
}
ROUTE_COLORS = (_BLUE, _GREEN, _PINK, "#b87900", "#3a9bd5", _VIOLET, "#7a5230")
"""For the backups of one chain, in turn."""
BANDS = (
    Band("backups use up to 50% of what is free", "#6db6e3", 0.5),
    Band("up to 90%", "#0b5c94", 0.9),
    Band("nearly full", _ORANGE, 1 + 1e-9),
)
OVERLOADED = Line("overloaded", RED, 4)
"""A link beyond the last band."""
