"""The limits on a JSON text, checked before parsing, which can take 25 times its size in memory."""

import re
from collections.abc import Iterator
from itertools import accumulate

from vnfr_bench.instances.files.text import MOST_LEVELS, TOO_DEEP
from vnfr_bench.problem import InputError

MOST_VALUES = 10_000_000
MOST_CONTAINERS = 3_000_000

_CHUNK = 1_000_000
_STEPS = {"[": 1, "{": 1, "]": -1, "}": -1}
_NO_BRACKET = re.compile(r"[^][{}]+")


def require_modest(text: str) -> None:
    commas = containers = depth = 0
    for bare in _outside_strings(text):
        commas += bare.count(",")
        containers += bare.count("[") + bare.count("{")
        if containers > MOST_CONTAINERS:
            raise InputError(f"more than {MOST_CONTAINERS:,} lists and objects, which is the limit")
        if commas + containers > MOST_VALUES:
            raise InputError(f"more than {MOST_VALUES:,} values, which is the limit")
        depths = list(accumulate(map(_STEPS.__getitem__, _NO_BRACKET.sub("", bare)), initial=depth))
        if max(depths) > MOST_LEVELS:
            raise InputError(TOO_DEEP)
        depth = depths[-1]


def _outside_strings(text: str) -> Iterator[str]:
    text = text.replace("\\\\", "").replace('\\"', "")
    inside = False
    for start in range(0, len(text), _CHUNK):
        parts = text[start : start + _CHUNK].split('"')
        yield "".join(parts[inside::2])
        inside ^= len(parts) % 2 == 0
