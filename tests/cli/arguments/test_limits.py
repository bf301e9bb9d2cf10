"""Runaway input is refused by name, in a process that has little memory and little CPU time."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from vnfr_bench import InputError, read_instance, write_template
from vnfr_bench.instances.files.documents import parse_json

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits")
SOLVE = "task=solve instance="


def capped(line, folder, megabytes=900):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    variables = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[3])}
    command = [sys.executable, "-m", "vnfr_bench", *line.split()]
    done = subprocess.run(
        command, cwd=folder, env=variables, preexec_fn=cap, capture_output=True, text=True
    )
    complaints = [line for line in done.stderr.splitlines() if not line.startswith("Still ")]
    assert (done.returncode, len(complaints)) == (2, 1), done.stderr[-500:]
    return done.stderr


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("sweep=smoke sweep.instances=1000000000", "250,000"),
        ("-m sweep=smoke seed=range(1,1000000000)", "10,000"),
        ("-m sweep=smoke seed=shuffle(range(1,1000000000))", "10,000"),
        ("-m sweep=smoke time_limit=range(1,2,0.000000001)", "10,000"),
        ("-m sweep=smoke seed=range(999) jobs=range(999) ducts=range(999)", "10,000"),
    ],
)
def test_too_many_runs(tmp_path, line, limit):
    message = capped(line, tmp_path)
    assert f"more than {limit}" in message and "which is the limit" in message
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("item", "limit"),
    [("{},", "3,000,000 lists and objects"), ("1.5,", "10,000,000 values"), ("[", "100 levels")],
)
def test_99_megabytes_of_json(tmp_path, item, limit):
    (file := tmp_path / "big.json").write_text('{"nodes": [' + item * (99_000_000 // len(item)))
    assert f"more than {limit}" in capped(SOLVE + file.name, tmp_path)
    file.unlink()


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
def test_the_nesting_limit_is_the_same_in_both_formats(tmp_path, suffix):
    for levels, message in ((100, "'format' is missing"), (101, "more than 100 levels")):
        inner = "[" * (levels - 1) + "]" * (levels - 1)
        (file := tmp_path / f"deep{suffix}").write_text(f'{{"nodes": {inner}}}')
        with pytest.raises(InputError, match=message):
            read_instance(file)


def test_brackets_within_names_do_not_count():
    name = '\\\\\\"[' * 400_000
    assert parse_json(f'["{name}", "\\\\", []]')[1:] == ["\\", []]


def test_a_workbook_that_unpacks_to_too_much(tmp_path):
    write_template(file := tmp_path / "book.xlsx")
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as book, book.open("pad", "w") as part:
        for _ in range(101):
            part.write(bytes(10**6))
    assert "unpacks to more than 100 MB" in capped(SOLVE + file.name, tmp_path)


def test_running_out_of_memory_gets_one_line(tmp_path):
    (file := tmp_path / "big.json").write_text('{"nodes": [' + '"abcd",' * 9_000_000 + "1]}")
    assert "out of memory" in capped(SOLVE + file.name, tmp_path, megabytes=600)
    file.unlink()
