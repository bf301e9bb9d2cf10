"""The second panel of the map's figure: one chain's path, and each of its backups."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, groupby, pairwise
from typing import Any

from vnfr_bench.problem import Backup, Chain, Failure, Plan, Section, link_of
from vnfr_bench.report import style
from vnfr_bench.report.plans.map.canvas import Canvas, Key, line_style, mark_style
from vnfr_bench.report.plans.map.symbols import LINES, MARKS, ROUTE_COLORS, Line, Mark
from vnfr_bench.report.plans.relocations import Relocation
from vnfr_bench.report.statistics import brief

MOST_KEY_ROWS = 21

_NOMINAL_HOST = replace(MARKS["runs"], radius=9.5)  # with room for the function's number
_RING_RADIUS = 12
_BETWEEN_RINGS = 4
_ROUTE_DASHES = ["-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1))]
_LONGEST_FAILURES = 48


@dataclass(frozen=True)
class Entry:
    """A line of the key, with any backup to draw, and the sites to which that moves functions."""

    text: str
    backup: Backup | None = None
    hosts: tuple[str, ...] = ()


def entries_of(chain: Chain, sections: Iterable[Section], plan: Plan) -> list[Entry]:
    of_chain = [section for section in sections if section.chain == chain.id]
    backups = [backup for backup in plan.backups if backup.chain == chain.id]
    if plan.scheme != "failure":
        by_key = {backup.key: backup for backup in backups}
        return [_of_section(section, by_key.get(section.key)) for section in of_chain]
    served = {failure for backup in backups for failure in backup.failures}
    rejected = plan.rejected_keys
    left = [
        section.failure
        for section in of_chain
        if section.failure and section.failure not in served
        if section.failure.kind != "instance" or section.key in rejected
    ]
    gaps = [Entry(f"{_failures(left)}: no backup")] if left else []
    return gaps + [_of_failures(chain, backup) for backup in backups]


def draw_chain(
    canvas: Canvas, chain: Chain, entries: Sequence[Entry], move: Relocation | None = None
) -> dict[str, list[str]]:
    """Draw the chain and its backups, and give the labels of the nodes that they pass."""
    ends = f"{_short(chain.path[0])} to {_short(chain.path[-1])}"
    canvas.axes.set_title(f"Chain {_short(chain.id)}: {ends}, rate {brief(chain.rate)}")
    key = _draw_paths(canvas, chain, move)
    passed = [*chain.path, *(move.before.path if move else ())]
    rings: Counter[str] = Counter()
    for entry, color, dashes in zip(entries, cycle(ROUTE_COLORS), cycle(_ROUTE_DASHES)):
        text = entry.text
        while text in key:  # two may be alike once their names are cut short
            text += " "
        key[text] = {"ls": ""}
        if backup := entry.backup:
            line = line_style(LINES["route"]) | {"color": color, "ls": dashes}
            ring = replace(MARKS["host"], stroke=color)
            canvas.route(backup.hops, **line)
            for host in dict.fromkeys(entry.hosts):
                radius = _RING_RADIUS + _BETWEEN_RINGS * rings[host]
                canvas.mark([host], replace(ring, radius=radius))
                rings[host] += 1
            passed += [*backup.route, *backup.loop]
            key[text] = line | mark_style(ring) | {"ms": 7} if entry.hosts else line
    hosted: dict[str, list[int]] = defaultdict(list)
    for position, function in enumerate(chain.functions):
        hosted[function.node].append(position)
    for node, positions in hosted.items():
        canvas.mark([node], _NOMINAL_HOST, str(positions[0]) if len(positions) == 1 else "+")
    canvas.legend(dict(list(key.items())[:MOST_KEY_ROWS]))
    return {node: [node] for node in (*hosted, *rings, *passed)}


def _draw_paths(canvas: Canvas, chain: Chain, move: Relocation | None) -> Key:
    """The chain's path, and if it moves the path and the hosts that it leaves."""
    what = "path and hosts" if chain.functions else "path"

    def sample(line: Line, host: Mark) -> dict[str, Any]:
        return line_style(line) | (mark_style(host) | {"ms": 8} if chain.functions else {})

    canvas.links(pairwise(chain.path), **line_style(LINES["path"]))
    if move is None:
        return {f"nominal {what}": sample(LINES["path"], _NOMINAL_HOST)}
    old_links = dict.fromkeys(map(link_of, pairwise(move.before.path)))
    canvas.links(old_links, **line_style(LINES["oldPath"]))
    canvas.mark(dict.fromkeys(move.old_hosts), MARKS["oldHost"])
    return {
        f"{what} after the move": sample(LINES["path"], _NOMINAL_HOST),
        f"{what} today": sample(LINES["oldPath"], MARKS["oldHost"]),
    }


def _of_section(section: Section, backup: Backup | None) -> Entry:
    text = f"{_functions_of(section)} at {_stops(section.hosts)}: " if section.types else ""
    if backup is None:
        return Entry(text + "no backup")
    text += f"backup at {_stops(backup.hosts)}" if backup.hosts else "backup route"
    return Entry(text + ", with a detached loop" * bool(backup.loop), backup, backup.hosts)


def _of_failures(chain: Chain, backup: Backup) -> Entry:
    steps = zip(chain.functions, backup.hosts, strict=True)
    moves = {at: host for at, (function, host) in enumerate(steps) if host != function.node}
    hosts = tuple(moves.values())
    change = f"[{', '.join(map(str, moves))}] to {_stops(hosts)}" if moves else "route only"
    change += f", starts at {_short(backup.route[0])}" * (backup.route[0] != chain.path[0])
    change += f", ends at {_short(backup.route[-1])}" * (backup.route[-1] != chain.path[-1])
    return Entry(f"{_failures(backup.failures)}: {change}", backup, hosts)


def _failures(failures: Sequence[Failure]) -> str:
    """As many as fit a line, and one at least."""
    names = list(map(str, failures))
    shown = len(names)
    while shown > 1 and len(", ".join(names[:shown])) > _LONGEST_FAILURES - 10:
        shown -= 1
    more = f" and {len(names) - shown} more" * (shown < len(names))
    return style.plain(", ".join(names[:shown]), _LONGEST_FAILURES) + more


def _functions_of(section: Section) -> str:
    if not section.further:
        return f"[{section.position}] {_short(section.types[0])}"
    last = section.position + len(section.further)
    return f"[{section.position}–{last}] {style.plain(', '.join(section.types), 24)}"


def _stops(hosts: tuple[str, ...]) -> str:
    return style.plain(", ".join(host for host, _ in groupby(hosts)), 32 if hosts[1:] else 20)


def _short(name: str) -> str:
    return style.plain(name, 20)
