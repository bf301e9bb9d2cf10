"""Everything besides the instance and the method that can change a result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, get_args

from vnfr_bench.problem.errors import InputError, unknown
from vnfr_bench.problem.numbers import require_amount, require_count

if TYPE_CHECKING:
    from vnfr_bench.problem.plan import Plan

Rules = Literal["paper", "strict"]
Protection = Literal["dedicated", "shared", "scenario"]
Scheme = Literal["function", "segment", "chain", "failure"]
Billing = Literal["route", "peak"]
Solver = Literal["cbc", "highs", "scip", "gurobi", "cplex"]
Formulation = Literal["tight", "printed"]
Unprotectable = Literal["fail", "skip"]
Shortage = Literal["fail", "shed"]

_CHOICES = {
    "rules": Rules,
    "protection": Protection,
    "scheme": Scheme,
    "solver": Solver,
    "formulation": Formulation,
    "unprotectable": Unprotectable,
    "billing": Billing,
    "shortage": Shortage,
}

_USUAL = {"protection": "dedicated", "billing": "route"}
BY_SCHEME = tuple(_USUAL)
"""The settings that a scheme may imply."""
_IMPLIED = {"failure": {"protection": "scenario", "billing": "peak"}}
_MAY_BE_IMPLIED = (*BY_SCHEME, "shortage")
"""The last is implied by a budget."""
_MOST_YEARS = 100


def require_choice(name: str, value: object) -> None:
    valid = get_args(_CHOICES[name])
    if value not in valid:
        raise InputError(unknown(name, value, valid))


def require_compatible(rules: Rules, scheme: Scheme) -> None:
    if rules == "paper" and scheme != "function":
        raise InputError(
            f"scheme={scheme} needs rules=strict: the paper's rules know only scheme=function"
        )


def require_utilisation(share: float) -> None:
    require_amount("settings", "max_utilisation", share, positive=True)
    if share > 1:
        raise InputError(f"max_utilisation is a share up to 1, as 0.8 for 80%, not {share:g}")


def require_years(years: float) -> None:
    require_amount("settings", "years", years)
    if years > _MOST_YEARS:
        raise InputError(f"years counts from today, up to {_MOST_YEARS}; it cannot be {years:g}")


def site_names(vacate: object) -> tuple[str, ...]:
    """Each once and in order, so that one question has one form."""
    if vacate is None:
        return ()
    if isinstance(vacate, Iterable) and not isinstance(vacate, str | Mapping):
        names = list(vacate)
        if all(isinstance(name, str) for name in names):
            return tuple(sorted(set(names)))
    raise InputError(f"vacate must be a list of sites, as in [Lyon,Paris], not {vacate!r}")


def implied_by(scheme: Scheme) -> Mapping[str, str]:
    """The settings that ``scheme`` leaves no choice in."""
    return _IMPLIED.get(scheme, {})


def implied(name: str, value: str | None, scheme: Scheme) -> Any:
    """The ``protection`` or the ``billing`` in force. None stands for the scheme's own."""
    needed = implied_by(scheme).get(name)
    if value is None:
        return needed or _USUAL[name]
    require_choice(name, value)
    if needed and value != needed:
        raise InputError(f"scheme={scheme} implies {name}={needed}; leave out {name}={value}")
    return value


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The variant of the problem, and the means allowed for solving it.

    Attributes:
        rules: ``strict``, or the paper's own rows as ``paper``.
        protection: Which backups share capacity: ``dedicated`` unless given, ``shared`` or
            ``scenario``. ``scheme=failure`` implies ``scenario``.
        solver: ``cbc``, ``highs``, ``scip``, ``gurobi`` or ``cplex``.
        formulation: The rows of the compact model, for ``ilp`` and ``dc``: ``tight`` or
            ``printed``.
        unprotectable: ``skip`` leaves out the sections that cannot be protected even alone.
        time_limit: Seconds of wall time for one whole run.
        cbc_path: A CBC executable to use instead of the one that PuLP bundles.
        scheme: What one backup is for: ``function``, ``segment``, ``chain`` or ``failure``. The
            first, which is the paper's, can leave failures unanswered.
        gap: ``paths`` stops once its plan is within this share of its bound: 0.01 for 1%.
        solver_log: A file to which the solver appends its log. A sweep takes a folder, for one file
            a run.
        billing: How bandwidth is paid for: ``route`` unless given; ``scheme=failure`` implies
            ``peak``.
        threads: How many ``paths`` may use, where failures can be worked on side by side.
        shortage: With ``shed``, a network that is short of capacity gets the plan of least loss.
        budget: The most that the plan may cost. It implies ``shortage=shed``.
        growth: The factor by which every chain's rate is to grow.
        seed: Of the method's random choices. None leaves the one that ``run_seed`` gives.
        work_limit: ``paths`` stops after so much counted work, where 1 is about a second of one
            core. Its plan and bound then do not depend on the clock, the load or ``threads``.
        patience: ``paths`` stops when neither its plan nor its bound has improved for so much work.
        start: A plan, its file or its folder, for ``paths`` to begin from. The result is never
            worse than a valid one, and an invalid one is repaired.
        max_utilisation: The share of a link's whole capacity that may be used, with or without a
            failure.
        max_backups: Under ``scheme=failure``, the most distinct backups for one chain. Protection
            comes first, so a chain that needs more gets them, and is named.
        baseline: The plan in force, its file or its folder. What it bought stays, and the new plan
            has the least added cost and then changes few of its backups.
        years: How many years of each chain's ``yearly_growth`` to plan for, on top of ``growth``.
        move_cost: Under ``scheme=failure``, it lets ``paths`` move every chain that has no price
            of its own, at this one.
        vacate: Sites that are to host nothing. ``paths`` moves every chain that has a function
            there, for its ``move_cost`` or else for nothing. It needs ``scheme=failure``.
    """

    # ``_chosen`` has what the caller gave for the settings that may be implied. It is a slot, so
    # that ``vars`` gives only the fields, and ``Settings(**vars(settings))`` works.
    __slots__ = ("__dict__", "__weakref__", "_chosen")
    _chosen: ClassVar[Mapping[str, Any]]

    rules: Rules = "strict"
    protection: Protection = None  # type: ignore[assignment]
    solver: Solver = "cbc"
    formulation: Formulation = "tight"
    unprotectable: Unprotectable = "fail"
    time_limit: float = 60.0
    cbc_path: str | None = None
    scheme: Scheme = "function"
    gap: float = 0.0
    solver_log: str | None = None
    billing: Billing = None  # type: ignore[assignment]
    threads: int = 1
    shortage: Shortage = "fail"
    budget: float | None = None
    growth: float = 1.0
    seed: int | None = None
    work_limit: float | None = None
    patience: float | None = None
    start: "Plan | str | Path | None" = None
    max_utilisation: float = 1.0
    max_backups: int | None = None
    baseline: "Plan | str | Path | None" = None
    years: float = 0.0
    move_cost: float | None = None
    vacate: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "_chosen", {name: getattr(self, name) for name in _MAY_BE_IMPLIED})
        require_choice("scheme", self.scheme)
        for name in BY_SCHEME:
            object.__setattr__(self, name, implied(name, getattr(self, name), self.scheme))
        for name in _CHOICES:
            require_choice(name, getattr(self, name))
        require_compatible(self.rules, self.scheme)
        require_amount("settings", "time_limit", self.time_limit, positive=True)
        require_count("settings", "threads", self.threads)
        require_amount("settings", "threads", self.threads, positive=True)
        require_amount("settings", "growth", self.growth, positive=True)
        require_utilisation(self.max_utilisation)
        require_years(self.years)
        if self.move_cost is not None:
            require_amount("settings", "move_cost", self.move_cost)
        object.__setattr__(self, "vacate", site_names(self.vacate))
        if self.max_backups is not None:
            require_count("settings", "max_backups", self.max_backups)
            require_amount("settings", "max_backups", self.max_backups, positive=True)
        if self.seed is not None:
            require_count("settings", "seed", self.seed)
        for name in ("work_limit", "patience"):
            if (work := getattr(self, name)) is not None:
                require_amount("settings", name, work, positive=True)
        if self.budget is not None:
            require_amount("settings", "budget", self.budget)
            object.__setattr__(self, "shortage", "shed")
        if (
            isinstance(self.gap, bool)
            or not isinstance(self.gap, int | float)
            or not 0 <= self.gap < 1
        ):
            raise InputError(f"gap is a share from 0 to below 1, as 0.01 for 1%, not {self.gap!r}")

    @property
    def bills_peaks(self) -> bool:
        """Whether bandwidth is bought as a reserve on each arc, and not route by route.

        With one group they cost the same, and routes are simpler unless reserves are paid for.
        """
        if self.protection == "dedicated":
            return self.baseline is not None
        return self.billing == "peak"

    @property
    def backup_limit(self) -> int | None:
        """``max_backups`` where it counts. A fixed scheme has one backup for each section."""
        return self.max_backups if self.scheme == "failure" else None

    def changed(self, **changes: Any) -> "Settings":
        """A copy with these fields replaced.

        What you chose stays, and what a scheme or a budget only implied goes with it. A new scheme
        overrules an earlier choice for as long as it is in force. ``dataclasses.replace`` differs,
        in that it takes every field as chosen.
        """
        scheme = changes.get("scheme", self.scheme)
        require_choice("scheme", scheme)
        settings = replace(self, **{**self._chosen, **implied_by(scheme), **changes})
        chosen = {name: changes.get(name, value) for name, value in self._chosen.items()}
        object.__setattr__(settings, "_chosen", chosen)
        return settings

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_chosen": self._chosen}

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """Copying and unpickling cannot fill the slot of a frozen class by themselves."""
        for name, value in state.items():
            object.__setattr__(self, name, value)


def chosen_fields(settings: Settings) -> dict[str, Any]:
    """The fields that are not at their defaults, and not merely implied by another."""
    usual = vars(Settings())
    return {
        name: value
        for name, value in vars(settings).items()
        if value != usual[name] and value == settings._chosen.get(name, value)
    }
