"""What was added to the first folder's instance, removed from it and changed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from vnfr_bench.problem import Instance
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.comparison.input_records import CAPACITY, FREE, KINDS, Record
from vnfr_bench.report.comparison.numbers import Cell, in_words, is_same
from vnfr_bench.report.plans.wording import listed


@dataclass(frozen=True)
class Difference:
    """A field that was changed, or a whole record that was added or removed."""

    kind: str
    name: str
    verb: str
    field: str | None
    before: Cell
    after: Cell


@dataclass(frozen=True)
class InputChanges:
    differences: Sequence[Difference]
    same: Mapping[str, int]
    """How many records of each kind are the same."""

    @property
    def phrases(self) -> list[str]:
        """Each as "2 links changed"."""
        records = dict.fromkeys(
            (change.kind, change.verb, change.name) for change in self.differences
        )
        counts = Counter((kind, verb) for kind, verb, _ in records)
        return [f"{counted(count, kind)} {verb}" for (kind, verb), count in counts.items()]

    @property
    def summary(self) -> str:
        same = listed([counted(count, kind) for kind, count in self.same.items()])
        if not self.differences:
            return f"no input differs ({same})." if same else "no input differs."
        changed = f"{listed(self.phrases)}."
        return f"{changed} The same: {same}." if same else changed


def input_changes(first: Instance, other: Instance) -> InputChanges:
    differences: list[Difference] = []
    same: Counter[str] = Counter()
    for kind, records_of in KINDS.items():
        before = records_of(first, other)
        after = records_of(other, first)
        for key in before | after:
            found = list(_differences(kind, before.get(key), after.get(key)))
            differences += found
            if not found:
                same[kind] += 1
    return InputChanges(differences, same)


def _differences(kind: str, before: Record | None, after: Record | None) -> Iterator[Difference]:
    if before and after:
        for field in _changed_fields(before, after):
            values = _stated(before.fields[field]), _stated(after.fields[field])
            yield Difference(kind, before.name, "changed", field, *values)
    elif before:
        yield Difference(kind, before.name, "removed", None, _described(before), None)
    elif after:
        yield Difference(kind, after.name, "added", None, None, _described(after))


def _changed_fields(before: Record, after: Record) -> list[str]:
    """Where only one of a link's capacity and what is free differs, its chains are the cause."""
    changed = [
        field for field, value in before.fields.items() if not is_same(value, after.fields[field])
    ]
    if CAPACITY in changed and FREE in changed:
        return changed
    return [field for field in changed if field not in (CAPACITY, FREE)]


def _stated(value: Cell) -> Cell:
    return "not given" if value is None else value


def _described(record: Record) -> str:
    given = {field: value for field, value in record.fields.items() if value is not None}
    return "; ".join(f"{field}: {in_words(value)}" for field, value in given.items())
