"""The table of the settings in which the plans differ."""

from collections.abc import Sequence

from vnfr_bench.report.comparison.numbers import Cell, in_words, is_same
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.comparison.part import Layout, Part
from vnfr_bench.report.plans.cells import tab

_PAID = "paid by the baseline"
_ADDED = "added cost"
_MEANINGS = {
    "scheme": "What one backup is for: a failure, or a fixed stretch of a chain",
    "protection": "Which backups share capacity",
    "billing": "Whether bandwidth is paid for each route, or for each link’s peak",
    "rules": "What a backup route must avoid",
    "budget": "The most that the plan may cost",
    "shortage": "Whether chains may be left exposed where capacity or money is short",
    "growth": "The factor on today’s traffic",
    "years": "For how long each chain’s own yearly growth is compounded",
    "move_cost": "The price of moving a chain that has none of its own",
    "vacate": "The sites that must host nothing",
    "max_utilisation": "The share of each link that may be used",
    "max_backups": "The most backups for one chain",
    "baseline": "Whether it builds on a plan in force",
    _PAID: "What the plan in force has bought already",
    _ADDED: "What is left to buy",
}
_KEYS = [key for key in _MEANINGS if key not in ("baseline", _PAID, _ADDED)]


def settings_part(options: Sequence[Option]) -> Part:
    values = [_values(option) for option in options]
    rows = []
    same = []
    for key, meaning in _MEANINGS.items():
        known = [settings[key] for settings in values if key in settings]
        if not all(is_same(known[0], value) for value in known):
            cells = [_cell(settings.get(key, "not recorded")) for settings in values]
            rows.append((key, *cells, meaning))
        elif known and (key not in (_PAID, _ADDED) or known[0] is not None):
            same.append(f"{key}={in_words(known[0])}")
    findings = [] if rows else ["No setting differs."]
    if same:
        findings.append(f"The same throughout: {', '.join(same)}.")
    headings = ["Setting", *(option.name for option in options), "What it says"]
    table = tab("Settings", headings, rows)
    return Part("Settings that differ", findings, table, layout=Layout(leading=1))


def changed_settings(first: Option, other: Option) -> list[str]:
    """Each as "growth=1.5 instead of 1"."""
    before = _values(first)
    after = _values(other)
    changed = [key for key in before if key in after and not is_same(before[key], after[key])]
    phrases = [
        f"{key}={in_words(after[key])} instead of {in_words(before[key])}"
        for key in changed
        if key in _KEYS
    ]
    if "baseline" in changed:
        phrases.append("a baseline" if after["baseline"] == "yes" else "no baseline")
    elif first.outcome and other.outcome and first.outcome.plan.paid != other.outcome.plan.paid:
        phrases.append("another baseline")
    return phrases


def _values(option: Option) -> dict[str, Cell]:
    """A file without a plan does not say whether there was a baseline."""
    values: dict[str, Cell] = {key: getattr(option.settings, key) for key in _KEYS}
    values["vacate"] = ", ".join(option.settings.vacate) or None
    if option.outcome is None:
        return values
    if option.outcome.plan.paid is None:
        return values | {"baseline": "none", _PAID: None, _ADDED: None}
    cost = option.outcome.cost
    return values | {"baseline": "yes", _PAID: round(cost.paid, 6), _ADDED: round(cost.added, 6)}


def _cell(value: Cell) -> Cell:
    return "none" if value is None else value
