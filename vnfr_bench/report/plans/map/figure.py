"""The map as a PNG, PDF or SVG file: what a plan buys and loads, and beside that one chain."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap

from vnfr_bench.problem import (
    Billing,
    Chain,
    Hop,
    InputError,
    Instance,
    Plan,
    Protection,
    Scheme,
    check,
    link_of,
    peak_load,
    unknown,
)
from vnfr_bench.problem.conditions import Conditions, capacities_at, projected
from vnfr_bench.problem.numbers import show
from vnfr_bench.problem.settings import implied, site_names
from vnfr_bench.report import fonts, style
from vnfr_bench.report.page import require_map_name
from vnfr_bench.report.plans.facts import metered
from vnfr_bench.report.plans.map.canvas import Canvas, Key, line_style, mark_style
from vnfr_bench.report.plans.map.chain_panel import MOST_KEY_ROWS, draw_chain, entries_of
from vnfr_bench.report.plans.map.layout import place_nodes
from vnfr_bench.report.plans.map.overview import Overview, overview_of
from vnfr_bench.report.plans.map.symbols import BANDS, LINES, MARKS, OVERLOADED
from vnfr_bench.report.plans.relocations import relocations, still_to_make
from vnfr_bench.report.statistics import brief

Labels = dict[str, list[str]]
Free = dict[Hop, float]

_MOST_INSTALLS_NAMED = 14
# In inches:
_PANEL_WIDTH = 5.7
_GUTTER = 0.12
_TITLE_HEIGHT = 0.35
_KEY_ROW = 0.175


def draw_map(
    instance: Instance,
    plan: Plan,
    path: str | Path,
    protection: Protection | None = None,
    chain: str | None = None,
    scheme: Scheme | None = None,
    billing: Billing | None = None,
    growth: float = 1,
    max_utilisation: float = 1,
    years: float = 0,
    move_cost: float | None = None,
    vacate: Sequence[str] = (),
) -> Path:
    """Draw what a plan buys and loads, and beside that one chain's backups.

    Args:
        instance: The network and its chains.
        plan: The plan to draw.
        path: A PNG, PDF or SVG file.
        protection: Which loads add up, as for ``check``.
        chain: The id of the chain to show: by default, the longest of those with the most backups,
            and one that is moved if there is any.
        scheme: By default the plan's own.
        billing: As for ``check``.
        growth: The factor on every chain's rate.
        max_utilisation: The share of each link's whole capacity that may be used.
        years: Of each chain's ``yearly_growth``.
        move_cost: The price of moving a chain that has none of its own.
        vacate: The sites that must host nothing.
    """
    path = Path(path)
    require_map_name(path)
    conditions = Conditions(growth, max_utilisation, years, move_cost, site_names(vacate))
    findings = check(instance, plan, "strict", protection, scheme, billing, **vars(conditions))
    if findings.cost is None:
        raise InputError(f"the plan is not for this instance: {findings.violations[0]}")
    plan = replace(plan, scheme=scheme or plan.scheme)
    free = capacities_at(instance, plan, conditions).arcs
    moves = {move.chain: move for move in still_to_make(relocations(instance, plan, conditions))}
    overview = overview_of(instance, plan, list(moves.values()), conditions.vacate)
    instance = projected(instance, plan, conditions)
    sections = instance.sections_under(plan.scheme)
    sharing: Protection = implied("protection", protection, plan.scheme)
    shown = _choose_chain(instance, plan, chain)
    entries = entries_of(shown, sections, plan) if shown else []
    positions = place_nodes(instance)
    width, height = np.array([(0.2, 0.2), *positions.values()]).max(axis=0)
    box = _PANEL_WIDTH * np.array([1, np.clip(0.95 * height / width, 0.55, 1.25)])
    panels = 2 if shown else 1
    move = moves.get(shown.id) if shown else None
    overview_rows = 3 + len({marker.symbol for marker in overview.markers})
    key_rows = np.clip(1 + bool(move) + len(entries), overview_rows, MOST_KEY_ROWS)
    key_height = _KEY_ROW * (key_rows + 1)
    page = np.array([(box[0] + _GUTTER) * panels + _GUTTER, key_height + box[1] + _TITLE_HEIGHT])

    title = shown.id if shown else ""
    for warning in fonts.lacking([instance.name, *instance.node, *instance.function, title]):
        warnings.warn(warning, stacklevel=2)
    with style.figure(*page) as figure:
        figure.set_layout_engine(None)  # names are placed by measuring, so nothing may move later
        corners = [(_GUTTER + panel * (box[0] + _GUTTER), key_height) for panel in range(panels)]
        canvases = [
            Canvas(figure.add_axes((*corner / page, *box / page)), instance, positions)
            for corner in np.array(corners)
        ]
        served = len(sections) - len(findings.unprotected)
        canvases[0].axes.set_title(
            f"{style.plain(instance.name or 'Plan', 30)}: backups for {served:,} of "
            f"{len(sections):,} sections, at cost {show(round(findings.cost.total, 2))}"
        )
        canvases[0].frame(positions)
        key = _draw_loads(canvases[0], instance, plan, sharing, free)
        key |= _draw_overview(canvases[0], overview)
        if not any(install.count for install in plan.installs):
            key["no new instances"] = {"ls": ""}
        canvases[0].legend(key)
        canvases[0].label(_site_labels(instance, plan, conditions.vacate))
        if shown:
            labels = draw_chain(canvases[1], shown, entries, move)
            canvases[1].frame(labels)
            canvases[1].label(labels)
        return style.save(figure, path.with_suffix(""), [path.suffix])[0]


def _choose_chain(instance: Instance, plan: Plan, name: str | None) -> Chain | None:
    if name is None:
        backed = Counter(backup.chain for backup in plan.backups)
        moved = {move.chain for move in plan.moves}
        return max(
            instance.chains,
            key=lambda chain: (chain.id in moved, backed[chain.id], len(chain.path)),
            default=None,
        )
    chains = {chain.id: chain for chain in instance.chains}
    if name not in chains:
        raise InputError(f"map: {unknown('chain', name, chains)}")
    return chains[name]


def _draw_overview(canvas: Canvas, overview: Overview) -> Key:
    key: Key = {}
    canvas.route(overview.arrows, **line_style(LINES["move"]))
    if overview.moves_key:
        key[overview.moves_key] = line_style(LINES["move"]) if overview.arrows else {"ls": ""}
    for marker in overview.markers:
        mark = MARKS[marker.symbol]
        canvas.mark([marker.place], mark, marker.text)
        look = mark_style(mark)
        key[mark.meaning] = look | {"ls": "", "ms": min(7, look["ms"])}
    return key


def _site_labels(instance: Instance, plan: Plan, vacated: Sequence[str]) -> Labels:
    installs = [install for install in plan.installs if install.count]
    labels: Labels = {site: [site] for site in vacated}
    for install in installs:
        lines = labels.setdefault(install.node, [install.node])
        if len(installs) <= _MOST_INSTALLS_NAMED:
            lines.append(f"+{install.count} {install.type}")
    few = len(instance.nodes) <= 100
    return labels | {node: [node] for node in instance.node if few and node not in labels}


def _draw_loads(
    canvas: Canvas, instance: Instance, plan: Plan, protection: Protection, free: Free
) -> Key:
    """Width shows the traffic of a link's busier direction, and colour the fuller one's share."""
    traffic: dict[Hop, float] = defaultdict(float)
    fullness: dict[Hop, float] = defaultdict(float)
    for hop, load in peak_load(instance, plan, protection).arcs.items():
        link = link_of(hop)
        bandwidth = free[metered(instance, hop)]
        traffic[link] = max(traffic[link], load)
        fullness[link] = max(fullness[link], load / max(bandwidth, load / 2))
    if not traffic:
        return {}
    links = sorted(traffic, key=lambda link: (fullness[link], link))
    most = max(traffic.values())
    widest = 4.5 if len(links) < 200 else 2.0
    canvas.links(
        links,
        linewidths=[widest * (0.15 + 0.85 * traffic[link] / most) for link in links],
        colors=[_load_color(fullness[link]) for link in links],
    )
    height = canvas.axes.bbox.height / canvas.axes.figure.dpi  # inches
    colors = ListedColormap([band.color for band in BANDS]).with_extremes(over=OVERLOADED.color)
    percents = [0, *(round(100 * band.share) for band in BANDS)]
    bar = canvas.axes.figure.colorbar(
        ScalarMappable(BoundaryNorm(percents, len(BANDS)), colors),
        cax=canvas.axes.inset_axes((0.04, -0.2 / height, 0.38, 0.1 / height)),
        orientation="horizontal",
        spacing="proportional",
        extend="max" if max(fullness.values()) > BANDS[-1].share else "neither",
    )
    bar.ax.tick_params(labelsize=7)
    bar.set_label(f"Backup load, % of bandwidth ({protection})", size=8)
    return {f"width: backup load, up to {brief(most)}": {"color": style.GREY, "lw": widest}}


def _load_color(share: float) -> str:
    return next((band.color for band in BANDS if share <= band.share), OVERLOADED.color)
