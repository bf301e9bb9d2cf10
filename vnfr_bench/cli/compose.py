"""The configuration as plain data: Hydra composes the files, then the given values go on top.

This uses the compose API. ``@hydra.main`` would make an ``outputs/`` folder and long tracebacks.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import hydra
import yaml
from hydra.core.config_store import ConfigStore
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import InterpolationResolutionError, OmegaConfBaseException

from vnfr_bench.cli.folders import BUILT_IN, GROUPS, ConfigFolders
from vnfr_bench.cli.overrides import Given
from vnfr_bench.problem import InputError


def compose(given: Given, folders: ConfigFolders) -> dict[str, Any]:
    chosen = {g: folders.file_of(g, str(given[g])) for g in GROUPS if given.get(g) is not None}
    own = [str(path) for path in chosen.values() if BUILT_IN not in path.parents]
    with _explaining(" or ".join(own) or "the configuration"):
        config, choices = _compose_files(chosen, folders)
    _name_after_files(config, choices)
    for key, value in (_defaults_of_task(given) | given).items():
        if key not in GROUPS:
            with _explaining(key):
                OmegaConf.update(config, key, value, force_add=True)
    with _explaining("the configuration"):
        data = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    return cast(dict[str, Any], data)


def read_yaml(path: Path) -> Any:
    with _explaining(str(path)):
        return OmegaConf.to_container(OmegaConf.load(path), resolve=True)


def as_yaml(data: dict[str, Any]) -> str:
    return OmegaConf.to_yaml(data)


def _defaults_of_task(given: Given) -> Given:
    """A planner gets a plan that survives, for as many chains as can have one."""
    if given.get("task") != "plan":
        return {}
    scheme = "function" if given.get("rules") == "paper" else "segment"
    return {"scheme": scheme, "protection": "scenario", "unprotectable": "skip"}


def _compose_files(
    chosen: dict[str, Path], folders: ConfigFolders
) -> tuple[DictConfig, dict[str, str | None]]:
    # With the root config in the store and every folder on the search path, the order is ours:
    # Hydra's own --config-dir would silently prefer a built-in file to the user's of that name.
    search_path = [f"file://{path}".replace("${", r"\${") for path in folders.paths]
    root = OmegaConf.load(BUILT_IN / "config.yaml")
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
    return config, choices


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
        AssertionError,
    ) as error:  # fmt: skip
        first_line = str(error).strip().partition("\n")[0] or "it is not a valid config"
        if "Could not override 'family@sweep" in first_line:
            first_line = "a sweep that picks a family must start with '# @package _global_'"
        elif key := isinstance(error, InterpolationResolutionError) and error.full_key:
            place, first_line = key, rf"{first_line}; write \${{ for a plain ${{"
        raise InputError(f"{place}: {first_line}") from None
