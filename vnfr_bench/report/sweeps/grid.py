"""A figure with equal boxes in rows and columns, and a legend beneath. Lengths are in inches.

The margins are worked out beforehand, which is much quicker than matplotlib's own layout.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from vnfr_bench.report import style

Box = tuple[float, float, float, float]
"""Left, bottom, width and height, as shares of the figure."""

_TITLES = 0.42
_RIGHT = 0.12
_LEGEND_ROW = 0.18
_LONGEST_ENTRY = 56


@dataclass(frozen=True)
class Margins:
    left: float
    between: float
    below: float


@contextmanager
def grid_figure(
    width: float, box_height: float, shape: tuple[int, int], margins: Margins
) -> Iterator[tuple[Figure, list[Box]]]:
    rows, columns = shape
    row = _TITLES + box_height + margins.below
    step = (width - margins.left - _RIGHT + margins.between) / columns
    with style.figure(width, rows * row) as figure:
        figure.set_layout_engine(None)
        yield figure, [
            (
                (margins.left + column * step) / width,
                (below + margins.below / row) / rows,
                (step - margins.between) / width,
                box_height / row / rows,
            )
            for below in reversed(range(rows))
            for column in range(columns)
        ]  # fmt: skip


def legend(figure: Figure, entries: Mapping[str, Mapping[str, Any]]) -> None:
    """Extend the figure by a legend, from each entry's text and the keywords of its line."""
    handles = [Line2D([], [], **line) for line in entries.values()]
    # Older matplotlib drops a label that starts with an underscore.
    labels = [f" {style.plain(text, _LONGEST_ENTRY)}" for text in entries]
    widths = [0.6 + style.inches_wide([text], 8, _LONGEST_ENTRY) for text in entries]
    width, height = figure.get_size_inches()
    rows = 1 if sum(widths) < width - 0.2 else math.ceil(len(labels) / max(1, width // max(widths)))
    room = 0.08 + _LEGEND_ROW * rows
    figure.set_figheight(height + room)
    if not (has_layout := figure.get_layout_engine() is not None):
        kept = height / (height + room)
        for axes in figure.axes:
            x, y, wide, high = axes.get_position().bounds
            axes.set_position((x, 1 - (1 - y) * kept, wide, high * kept))
    place: Any = "outside lower center" if has_layout else "lower center"
    columns = math.ceil(len(labels) / rows)
    figure.legend(handles, labels, loc=place, ncols=columns, columnspacing=1.4)
