"""The configuration as plain data: Hydra composes the files, then the given values go on top.

This uses the compose API. ``@hydra.main`` would make an ``outputs/`` folder and long tracebacks.
"""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import hydra
import yaml
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import InterpolationResolutionError, OmegaConfBaseException

from vnfr_bench.cli.arguments.folders import BUILT_IN, GROUPS, ConfigFolders
from vnfr_bench.cli.arguments.habits import refusal_of
from vnfr_bench.cli.arguments.overrides import UNSET, Given
from vnfr_bench.cli.arguments.schema import SweepKeys
from vnfr_bench.instances.library.index import named_by
from vnfr_bench.problem import InputError
from vnfr_bench.problem.settings import BY_SCHEME, implied, implied_by

_AS_POSED = ("solve", "export")
"""``task=plan`` takes the library's settings as it does a sheet's, and lists them."""
_ONLY_STRICT = ("segment", "chain", "failure")


def compose(given: Given, folders: ConfigFolders) -> dict[str, Any]:
    names = {group: str(given[group]) for group in GROUPS if given.get(group) not in (None, UNSET)}
    if "sweep.axis" in given and names.get("sweep") not in (None, *folders.options("sweep")):
        given = {"sweep.name": names.pop("sweep")} | given  # a new sweep, which needs no file
    chosen = {group: folders.file_of(group, name) for group, name in names.items()}
    files = [*filter(None, [folders.primary]), *chosen.values()]
    users_files = [str(path) for path in files if BUILT_IN not in path.parents]
    with _explaining(" or ".join(users_files) or "the configuration"):
        config = _compose_files(chosen, folders)
    task = {key: config.get(key) for key in ("task", "rules", "move_cost", "vacate")} | given
    for key, value in (_defaults_of_task(task, folders) | _as_posed(given) | given).items():
        with _explaining(key):
            if value is UNSET:
                _unset(config, key)
            elif key not in GROUPS:
                OmegaConf.update(config, key, value, force_add=True)
    with _explaining("the configuration"):
        for key in BY_SCHEME:
            if config.get(key) is None:
                config[key] = implied(key, None, cast(Any, str(config.get("scheme"))))
        data = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    return cast(dict[str, Any], data)


def read_yaml(path: Path) -> Any:
    with _explaining(str(path)):
        return OmegaConf.to_container(OmegaConf.load(path), resolve=True)


def as_yaml(data: dict[str, Any]) -> str:
    return OmegaConf.to_yaml(data)


def _defaults_of_task(given: Given, folders: ConfigFolders) -> Given:
    """A planner gets a plan that survives, for as many chains as can have one.

    Only ``scheme=failure`` moves chains, so a key that asks for moves brings that scheme.
    """
    if given.get("task") != "plan":
        return {}
    asks_for_moves = any(given.get(key) not in (None, UNSET, []) for key in ("move_cost", "vacate"))
    scheme = "failure" if asks_for_moves else "segment"
    if given.get("rules") == "paper":
        scheme = "function"
    defaults = {"scheme": scheme, "protection": "scenario", "unprotectable": "skip"}
    set_by_file = _keys_of_file(folders)
    return {key: value for key, value in defaults.items() if key not in set_by_file}


def left_to_sheet(sheet: Mapping[str, Any], given: Given, folders: ConfigFolders) -> Given:
    """A planner's settings, less what the command line or its config file says or rules out."""
    taken = not_overruled(sheet, {**_keys_of_file(folders), **given})
    if "vacate" in taken:
        taken["vacate"] = [_as_plain_text(site) for site in taken["vacate"]]
    return taken


def _as_plain_text(name: str) -> str:
    """Tables are passed around, so Hydra must not look anything up for a ``${`` in them."""
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", name)


def not_overruled(settings: Mapping[str, Any], said: Mapping[str, Any]) -> Given:
    """The settings that come with an instance, less those that ``said`` sets or rules out."""
    overruled = {*said, *implied_by(cast(Any, str(said.get("scheme"))))}
    overruled |= {"budget"} if said.get("shortage") == "fail" else set()
    overruled |= {"scheme"} if said.get("rules") == "paper" else set()
    overruled |= {"rules"} if said.get("scheme") in _ONLY_STRICT else set()
    return {
        key: list(value) if isinstance(value, tuple) else value
        for key, value in settings.items()
        if key not in overruled
    }


def _keys_of_file(folders: ConfigFolders) -> Any:
    return OmegaConf.to_container(OmegaConf.load(folders.primary)) if folders.primary else {}


