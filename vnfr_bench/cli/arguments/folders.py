"""Where config files are looked for: the user's folders first, then the package's."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from vnfr_bench.instances.families import CONF
from vnfr_bench.problem import InputError, unknown

BUILT_IN = CONF
GROUPS = ("sweep", "family", "solver", "executor")


@dataclass(frozen=True)
class ConfigFolders:
    paths: tuple[Path, ...]
    primary: Path | None = None
    """The user's file of keys, from ``--config-name``."""

    @classmethod
    def with_users(cls, config_dirs: Sequence[str], name: str | None = None) -> "ConfigFolders":
        """The folders of ``--config-dir``, and the file that ``--config-name`` names."""
        paths = [Path(text).expanduser().absolute() for text in config_dirs]
        primary = None if name is None else _primary(name, paths)
        kinds = (*GROUPS, "method")
        for text, path in zip(config_dirs, paths, strict=True):
            if not any((path / kind).is_dir() for kind in kinds) and not (name and path.is_dir()):
                folders = ", ".join(f"{kind}/" for kind in kinds)
                raise InputError(f"--config-dir {text}: expected a folder with any of {folders}")
        return cls((*paths, BUILT_IN), primary)

    def options(self, group: str) -> dict[str, Path]:
        """The files that ``group=`` can name."""
        found: dict[str, Path] = {}
        for folder in reversed(self.paths):
            found |= {path.stem: path for path in sorted((folder / group).glob("*.yaml"))}
        return found

    def file_of(self, group: str, name: str, others: Sequence[str] = ()) -> Path:
        """The file that ``group=name`` selects. ``others`` are valid names that have no file."""
        options = self.options(group)
        if name in options:
            return options[name]
        for folder in self.paths:
            if (misnamed := folder / group / f"{name}.yml").is_file():
                raise InputError(f"{misnamed}: a config file's name must end in .yaml")
        cure = "; your own need --config-dir DIR" * (group == "method" and not self.paths[1:])
        raise InputError(unknown(group, name, [*others, *options]) + cure)


def _primary(name: str, folders: Sequence[Path]) -> Path | None:
    for folder in (*folders, Path()):
        for file in (folder / f"{name}.yaml", folder / name):
            if os.path.isfile(file):  # noqa: PTH113 (never raises)
                return file
    if name.removesuffix(".yaml") == "config":  # ours, which always lies beneath
        return None
    cure = f"; for the sweep, write sweep={name}" * (BUILT_IN / "sweep" / f"{name}.yaml").is_file()
    raise InputError(f"--config-name {name}: no such file here or in a --config-dir{cure}")
