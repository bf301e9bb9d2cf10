"""Opens a workbook. Its content tells which kind it is, whatever its name says."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from io import BytesIO
from zipfile import ZipFile

from vnfr_bench.instances.workbooks.ods import read_ods
from vnfr_bench.instances.workbooks.page import OTHER_KIND, Book, Page, Worksheet
from vnfr_bench.instances.workbooks.xlsx import read_xlsx
from vnfr_bench.problem import InputError

MOST_UNPACKED_BYTES = 100_000_000


def open_workbook(data: bytes) -> Book:
    with _explaining():
        book = _open(data)
    return {
        title: replace(sheet, read=cache(partial(_read, sheet))) for title, sheet in book.items()
    }


def _open(data: bytes) -> Book:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        from vnfr_bench.instances.workbooks.xls import read_xls  # few need its libraries

        return read_xls(data)
    if not data.startswith(b"PK"):
        raise InputError(OTHER_KIND)
    archive = ZipFile(BytesIO(data))
    # zipfile reads no more of a part than its stated size.
    if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB, which is the limit; "
            "delete the sheets that are not needed"
        )
    is_open_document = not {"content.xml", "mimetype"}.isdisjoint(archive.namelist())
    return read_ods(archive) if is_open_document else read_xlsx(archive)


def _read(sheet: Worksheet) -> Page:
    with _explaining():
        return sheet()


@contextmanager
def _explaining() -> Iterator[None]:
    """A damaged file can make the readers raise nearly anything."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:100]
        raise InputError(f"the workbook is damaged or cut off ({cause}); save it again") from None
