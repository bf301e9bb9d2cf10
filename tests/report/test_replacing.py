"""A process that is killed at any step leaves all the old files or all the new ones."""

import signal
import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from vnfr_bench import InputError
from vnfr_bench.report.replacing import recover, replacing

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals and links")

OLD = {"plan": "old", "page": "old", "stale": "old"}
NEW = {"plan": "new", "page": "new", "extra": "new"}

# A server that forks, so that the imports are paid for once.
KILLER = """
import os, signal, sys
from pathlib import Path
from vnfr_bench.report.replacing import recover, replacing

CHANGES = {"os.rename", "os.link", "os.symlink", "os.remove", "os.mkdir", "os.rmdir", "open"}

def work(steps, task, folder, out):
    def kill_when_due(event, _):
        nonlocal steps
        if event == "os.symlink" and task == "without-links":
            raise PermissionError
        if event in CHANGES and (steps := steps - 1) < 0:
            os.kill(os.getpid(), signal.SIGKILL)

    os.chdir(folder)
    sys.addaudithook(kill_when_due)
    if task == "recover":
        return recover(Path(out))
    with replacing(Path(out), ["plan", "extra", "page"], ["stale"]) as draft:
        for name in ("plan", "extra", "page"):
            (draft / name).write_text("new")

for line in sys.stdin:
    steps, *rest = line.rstrip().split("\\t")
    if not (child := os.fork()):
        work(int(steps), *rest)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


@pytest.fixture(scope="module")
def is_killed():
    """Do a task in a process that is killed after so many steps, unless it has ended by then."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    root = Path(__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", KILLER], cwd=root, **pipes) as server:

        def run(steps, task, folder, out="."):
            print(steps, task, folder, out, sep="\t", file=server.stdin, flush=True)
            code = int(server.stdout.readline())
            assert code in (0, -signal.SIGKILL)
            return code != 0

        yield run


def old_folder(top):
    """Its page is a user's link to another folder, and it holds a file of that user's."""
    folder = top / "out"
    folder.mkdir(parents=True)
    (top / "link").symlink_to("out")
    (top / "web").mkdir()
    (folder / "page").symlink_to("../web/index")
    for name, text in {**OLD, "mine": "mine"}.items():
        (folder / name).write_text(text)
    (folder / "plan").chmod(0o600)
    return folder


def seen(folder):
    return {name: (folder / name).read_text() for name in OLD | NEW if (folder / name).exists()}


def assert_tidy(folder, files):
    assert seen(folder) == files
    assert {path.name for path in folder.iterdir()} == {*files, "mine"}
    assert [path.name for path in folder.iterdir() if path.is_symlink()] == ["page"]
    assert [path.name for path in (folder.parent / "web").iterdir()] == ["index"]
    assert not (folder.parent / "web" / "index").is_symlink()
    assert (folder / "mine").read_text() == "mine"
    assert (folder / "plan").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("out", [".", "../link"])
def test_a_kill_at_any_step_leaves_one_whole_plan(is_killed, tmp_path, out):
    outcomes = []
    for steps in count():
        folder = old_folder(tmp_path / str(steps))
        if not is_killed(steps, "write", folder, out):
            break
        files = seen(folder)
        assert files in (OLD, NEW)
        outcomes.append(files)
        for steps_of_recovery in count(step=3):
            if not is_killed(steps_of_recovery, "recover", folder, out):
                break
            assert seen(folder) == files
        assert_tidy(folder, files)
    assert OLD in outcomes and NEW in outcomes
    assert_tidy(folder, NEW)


def test_without_links_nothing_is_mixed_and_the_next_run_completes_it(is_killed, tmp_path):
    for steps in count():
        folder = old_folder(tmp_path / str(steps))
        if not is_killed(steps, "without-links", folder):
            break
        assert len(set(seen(folder).values())) <= 1
        recover(folder)
        assert seen(folder) in (OLD, NEW, NEW | {"stale": "old"})
    assert_tidy(folder, NEW)


def test_an_error_while_writing_leaves_the_old_files(tmp_path):
    folder = old_folder(tmp_path)
    with pytest.raises(InputError, match="No space"), replacing(folder, ["plan"]) as draft:
        (draft / "plan").write_text("new")
        raise OSError(28, "No space")
    assert_tidy(folder, OLD)
