"""One option paired with the first, and the differences that several parts ask for."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from vnfr_bench.report.comparison.exposure import ChainChange, chain_changes
from vnfr_bench.report.comparison.inputs import InputChanges, input_changes
from vnfr_bench.report.comparison.numbers import change
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.comparison.settings import changed_settings


@dataclass(frozen=True)
class Contrast:
    first: Option
    other: Option

    @property
    def options(self) -> tuple[Option, Option]:
        return self.first, self.other

    @property
    def title(self) -> str:
        return f"{self.other.quoted} against {self.first.quoted}"

    @property
    def has_plans(self) -> bool:
        return bool(self.first.outcome and self.other.outcome)

    @cached_property
    def inputs(self) -> InputChanges:
        return input_changes(self.first.instance, self.other.instance)

    @cached_property
    def causes(self) -> list[str]:
        """The settings and inputs that differ, in short."""
        return changed_settings(self.first, self.other) + self.inputs.phrases

    @cached_property
    def shared_chains(self) -> set[str]:
        return self.first.instance.chain.keys() & self.other.instance.chain.keys()

    @cached_property
    def chains(self) -> list[ChainChange]:
        return chain_changes(self.first, self.other)

    @property
    def extra_cost(self) -> float:
        return change(self.first.planned.cost.total, self.other.planned.cost.total)

    @property
    def extra_loss(self) -> float:
        return change(self.first.planned.findings.loss, self.other.planned.findings.loss)


def against_first(options: Sequence[Option]) -> list[Contrast]:
    return [Contrast(options[0], other) for other in options[1:]]
