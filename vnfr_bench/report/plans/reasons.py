"""The reasons that methods give for leaving a section out, known by their words."""

_SHED = {
    "budget": "the budget or the capacity runs out",
    "other backups": "the capacity runs out",
    "weight is 0": "a weight of 0",
}
_ALONE = {
    "against a bound": "every way round is too slow",
    "has bandwidth": "no way round has the bandwidth",
    "slot": "no site has room for a function",
    "every route": "no one route avoids all its failures",
}


def in_short(reason: str) -> str:
    known = (short for words, short in (_SHED | _ALONE).items() if words in reason)
    return next(known, "the plan has no backup for it")


def is_shed(reason: str) -> bool:
    """Whether the section gave way to others, and could be protected alone."""
    return any(words in reason for words in _SHED)
