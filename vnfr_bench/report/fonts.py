"""Installed fonts for the characters that matplotlib's own lacks."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from matplotlib import font_manager

OWN = "DejaVu Sans"
_MOST_NAMED = 8


def families_for(text: str) -> list[str]:
    """The further families that ``text`` needs, as far as they are installed."""
    return [family for family in _needs(text).values() if family and family != OWN]


def lacking(texts: Iterable[str]) -> tuple[str, ...]:
    """One warning, if no font has some of these characters."""
    missing = [char for char, family in _needs("".join(texts)).items() if family is None]
    if not missing:
        return ()
    some = " ".join(missing[:_MOST_NAMED]) + " …" * (len(missing) > _MOST_NAMED)
    return (f"no installed font has {some}, so pictures show boxes; install one, such as Noto",)


def _needs(text: str) -> dict[str, str | None]:
    chars = dict.fromkeys(c for c in text if not c.isascii() and c.isprintable())
    return {char: _family_with(char) for char in chars}


@cache
def _family_with(char: str) -> str | None:
    return next((family for family, file in _fonts() if ord(char) in _codes(file)), None)


def _fonts() -> Iterator[tuple[str, str]]:
    yield OWN, font_manager.findfont(OWN)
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
