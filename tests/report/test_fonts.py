import subprocess
import sys
import warnings

import pytest
from matplotlib import font_manager

from vnfr_bench.cli import main
from vnfr_bench.report import fonts, style

NOWHERE = "\U00013000\U00013001"  # hieroglyphs


@pytest.fixture
def installed(monkeypatch):
    """A machine with one more font, which has the script letters that DejaVu Sans lacks."""
    other = ("STIXGeneral", font_manager.findfont("STIXGeneral"))
    monkeypatch.setattr(fonts, "_installed", lambda: [other])
    fonts._family_with.cache_clear()
    yield
    fonts._family_with.cache_clear()


@pytest.mark.parametrize("name", ["Łódź", "Αθήνα", "\u210a\U0001d49c"])
def test_a_name_is_drawn_in_a_font_that_has_it(installed, tmp_path, name):
    assert not fonts.lacking([name])
    with style.figure() as figure:
        warnings.filterwarnings("error", "Glyph")
        axes = figure.add_subplot()
        axes.set_title(style.plain(name))
        assert all(file.stat().st_size for file in style.save(figure, tmp_path / "name"))


def test_letters_that_no_font_has_get_one_warning(installed, data, tmp_path, capsys):
    text = (data / "detour.json").read_text().replace('"A"', f'"{NOWHERE}"')
    (file := tmp_path / "named.json").write_text(text, encoding="utf-8")
    assert main(["task=solve", f"instance={file}", f"map={tmp_path / 'map.png'}"]) == 0
    assert capsys.readouterr().err.count("warning: no installed font has") == 1


def test_a_map_in_another_script_is_drawn_without_a_word(data, tmp_path):
    """In a process of its own, as matplotlib complains of each font only once."""
    text = (data / "detour.json").read_text().replace('"A"', '"Αθήνα"')
    (file := tmp_path / "named.json").write_text(text, encoding="utf-8")
    keys = ["task=solve", f"instance={file}", f"map={tmp_path / 'map.png'}"]
    ran = subprocess.run([sys.executable, "-m", "vnfr_bench", *keys], capture_output=True)
    complaints = [line for line in ran.stderr.splitlines() if not line.startswith(b"Still ")]
    assert (ran.returncode, complaints) == (0, [])
