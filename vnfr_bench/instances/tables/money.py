"""Units of cost. Nothing converts one currency to another, so all must name the same."""

import re
from dataclasses import dataclass
from functools import lru_cache

from vnfr_bench.instances.files.units import factor, require_factor
from vnfr_bench.problem import InputError

_SYMBOLS = {
    "€": "EUR", "$": "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP", "US$": "USD", "CA$": "CAD",
    "C$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "S$": "SGD", "HK$": "HKD", "R$": "BRL",
    "£": "GBP EGP", "¥": "JPY CNY", "\uffe5": "JPY CNY", "₹": "INR", "₩": "KRW", "₽": "RUB",
    "₺": "TRY", "₪": "ILS", "₴": "UAH", "₦": "NGN", "₱": "PHP", "₫": "VND", "฿": "THB",
    "KR": "SEK NOK DKK ISK", "ZŁ": "PLN", "KČ": "CZK", "FT": "HUF", "FR": "CHF", "LEI": "RON",
    "R": "ZAR", "RP": "IDR", "RM": "MYR",
}  # fmt: skip
"""What each may stand for, the likeliest first."""
_CODES = [*" ".join(_SYMBOLS.values()).split(), "AED", "SAR", "KES", "PKR", "BGN"]
_NAMES = "|".join(re.escape(name) for name in (*_CODES, *_SYMBOLS) if name != "R")
_CURRENCY = re.compile(
    r"(?:(?P<times>k|m|mio\.?|t(?=€|eur)|tsd\.?|thousands?|millions?) ?(?:of )?)??"
    rf"(?:(?P<name>{_NAMES}|(?-i:R)|euros?)\.? ?(?P<after>k|m)?)?",
    re.IGNORECASE,
)
_PER = re.compile(r"/(?!s\b|sec)|\bper\b", re.IGNORECASE)
_PERIODS = {
    **dict.fromkeys(("month", "mo", "mth"), "month"),
    **dict.fromkeys(("year", "yr", "a", "annum"), "year"),
}
_THINGS = ("site", "instance", "unit", "link")


@dataclass(frozen=True)
class Money:
    size: float = 1
    per: float | None = None
    """The Mbit/s that it is the price of, if it says."""
    currencies: tuple[str, ...] = ()
    """Those that it may be in, the likeliest first."""
    period: str = ""


@lru_cache(maxsize=256)
def money_unit(unit: str, *, per_traffic: bool) -> Money:
    """Such as "k€", "USD/month" or, ``per_traffic``, "EUR per Gbit/s"."""
    first, *divisors = (part.strip() for part in _PER.split(unit))
    unknown = InputError(
        f"unknown unit of cost {unit!r}; write a currency, as in EUR, k€ or USD/month"
        + ", or EUR per Gbit/s" * per_traffic
    )
    if not (found := _CURRENCY.fullmatch(first)):
        raise unknown
    name = (found["name"] or "").upper()
    times = (found["times"] or found["after"] or " ")[0]
    size = {"k": 1e3, "t": 1e3, "m": 1e6}.get(times.lower(), 1)
    per = None
    period = ""
    for divisor in divisors:
        if divisor.lower() in _PERIODS:
            period = _PERIODS[divisor.lower()]
        elif per_traffic and factor("traffic", divisor) is not None:
            per = require_factor("traffic", divisor)
        elif divisor.lower() not in _THINGS:
            raise unknown
    return Money(size, per, tuple(_SYMBOLS.get(name, name[:3]).split()), period)
