"""Finding the program that a user names. Naming one runs nothing, and loads no solver."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vnfr_bench.problem import InputError, Instance, Result, Settings

PREFIX = "command:"


@dataclass(frozen=True)
class Program:
    """A method's function. Its runs are stored under the ``digest`` of its file."""

    path: Path
    digest: str
    arguments: tuple[str, ...] = ()

    def __call__(
        self, instance: Instance, settings: Settings, on_start: Callable[[], None] = lambda: None
    ) -> Result:
        """``on_start`` is called once the files are written, as the program's clock starts."""
        from vnfr_bench.methods.command.running import run_program

        if _digest_of(self.path) != self.digest:
            raise InputError(f"{self.path} has changed since it was named; run the command again")
        return run_program([str(self.path), *self.arguments], instance, settings, on_start)

    def with_parameters(self, chosen: Mapping[str, Any]) -> "Program":
        """Each is an argument ``NAME=VALUE``. A value that is not text is written as JSON."""
        words = (
            f"{name}={value if isinstance(value, str) else json.dumps(value)}"
            for name, value in chosen.items()
        )
        return replace(self, arguments=(*self.arguments, *words))


def names_program(name: object) -> bool:
    return isinstance(name, str) and name.startswith(PREFIX)


def find_program(target: str, folder: str | Path = ".") -> Program:
    """``command:PROGRAM`` is a file from ``folder``, or else a bare name on the ``PATH``."""
    name = target.removeprefix(PREFIX)
    if not name.strip():
        raise InputError(f"{PREFIX} needs a program, as in {PREFIX}./my_solver")
    path = _located(name, Path(folder))
    if path is None:
        has_arguments = _located(name.split()[0], Path(folder)) is not None
        cure = "; no shell is used, so put a command with arguments in a script" * has_arguments
        raise InputError(f"{target}: there is no such program{cure}")
    if not path.is_file():
        raise InputError(f"{target}: this is a folder or a device; name the program's file")
    if not os.access(path, os.X_OK):
        raise InputError(
            f"{target}: the file is not executable; compile it, or if it is a script, chmod +x it"
        )
    return Program(path, _digest_of(path))


def _located(name: str, folder: Path) -> Path | None:
    with suppress(OSError, RuntimeError, ValueError):  # no file can have such a name
        if (path := folder / Path(name).expanduser()).exists():
            return path.absolute()
    found = shutil.which(name) if Path(name).name == name else None
    return Path(found).absolute() if found else None


def _digest_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:12]
    except OSError as error:
        raise InputError(f"cannot read the program {path}: {error.strerror}") from None
