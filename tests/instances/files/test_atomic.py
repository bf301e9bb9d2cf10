import os
import subprocess
import sys

import pytest

from vnfr_bench.instances import write_atomically
from vnfr_bench.problem import InputError

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def test_makes_folders_and_leaves_no_draft(tmp_path):
    path = tmp_path / "a" / "b" / "é.txt"
    write_atomically(path, b"old")
    write_atomically(path, "né")
    assert path.read_bytes() == "né".encode()
    assert list(path.parent.iterdir()) == [path]


def test_a_place_that_cannot_be_written_is_named(saved, tmp_path):
    with pytest.raises(InputError, match="a file stands where a folder is needed"):
        write_atomically(saved("file", "x") / "plan.json", "y")
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(tmp_path, "y")


@posix
def test_a_write_that_runs_out_of_room_leaves_the_old_file_whole(saved):
    path = saved("plan.json", "old")
    script = (
        "import resource, sys; from vnfr_bench.instances import write_atomically;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100));"
        "write_atomically(sys.argv[1], 'x' * 1000)"
    )
    run = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert f"InputError: {path}: cannot be written" in run.stderr
    assert path.read_text() == "old"
    assert list(path.parent.iterdir()) == [path]


@posix
def test_links_and_permissions_are_kept(saved, tmp_path):
    path = saved("real", "old")
    path.chmod(0o640)
    (link := tmp_path / "link").symlink_to(path)
    write_atomically(link, "new")
    assert (path.read_text(), link.is_symlink()) == ("new", True)
    assert path.stat().st_mode & 0o777 == 0o640
