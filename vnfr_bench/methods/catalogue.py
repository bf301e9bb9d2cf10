"""What a method is, and the built-in ones. Naming one loads no solver."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import Any

from vnfr_bench.methods.command.program import find_program, names_program
from vnfr_bench.methods.method_names import checked_for_paths, chosen_in, name_with
from vnfr_bench.methods.moves.scope import cannot_move, may_move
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

    @property
    def stem(self) -> str:
        """Its name without the values of any parameters."""
        return self.name.partition("[")[0]


@dataclass(frozen=True)
class _BuiltIn:
    name: str
    parameters: tuple[tuple[str, Any], ...] = ()

    def __call__(self, instance: Instance, settings: Settings) -> Result:
        from vnfr_bench.methods.moves.search import with_moves
        from vnfr_bench.methods.runbook.postprocessing import with_postprocessing

        function = getattr(import_module(f"{__package__}.{self.name}"), self.name)
        method = partial(with_postprocessing, partial(function, **dict(self.parameters)))
        if not may_move(instance, settings):
            return method(instance, settings)
        if self.name != "paths":
            raise InputError(cannot_move(self.name))
        return with_moves(method, instance, settings)


METHODS: Mapping[str, Method] = {
    name: Method(name, _BuiltIn(name), version)
    for name, version in (("ilp", "1"), ("dc", "1"), ("paths", "4"))
}


def resolve_method(method: str | Method) -> Method:
    """A name may give parameters, as ``paths[lns=false]`` does, or a program."""
    if isinstance(method, Method):
        return method
    if names_program(method):
        program = find_program(method)
        return Method(method, program, f"1+{program.digest}")
    stem = str(method).partition("[")[0]
    if stem not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    return built_in_with(METHODS[stem], chosen_in(method))


def is_built_in(method: Method) -> bool:
    """Whether it is ``ilp``, ``dc`` or ``paths``, with or without parameters."""
    return isinstance(method.function, _BuiltIn)


def built_in_with(method: Method, chosen: Mapping[str, Any]) -> Method:
    """A built-in method with these values of its parameters, on top of those that it has."""
    function = method.function
    assert isinstance(function, _BuiltIn)
    if not chosen:
        return method
    if function.name != "paths":
        raise InputError(f"{function.name} has no parameters; of the built-in methods, paths has")
    values = checked_for_paths({**dict(function.parameters), **chosen})
    tuned = _BuiltIn(function.name, tuple(sorted(values.items())))
    return Method(name_with(method.stem, values), tuned, method.version)


def load_built_ins() -> None:
    """Import the built-in methods before a clock starts. A user's method may call any of them."""
    for name in (*METHODS, "runbook.postprocessing", "moves.search"):
        import_module(f"{__package__}.{name}")
