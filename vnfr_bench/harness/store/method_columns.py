"""The columns of a table of runs that depend on the method: its parameters and its ``stats``.

No fixed column starts with either prefix.
"""

import json
import re
from functools import lru_cache
from typing import Any

from vnfr_bench.harness.store.record import Record

PREFIXES = ("param_", "stat_")

_NAME = re.compile(r"([^=,\[\]]+)=")
_WORD = re.compile(r"(?!(?:true|false|null)[,\]])[^\W\d]\w*")
_JSON = json.JSONDecoder()


def method_cells(record: Record) -> dict[str, Any]:
    named = (_parameters_in(record.method), record.stats)
    return {
        prefix + (name if name.isprintable() else ascii(name)): value
        for prefix, values in zip(PREFIXES, named, strict=True)
        for name, value in values.items()
    }


@lru_cache(maxsize=1024)
def _parameters_in(method: str) -> dict[str, Any]:
    """Of ``NAME[a=1,b=x]``. A list or a mapping stays JSON text, and any other name has none."""
    parameters: dict[str, Any] = {}
    place = method.find("[")
    while place >= 0 and (name := _NAME.match(method, place + 1)):
        if word := _WORD.match(method, name.end()):
            value = word[0]
            place = word.end()
        else:
            try:
                value, place = _JSON.raw_decode(method, name.end())
            except (ValueError, RecursionError):
                break
        is_nested = isinstance(value, list | dict)
        parameters[name[1]] = method[name.end() : place] if is_nested else value
        if method[place:] == "]":
            return parameters
        if not method.startswith(",", place):
            break
    return {}
