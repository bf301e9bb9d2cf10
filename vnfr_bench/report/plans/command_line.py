"""A run's settings as keys on a command line, for the commands that we suggest to the user."""

import re

from vnfr_bench.problem import Result, Settings
from vnfr_bench.problem.numbers import show

_PLAIN_WORD = re.compile(r"(?!(null|true|false|inf|nan)$)[a-z][a-z0-9_-]*", re.I | re.ASCII)


def kept_keys(result: Result | Settings) -> list[str]:
    """Its traffic, its rules and its budget as on a command line, unless they are the defaults."""
    keys = []
    if result.growth != 1:
        keys.append(f"growth={show(result.growth)}")
    if result.years != 0:
        keys.append(f"years={show(result.years)}")
    if result.move_cost is not None:
        keys.append(f"move_cost={show(result.move_cost)}")
    if result.vacate:
        keys.append(f"vacate=[{','.join(map(_list_item, result.vacate))}]")
    if result.max_utilisation != 1:
        keys.append(f"max_utilisation={show(result.max_utilisation)}")
    if result.max_backups is not None:
        keys.append(f"max_backups={result.max_backups}")
    if result.budget is not None:
        keys.append(f"budget={show(result.budget)}")
    elif result.shortage == "shed":
        keys.append("shortage=shed")
    return keys


def _list_item(name: str) -> str:
    """In quotes, unless the command line would read it as the same text without."""
    if _PLAIN_WORD.fullmatch(name):
        return name
    escaped = re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + '\\"' * bool(found[2]), name)
    return f'"{escaped}"'
