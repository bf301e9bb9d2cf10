"""The usual font of the figures, and installed ones for the characters that it lacks."""

import io
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager

from vnfr_bench.instances import write_atomically
from vnfr_bench.problem import InputError

BUNDLED = "DejaVu Sans"
"""The font that comes with matplotlib."""
_USUAL = "vnfr_bench Sans"
_WESTERN = "".join(map(chr, range(32, 256))) + "–−’…≥"
_MOST_NAMED = 8


@cache
def usual_family() -> str:
    """``BUNDLED``, cut down to Western text and kept in matplotlib's cache.

    Each PDF embeds a subset of its font, which takes a sixth of a figure's time from the whole one.
    """
    file = Path(matplotlib.get_cachedir(), f"vnfr_bench-{matplotlib.__version__}.ttf")
    try:
        if not file.is_file():
            write_atomically(file, _cut_down())
        font_manager.get_font(file)
    except (InputError, OSError, RuntimeError):
        return BUNDLED
    entry = font_manager.FontEntry(str(file), name=_USUAL, weight=400, size="scalable")
    font_manager.fontManager.ttflist.append(entry)
    return _USUAL


def _cut_down() -> bytes:
    from fontTools import subset

    options = subset.Options(glyph_names=True, legacy_kern=True, notdef_outline=True)
    options.drop_tables += ["FFTM", "GDEF", "GPOS", "GSUB", "MATH"]
    cutter = subset.Subsetter(options)
    data = io.BytesIO()
    with subset.load_font(str(font_manager.findfont(BUNDLED)), options) as font:
        cutter.populate(text=_WESTERN)
        cutter.subset(font)
        font.save(data)
    return data.getvalue()


def families_for(text: str) -> list[str]:
    """The further families that ``text`` needs, as far as they are installed."""
    return [family for family in _needs(text).values() if family]


def lacking(texts: Iterable[str]) -> tuple[str, ...]:
    """One warning, if no font has some of these characters."""
    missing = [char for char, family in _needs("".join(texts)).items() if family is None]
    if not missing:
        return ()
    named = " ".join(missing[:_MOST_NAMED])
    if len(missing) > _MOST_NAMED:
        named += " …"
    return (f"no installed font has {named}, so pictures show boxes; install one, such as Noto",)


def _needs(text: str) -> dict[str, str | None]:
    chars = dict.fromkeys(char for char in text if char not in _WESTERN and char.isprintable())
    return {char: _family_with(char) for char in chars}


@cache
def _family_with(char: str) -> str | None:
    return next((family for family, file in _fonts() if ord(char) in _codes(file)), None)


def _fonts() -> Iterator[tuple[str, str]]:
    yield BUNDLED, font_manager.findfont(BUNDLED)
    yield from _installed()


@cache
def _installed() -> list[tuple[str, str]]:
    """Upright fonts of normal weight, without serifs first."""
    manager = font_manager.fontManager
    system = set(font_manager.findSystemFonts())
    for file in sorted(system - {font.fname for font in manager.ttflist}):  # newer than its cache
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            manager.addfont(file)
    plain = {
        (font.name, font.fname)
        for font in manager.ttflist
        if font.fname in system
        and (font.style, font.weight) == ("normal", 400)
        and "lastresort" not in Path(font.fname).name.lower()  # it has a box for everything
    }
    return sorted(plain, key=lambda font: ("Sans" not in font[0], "Mono" in font[0], font))


@cache
def _codes(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
