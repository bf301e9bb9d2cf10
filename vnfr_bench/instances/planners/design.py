"""What another tool's file says, in terms that serve both an instance and a topology."""

from dataclasses import dataclass, field

from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.topologies.topology import Site
from vnfr_bench.problem import InputError, Risk
from vnfr_bench.problem.numbers import LARGEST, show

NO_UNITS = "The file has no unit of traffic, so it is shown as Mbit/s"
ONE_PATH = "A demand that the file spreads over several ways takes one of them whole"


@dataclass(frozen=True)
class Circuit:
    """One direction. Several may join the same sites."""

    tail: str
    head: str
    latency: float
    capacity: float


@dataclass(frozen=True)
class Route:
    path: tuple[str, ...]
    share: float = 1


@dataclass(frozen=True)
class Flow:
    """A demand. Without ``routes`` it takes the fastest path."""

    name: str
    source: str
    target: str
    rate: float
    routes: tuple[Route, ...] = ()
    max_latency: float | None = None


@dataclass
class Design:
    """Everything refers to the sites by their names, which are unique."""

    sites: dict[str, Site] = field(default_factory=dict)
    circuits: list[Circuit] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    risks: list[Risk] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)


def amount(name: str, text: str) -> float:
    """A number from 0. Tools write "no limit" as a huge one, which becomes our largest."""
    with naming(name):
        number = LARGEST if text.strip().lower() in ("inf", "infinity") else parse_number(text)
        if number < 0:
            raise InputError(f"must be 0 or more, not {show(number)}")
    return plain(min(number, LARGEST))
