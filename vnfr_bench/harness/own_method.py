"""A user's method, from a Python file, an installed module or a program."""

import inspect
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from vnfr_bench.harness.hashing import text_hash
from vnfr_bench.methods import Method
from vnfr_bench.methods.command.program import find_program, names_program
from vnfr_bench.problem import InputError, Instance, Settings, unknown


@dataclass(frozen=True)
class _FileFunction:
    """A function that travels as its file's text, so a worker needs no copy of the file."""

    path: Path
    source: bytes
    name: str

    def __post_init__(self) -> None:
        _function_in(_run_file(self.path, self.source), self.name)

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(getattr(_run_file(self.path, self.source), self.name))

    def __call__(self, instance: Instance, settings: Settings, /, **parameters: Any) -> Any:
        function = getattr(_run_file(self.path, self.source), self.name)
        return function(instance, settings, **parameters)

    def __reduce__(self) -> tuple[Any, ...]:
        """Unpacking runs the file, so that its imports are not timed."""
        return _FileFunction, (self.path, self.source, self.name)


def load_method(name: str, target: str, version: str = "1", folder: str | Path = ".") -> Method:
    """A method from a Python file, an installed module or a program.

    Args:
        name: What tables and figures call it.
        target: ``file.py:function``, ``package.module:function`` or ``command:PROGRAM``.
        version: Raise it when code that the file imports changes. A hash of the file itself is
            added, so that after an edit a sweep does not take the old runs for the new code's.
        folder: What the file's path is relative to.
    """
    if names_program(target):
        program = find_program(target, folder)
        return Method(name, program, f"{version}+{program.digest}")
    where, _, attribute = target.rpartition(":")
    if not where:
        raise InputError(
            f"function must be FILE.py:NAME or MODULE:NAME, or else command:PROGRAM, not {target!r}"
        )
    function: Callable[..., Any]
    source = b""
    try:
        if where.endswith(".py"):
            path = (Path(folder) / Path(where).expanduser()).resolve()
            source = path.read_bytes()
            function = _FileFunction(path, source, attribute)
        else:
            module = import_module(where)
            function = _function_in(module, attribute)
            with suppress(OSError):
                source = Path(module.__file__ or "").read_bytes()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {where}{_line_of(error, where)}: {_brief(error)}") from None
    return Method(name, function, f"{version}+{text_hash(source)}")


@cache
def _run_file(path: Path, source: bytes) -> ModuleType:
    module = ModuleType(f"vnfr_bench_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look their module up
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the files beside it
    exec(compile(source, path, "exec"), vars(module))
    return module


def _function_in(module: ModuleType, name: str) -> Callable[..., Any]:
    functions: dict[str, Callable[..., Any]] = {
        key: value for key, value in vars(module).items() if callable(value)
    }
    if name not in functions:
        defined = [
            k for k, f in functions.items() if getattr(f, "__module__", "") == module.__name__
        ]
        raise InputError(f"{module.__file__}: {unknown('function', name, defined)}")
    return functions[name]


def _line_of(error: BaseException, file: str) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if Path(frame.filename).name == Path(file).name]
    return f", line {lines[-1]}" if lines else ""


def _brief(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())
