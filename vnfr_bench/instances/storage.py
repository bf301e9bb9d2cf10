"""Reads and writes an instance in any form: JSON, YAML, tables, or another tool's model."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from unicodedata import normalize

from vnfr_bench.instances.files.documents import parse_document, write_document
from vnfr_bench.instances.files.instance_file import instance_from_dict, instance_to_dict
from vnfr_bench.instances.files.text import GUESSED, decode_any, naming, read_bytes
from vnfr_bench.instances.library.index import named_by
from vnfr_bench.instances.planners.recognition import design_in, naming_the_tool
from vnfr_bench.instances.tables.reading import Reading, read_tables
from vnfr_bench.instances.tables.reliability import CUTS, REPAIR
from vnfr_bench.instances.tables.remarks import Assumption
from vnfr_bench.instances.tables.settings import as_typed, require_settings
from vnfr_bench.instances.tables.writing import write_tables
from vnfr_bench.problem import InputError, Instance

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods", ".xlsb", ".numbers")
"""The last two only get the message that says what to save them as."""
_NETWORKS = (".csv", ".gml", ".graphml", ".xml")
_NO_UNITS = Assumption("The file has no units: traffic is shown as Mbit/s, and latency as ms")


def read_instance(path: str | Path) -> Instance:
    """Read an instance in any of its formats.

    Args:
        path: A JSON or YAML file, a workbook, a folder with a CSV file a sheet, pyNTM's model file
            or Net2Plan's ``.n2p``. ``library/NAME`` stands for an instance of the benchmark
            library.
    """
    return inspect_instance(path).instance


def inspect_instance(
    path: str | Path, cuts_per_1000km: float | None = None, repair_hours: float | None = None
) -> Reading:
    """As ``read_instance``, with any settings and the assumptions that were made.

    Args:
        path: As for ``read_instance``.
        cuts_per_1000km: In a year. With ``repair_hours``, it gives an availability to each link in
            a planner's tables that has a length and no figure of its own. Both go above the tables'
            settings.
        repair_hours: For one cut.
    """
    given = {CUTS: cuts_per_1000km, REPAIR: repair_hours}
    overrides = {key: value for key, value in given.items() if value is not None}
    require_settings(overrides)
    if entry := named_by(path):
        reading = inspect_instance(entry.file, cuts_per_1000km, repair_hours)
        return replace(reading, settings=entry.settings)
    with naming(path):
        if os.path.isdir(path) or Path(path).suffix.lower() in _WORKBOOKS:  # noqa: PTH112
            return read_tables(Path(path), overrides)
        if overrides:
            raise InputError(f"{' and '.join(overrides)} can only be applied to lengths in tables")
        text, guessed = decode_any(read_bytes(path))
        reading = _from_text(text, Path(path))
    guess = (Assumption(f"The file is {GUESSED}"),) * guessed
    return replace(reading, assumptions=reading.assumptions + guess)


def is_verbatim(reading: Reading) -> bool:
    """Whether it is of our own JSON or YAML, from which nothing is derived."""
    return _NO_UNITS in reading.assumptions


def _from_text(text: str, path: Path) -> Reading:
    if design := design_in(normalize("NFC", text)):
        from vnfr_bench.instances.planners.conversion import reading_of  # SciPy loads slowly

        return reading_of(design, path.stem.encode(errors="replace").decode())
    with naming_the_tool(text):
        try:
            return Reading(instance_from_dict(parse_document(text, path)), (_NO_UNITS,))
        except InputError:
            if path.suffix.lower() not in _NETWORKS:
                raise
            raise InputError(
                "this is no whole instance. Name a workbook, or the folder of all the tables; or "
                f"draw chains on a network with task=generate topology={path} instance=FILE"
            ) from None


def write_instance(
    instance: Instance, path: str | Path, settings: Mapping[str, Any] | None = None
) -> None:
    """Write an instance. If that fails, an older file stays whole.

    Args:
        instance: The network and its chains.
        path: YAML or a workbook if the suffix asks for it, a folder for tables, and else JSON.
        settings: As a ``Reading`` has them. Only tables can hold them; elsewhere they get a
            warning.
    """
    if os.path.isdir(path) or Path(path).suffix.lower() == ".xlsx":  # noqa: PTH112 (never raises)
        write_tables(instance, path, settings)
        return
    write_document(instance_to_dict(instance), path)
    if lost := {key: value for key, value in (settings or {}).items() if key not in (CUTS, REPAIR)}:
        text = f"{path} cannot hold settings; give {as_typed(lost)} when you solve it"
        warnings.warn(text, stacklevel=2)
