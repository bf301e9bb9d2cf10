from pathlib import Path

import pytest

from vnfr_bench import InputError, read_instance, solve
from vnfr_bench.harness import load_method, solve_isolated

EXAMPLE = Path(__file__).parents[2] / "examples" / "own_method"


def test_a_worker_needs_no_copy_of_the_file(data, tmp_path):
    copy = tmp_path / "local_search.py"
    copy.write_text((EXAMPLE / "local_search.py").read_text())
    method = load_method("local_search", f"{copy}:local_search")
    copy.unlink()
    assert solve_isolated(read_instance(data / "detour.json"), method).cost == 270


def test_an_edit_changes_the_version(tmp_path):
    def version(source):
        (tmp_path / "mine.py").write_bytes(source)
        return load_method("mine", "mine.py:f", "7", tmp_path).version

    first = version(b"def f(i, s): return 1\n")
    assert first.startswith("7+")
    assert first == version(b"def f(i, s): return 1\r\n") != version(b"def f(i, s): return 2\n")


def test_a_function_can_come_from_an_installed_module():
    assert load_method("mine", "vnfr_bench.methods:solve").function is solve


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        ("", "mine.py", "FILE.py:NAME or MODULE:NAME"),
        ("", "other.py:f", "cannot load other.py"),
        ("", "no_such_module:f", "No module named"),
        ("def solver(): ...", "mine.py:solve", "did you mean 'solver'"),
        ("\ndef f(:", "mine.py:f", "SyntaxError.*line 2"),
        ("\n\n1 / 0", "mine.py:f", "mine.py, line 3: ZeroDivisionError"),
    ],
)
def test_a_method_that_cannot_be_loaded_is_explained(tmp_path, source, target, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        load_method("mine", target, folder=tmp_path)
