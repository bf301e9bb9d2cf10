"""The values of a method's parameters, as they stand in its name: ``paths[lns=false]``."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

from vnfr_bench.methods.parameters import Parameters
from vnfr_bench.problem import InputError, unknown

_WORDS = {"true": True, "false": False, "null": None}


def name_with(stem: str, chosen: Mapping[str, Any]) -> str:
    """The same name, whatever the order of ``chosen``."""
    words = ",".join(f"{name}={_word(chosen[name])}" for name in sorted(chosen))
    return f"{stem}[{words}]" if chosen else stem


def chosen_in(name: str) -> dict[str, Any]:
    """The values between the brackets of a built-in method's name."""
    stem, bracket, rest = name.partition("[")
    if not bracket:
        return {}
    malformed = InputError(f"method {name!r}: write it as {stem}[NAME=VALUE,NAME=VALUE]")
    if not rest.endswith("]"):
        raise malformed
    chosen = {}
    for entry in rest.removesuffix("]").split(","):
        parameter, _, word = map(str.strip, entry.partition("="))
        if not (parameter and word):
            raise malformed
        if parameter in chosen:
            raise InputError(f"method {name!r}: {parameter} is given twice")
        chosen[parameter] = _value(word)
    return chosen


def checked_for_paths(chosen: Mapping[str, Any]) -> dict[str, Any]:
    """Each value in its parameter's type, so that 1 and 1.0 give one name."""
    types = {field.name: field.type for field in fields(Parameters)}
    for name in chosen:
        if name not in types:
            text = unknown("parameter", name, types)
            listing = "" if "choose from" in text else f"; choose from {', '.join(types)}"
            raise InputError(f"paths: {text}{listing}")
    Parameters(**chosen)
    return {name: _as(types[name], value) for name, value in chosen.items()}


def _as(kind: object, value: Any) -> Any:
    if kind is float:
        return float(value)
    return int(value) if kind is int else value


def _word(value: object) -> str:
    """Runs are stored under it, so the text "1" must not read like the number."""
    if isinstance(value, str) and value.isidentifier() and value not in _WORDS:
        return value
    try:
        return json.dumps(value, separators=(",", ":"), sort_keys=True, ensure_ascii=False)
    except TypeError:
        raise InputError(f"parameters: {value!r} is no number, text, list or mapping") from None


def _value(word: str) -> object:
    for number in (int, float):
        with suppress(ValueError):
            return number(word)
    return _WORDS.get(word.lower(), word)
