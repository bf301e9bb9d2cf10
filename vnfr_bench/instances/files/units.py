"""Units of time, length, traffic and computing, as people write them. Ours are in ``OURS``."""

import re
from functools import lru_cache
from typing import Literal

from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.problem import InputError

Dimension = Literal["time", "length", "traffic", "duration", "cores", "memory", "storage"]

OURS: dict[Dimension, str] = {
    "time": "ms",
    "length": "km",
    "traffic": "Mbit/s",
    "duration": "h",
    "cores": "cores",
    "memory": "GB",
    "storage": "GB",
}
OF_RESOURCES: tuple[Dimension, ...] = ("cores", "memory", "storage")
HOURS_A_YEAR = 8766
KM_PER_MS = 200
"""The speed of light in fibre."""

_USUAL = {
    "time": "ms, us, ns or s",
    "length": "km, m or mi",
    "traffic": "Mbit/s, Gbit/s or MB/s",
    "duration": "s, min, h, days, months or years",
    "cores": "cores or vCPU",
    "memory": "MB, GB or TB",
    "storage": "MB, GB, TB, GiB or TiB",
}
_SECOND = r"s(ec(ond)?s?)?"
_METRE = r"m(et(er|re)s?)?"
_SIMPLE: dict[Dimension, dict[str, float]] = {
    "time": {
        rf"(m|milli){_SECOND}|millis": 1,
        rf"(u|\u03bc|micro){_SECOND}|micros": 1e-3,
        rf"(n|nano){_SECOND}": 1e-6,
        _SECOND: 1e3,
    },
    "length": {
        rf"(k|kilo){_METRE}|kms": 1,
        _METRE: 1e-3,
        r"mi|miles?": 1.609344,
        r"ft|feet": 0.0003048,
    },
    "duration": {
        _SECOND: 1 / 3600,
        r"min(ute)?s?": 1 / 60,
        r"h|hrs?|hours?": 1,
        r"d|days?": 24,
        r"wks?|weeks?": 168,
        r"months?": HOURS_A_YEAR / 12,
        r"a|y|yrs?|years?": HOURS_A_YEAR,
    },
    "cores": {
        r"(v?cpu)?v?(core)?s?|count|#": 1,
        r"m|milli(core|cpu)s?": 1e-3,
    },
}
_BYTES = re.compile(r"(?P<prefix>[kmgtp])(?:ilo|ega|iga|era|eta)?(?P<binary>i)?(?:b|o|bytes?)?")
_SURELY_BYTES = re.compile(r"[MGT]i?B")
_BESIDE_A_RESOURCE = re.compile(r"free|available|(/|per)instance|,", re.IGNORECASE)
_TRAFFIC = re.compile(
    r"(?P<prefix>k|m|g|t|kilo|mega|giga|tera)?(?P<binary>i)?"
    rf"(?P<what>bits?|bytes?|b|o)(?P<time>(/|p|per)?{_SECOND})?",
    re.IGNORECASE,
)
_LINE_RATE = re.compile(r"([kKMGT])(?:b?E|ig(?:E|abit)?)?")  # as in 10G and 100GbE
_AMOUNT = re.compile(r"([^\d.,+−-]*)(.*\d\.?)(\D*)", re.DOTALL)


@lru_cache(maxsize=1024)
def factor(dimension: Dimension, unit: str) -> float | None:
    """What brings ``unit`` to ours; None if it is no unit of this dimension."""
    unit = "".join(unit.replace("_", " ").split()).removesuffix(".")
    if dimension == "traffic":
        return _traffic(unit)
    if dimension in OF_RESOURCES:
        unit = _BESIDE_A_RESOURCE.sub("", unit)
    if dimension in ("memory", "storage"):
        return _gigabytes(unit or "GB", is_memory=dimension == "memory")
    patterns = _SIMPLE[dimension].items()
    return next(
        (size for pattern, size in patterns if re.fullmatch(pattern, unit.casefold())), None
    )


def require_factor(dimension: Dimension, unit: str) -> float:
    if (size := factor(dimension, unit)) is None:
        raise InputError(f"unknown unit {unit!r}; use {_USUAL[dimension]}")
    if size != size:
        raise InputError(f"{unit!r} may mean bits or bytes; write Mbit/s or MByte/s, or the like")
    return size


def dimension_of(unit: str) -> Dimension | None:
    """A bare ``M`` is a metre here; only a column of traffic takes it for Mbit/s.

    Bytes count as memory, and only in their proper spelling, since TO or Gi may well be a site.
    """
    if _SURELY_BYTES.fullmatch(unit):
        return "memory"
    others = (dimension for dimension in OURS if dimension not in OF_RESOURCES)
    return next((dimension for dimension in others if factor(dimension, unit) is not None), None)


def speaks_of(dimension: Dimension, unit: str) -> bool:
    """Whether a unit that names no column is for this one. A bare ``M`` is not for memory."""
    if dimension in OF_RESOURCES:
        return dimension != "cores" and dimension_of(unit) == "memory"
    return factor(dimension, unit) is not None


def split_amount(text: str) -> tuple[str, str]:
    """The digits and the unit of "10 Gbps", or of "€400"."""
    found = _AMOUNT.fullmatch(text.strip()) if len(text) < 200 else None
    return (found[2], (found[1] + found[3]).strip()) if found else (text, "")


def converted(number: float, size: float) -> float:
    """Rounded, so that 4.1 Gbit/s is 4100 and not a hair less."""
    return plain(number if size == 1 else float(f"{number * size:.12g}"))


def _gigabytes(unit: str, *, is_memory: bool) -> float | None:
    """Memory is sold in powers of 1024 under either name: 16384 MB are 16 GB. Disks are not."""
    if not (found := _BYTES.fullmatch(unit.casefold())):
        return None
    power = " kmgtp".index(found["prefix"])
    if is_memory:
        return 1024.0 ** (power - 3)
    return (1024.0 if found["binary"] else 1000.0) ** power / 1e9


def _traffic(unit: str) -> float | None:
    """NaN where capitals leave it open whether bits or bytes are meant."""
    if line_rate := _LINE_RATE.fullmatch(unit):
        return _traffic(f"{line_rate[1]}bit")
    if not (found := _TRAFFIC.fullmatch(unit)):
        return None
    what = found["what"]
    time = found["time"] or ""
    prefix = (found["prefix"] or " ")[0]
    is_bytes = what == "B" or what.lower() in ("o", "byte", "bytes")
    if what == "B" and time == "PS":
        is_bytes = False
    elif is_bytes and not time:
        return None
    elif what == "B" and time.isupper():
        return float("nan")
    bits = (1024 if found["binary"] else 1000) ** " kmgt".index(prefix.lower())
    return float(bits * (8 if is_bytes else 1) / 1e6)
