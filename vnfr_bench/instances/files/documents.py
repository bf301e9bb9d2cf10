"""JSON and YAML documents, read and written by the file's suffix."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from vnfr_bench.instances.files.atomic import write_atomically
from vnfr_bench.instances.files.json_size import require_modest
from vnfr_bench.instances.files.text import TOO_DEEP, decode_any, gunzipped, read_bytes
from vnfr_bench.instances.files.yaml_tree import format_yaml, parse_yaml
from vnfr_bench.problem import InputError

_YAML_SUFFIXES = (".yaml", ".yml")
_OTHER_FORMATS = re.compile(
    r"\.([ct]sv|xls[xmb]?|ods|numbers|parquet|pkl|pickle|np[yz]|mat|h5|db|sqlite|lp|mps|mod|nl|gms"
    r"|sol|gml|graphml|gexf|dot|xml|n2p|kml|geojson|toml|ini|html?|md|tex|rtf|docx?|odt|pptx?|png"
    r"|jpe?g|gif|svg|pdf|eps|py|ipynb|zip|gz|bz2|xz|tar|7z)"
)


def read_document(path: str | Path) -> tuple[Any, bool]:
    """Its data, and whether its code page was guessed."""
    is_packed = Path(path).name.lower().endswith(".json.gz")
    data = read_bytes(path, packed=is_packed)
    text, guessed = decode_any(gunzipped(data) if is_packed else data)
    return parse_document(text, path), guessed


def parse_document(text: str, path: str | Path) -> Any:
    """Under a suffix that says nothing, a file is JSON if it starts like JSON."""
    suffix = Path(path).suffix.lower()
    if suffix == ".json" or (suffix not in _YAML_SUFFIXES and text.lstrip().startswith("{")):
        return parse_json(text)
    return parse_yaml(text)


def write_document(data: Mapping[str, Any], path: str | Path) -> None:
    require_document_name(path)
    write_atomically(path, format_yaml(data) if is_yaml(path) else _format_json(data))


def is_yaml(path: str | Path) -> bool:
    return Path(path).suffix.lower() in _YAML_SUFFIXES


def require_document_name(path: str | Path) -> None:
    """JSON must not go under a name that promises something else."""
    if _OTHER_FORMATS.fullmatch(suffix := Path(path).suffix.lower()):
        raise InputError(f"{path} would not be a {suffix} file; end the name in .json or .yaml")


def parse_json(text: str) -> Any:
    require_modest(text)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON; {_cause(error)}"
        ) from None
    except RecursionError:
        raise InputError(TOO_DEEP) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("not valid JSON; a number has thousands of digits") from None


def _cause(error: json.JSONDecodeError) -> str:
    before = error.doc[: error.pos].rstrip()
    after = error.doc[error.pos :].strip()
    if not after or error.msg.startswith("Unterminated"):
        return "the file is cut off, or a bracket or quote is never closed"
    if re.fullmatch(r"\d,\d", before[-2:] + after[0]):
        return "write numbers with a decimal point, not a comma, and do not group thousands"
    if re.search(r",\s*[]}]", before[-1:] + after[0]) or "trailing comma" in error.msg:
        return "remove the comma before the closing bracket"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments: remove them, or use YAML"
    if after[0] in "'“”„‘’":  # noqa: RUF001
        return 'use straight double quotes (")'
    if error.msg == "Extra data":
        return "more text follows the end of the document"
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at") + f" at {after[:20]!r}"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        start = f"{pairs[0][0]}: {pairs[0][1]!r:.40}"
        raise InputError(f"the key {key!r} is repeated in the entry with {start}; give it once")
    return mapping


def _format_json(data: Mapping[str, Any]) -> str:
    """One entry a line, which is short to read and to compare."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def block(value: object) -> str:
        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(encode, value)) + "\n ]"
        return encode(value)

    return "{\n" + ",\n".join(f" {encode(key)}: {block(data[key])}" for key in data) + "\n}\n"
