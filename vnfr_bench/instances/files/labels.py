"""Unique names for things whose labels may repeat."""

from collections import Counter
from collections.abc import Sequence


def numbered(labels: Sequence[str]) -> list[str]:
    """The first with a label keeps it. Later ones become "Label (2)" and so on."""
    taken = set(labels)
    names = []
    uses: Counter[str] = Counter()
    for label in labels:
        name = label
        uses[label] += 1
        while uses[label] > 1 and (name := f"{label} ({uses[label]})") in taken:
            uses[label] += 1
        names.append(name)
    return names
