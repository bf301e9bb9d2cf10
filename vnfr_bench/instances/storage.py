"""An instance in any of its forms: JSON, YAML, a workbook, or a folder of CSV files."""

import os
from pathlib import Path

from vnfr_bench.instances.files.documents import read_document, write_document
from vnfr_bench.instances.files.instance_file import instance_from_dict, instance_to_dict
from vnfr_bench.instances.files.text import GUESSED, naming
from vnfr_bench.instances.library.index import named_by
from vnfr_bench.instances.tables.reading import Reading, read_tables
from vnfr_bench.instances.tables.remarks import Assumption
from vnfr_bench.instances.tables.writing import write_tables
from vnfr_bench.problem import InputError, Instance

_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers")
"""All but the first two only get the message that says what to save them as."""
_NO_UNITS = "The file has no units: traffic is shown as Mbit/s, and latency as ms"


def read_instance(path: str | Path) -> Instance:
    """Read a JSON or YAML file, an ``.xlsx`` workbook, or a folder with a CSV file a sheet.

    ``library/NAME`` stands for an instance of the benchmark library.
    """
    return inspect_instance(path).instance


def inspect_instance(path: str | Path) -> Reading:
    """As ``read_instance``, and with the assumptions that were made on the way."""
    if entry := named_by(path):
        path = entry.file
    with naming(path):
        if is_tables(path):
            return read_tables(Path(path))
        try:
            data, guessed = read_document(path)
            assumed = [_NO_UNITS, *[f"The file is {GUESSED}"] * guessed]
            return Reading(instance_from_dict(data), tuple(map(Assumption, assumed)))
        except InputError:
            if Path(path).suffix.lower() != ".csv":
                raise
            raise InputError(
                "one CSV file is not enough; name the folder of all the tables"
            ) from None


def write_instance(instance: Instance, path: str | Path) -> None:
    """Write YAML or a workbook if the suffix asks for it, tables into a folder, and else JSON."""
    if os.path.isdir(path) or Path(path).suffix.lower() == ".xlsx":  # noqa: PTH112 (never raises)
        write_tables(instance, path)
    else:
        write_document(instance_to_dict(instance), path)


def is_tables(path: str | Path) -> bool:
    return os.path.isdir(path) or Path(path).suffix.lower() in _WORKBOOKS  # noqa: PTH112
