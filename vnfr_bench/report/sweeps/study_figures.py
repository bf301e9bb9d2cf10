"""The figure of each study: a dot for each instance, of the amount that its claim is about."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from vnfr_bench.report import style
from vnfr_bench.report.sweeps.curves import Looks
from vnfr_bench.report.sweeps.figures import Picture
from vnfr_bench.report.sweeps.studies import DAMAGED, STUDIES

_MOST_LINES = 30


def study_pictures(folder: Path) -> Iterator[Picture]:
    """A damaged study has none, and its verdict says so."""
    for claim, study in STUDIES.items():
        try:
            amounts = study.amounts(pd.read_csv(folder / study.file)).astype({"amount": float})
        except DAMAGED:
            continue
        if len(amounts := amounts[np.isfinite(amounts["amount"])]):
            caption = f"Dots are instances, and bars their means. From studies/{study.file}."
            drawing = partial(_draw, label=study.label)
            title = f"Claim {claim}: {study.label.removesuffix(' (%)')}"
            yield Picture(study.script, title, caption, drawing, amounts, {})


def _draw(amounts: pd.DataFrame, _: Looks, stem: Path, label: str) -> tuple[Path, ...]:
    if amounts["group"].nunique() > _MOST_LINES:
        amounts = amounts.assign(group="all")
    lines = list(amounts.groupby("group", sort=False, dropna=False)["amount"])
    with style.figure(6.0, 0.9 + 0.28 * max(3, len(lines))) as figure:
        axes = figure.add_subplot()
        for row, (_group, values) in enumerate(lines):
            spread = np.linspace(-0.3, 0.3, len(values) + 2)[1:-1]
            axes.plot(values, row + spread, "o", color=style.BLUE, ms=2.6, mew=0, alpha=0.6)
            axes.vlines(values.mean(), row - 0.38, row + 0.38, style.INK, lw=1.5)
        names = [f"{style.plain(str(group))} ({len(values)})" for group, values in lines]
        axes.set_yticks(range(len(lines)), names, size=7.5)
        axes.set(ylim=(len(lines) - 0.5, -0.5), xlabel=label)
        axes.grid(True, axis="x")
        axes.grid(False, axis="y")
        return style.save(figure, stem)
