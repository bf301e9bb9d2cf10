"""From a path to text: size limits, byte-order marks, UTF-16 and line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from vnfr_bench.problem import InputError

MOST_BYTES = 100_000_000
MOST_LEVELS = 100
MOST_VALUES = 5_000_000

TOO_DEEP = f"nested more than {MOST_LEVELS} levels deep, which is the limit"
TOO_MANY = f"more than {MOST_VALUES:,} values, which is the limit"
GUESSED = "not UTF-8, so read as Windows-1252 (if names look wrong, save as UTF-8)"

_MARKS = (  # UTF-32 first: its little-endian mark starts with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")
"""Words in another script, UTF-8 mixed with something else, or a byte that Windows-1252 lacks."""
_PACKED = (b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")  # zip and xlsx, gzip, xls
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
"""How a workbook stores a character that XML would lose, as _x000D_ for a carriage return."""


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put ``place`` in front of any ``InputError`` from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def read_bytes(path: str | Path, *, packed: bool = False) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file; check the path") from None
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror})") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"larger than {MOST_BYTES // 10**6} MB, which is the limit")
    if data.startswith(_PACKED) and not packed:
        raise InputError("this is an archive or a workbook; unpack it, or save it as text")
    return data


def gunzipped(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("not a whole gzip file; pack it again, or take .gz off its name") from None
    if len(content) > MOST_BYTES:
        raise InputError(f"larger than {MOST_BYTES // 10**6} MB unpacked, which is the limit")
    return content


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def decode_any(data: bytes) -> tuple[str, bool]:
    """The text, and whether its code page is a guess. A wrong one garbles names, nothing more."""
    if marked_encoding(data):
        return decode(data), False
    with suppress(InputError):
        return decode(data), False  # other encodings pass for UTF-8 only where they agree with it
    if declared := _DECLARED.match(data):
        with suppress(InputError, LookupError, UnicodeError):
            return decode(data, declared[1].decode()), False
    if _NOT_WESTERN.search(data):
        return decode(data), False  # refused, with the line
    return decode(data, "cp1252"), True


def decode(data: bytes, unmarked: str = "utf-8") -> str:
    """Text with plain line ends. ``unmarked`` is the encoding of a file that shows none."""
    encoding = marked_encoding(data) or unmarked
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line}: byte 0x{data[error.start]:02X} is not {encoding.upper()}, and the file "
            "does not say which code page it is in; save it with the encoding UTF-8"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")  # some Windows tools pad the end
    if "\0" in text:
        raise InputError("this is not a text file; save it as text, with the encoding UTF-8")
    if not text.strip():
        raise InputError("the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
