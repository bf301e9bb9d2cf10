"""No state of numba's cache stops a run or gives it old code. Tiny kernels stand in for ours."""

import os
import shutil
import subprocess
import sys
from itertools import product
from pathlib import Path

import numba
import pytest

from vnfr_bench.methods import kernels
from vnfr_bench.methods.kernels.cache import compile_cached, warn_once

STAND_IN = """

def stand_in(number: int) -> int:
    return number + arrays.MOST_ROUTES


from vnfr_bench.methods.kernels import arrays
"""
PROGRAM = """
import sys
from vnfr_bench.methods import kernels
kernels.__path__[:] = [sys.argv[1]]
from vnfr_bench.methods.kernels.compiled import compiled
{preparation}
print(compiled("stand_in")(100))
"""
DAMAGES = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: bytes(range(255, 0, -1)),
    "zeros within": lambda data: data[: len(data) // 2] + bytes(40) + data[len(data) // 2 + 40 :],
}


def double(number):
    return 2 * number


def triple(number):
    return 3 * number


def is_loaded_from_disk():
    kernel = compile_cached(double, (numba.int64,), "newer")
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    warn_once.cache_clear()
    yield tmp_path
    warn_once.cache_clear()


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [*product(["nbi", "nbc"], ["empty", "truncated", "garbage"]), ("nbc", "zeros within")],
)
def test_a_damaged_file_is_named_and_replaced(cache, caplog, suffix, damage):
    assert not is_loaded_from_disk() and not caplog.messages
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert not is_loaded_from_disk()
    assert is_loaded_from_disk()
    (message,) = caplog.messages
    assert f"in {file.parent} is damaged" in message


def test_a_damaged_index_that_still_reads_counts_as_an_old_one(cache):
    is_loaded_from_disk()
    (index,) = cache.rglob("*.nbi")
    index.write_bytes(DAMAGES["zeros within"](index.read_bytes()))
    assert not is_loaded_from_disk()
    assert is_loaded_from_disk()


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_file_that_cannot_be_replaced_is_done_without(cache, caplog, suffix):
    is_loaded_from_disk()
    (file,) = cache.rglob(f"*.{suffix}")
    file.unlink()
    file.mkdir()
    assert not is_loaded_from_disk()
    assert "cannot be saved" in caplog.text and "NUMBA_CACHE_DIR" in caplog.text


def test_a_new_index_does_not_revive_old_code(cache):
    """That is what a process leaves which is killed between writing the two files."""
    compile_cached(triple, (numba.int64,), "older")
    (old_code,) = cache.rglob("*triple*.nbc")
    is_loaded_from_disk()
    (code,) = cache.rglob("*double*.nbc")
    shutil.copy(old_code, code)
    assert not is_loaded_from_disk()
    assert is_loaded_from_disk()


@pytest.fixture
def sources(tmp_path):
    """A copy of the kernels, with a stand-in that reads a constant from arrays.py."""
    folder = tmp_path / "kernels"
    folder.mkdir()
    for file in Path(kernels.__file__).parent.glob("*.py"):
        shutil.copy(file, folder)
    with (folder / "whole_routes.py").open("a") as file:
        file.write(STAND_IN)
    return folder


def start(sources, preparation="", **environment):
    usual = {"NUMBA_CACHE_DIR": str(sources.parent / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    return subprocess.Popen(
        [sys.executable, "-c", PROGRAM.format(preparation=preparation), str(sources)],
        env=os.environ | usual | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def outcome(process):
    """The stand-in's answer, and what the user was told."""
    printed, told = process.communicate(timeout=120)
    assert process.returncode == 0, told
    return int(printed), told


def test_an_older_arrays_py_of_the_same_size_renews_the_cache(sources):
    answer, told = outcome(start(sources))
    assert answer == 116 and "Compiling" in told
    arrays = sources / "arrays.py"
    arrays.write_bytes(arrays.read_bytes().replace(b"MOST_ROUTES = 16", b"MOST_ROUTES = 17"))
    os.utime(arrays, (1e9, 1e9))
    assert outcome(start(sources))[0] == 117


def test_several_processes_mend_one_cache_at_once(sources):
    outcome(start(sources))
    (index,) = sources.parent.rglob("*.nbi")
    index.write_bytes(b"garbage")
    processes = [start(sources) for _ in range(3)]
    assert [outcome(process)[0] for process in processes] == [116] * 3
    assert outcome(start(sources)) == (116, "")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
def test_a_disk_that_fills_up_costs_only_the_cache(sources):
    filling = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
    answer, told = outcome(start(sources, filling))
    assert answer == 116 and "cannot be saved" in told and "File too large" in told
    assert [file.suffix for file in sources.parent.rglob("*.nb*")] == [".nbi"]


def test_an_unwritable_folder_gives_way_to_another(sources):
    answer, told = outcome(start(sources, NUMBA_CACHE_DIR=str(sources / "arrays.py" / "cache")))
    assert answer == 116 and f"is kept in {sources / '__pycache__'}" in told


@pytest.mark.skipif(sys.platform == "win32", reason="its user's cache is not set by a variable")
def test_a_run_needs_no_writable_folder_at_all(sources):
    file = sources / "__pycache__"
    file.touch()
    folders = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(file / "cache"))
    answer, told = outcome(start(sources, **folders))
    assert answer == 116 and "No folder can hold" in told
