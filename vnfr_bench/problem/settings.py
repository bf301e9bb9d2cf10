"""Everything besides the instance and the method that can change a result."""

from dataclasses import dataclass
from typing import Literal, get_args

from vnfr_bench.problem.errors import InputError, unknown
from vnfr_bench.problem.numbers import require_amount

Rules = Literal["paper", "strict"]
Protection = Literal["dedicated", "shared", "scenario"]
Scheme = Literal["function", "segment", "chain"]
Solver = Literal["cbc", "highs", "scip", "gurobi", "cplex"]
Formulation = Literal["tight", "printed"]
Unprotectable = Literal["fail", "skip"]

_CHOICES = {
    "rules": Rules,
    "protection": Protection,
    "scheme": Scheme,
    "solver": Solver,
    "formulation": Formulation,
    "unprotectable": Unprotectable,
}


def require_choice(name: str, value: object) -> None:
    valid = get_args(_CHOICES[name])
    if value not in valid:
        raise InputError(unknown(name, value, valid))


def require_compatible(rules: Rules, scheme: Scheme) -> None:
    if rules == "paper" and scheme != "function":
        raise InputError(
            f"scheme={scheme} needs rules=strict: the paper's rules know only scheme=function"
        )


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The variant of the problem, and the means allowed for solving it."""

    rules: Rules = "strict"
    protection: Protection = "dedicated"
    solver: Solver = "cbc"
    formulation: Formulation = "tight"
    """The rows of the compact model, for ``ilp`` and ``dc``."""
    unprotectable: Unprotectable = "fail"
    """``skip`` leaves out the sections that cannot be protected even alone."""
    time_limit: float = 60.0
    """Seconds of wall time for one whole run."""
    cbc_path: str | None = None
    """A CBC executable to use instead of the one that PuLP bundles."""
    scheme: Scheme = "function"
    """How chains are cut into sections. The paper's way can leave failures unanswered."""
    gap: float = 0.0
    """``paths`` stops once its plan is within this share of its bound: 0.01 for 1%."""
    solver_log: str | None = None
    """A file to which the solver appends its log. A sweep takes a folder, for one file a run."""

    def __post_init__(self) -> None:
        for name in _CHOICES:
            require_choice(name, getattr(self, name))
        require_compatible(self.rules, self.scheme)
        require_amount("settings", "time_limit", self.time_limit, positive=True)
        if (
            isinstance(self.gap, bool)
            or not isinstance(self.gap, int | float)
            or not 0 <= self.gap < 1
        ):
            raise InputError(f"gap is a share from 0 to below 1, as 0.01 for 1%, not {self.gap!r}")
