"""What a method is, and the built-in ones. Naming one loads no solver."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module

from vnfr_bench.problem import InputError, Instance, Plan, Result, Settings, unknown


@dataclass(frozen=True)
class Method:
    """A way to solve.

    Attributes:
        name: It labels the results.
        function: It takes an instance and settings, and gives a plan or a result.
        version: Raise it when the results change, so that stored runs are redone.
    """

    name: str
    function: Callable[[Instance, Settings], Result | Plan]
    version: str = "1"


@dataclass(frozen=True)
class _BuiltIn:
    name: str

    def __call__(self, instance: Instance, settings: Settings) -> Result:
        return getattr(import_module(f"{__package__}.{self.name}"), self.name)(instance, settings)


METHODS: Mapping[str, Method] = {
    name: Method(name, _BuiltIn(name), version)
    for name, version in (("ilp", "1"), ("dc", "1"), ("paths", "3"))
}


def resolve_method(method: str | Method) -> Method:
    if isinstance(method, Method):
        return method
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    return METHODS[method]


def load_built_ins() -> None:
    """Call it before a clock starts. A user's method may call any of them."""
    for name in (*METHODS, "shedding.search"):
        import_module(f"{__package__}.{name}")
