"""A picture of a plan: what it builds and loads, and beside that the routes of one chain."""

import warnings
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import cycle, groupby, islice, pairwise
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import ListedColormap, Normalize

from vnfr_bench.problem import (
    Chain,
    Hop,
    InputError,
    Instance,
    Plan,
    Protection,
    Scheme,
    Section,
    check,
    link_of,
    opened_sites,
    peak_load,
    unknown,
)
from vnfr_bench.problem.numbers import show
from vnfr_bench.report import fonts, style
from vnfr_bench.report.page import require_map_name
from vnfr_bench.report.plans.canvas import Canvas, Key
from vnfr_bench.report.plans.layout import place_nodes
from vnfr_bench.report.statistics import brief

Labels = dict[str, list[str]]

_EXTENDED = {"marker": "s", "ms": 9.5, "mfc": style.BLUE, "mec": "white", "mew": 0.6}
_OPENED = {"marker": "D", "ms": 9.5, "mfc": style.ORANGE, "mec": style.INK, "mew": 0.8}
_NOMINAL_HOST = {"marker": "o", "ms": 10.5, "mfc": style.INK, "mec": "white"}
_NOMINAL_PATH = {"color": "#999999", "lw": 3.5}
_ROUTE_COLORS = [style.BLUE, style.RED, style.GREEN, style.PURPLE, style.ORANGE]
_ROUTE_DASHES = ["-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1))]
_FULLNESS = ListedColormap(colormaps["viridis_r"](np.linspace(0.22, 1, 64)))
_MOST_INSTALLS_NAMED = 14
_MOST_KEY_ROWS = 21
_PANEL_WIDTH, _GUTTER, _TITLE_HEIGHT, _KEY_ROW = 5.7, 0.12, 0.35, 0.175  # inches


def draw_map(
    instance: Instance,
    plan: Plan,
    path: str | Path,
    protection: Protection = "dedicated",
    chain: str | None = None,
    scheme: Scheme | None = None,
) -> Path:
    """Draw ``plan`` to a PNG, PDF or SVG file. ``protection`` says which loads add up.

    The second panel shows ``chain``: by default, the longest of those with the most backups.
    ``scheme`` is by default the plan's own.
    """
    path = Path(path)
    require_map_name(path)
    findings = check(instance, plan, protection=protection, scheme=scheme)
    if findings.cost is None:
        raise InputError(f"the plan is not for this instance: {findings.violations[0]}")
    plan = replace(plan, scheme=scheme or plan.scheme)
    sections = instance.sections_under(plan.scheme)
    shown = _choose_chain(instance, plan, chain)
    positions = place_nodes(instance)
    width, height = np.array([(0.2, 0.2), *positions.values()]).max(axis=0)
    box = _PANEL_WIDTH * np.array([1, np.clip(0.95 * height / width, 0.55, 1.25)])
    panels = 2 if shown else 1
    key_rows = np.clip(1 + len(shown.functions) if shown else 0, 4, _MOST_KEY_ROWS)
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
        canvases[0].axes.set_title(
            f"{style.plain(instance.name or 'Plan', 30)}: backups for {len(plan.backups):,} of "
            f"{len(sections):,} sections, at cost {show(round(findings.cost.total, 2))}"
        )
        canvases[0].frame(positions)
        canvases[0].name(_draw_overview(canvases[0], instance, plan, protection))
        if shown:
            own = [section for section in sections if section.chain == shown.id]
            labels = _draw_chain(canvases[1], shown, own, plan)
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
    canvas: Canvas, instance: Instance, plan: Plan, protection: Protection
) -> Labels:
    key = _draw_loads(canvas, instance, plan, protection)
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


def _draw_loads(canvas: Canvas, instance: Instance, plan: Plan, protection: Protection) -> Key:
    """Width shows the traffic of a link's busier direction, and colour the fuller one's share."""
    traffic: dict[Hop, float] = defaultdict(float)
    fullness: dict[Hop, float] = defaultdict(float)
    for hop, load in peak_load(instance, plan, protection).arcs.items():
        link, bandwidth = link_of(hop), instance.arc[hop].bandwidth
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


def _draw_chain(canvas: Canvas, chain: Chain, sections: list[Section], plan: Plan) -> Labels:
    ends = f"{_short(chain.path[0])} to {_short(chain.path[-1])}"
    canvas.axes.set_title(f"Chain {_short(chain.id)}: {ends}, rate {brief(chain.rate)}")
    canvas.links(pairwise(chain.path), **_NOMINAL_PATH)
    key: Key = {"nominal path and hosts": _NOMINAL_PATH | _NOMINAL_HOST | {"ms": 8}}
    backups = {backup.key: backup for backup in plan.backups}
    hosted: dict[str, list[int]] = defaultdict(list)
    rings: Counter[str] = Counter()
    passed = list(chain.path)
    for section, color, dashes in zip(sections, cycle(_ROUTE_COLORS), cycle(_ROUTE_DASHES)):
        for position, host in enumerate(section.hosts, section.position):
            hosted[host].append(position)
        text = f"{_functions_of(section)} at {_stops(section.hosts)}: "
        if backup := backups.get(section.key):
            line = {"color": color, "ls": dashes, "lw": 1.4}
            ring = {"marker": "s", "mfc": "none", "mec": color, "mew": 1.5}
            canvas.route(backup.hops, **line)
            for host in dict.fromkeys(backup.hosts):
                canvas.mark([host], ms=13 + 4.5 * rings[host], **ring)
                rings[host] += 1
            passed += [*backup.route, *backup.loop]
            text += f"backup at {_stops(backup.hosts)}"
            text += ", with a detached loop" * bool(backup.loop)
            key[text] = line | ring | {"ms": 7}
        else:
            key[text + "no backup"] = {"ls": ""}
    canvas.mark(hosted, **_NOMINAL_HOST)
    for node, positions in hosted.items():
        canvas.inscribe(node, str(positions[0]) if len(positions) == 1 else "+", "w")
    canvas.explain(dict(islice(key.items(), _MOST_KEY_ROWS)))
    return {node: [node] for node in (*hosted, *rings, *passed)}


def _functions_of(section: Section) -> str:
    if not section.further:
        return f"[{section.position}] {_short(section.type)}"
    last = section.position + len(section.further)
    return f"[{section.position}–{last}] {style.plain(', '.join(section.types), 24)}"


def _stops(hosts: tuple[str, ...]) -> str:
    return style.plain(", ".join(host for host, _ in groupby(hosts)), 32 if hosts[1:] else 20)


def _short(name: str) -> str:
    return style.plain(name, 20)
