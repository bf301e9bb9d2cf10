"""A method with parameters, as one method for each choice of their values."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from vnfr_bench.methods import Method, is_built_in, resolve_method
from vnfr_bench.methods.catalogue import built_in_with
from vnfr_bench.methods.command.program import Program
from vnfr_bench.methods.method_names import name_with
from vnfr_bench.problem import InputError, unknown

MOST_CHOICES = 1000


def method_grid(method: str | Method, parameters: Mapping[str, Any]) -> list[Method]:
    """``method`` once for each combination, named as ``greedy[order=rate,rounds=5]``.

    Args:
        method: ``"paths"``, or one of your own, whose function gets the values as keywords, after
            the instance and the settings. A program gets them as arguments ``NAME=VALUE``.
        parameters: A value or a list of choices for each keyword. So a value that is itself a list
            goes within another.
    """
    method = resolve_method(method)
    names = sorted(parameters)
    if not is_built_in(method) and not isinstance(method.function, Program):
        _require_taken(method.function, names)
    given = [parameters[name] for name in names]
    choices = [value if isinstance(value, list) else [value] for value in given]
    for name, values in zip(names, choices, strict=True):
        if not values:
            raise InputError(f"parameters: the list of {name} is empty")
    if (count := math.prod(map(len, choices))) > MOST_CHOICES:
        raise InputError(
            f"parameters: {count:,} combinations are more than {MOST_CHOICES:,}, which is the limit"
        )
    return [_with(method, dict(zip(names, values, strict=True))) for values in product(*choices)]


def _with(method: Method, chosen: dict[str, Any]) -> Method:
    if is_built_in(method):
        return built_in_with(method, chosen)
    if not chosen:
        return method
    name = name_with(method.name, chosen)
    if isinstance(method.function, Program):
        return replace(method, name=name, function=method.function.with_parameters(chosen))
    return replace(method, name=name, function=partial(method.function, **chosen))


def _require_taken(function: Callable[..., Any], names: list[str]) -> None:
    try:
        declared = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):  # compiled code may not say
        return
    takes = {p.name: p for p in declared[2:] if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)}
    for name in names:
        if name not in takes and all(p.kind != p.VAR_KEYWORD for p in declared):
            text = unknown("parameter", name, takes) if takes else f"unknown parameter {name!r}"
            raise InputError(f"{text}; the function must take it after the instance and settings")
    for name, parameter in takes.items():
        if parameter.default is parameter.empty and name not in names:
            raise InputError(f"parameters: the function needs a value for {name}")
