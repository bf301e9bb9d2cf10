"""The built-in families, which are the files of conf/family."""

from pathlib import Path

from vnfr_bench.instances.family import Family, family_from_dict
from vnfr_bench.problem import InputError, unknown

_PACKAGE = Path(__file__).resolve().parents[1]
CONF = _PACKAGE / "_conf" if (_PACKAGE / "_conf").is_dir() else _PACKAGE.parent / "conf"
"""A wheel carries conf/ inside the package; a checkout has it beside."""


def family_named(name: str) -> Family:
    """What ``family=NAME`` chooses. Each file builds on type A, whose keys are our defaults."""
    import yaml

    files = {file.stem: file for file in sorted((CONF / "family").glob("*.yaml"))}
    if name not in files:
        raise InputError(unknown("family", name, files))
    keys = yaml.safe_load(files[name].read_bytes())
    return family_from_dict({key: keys[key] for key in keys if key != "defaults"})
