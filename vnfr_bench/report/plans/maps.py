"""A picture of a plan: what it builds and loads, and beside that the routes of one chain."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, Normalize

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
    opened_sites,
    peak_load,
    unknown,
)
from vnfr_bench.problem.conditions import Conditions, capacities_at, projected
from vnfr_bench.problem.numbers import show
from vnfr_bench.problem.plan import modules_by_link
from vnfr_bench.problem.settings import implied, site_names
from vnfr_bench.report import fonts, style
from vnfr_bench.report.page import require_map_name
from vnfr_bench.report.plans.canvas import Canvas, Key
from vnfr_bench.report.plans.chain_panel import MOST_KEY_ROWS, draw_chain, entries_of
from vnfr_bench.report.plans.facts import metered
from vnfr_bench.report.plans.layout import place_nodes
from vnfr_bench.report.statistics import brief

Labels = dict[str, list[str]]
Free = dict[Hop, float]

_EXTENDED = {"marker": "s", "ms": 9.5, "mfc": style.BLUE, "mec": "white", "mew": 0.6}
_OPENED = {"marker": "D", "ms": 9.5, "mfc": style.ORANGE, "mec": style.INK, "mew": 0.8}
_MODULES = {"marker": "o", "ms": 10, "mfc": "white", "mec": style.PURPLE, "mew": 1.4}
_FULLNESS = ListedColormap(colormaps["viridis_r"](np.linspace(0.22, 1, 64)))
_MOST_INSTALLS_NAMED = 14
_PANEL_WIDTH, _GUTTER, _TITLE_HEIGHT, _KEY_ROW = 5.7, 0.12, 0.35, 0.175  # inches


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
        chain: The id of the chain to show: by default, the longest of those with the most backups.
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
    instance = projected(instance, plan, conditions)
    sections = instance.sections_under(plan.scheme)
    sharing: Protection = implied("protection", protection, plan.scheme)
    shown = _choose_chain(instance, plan, chain)
    entries = entries_of(shown, sections, plan) if shown else []
    positions = place_nodes(instance)
    width, height = np.array([(0.2, 0.2), *positions.values()]).max(axis=0)
    box = _PANEL_WIDTH * np.array([1, np.clip(0.95 * height / width, 0.55, 1.25)])
    panels = 2 if shown else 1
    key_rows = np.clip(1 + len(entries), 4 + bool(plan.upgrades), MOST_KEY_ROWS)
    key_height = _KEY_ROW * (key_rows + 1)
    page = np.array([(box[0] + _GUTTER) * panels + _GUTTER, key_height + box[1] + _TITLE_HEIGHT])

    title = shown.id if shown else ""
    for warning in fonts.lacking([instance.name, *instance.node, *instance.function, title]):
        warnings.warn(warning, stacklevel=2)
    with style.figure(*page) as figure:
        figure.set_layout_engine(None)  # names are placed by measuring, so nothing may move later
        corners = [(_GUTTER + i * (box[0] + _GUTTER), key_height) for i in range(panels)]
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
        canvases[0].name(_draw_overview(canvases[0], instance, plan, sharing, free))
        if shown:
            labels = draw_chain(canvases[1], shown, entries)
            canvases[1].frame(labels)
            canvases[1].name(labels)
        return style.save(figure, path.with_suffix(""), [path.suffix])[0]


def _choose_chain(instance: Instance, plan: Plan, name: str | None) -> Chain | None:
    if name is None:
        backed = Counter(backup.chain for backup in plan.backups)
        return max(
            instance.chains,
            key=lambda chain: (backed[chain.id], len(chain.path)),
            default=None,
        )
    chains = {chain.id: chain for chain in instance.chains}
    if name not in chains:
        raise InputError(f"map: {unknown('chain', name, chains)}")
    return chains[name]


def _draw_overview(
    canvas: Canvas, instance: Instance, plan: Plan, protection: Protection, free: Free
) -> Labels:
    key = _draw_modules(canvas, plan) | _draw_loads(canvas, instance, plan, protection, free)
    installs = [install for install in plan.installs if install.count]
    counts: dict[str, int] = defaultdict(int)
    labels: Labels = {}
    for install in installs:
        counts[install.node] += install.count
        lines = labels.setdefault(install.node, [install.node])
        if len(installs) <= _MOST_INSTALLS_NAMED:
            lines.append(f"+{install.count} {install.type}")
    opened = opened_sites(instance, plan)
    for text, nodes, look, ink in (
        ("new instances at an open site", [n for n in counts if n not in opened], _EXTENDED, "w"),
        ("new instances at a newly opened site", opened, _OPENED, style.INK),
    ):
        if nodes:
            canvas.mark(nodes, **look)
            key[text] = look | {"ls": "", "ms": 7}
        for node in nodes:
            canvas.inscribe(node, str(counts[node]), ink)
    canvas.explain(key | ({} if installs else {"no new instances": {"ls": ""}}))
    few = len(instance.nodes) <= 100
    return labels | {node: [node] for node in instance.node if few and node not in labels}


def _draw_modules(canvas: Canvas, plan: Plan) -> Key:
    counts = modules_by_link(plan.upgrades)
    for link, count in (+counts).items():
        canvas.tag(link, str(count), **_MODULES)
    return {"modules on a link": _MODULES | {"ls": "", "ms": 7}} if +counts else {}


def _draw_loads(
    canvas: Canvas, instance: Instance, plan: Plan, protection: Protection, free: Free
) -> Key:
    """Width shows the traffic of a link's busier direction, and colour the fuller one's share."""
    traffic: dict[Hop, float] = defaultdict(float)
    fullness: dict[Hop, float] = defaultdict(float)
    for hop, load in peak_load(instance, plan, protection).arcs.items():
        link, bandwidth = link_of(hop), free[metered(instance, hop)]
        traffic[link] = max(traffic[link], load)
        fullness[link] = max(fullness[link], 100 * load / max(bandwidth, load / 2))
    if not traffic:
        return {}
    links = sorted(traffic, key=lambda link: (fullness[link], link))
    most, widest = max(traffic.values()), 4.5 if len(links) < 200 else 2.0
    lines = canvas.links(
        links,
        linewidths=[widest * (0.15 + 0.85 * traffic[link] / most) for link in links],
        array=[fullness[link] for link in links],
        cmap=_FULLNESS.with_extremes(over=style.RED),
        norm=Normalize(0, 100 + 1e-6),
    )
    height = canvas.axes.bbox.height / canvas.axes.figure.dpi  # inches
    bar = canvas.axes.figure.colorbar(
        lines,
        cax=canvas.axes.inset_axes((0.04, -0.2 / height, 0.38, 0.1 / height)),
        orientation="horizontal",
        extend="max" if max(fullness.values()) > 100 + 1e-6 else "neither",
    )
    bar.set_label(f"Backup load, % of bandwidth ({protection})", size=8)
    return {f"width: backup load, up to {brief(most)}": {"color": style.GREY, "lw": widest}}
