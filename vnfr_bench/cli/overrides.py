"""The ``key=value`` arguments, in Hydra's grammar but for file names, which need no quoting."""

import re
from collections.abc import Sequence
from itertools import product
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from vnfr_bench.cli.folders import GROUPS
from vnfr_bench.problem import InputError

Given = dict[str, Any]
"""The keys on the command line, with one value each."""

_TEXT_KEYS = (
    "instance", "plan", "replay", "map", "results", "chain", "topology", "family.topology",
    "cbc_path", "executor.address", "sweep.name", "out",
)  # fmt: skip
_ARGUMENT = re.compile(r"\+{0,2}([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)
_QUOTED = re.compile(r"""(['"])((?:\\\1|(?!\1).)*)\1""", re.DOTALL)
_ITEM = re.compile(rf"{_QUOTED.pattern}(?=,|$)|[^,]+", re.DOTALL)
_LIST_KEYS = ("methods", "sweep.values")


def expand(arguments: Sequence[str], *, multirun: bool) -> list[Given]:
    """Every combination of the values: just one, unless ``multirun``."""
    choices = {}
    for argument in arguments:
        if not (match := _ARGUMENT.fullmatch(argument)):
            hint = f"task={argument}" if argument.isalpha() else "task=solve"
            raise InputError(f"{argument!r} is not of the form key=value, as {hint} is; see --help")
        key, text = match.groups()
        if not text:
            raise InputError(f"{key}= has no value")
        if key in _TEXT_KEYS:
            items = [item[0] for item in _ITEM.finditer(text)] if multirun else []
            choices[key] = [_text(item) for item in items or [text]]
        else:
            choices[key] = _values(key, text, multirun=multirun)
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def _text(text: str) -> str | None:
    if quoted := _QUOTED.fullmatch(text):  # for those who quote as Hydra asks
        return quoted[2].replace(f"\\{quoted[1]}", quoted[1])
    return None if text == "null" else text


def _values(key: str, text: str, *, multirun: bool) -> list[Any]:
    parser = OverridesParser.create()
    try:
        override = parser.parse_overrides([f"key={text}"])[0]
        if not override.is_sweep_override():
            return [override.value()]
        if multirun:
            items = [f"key={item}" for item in override.sweep_string_iterator()]
            if values := [item.value() for item in parser.parse_overrides(items)]:
                return values
    except HydraException:
        if key in GROUPS:
            return [text]
        raise InputError(
            f"{key}={text}: cannot read this value. Write a list as [a,b], "
            "and put quotes around an item with unusual characters"
        ) from None
    if key in _LIST_KEYS:
        raise InputError(f"{key}={text}: write a list in brackets, as '{key}=[{text}]'")
    raise InputError(f"{key}={text}: give one value, or add -m to run each of several in turn")
