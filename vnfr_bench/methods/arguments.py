"""Resolve the forms that the arguments of ``solve`` may take into instance, method and settings."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from vnfr_bench.instances import Benchmark
from vnfr_bench.methods.catalogue import Method, resolve_method
from vnfr_bench.methods.given_plans import with_plans_read
from vnfr_bench.problem import InputError, Instance, Settings, unknown
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.settings import chosen_fields

AnySettings = Settings | Mapping[str, Any]
"""A mapping has keywords for ``Settings``, as ``Benchmark.settings`` does."""


def resolve_arguments(
    instance: Instance | Benchmark,
    method: str | Method | AnySettings,
    settings: AnySettings | None,
    changes: Mapping[str, Any],
) -> tuple[Instance, Method, Settings]:
    """A benchmark's settings come first, then ``settings``, and then the ``changes``."""
    if isinstance(method, Settings | Mapping):
        if settings is not None:
            raise InputError('the method comes before the settings: (instance, "paths", settings)')
        settings = method
        method = "paths"
    if not isinstance(settings, Settings | Mapping | None):
        raise InputError(f"settings must be Settings(...) or a dict, not {type(settings).__name__}")

    asked = Settings()
    keywords: dict[str, Any] = {}
    if isinstance(instance, Benchmark):
        asked = asked.changed(**instance.settings)
        keywords = chosen_fields(settings) if isinstance(settings, Settings) else {}
        instance = instance.load_instance()
    elif isinstance(settings, Settings):
        asked = settings
    require_type("instance", instance, Instance, "read_instance")
    later = {**settings, **changes} if isinstance(settings, Mapping) else changes
    names = [field.name for field in fields(Settings)]
    for name in later:
        if name not in names:
            raise InputError(unknown("setting", name, names))
    asked = asked.changed(**keywords).changed(**later)
    return instance, resolve_method(method), with_plans_read(asked)
