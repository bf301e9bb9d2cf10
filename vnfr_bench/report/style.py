"""The look that all figures share, and how they are saved."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from vnfr_bench.instances import write_atomically
from vnfr_bench.report.fonts import BUNDLED, families_for, usual_family

# Okabe and Ito's palette, which readers with colour blindness can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
INK = "#1A1A1A"
GREY = "#666666"
FAINT = "#DDDDDD"

_RC: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 9,
    "axes.titley": 1.0,
    "figure.dpi": 200,
    "font.size": 8.5,
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 1.3,
    "lines.markersize": 5,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "vnfr_bench",  # else the ids in an SVG are random
}
_UNDATED: dict[str, dict[str, None]] = {
    ".png": {"Software": None},
    ".pdf": {"CreationDate": None},
    ".svg": {"Date": None},
}
_QUICK: dict[str, dict[str, Any]] = {".png": {"pil_kwargs": {"compress_level": 3}}}
_STAMP = ContextVar("stamp", default="")


@dataclass(frozen=True)
class Look:
    """How one method is drawn. Marker and dashes tell methods apart without the colour."""

    color: str
    marker: str
    linestyle: str

    @property
    def line(self) -> dict[str, Any]:
        """Keywords for ``Axes.plot``."""
        return {"color": self.color, "marker": self.marker, "linestyle": self.linestyle}


LOOKS = {"ilp": Look(BLUE, "s", "-"), "dc": Look(ORANGE, "o", "--"), "paths": Look(INK, "D", "-.")}


def looks(methods: Iterable[str]) -> dict[str, Look]:
    """A look for each method. The built-in methods always get the same one."""
    methods = list(dict.fromkeys(methods))
    unused = [look.color for method, look in LOOKS.items() if method not in methods]
    colors = [GREEN, PURPLE, RED, SKY, *unused, GREY]
    spare = map(Look, cycle(colors), cycle("vP<>Xhpd*"), cycle([":", "-", "--", "-."]))
    return {method: LOOKS.get(method) or next(spare) for method in methods}


@contextmanager
def figure(width: float = 7.0, height: float = 3.4) -> Iterator[Figure]:
    """An empty figure, in inches, to draw on and save within the block.

    It never touches pyplot, and the caller's matplotlib settings neither show in it nor change.
    """
    fonts = {"font.family": [usual_family()]}
    with matplotlib.style.context(["default", _RC, fonts]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        empty = Figure(figsize=(width, height), layout="constrained")
        FigureCanvasAgg(empty)
        yield empty


@contextmanager
def stamping(stamp: str) -> Iterator[None]:
    """Within the block, saved figures carry ``stamp`` among their metadata."""
    token = _STAMP.set(stamp)
    try:
        yield
    finally:
        _STAMP.reset(token)


def save(
    figure: Figure, stem: str | Path, suffixes: Iterable[str] = (".png", ".pdf")
) -> tuple[Path, ...]:
    """Write ``stem`` with each suffix, atomically. The same figure gives the same bytes."""
    if (families := matplotlib.rcParams["font.family"])[1:]:
        for text in figure.findobj(Text):  # a title is made before its words are known
            if text.get_fontweight() == "normal":  # the further fonts have no other
                text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *families])))
        if set(families[1:]) - {BUNDLED}:
            matplotlib.rcParams["pdf.fonttype"] = 3  # Type 42 can only hold TrueType outlines
    if engine := figure.get_layout_engine():  # it is slow, and once serves all formats
        engine.execute(figure)
        figure.set_layout_engine(None)
    paths = []
    stamp = _STAMP.get()
    for suffix in suffixes:
        data = io.BytesIO()
        metadata = _UNDATED[suffix.lower()] | ({"Keywords": stamp} if stamp else {})
        figure.savefig(data, format=suffix[1:].lower(), metadata=metadata, **_QUICK.get(suffix, {}))
        paths.append(Path(f"{stem}{suffix}"))
        write_atomically(paths[-1], data.getvalue())
    return tuple(paths)


def plain(text: str, longest: int = 40) -> str:
    """Users' text as a label: on one line, cut in the middle if long, never read as mathtext.

    Call it within ``figure``, whose fonts it extends by those that the text needs.
    """
    if families := [
        family for family in families_for(text) if family not in matplotlib.rcParams["font.family"]
    ]:
        matplotlib.rcParams["font.family"] += list(dict.fromkeys(families))
    return _cut(text, longest).replace("$", r"\$")


def inches_wide(texts: Iterable[str], size: float, longest: int = 40) -> float:
    """Of the widest of these labels. Letters of other scripts count as square."""
    font = FontProperties(family=BUNDLED, size=size)
    shown = (_cut(text, longest) for text in texts)
    narrow = (re.sub(r"[^ -\u04ff]", "W", text) for text in shown)
    points = (text_to_path.get_text_width_height_descent(text, font, False)[0] for text in narrow)
    return max(points, default=0.0) / 72


def _cut(text: str, longest: int) -> str:
    text = "".join(character if character.isprintable() else " " for character in text)
    if len(text) > longest:
        return f"{text[: longest // 3]}…{text[longest // 3 + 1 - longest :]}"
    return text


def decimal_ticks(axis: Axis, between: tuple[int, ...] = (2, 5)) -> None:
    """Label a logarithmic axis 0.1, 1, 10, and ``between`` where it is short. Call it last."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1,) if high > 200 * low else (1, *between)))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axis.set_minor_locator(NullLocator())
