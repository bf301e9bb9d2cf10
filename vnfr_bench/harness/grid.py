"""A method with parameters, as one method for each choice of their values."""

import inspect
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from vnfr_bench.methods import Method
from vnfr_bench.problem import InputError, unknown

MOST_CHOICES = 1000


def method_grid(method: Method, parameters: Mapping[str, Any]) -> list[Method]:
    """``method`` once for each combination, named as ``greedy[order=rate,rounds=5]``.

    Args:
        method: Its function gets the values as keywords, after the instance and the settings.
        parameters: A value or a list of choices for each keyword. So a value that is itself a list
            goes within another.
    """
    names = sorted(parameters)
    _require_taken(method.function, names)
    choices = [own if isinstance(own := parameters[name], list) else [own] for name in names]
    for name, values in zip(names, choices, strict=True):
        if not values:
            raise InputError(f"parameters: the list of {name} is empty")
    if (count := math.prod(map(len, choices))) > MOST_CHOICES:
        raise InputError(
            f"parameters: {count:,} combinations are more than {MOST_CHOICES:,}, which is the limit"
        )
    return [_with(method, dict(zip(names, values, strict=True))) for values in product(*choices)]


def _with(method: Method, chosen: dict[str, Any]) -> Method:
    if not chosen:
        return method
    words = ",".join(f"{name}={_word(value)}" for name, value in chosen.items())
    function = partial(method.function, **chosen)
    return replace(method, name=f"{method.name}[{words}]", function=function)


def _word(value: object) -> str:
    """Runs are stored under it, so the text "1" must not read like the number."""
    if isinstance(value, str) and value.isidentifier() and value not in ("true", "false", "null"):
        return value
    try:
        return json.dumps(value, separators=(",", ":"), sort_keys=True, ensure_ascii=False)
    except TypeError:
        raise InputError(f"parameters: {value!r} is no number, text, list or mapping") from None


def _require_taken(function: Callable[..., Any], names: list[str]) -> None:
    try:
        own = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # compiled code may not say
        return
    takes = {p.name: p for p in own[2:] if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}
    for name in names:
        if name not in takes and all(p.kind != p.VAR_KEYWORD for p in own):
            text = unknown("parameter", name, takes) if takes else f"unknown parameter {name!r}"
            raise InputError(f"{text}; the function must take it after the instance and settings")
    for name, parameter in takes.items():
        if parameter.default is parameter.empty and name not in names:
            raise InputError(f"parameters: the function needs a value for {name}")
