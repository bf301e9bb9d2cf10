"""The ``key=value`` arguments, in Hydra's grammar but for file names, which need no quoting."""

import math
import re
from collections.abc import Sequence
from itertools import islice, product
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob
from hydra.errors import HydraException

from vnfr_bench.cli.arguments.folders import GROUPS, ConfigFolders
from vnfr_bench.cli.arguments.habits import refusal_of
from vnfr_bench.methods import METHODS
from vnfr_bench.problem import InputError

Given = dict[str, Any]
"""The keys on the command line, with one value each."""

MOST_COMMANDS = 10_000
UNSET = object()
"""The value of ``~key``."""

NAME_KEYS = ("vacate", "down")
"""Lists of a network's own names, which are text whatever they look like."""

_TEXT_KEYS = (
    "instance", "plan", "replay", "map", "results", "chain", "topology", "family.topology",
    "cbc_path", "executor.address", "sweep.name", "out", "model", "solver_log", "method",
    "availability", "start", "certificate",
)  # fmt: skip
_HYDRA_KEY = re.compile(r"[+~]{0,2}(hydra[./][^=]*)")
_ARGUMENT = re.compile(r"\+{0,2}([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)
_REMOVAL = re.compile(r"~([A-Za-z_][\w.-]*)(=.*)?", re.DOTALL)
_QUOTED = re.compile(r"""(['"])((?:\\\1|(?!\1).)*)\1""", re.DOTALL)
_ITEM = re.compile(rf"{_QUOTED.pattern}(?=,|$)|(?:\[[^][]*\]|[^,])+", re.DOTALL)
_SWEEP_CALL = re.compile(r"(glob|choice|range|sort|shuffle)\(.*\)")
_CHOICE = re.compile(r"command:.*?(?= *(?:,|\]?$))|[\w.-]+\[[^][]*=[^][]*\]")
"""As in ``command:my solver`` or ``greedy[rounds=4]``, which Hydra would want in quotes."""
_LABEL = re.compile(rf"""(?:{_QUOTED.pattern}|\[[^][]*\]|[^,])+""", re.DOTALL)
_LIST_KEYS = ("methods", "order", "sweep.values", "budgets")
_TOO_MANY = f"more than {MOST_COMMANDS:,} combinations, which is the limit of -m"


def expand(arguments: Sequence[str], folders: ConfigFolders, *, multirun: bool) -> list[Given]:
    """Every combination of the values: just one, unless ``multirun``."""
    choices: dict[str, list[Any]] = {}
    for argument in arguments:
        if hydra_key := _HYDRA_KEY.match(argument):
            raise InputError(refusal_of(hydra_key[1]))
        if removal := _REMOVAL.fullmatch(argument):
            choices[removal[1]] = [UNSET]
            continue
        if not (match := _ARGUMENT.fullmatch(argument)):
            hint = f"task={argument}" if argument.isalpha() else "task=solve"
            raise InputError(f"{argument!r} is not of the form key=value, as {hint} is; see --help")
        key, text = match.groups()
        if not text:
            raise InputError(f"{key}= has no value")
        if key in ("methods", "order") and not re.search("['\"]", text):
            text = _CHOICE.sub(r"'\g<0>'", text)
        if key == "sweep.values" and text.startswith("range(") and not multirun:
            choices[key] = [_values(key, text, folders, multirun=True)]
        elif key == "labels" and text != "null":
            choices[key] = [_labels(text)]
        elif key == "sources":  # folders, whatever they look like
            choices[key] = [_texts(text)]
        elif key in NAME_KEYS:
            lists = [item[0] for item in _ITEM.finditer(text)] if multirun else [text]
            choices[key] = [None if names == "null" else _texts(names) for names in lists]
        elif key in _TEXT_KEYS and not _SWEEP_CALL.fullmatch(text):
            items = [item[0] for item in _ITEM.finditer(text)] if multirun else []
            choices[key] = [_text(item) for item in items or [text]]
        else:
            choices[key] = _values(key, text, folders, multirun=multirun)
    if math.prod(map(len, choices.values())) > MOST_COMMANDS:
        raise InputError(f"these values make {_TOO_MANY}")
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def _texts(text: str) -> list[str | None]:
    """The items of a list, with or without its brackets."""
    items = re.sub(r"^\[(.*)\]$", r"\1", text.strip())
    items = re.sub(r"""(^|,) +(?=['"])""", r"\1", items)
    return [_text(item[0].strip()) for item in _ITEM.finditer(items)]


def _labels(text: str) -> dict[str, str | None]:
    """Hydra's grammar has no room for a key such as ``paths[lns=false]`` or ``command:./mine``."""
    labels = {}
    for item in _LABEL.finditer(re.sub(r"^\{(.*)\}$", r"\1", text)):
        if not (pair := re.fullmatch(r"""\s*(.+?)\s*:\s*(".*"|'.*'|[^:]+?)\s*""", item[0])):
            raise InputError(f"labels={text}: write them as 'labels={{paths:Ours,ilp:The ILP}}'")
        labels[str(_text(pair[1]))] = _text(pair[2])
    return labels


def _text(text: str) -> str | None:
    if quoted := _QUOTED.fullmatch(text):  # for those who quote as Hydra asks
        return quoted[2].replace(f"\\{quoted[1]}", quoted[1])
    return None if text == "null" else text


def _values(key: str, text: str, folders: ConfigFolders, *, multirun: bool) -> list[Any]:
    parser = OverridesParser.create()
    try:
        for inner in re.findall(r"range\([^()]*\)", text):  # shuffle and sort would list it all
            steps = parser.parse_overrides([f"key={inner}"])[0].sweep_iterator()
            if len(list(islice(steps, MOST_COMMANDS + 1))) > MOST_COMMANDS:
                raise InputError(f"{key}={text} makes {_TOO_MANY}")
        override = parser.parse_overrides([f"key={text}"])[0]
        if re.search(r"[\[,] *(range|choice|glob|interval)\(", text) and text[0] == "[":
            raise InputError(f"{key}={text}: write range(A,B,STEP) outside the brackets")
        if not override.is_sweep_override():
            return [override.value()]
        if multirun and isinstance(pattern := override.value(), Glob):
            return _matching(key, text, pattern, folders)
        if multirun and override.is_discrete_sweep():
            items = [f"key={item}" for item in override.sweep_string_iterator()]
            values = [item.value() for item in parser.parse_overrides(items)]
            if not values:
                raise InputError(f"{key}={text} has no values")
            return list(map(str, values)) if key in _TEXT_KEYS else values
    except (HydraException, RecursionError):
        if key in GROUPS:
            return [text]
        raise InputError(
            f"{key}={text[:200]}: cannot read this value. Write a list as [a,b], "
            "and put quotes around an item with unusual characters"
        ) from None
    if not override.is_discrete_sweep():
        raise InputError(f"{key}={text}: nothing here samples an interval; use range(A,B,STEP)")
    if key in _LIST_KEYS:
        raise InputError(f"{key}={text}: write a list in brackets, as '{key}=[{text}]'")
    raise InputError(f"{key}={text}: give one value, or add -m to run each of several in turn")


def _matching(key: str, text: str, pattern: Glob, folders: ConfigFolders) -> list[str]:
    names = list(folders.options(key))
    if key in ("method", "methods"):
        names = [*METHODS, *folders.options("method")]
    elif key not in GROUPS:
        cure = (
            "use sweep=NAME sweep.axis=instance 'sweep.values=[FOLDER]'"
            if key == "instance"
            else f"list the values, as {key}=a,b"
        )
        raise InputError(f"{key}={text}: glob is for {', '.join(GROUPS)} and method; {cure}")
    if not (matches := pattern.filter(names)):
        raise InputError(f"{key}={text} matches none of {', '.join(names)}")
    return matches
