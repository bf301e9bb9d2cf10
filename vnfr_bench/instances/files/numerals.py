"""Numbers as people type them: decimal commas and grouped thousands, with no silent guess."""

import re
import reprlib

from vnfr_bench.problem import InputError

_PLAIN = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_WHOLE = re.compile(r"[+-]?\d{1,18}")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([\s'’_.,])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?")
_USUAL_SIGNS = str.maketrans("−\uff0d\uff0e\uff0c", "--.,")  # also the full-width ones


def parse_number(text: str, decimal_marks: str = ".") -> float:
    """Read ``text``. Something like ``1,500`` is read only if its mark is a known decimal one."""
    digits = text.strip().translate(_USUAL_SIGNS)
    if either := _EITHER.fullmatch(digits):
        if either[1] not in decimal_marks:
            whole, rest = digits.split(either[1])
            fraction = f"{whole}.{rest.rstrip('0') or 0}"
            raise InputError(
                f"{digits!r} is ambiguous: {either[1]!r} may mark decimals or thousands; "
                f"write {fraction + '0' * (fraction == digits)} or {whole}{rest}"
            )
    elif grouped := _GROUPED.fullmatch(digits):
        digits = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    digits = digits.replace(",", ".")
    if _WHOLE.fullmatch(digits):
        return int(digits)
    if _PLAIN.fullmatch(digits):
        return float(digits)
    raise InputError(f"{reprlib.repr(text)} is not a finite number; write digits, without a unit")


def decimal_mark(text: str) -> str:
    """The decimal mark that ``text`` proves to be in use, or "" if it proves none."""
    found = re.fullmatch(r"[+-]?\d*([.,])\d+", text)
    return found[1] if found and not _EITHER.fullmatch(text) else ""


def unmistakable(number: float) -> str:
    """Digits that no reader could take for thousands: 1.1250 for 1.125."""
    text = str(plain(number))
    return text + "0" * bool(_EITHER.fullmatch(text))


def plain(number: float) -> float:
    """A built-in int or float, so that 2, 2.0 and NumPy's 2 are all written alike."""
    return int(number) if float(number).is_integer() else float(number)
