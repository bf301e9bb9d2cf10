"""The loss of leaving sections without a backup, which is what shedding minimises."""

from collections.abc import Iterable
from math import fsum

from vnfr_bench.problem import Instance, Section


def loss_of(instance: Instance, sections: Iterable[Section]) -> float:
    return fsum(section_loss(instance, section) for section in sections)


def section_loss(instance: Instance, section: Section) -> float:
    """Weight times rate, once for each failure that the section answers and is not fatal."""
    fatal = instance.fatal_under("failure" if section.failure else "function")[section.chain]
    outages = sum(failure not in fatal for failure in section.answers)
    return instance.chain[section.chain].weight * section.rate * outages
