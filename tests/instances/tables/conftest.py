import csv
import io
import shutil

import openpyxl
import pytest

import vnfr_bench as vb


@pytest.fixture
def folder(tmp_path):
    """The template as CSV files. Its name is that of the workbook's file, too."""
    vb.write_template(tmp_path / "net")
    return tmp_path / "net"


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "net"
    vb.write_template(path)
    return vb.read_instance(path)


@pytest.fixture
def edit(folder):
    """Replace text in one of the CSV files, and give the folder."""

    def replace(sheet, *pairs):
        file = folder / f"{sheet}.csv"
        text = file.read_text("utf-8-sig")
        for old, new in zip(pairs[::2], pairs[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        file.write_text(text, "utf-8")
        return folder

    return replace


@pytest.fixture
def rows_of():
    return lambda file: list(csv.reader(io.StringIO(file.read_text("utf-8-sig"))))


@pytest.fixture
def book(tmp_path):
    """The template as a workbook, after ``change`` has had its way with it."""

    def changed(change):
        vb.write_template(path := tmp_path / "net.xlsx")
        workbook = openpyxl.load_workbook(path)
        change(workbook)
        workbook.save(path)
        return path

    return changed


@pytest.fixture
def sample(data, tmp_path):
    return shutil.copytree(data / "planner" / "tables", tmp_path / "tables")
