"""One panel of the map's figure: the network in grey, to draw routes, marks and names on."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import sqrt
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from vnfr_bench.problem import Hop, Instance, link_of
from vnfr_bench.report import style
from vnfr_bench.report.fonts import BUNDLED
from vnfr_bench.report.plans.map.layout import Positions, place_labels
from vnfr_bench.report.plans.map.symbols import LINES, MARKS, Line, Mark

Key = dict[str, dict[str, Any]]
"""A legend: each entry's text, and the keywords of its line."""

_POINTS_A_PIXEL = 0.55
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "cross": "x"}
_FONT_SIZE = 7
_MOST_LABELS = 120


def mark_style(mark: Mark) -> dict[str, Any]:
    """The keywords for ``Axes.plot``."""
    size = 2 * mark.radius * _POINTS_A_PIXEL
    return {
        "marker": _MARKERS[mark.shape],
        "ms": size / sqrt(2) if mark.shape == "diamond" else size,  # it goes by a diamond's side
        "mfc": mark.fill,
        "mec": mark.stroke,
        "mew": mark.width * _POINTS_A_PIXEL,
    }


def line_style(line: Line) -> dict[str, Any]:
    """The keywords for any of matplotlib's lines, whose dashes are multiples of the width."""
    dashes = tuple(length / line.width for length in line.dashes)
    return {
        "color": line.color,
        "lw": line.width * _POINTS_A_PIXEL,
        "ls": (0, dashes) if dashes else "-",
    }


class Canvas:
    """It remembers what has been drawn, so that routes and names can keep clear of it."""

    def __init__(self, axes: Axes, instance: Instance, positions: Positions) -> None:
        self.axes = axes
        self._positions = positions
        self._radii = dict.fromkeys(positions, 2.0)
        self._busy: list[Hop] = []
        self._arrows: Counter[Hop] = Counter()
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set(visible=True, color=style.FAINT, linewidth=0.6)
        links = self._segments(dict.fromkeys(map(link_of, instance.arc)))
        axes.add_collection(LineCollection(links, zorder=1, **line_style(LINES["link"])))
        dot = replace(MARKS["site"], radius=2) if len(positions) > _MOST_LABELS else MARKS["site"]
        self.mark([site.id for site in instance.sites], dot)

    def frame(self, nodes: Iterable[str]) -> None:
        """Show ``nodes``, undistorted, with a margin for their names."""
        aspect = self.axes.bbox.height / self.axes.bbox.width
        points = np.array([self._positions[node] for node in nodes] or [np.zeros(2)])
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        width, height = np.ptp(points, axis=0)
        half = np.array([1, aspect]) * max(0.62 * width, 0.57 * height / aspect, 0.15)
        left, bottom = centre - half
        right, top = centre + half
        self.axes.set(xlim=(left, right), ylim=(bottom, top))

    def links(self, links: Iterable[Hop], **look: Any) -> None:
        links = list(links)
        self._busy += links
        lines = LineCollection(self._segments(links), capstyle="round", zorder=2, **look)
        self.axes.add_collection(lines)

    def route(self, hops: Iterable[Hop], **look: Any) -> None:
        """An arrow for each hop. Those that share an arc bend further and further to its right."""
        for hop in hops:
            self._arrows[hop] += 1
            self._busy.append(hop)
            arrow = FancyArrowPatch(
                *self._segments([hop])[0],
                connectionstyle=f"arc3,rad={min(0.8, 0.15 * self._arrows[hop])}",
                arrowstyle="-|>", mutation_scale=9, shrinkA=3, shrinkB=4, zorder=3, **look,
            )  # fmt: skip
            self.axes.add_patch(arrow)

    def mark(self, places: Iterable[str | Hop], mark: Mark, text: str = "") -> None:
        """Put a mark on each site, or in the middle of each link, with ``text`` within it."""
        points = []
        for place in places:
            if isinstance(place, str):
                self._radii[place] = max(self._radii[place], mark.radius * _POINTS_A_PIXEL)
                points.append(self._positions[place])
            else:
                points.append(np.mean(self._segments([place])[0], axis=0))
        self.axes.plot(*np.reshape(points, (-1, 2)).T, linestyle="", zorder=4, **mark_style(mark))
        for x, y in points if text else ():
            self.axes.text(x, y, text, c=mark.ink, size=6.5, weight="bold", family=BUNDLED,
                           ha="center", va="center_baseline", zorder=5)  # fmt: skip

    def legend(self, key: Key) -> None:
        handles = [Line2D([], [], **line) for line in key.values()]
        self.axes.legend(handles, key, loc="upper right", bbox_to_anchor=(1, 0))

    def label(self, labels: Mapping[str, list[str]]) -> None:
        """Write lines of text beside nodes, earlier ones first. Call it last."""
        index = {node: row for row, node in enumerate(self._positions)}
        texts = {
            index[node]: self.axes.annotate(
                "\n".join(style.plain(line, 28) for line in lines),
                tuple(self._positions[node]), (0, 0), textcoords="offset points",
                size=_FONT_SIZE, ha="center", va="center", zorder=6, linespacing=1.05,
                bbox={"boxstyle": "round,pad=0.08", "fc": "white", "ec": "none", "alpha": 0.75},
            )
            for node, lines in list(labels.items())[:_MOST_LABELS]
        }  # fmt: skip
        to_points = 72 / self.axes.figure.dpi
        ends = np.array(self._segments(self._busy)).reshape(-1, 2, 2)
        along = np.linspace(ends[:, 0], ends[:, 1], 60 if len(ends) < 300 else 10).reshape(-1, 2)
        nodes = np.array([*self._positions.values()]).reshape(-1, 2)
        offsets = place_labels(
            self.axes.transData.transform(nodes) * to_points,
            np.array([*self._radii.values()]),
            {
                row: np.multiply(text.get_window_extent().size, to_points)
                for row, text in texts.items()
            },
            self.axes.transData.transform(along) * to_points,
            self.axes.bbox.get_points() * to_points,
        )
        for row, text in texts.items():
            if row in offsets:
                text.xyann = tuple(offsets[row])
            else:
                text.remove()

    def _segments(self, hops: Iterable[Hop]) -> list[Any]:
        return [(self._positions[tail], self._positions[head]) for tail, head in hops]
