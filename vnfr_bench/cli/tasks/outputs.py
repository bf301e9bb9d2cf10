"""Checks on the files that a command will write, made before it does any work."""

import os
import re
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from vnfr_bench.instances.files.documents import read_document, require_document_name
from vnfr_bench.instances.files.text import decode, read_bytes
from vnfr_bench.problem import InputError
from vnfr_bench.report.plans.csv_files import is_own

Named = tuple[str, Path]
"""A key, and the file that it names."""

_GENERATED = re.compile(r"name\W+.*-\d+x\d+-seed-?\d+")


def require_separate(outputs: Sequence[Named], inputs: Sequence[Named]) -> None:
    written: dict[object, str] = {}
    read = {_identity(path): key for key, path in inputs}
    for key, path in outputs:
        identity = _identity(path)
        if identity in read:
            raise InputError(
                f"{key}={path} would overwrite the {read[identity]}; name another file"
            )
        if written.get(identity) == key:
            raise InputError(
                f"several runs would write {key}={path}; put what varies into the name, "
                f"as in '{key}=${{method}}-${{seed}}{path.suffix}'"
            )
        if identity in written:
            raise InputError(f"{written[identity]}= and {key}= both name {path}; name another file")
        written[identity] = key


def require_writable(key: str, path: Path) -> None:
    try:
        if path.exists() and not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise InputError(f"{key}={path} is {kind}; name a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{key}={path} is read-only; name another file")
        if path.exists():
            path.open("r+b").close()  # Windows refuses while a spreadsheet has it open
        folder = next(parent for parent in path.absolute().parents if parent.exists())
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"{key}={path} cannot be written ({error.strerror}); "
            "close it if it is open, or name another place"
        ) from None


def require_fresh(key: str, path: Path) -> None:
    if path.exists():
        raise InputError(f"{key} would overwrite {path}; name another place, or force=true")


def require_same_kind(key: str, path: Path, force: bool) -> None:
    """An output may replace an earlier one of its kind, but not what someone wrote by hand."""
    if key == "solver_log" and path.is_file() and path.stat().st_size:
        with path.open("rb") as file:
            if file.read(4) != b"=== ":
                raise InputError(f"{key}={path} is no solver's log; name another file")
    if key == "availability":
        if path.suffix.lower() != ".csv":
            raise InputError(f"{key}={path}: end the name in .csv")
        if not (force or is_own(path)):
            require_fresh(key, path)
    is_flat_problem = key == "model" and path.suffix.lower() == ".json"
    kind = "flat problem" if is_flat_problem else key
    if (is_flat_problem or key == "certificate") and not (force or _is_of_kind(path, kind)):
        require_fresh(key, path)
    if key not in ("instance", "plan", "replay"):
        return
    if key == "instance" and path.suffix.lower() == ".xlsx":
        if not force:
            require_fresh(key, path)
        return
    try:
        require_document_name(path)
    except InputError as error:
        cure = "; task=plan writes a workbook, and task=export a model" * (key == "plan")
        raise InputError(f"{key}={error}{cure}") from None
    text = ""
    with suppress(InputError):
        text = decode(read_bytes(path), "latin-1")  # the keys are ASCII in any code page

    def has(*keys: str) -> bool:
        return all(re.search(rf"\b{name}\"?\s*:", text, re.IGNORECASE) for name in keys)

    if has("nodes", "chains") and not (key == "instance" and _GENERATED.search(text)):
        found = "an instance" + " that was not generated" * (key == "instance")
    elif has("installs", "backups") and key != "plan":
        found = "a plan"
    else:
        return
    if not force:
        raise InputError(f"{key}={path} would overwrite {found}; name another file, or force=true")


def _is_of_kind(path: Path, kind: str) -> bool:
    with suppress(InputError):
        document, _ = read_document(path)
        return isinstance(document, dict) and document.get("kind") == kind
    return False


def _identity(path: Path) -> object:
    """The same for every name of one file, links included."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
