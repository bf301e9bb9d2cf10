"""The second panel of a map: one chain's path, and each of its backups."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import cycle, groupby, pairwise

from vnfr_bench.problem import Backup, Chain, Failure, Plan, Section, link_of
from vnfr_bench.report import style
from vnfr_bench.report.plans.map.canvas import Canvas, Key
from vnfr_bench.report.plans.relocations import Relocation
from vnfr_bench.report.statistics import brief

MOST_KEY_ROWS = 21

_NOMINAL_HOST = {"marker": "o", "ms": 10.5, "mfc": style.INK, "mec": "white"}
_NOMINAL_PATH = {"color": "#999999", "lw": 3.5}
_OLD_HOST = {"marker": "o", "ms": 14, "mfc": "none", "mec": style.INK, "mew": 1}
_OLD_PATH = {"color": style.INK, "lw": 1, "ls": (0, (4, 3))}
_ROUTE_COLORS = [style.BLUE, style.RED, style.GREEN, style.PURPLE, style.ORANGE]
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
    """It gives the labels of the nodes that it passes."""
    ends = f"{_short(chain.path[0])} to {_short(chain.path[-1])}"
    canvas.axes.set_title(f"Chain {_short(chain.id)}: {ends}, rate {brief(chain.rate)}")
    canvas.links(pairwise(chain.path), **_NOMINAL_PATH)
    what = "path and hosts" if chain.functions else "path"
    look = _NOMINAL_PATH | _NOMINAL_HOST | {"ms": 8} if chain.functions else _NOMINAL_PATH
    key: Key = {f"{what} after the move" if move else f"nominal {what}": look}
    rings: Counter[str] = Counter()
    passed = list(chain.path)
    if move:
        canvas.links(dict.fromkeys(map(link_of, pairwise(move.before.path))), **_OLD_PATH)
        canvas.mark(dict.fromkeys(move.old_hosts), **_OLD_HOST)
        key[f"{what} today"] = _OLD_PATH | _OLD_HOST | {"ms": 8} if chain.functions else _OLD_PATH
        passed += move.before.path
    for entry, color, dashes in zip(entries, cycle(_ROUTE_COLORS), cycle(_ROUTE_DASHES)):
        text = entry.text
        while text in key:  # two may be alike once their names are cut short
            text += " "
        key[text] = {"ls": ""}
        if backup := entry.backup:
            line = {"color": color, "ls": dashes, "lw": 1.4}
            ring = {"marker": "s", "mfc": "none", "mec": color, "mew": 1.5}
            canvas.route(backup.hops, **line)
            for host in dict.fromkeys(entry.hosts):
                canvas.mark([host], ms=13 + 4.5 * rings[host], **ring)
                rings[host] += 1
            passed += [*backup.route, *backup.loop]
            key[text] = line | ring | {"ms": 7} if entry.hosts else line
    hosted: dict[str, list[int]] = defaultdict(list)
    for position, function in enumerate(chain.functions):
        hosted[function.node].append(position)
    canvas.mark(hosted, **_NOMINAL_HOST)
    for node, positions in hosted.items():
        canvas.inscribe(node, str(positions[0]) if len(positions) == 1 else "+", "w")
    canvas.explain(dict(list(key.items())[:MOST_KEY_ROWS]))
    return {node: [node] for node in (*hosted, *rings, *passed)}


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
