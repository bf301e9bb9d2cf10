"""Which failures take each chain down, and how that differs between two plans."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from vnfr_bench.problem import Chain, Failure, section_name
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.plans.events import failure_name, is_at_end


@dataclass(frozen=True)
class ChainChange:
    """The failures are given by name."""

    chain: str
    down_before: int
    down_after: int
    relieved: tuple[str, ...]
    exposed: tuple[str, ...]

    @property
    def verb(self) -> str:
        if self.relieved and self.exposed:
            return "gains and loses"
        return "gains" if self.relieved else "loses"


def chain_changes(first: Option, other: Option) -> list[ChainChange]:
    """Of the chains that both have. Those that lose most come first."""
    is_alike = first.is_fixed == other.is_fixed
    before = _failures_by_chain(first, crashes_as_instances=not is_alike)
    after = _failures_by_chain(other, crashes_as_instances=not is_alike)
    changes = []
    for chain in filter(other.instance.chain.__contains__, first.instance.chain):
        old = before.get(chain, {})
        new = after.get(chain, {})
        relieved = tuple(name for failure, name in old.items() if failure not in new)
        exposed = tuple(name for failure, name in new.items() if failure not in old)
        if relieved or exposed:
            changes.append(ChainChange(chain, len(old), len(new), relieved, exposed))
    return sorted(changes, key=lambda change: (-len(change.exposed), -len(change.relieved)))


def cut_off(option: Option) -> set[str]:
    """The chains that no plan can save from some failure, other than that of their own ends."""
    return {chain for chain, _ in _cuts(option)}


def crashes_of(chain: Chain) -> Iterator[tuple[Failure, tuple[str, str]]]:
    """The crash of each of its functions, with the site and the type of that function."""
    for position, pool in enumerate(chain.pools):
        yield Failure("function", (section_name((chain.id, position)),)), pool


def _cuts(option: Option) -> Iterator[tuple[str, Failure]]:
    for fatality in option.planned.findings.fatal:
        failure = fatality.failure
        chain = option.planned.instance.chain[fatality.chain]
        if failure.kind != "node" or not is_at_end(failure, chain, option.settings.scheme):
            yield chain.id, failure


def _failures_by_chain(
    option: Option, crashes_as_instances: bool
) -> Mapping[str, Mapping[Failure, str]]:
    """For each chain, the failures that take it down or cut it off, with their names.

    ``scheme=failure`` tries the loss of an instance where a fixed scheme tries a crash.
    """
    instance = option.instance
    findings = option.planned.findings
    pools = dict(crash for chain in instance.chains for crash in crashes_of(chain))
    pairs = [(outage.chain, outage.failure) for outage in findings.outages]
    pairs += _cuts(option)
    by_chain: dict[str, dict[Failure, str]] = defaultdict(dict)
    for chain, failure in pairs:
        if failure not in pools:
            by_chain[chain][failure] = failure_name(instance, failure)
        elif crashes_as_instances:
            lost_instance = Failure("instance", pools[failure])
            by_chain[chain][lost_instance] = failure_name(instance, lost_instance)
        else:
            site, function = pools[failure]
            by_chain[chain][failure] = f"crash of {function} at {site}"
    return by_chain
