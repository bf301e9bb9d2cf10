"""Which folders are read, and which files may be replaced."""

import os
import shutil
import sys

import pytest

import vnfr_bench as vb
from vnfr_bench.report.comparison import build


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_comparison_replaces_its_own_files_and_leaves_others(base, tight, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    vb.write_comparison([base, base], tmp_path)
    report = vb.write_comparison(map(str, (base, tight)), str(tmp_path))
    assert report.files == (tmp_path / "comparison.xlsx", tmp_path / "report.html")
    assert set(contents(tmp_path)) == {"comparison.xlsx", "report.html", "notes.txt"}
    assert "“tight” costs 77 less" in report.files[-1].read_text("utf-8")


def test_a_failure_midway_leaves_the_earlier_comparison_whole(base, tight, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left on device")

    vb.write_comparison([base, base], tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(build, "write_atomically", fail)
    with pytest.raises(vb.InputError, match="No space left"):
        vb.write_comparison([base, tight], tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("removed", [(), ("report.html",), ("plan.json", "instance.json")])
def test_a_plan_s_folder_is_never_written_to(base, tight, tmp_path, removed):
    out = shutil.copytree(base, tmp_path / "out", ignore=shutil.ignore_patterns(*removed))
    before = contents(out)
    with pytest.raises(vb.InputError, match="holds a plan"):
        vb.write_comparison([base, tight], out)
    assert contents(out) == before


@pytest.mark.skipif(os.name == "nt", reason="symbolic links need privileges there")
def test_a_source_is_known_under_another_name(base, tight, tmp_path):
    (tmp_path / "link").symlink_to(tight)
    for out in (tmp_path / "link", base / "missing" / ".."):
        with pytest.raises(vb.InputError, match="is one of the folders to compare"):
            vb.write_comparison([base, tight], out)


@pytest.mark.parametrize("name", ["report.html", "comparison.xlsx"])
def test_someone_else_s_file_is_not_overwritten(base, tight, tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(vb.InputError, match=f"has a {name} that would be overwritten"):
        vb.write_comparison([base, tight], tmp_path)
    assert contents(tmp_path) == {name: b"mine"}


def test_one_folder_is_not_taken_for_a_list_of_letters(base, tmp_path):
    with pytest.raises(vb.InputError, match="needs two folders"):
        vb.write_comparison(str(base), tmp_path)


def test_results_are_not_folders(tmp_path):
    with pytest.raises(vb.InputError, match="must be folders, not Result"):
        vb.write_comparison([vb.Result("timeout")] * 2, tmp_path)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_folder_s_name_need_not_be_text(compared, base, tmp_path):
    odd = shutil.copytree(base, tmp_path / os.fsdecode(b"a\x07\xff"))
    assert compared(base, odd).sheets["Cost"][0][1:3] == ("base", "a??")
