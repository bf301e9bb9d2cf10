"""Fixtures that run a command, in this process or in a new one."""

import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from vnfr_bench.cli import main
from vnfr_bench.cli.terminal import steps

ROOT = Path(__file__).parents[2]


class Ran(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd, data):
    """Run a command in this process, in a folder that holds only detour.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(steps, "_LONGEST_SILENCE_S", 3600.0)  # or a slow machine would add lines
    shutil.copy(data / "detour.json", tmp_path)

    def run(line, *more):
        return Ran(main([*shlex.split(line), *map(str, more)]), *capfd.readouterr())

    return run


@pytest.fixture(scope="session")
def python():
    """Run a new interpreter that imports vnfr_bench from ``source``."""

    def run(*arguments, cwd, source=ROOT):
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=cwd,
            env={**os.environ, "PYTHONPATH": str(source)},
            capture_output=True,
            text=True,
        )
        return Ran(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, encoding="utf-8")

    return write_file
