"""The text of a PDF that Chromium printed, and the sizes that it has on paper."""

import math
import re
import unicodedata
import zlib
from dataclasses import dataclass

_OBJECT = re.compile(rb"(\d+) 0 obj\s*(.*?)(?:stream\r?\n(.*?)\nendstream\s*)?endobj", re.DOTALL)
_HEX = r"<([0-9A-Fa-f]+)>"


@dataclass(frozen=True)
class Printout:
    text: str
    """Without white space, since lines break anywhere."""
    sizes: set[float]
    """In points."""

    def has(self, phrase: str) -> bool:
        return _squeezed(phrase) in self.text


def read_printout(pdf: bytes) -> Printout:
    heads = {}
    streams = {}
    for number, head, stream in _OBJECT.findall(pdf):
        heads[int(number)] = head.decode("latin-1")
        if b"FlateDecode" in head:
            streams[int(number)] = zlib.decompress(stream).decode("latin-1")
    fonts = {
        f"/F{number}": _letters(streams[int(found[1])])
        for number, head in heads.items()
        if (found := re.search(r"/ToUnicode (\d+)", head))
    }
    runs = [
        run
        for head in heads.values()
        if (found := re.search(r"/Contents (\d+)", head))
        for run in _runs(streams[int(found[1])], fonts)
    ]
    return Printout(_squeezed("".join(text for text, _ in runs)), {size for _, size in runs})


def _squeezed(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).split())


def _letters(table: str) -> dict[str, str]:
    """What each of a font's glyphs stands for, by its code in hexadecimal."""
    letters = {}
    for block in re.findall(r"beginbfchar(.*?)endbfchar", table, re.DOTALL):
        for code, letter in re.findall(f"{_HEX} {_HEX}", block):
            letters[code] = bytes.fromhex(letter).decode("utf-16-be")
    for block in re.findall(r"beginbfrange(.*?)endbfrange", table, re.DOTALL):
        for first, last, letter in re.findall(f"{_HEX} {_HEX} {_HEX}", block):
            for step, code in enumerate(range(int(first, 16), int(last, 16) + 1)):
                letters[f"{code:0{len(first)}X}"] = chr(int(letter, 16) + step)
    return letters


def _runs(page: str, fonts: dict[str, dict[str, str]]) -> list[tuple[str, float]]:
    """Each run of text with its size, which every transformation around it scales."""
    runs = []
    scales = [1.0]
    letters = {}
    size = 0.0
    for line in filter(None, page.splitlines()):
        *operands, operator = line.split()
        if operator == "q":
            scales.append(scales[-1])
        elif operator == "Q":
            scales.pop()
        elif operator == "cm":
            scales[-1] *= math.hypot(float(operands[2]), float(operands[3]))
        elif operator == "Tf":
            letters = fonts[operands[0]]
            size = float(operands[1])
        elif operator in ("Tj", "TJ"):
            code_length = len(next(iter(letters)))
            codes = re.findall("." * code_length, "".join(re.findall(_HEX, line)))
            runs.append(("".join(letters.get(code, "") for code in codes), size * scales[-1]))
    return runs