def _as_posed(given: Given) -> Given:
    """An instance of the library brings its own problem, but for what is typed or ruled out."""
    name = given.get("instance")
    entry = named_by(name) if isinstance(name, str) and given.get("task") in _AS_POSED else None
    return not_overruled(entry.settings, given) if entry else {}


def _unset(config: DictConfig, key: str) -> None:
    """``~key`` takes back what a file has set, so that the built-in default holds."""
    defaults = _compose_files({}, ConfigFolders((BUILT_IN,)))
    fields = SweepKeys.model_fields
    optional = {name: field.default for name, field in fields.items() if not field.is_required()}
    defaults.merge_with({"sweep": optional})
    if key == "sweep":
        config.pop("sweep", None)
    elif (value := OmegaConf.select(defaults, key, default=UNSET)) is not UNSET:
        OmegaConf.update(config, key, value, merge=False)
    else:
        raise ValueError(f"~{key} would restore a default, and this key has none")


def _compose_files(chosen: dict[str, Path], folders: ConfigFolders) -> DictConfig:
    # With the root config in the store and every folder on the search path, the order is ours:
    # Hydra's own --config-dir would silently prefer a built-in file to the user's of that name.
    search_path = [f"file://{path}".replace("${", r"\${") for path in folders.paths]
    root = OmegaConf.load(BUILT_IN / "config.yaml")
    file_values = _primary(folders.primary, root)
    root.hydra = {"searchpath": search_path}
    ConfigStore.instance().store("vnfr_bench", root)
    overrides = [f"{group}='{path.stem}'" for group, path in chosen.items()]
    with hydra.initialize(config_path=None, version_base="1.3"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the order of a defaults list without _self_
        config = hydra.compose("vnfr_bench", overrides, return_hydra_config=True)
    choices = {group: config.hydra.runtime.choices[group] for group in GROUPS}
    with open_dict(config):
        del config["hydra"]
    OmegaConf.set_struct(config, False)
    _name_after_files(config, choices)
    config.merge_with(
        {
            key: value
            for key, value in file_values.items()
            if key not in chosen or not _is_whole(value)
        }
    )
    return config


def _is_whole(keys: Any) -> bool:
    """A group as ``--cfg`` prints it, which a choice on the command line replaces."""
    return isinstance(keys, dict) and "name" in keys


def _primary(file: Path | None, root: Any) -> dict[str, Any]:
    """The values of ``--config-name``, to go on top of the groups. Its choices go in ``root``."""
    values: Any = OmegaConf.to_container(OmegaConf.load(file)) if file else {}
    if not isinstance(values, dict):
        raise ValueError("it must hold keys with their values, as --cfg prints them")
    picks = {group: values.pop(group) for group in GROUPS if isinstance(values.get(group), str)}
    for entry in values.pop("defaults", []):
        if isinstance(entry, dict):
            picks |= {key.split()[-1].lstrip("/"): name for key, name in entry.items()}
        elif entry not in ("_self_", "config", "/config"):
            raise ValueError(f"defaults can only choose from {', '.join(GROUPS)}, not {entry!r}")
    for group, name in picks.items():
        if group not in GROUPS:
            raise ValueError(refusal_of(group) if "hydra" in group else f"{group} is no group")
        root.defaults = [{group: name} if group in entry else entry for entry in root.defaults]
    return values


def _name_after_files(config: DictConfig, choices: dict[str, str | None]) -> None:
    """A sweep or a family is named after its file. A name inherited from ours does not count."""
    for group in ("sweep", "family"):
        if choices[group] and isinstance(node := config.get(group), DictConfig):
            name = node.get("name")
            if name is None or (BUILT_IN / group / f"{name}.yaml").is_file():
                node.name = choices[group]


@contextmanager
def _explaining(place: str) -> Iterator[None]:
    try:
        yield
    except yaml.MarkedYAMLError as error:
        if mark := error.problem_mark:
            place = f"{mark.name}, line {mark.line + 1}"
        raise InputError(f"{place}: {error.problem}") from None
    except UnicodeError:
        raise InputError(f"{place}: save the file as UTF-8") from None
    except RecursionError:
        raise InputError(f"{place}: it includes itself, or is nested too deeply") from None
    except (
        HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, ValueError, TypeError,
        AssertionError, AttributeError,
    ) as error:  # fmt: skip
        first_line = str(error).strip().partition("\n")[0] or "it is not a valid config"
        if "Could not override 'family@sweep" in first_line:
            first_line = "a sweep that picks a family must start with '# @package _global_'"
        elif key := isinstance(error, InterpolationResolutionError) and error.full_key:
            place = key
            first_line = rf"{first_line}; write \${{ for a plain ${{"
        raise InputError(f"{place}: {first_line}") from None
