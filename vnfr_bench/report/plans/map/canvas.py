"""One panel of a map: the network in grey, to draw links, routes, nodes and names on."""

from collections import Counter
from collections.abc import Iterable, Mapping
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

Key = dict[str, dict[str, Any]]
"""A legend: each entry's text, and the keywords of its line."""

_PLAIN_NODE = {"marker": "o", "ms": 4, "mfc": "white", "mec": style.GREY, "mew": 0.8}
_FONT_SIZE = 7
_MOST_LABELS = 120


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
        axes.add_collection(LineCollection(links, colors="#CCCCCC", linewidths=0.6, zorder=1))
        sites = [site.id for site in instance.sites]
        self.mark(sites, **_PLAIN_NODE | ({"ms": 2} if len(positions) > _MOST_LABELS else {}))

    def frame(self, nodes: Iterable[str]) -> None:
        """Show ``nodes``, undistorted, with a margin for their names."""
        aspect = self.axes.bbox.height / self.axes.bbox.width
        points = np.array([self._positions[node] for node in nodes] or [np.zeros(2)])
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        width, height = np.ptp(points, axis=0)
        half = np.array([1, aspect]) * max(0.62 * width, 0.57 * height / aspect, 0.15)
        (left, bottom) = centre - half
        (right, top) = centre + half
        self.axes.set(xlim=(left, right), ylim=(bottom, top))

    def links(self, links: Iterable[Hop], **look: Any) -> LineCollection:
        links = list(links)
        self._busy += links
        lines = LineCollection(self._segments(links), capstyle="round", zorder=2, **look)
        self.axes.add_collection(lines)
        return lines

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

    def mark(self, nodes: Iterable[str], **look: Any) -> None:
        nodes = list(nodes)
        self._radii |= {node: max(self._radii[node], look["ms"] / 2) for node in nodes}
        x, y = np.array([self._positions[node] for node in nodes]).reshape(-1, 2).T
        self.axes.plot(x, y, linestyle="", zorder=4, **look)

    def inscribe(self, node: str, text: str, color: str) -> None:
        x, y = self._positions[node]
        self._write(x, y, text, color)

    def tag(self, link: Hop, text: str, **look: Any) -> None:
        """A mark with a text, in the middle of a link."""
        x, y = np.mean(self._segments([link])[0], axis=0)
        self.axes.plot(x, y, zorder=4, **look)
        self._write(x, y, text, style.INK)

    def _write(self, x: float, y: float, text: str, color: str) -> None:
        self.axes.text(x, y, text, c=color, size=6.5, weight="bold", family=BUNDLED, ha="center",
                       va="center_baseline", zorder=5)  # fmt: skip

    def explain(self, key: Key) -> None:
        handles = [Line2D([], [], **line) for line in key.values()]
        self.axes.legend(handles, key, loc="upper right", bbox_to_anchor=(1, 0))

    def name(self, labels: Mapping[str, list[str]]) -> None:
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
