"""The options of a report: the methods' labels and order, and the quality that is timed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

from vnfr_bench.problem import InputError, unknown

QUALITY = 0.01


@dataclass(frozen=True)
class Choices:
    """As the parameters of ``write_report``."""

    labels: Mapping[str, str] = field(default_factory=dict)
    order: Sequence[str] = ()
    quality: float = QUALITY

    def __post_init__(self) -> None:
        is_number = isinstance(self.quality, Real) and not isinstance(self.quality, bool)
        if not (is_number and 0 <= self.quality < 1):
            raise InputError(
                f"quality must be a share from 0 to below 1, such as 0.01, not {self.quality!r}"
            )
        if isinstance(self.order, str) or not all(isinstance(name, str) for name in self.order):
            raise InputError(f"order must be a list of methods' names, not {self.order!r}")
        if not isinstance(self.labels, Mapping):
            raise InputError(f"labels must map methods' names to text, not {self.labels!r}")
        for name, label in self.labels.items():
            if not (isinstance(name, str) and isinstance(label, str) and label.strip()):
                raise InputError(f"labels: {name} needs some text for a label, not {label!r}")

    def shown(self, methods: Sequence[str]) -> dict[str, str]:
        """The label of each method. No two are the same, since their runs would be pooled."""
        shown = {method: self.labels.get(method, method) for method in methods}
        for label, count in Counter(shown.values()).items():
            if count > 1:
                alike = " and ".join(method for method in shown if shown[method] == label)
                raise InputError(f"labels: {alike} would be shown as {label!r}; give each its own")
        return shown

    def place(self, method: str) -> int:
        """Those that ``order`` leaves out share the last."""
        return self.order.index(method) if method in self.order else len(self.order)

    def warnings(self, methods: Sequence[str]) -> Iterator[str]:
        for key, names in (("labels", self.labels), ("order", self.order)):
            for name in names:
                if name not in methods:
                    yield f"{key}: {unknown('method', name, methods)}"


USUAL = Choices()
