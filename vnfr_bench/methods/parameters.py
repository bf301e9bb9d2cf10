"""What can be set in ``paths``, as in ``method=paths[lns=false]``."""

from dataclasses import dataclass, fields

from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import require_amount, require_count


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """A switch for each component, and the few numbers that are worth tuning.

    Attributes:
        simplex: The LP by column generation and the simplex method, and a plan rounded from it.
        diving: Dives in that LP.
        lns: Large neighbourhood search on the best plan.
        branching: Branch-and-price on the purchases.
        proof: Reduced-cost fixing, and a MILP over what is left.
        admm: The LP by ADMM, and a first plan from it.
        benders: Benders decomposition on the purchases, with that LP.
        local_search: Whole routes for those purchases.
        metric_cuts: A master MILP over the purchases, which each failure fits or cuts off.
        compact: The compact model, for a small problem.
        protect_all: With shedding, the search for a plan that sheds nothing.
        greedy: With shedding, backups for whatever still fits.
        cheapen: With shedding, the same protection for less.
        small_model: The most variables that the compact model of a small problem has.
        few_sections: The most for which ``metric_cuts`` takes on reserves, in place of ``benders``.
        linking_rows: About the most rows y ≤ x that ADMM keeps, for the highest rates.
        stiffness: In ADMM, an overload as large as a typical peak moves a price by this share of
            the capacity's cost.
        passes: Over all sections, in the shortest local search.
    """

    simplex: bool = True
    diving: bool = True
    lns: bool = True
    branching: bool = True
    proof: bool = True
    admm: bool = True
    benders: bool = True
    local_search: bool = True
    metric_cuts: bool = True
    compact: bool = True
    protect_all: bool = True
    greedy: bool = True
    cheapen: bool = True
    small_model: int = 40_000
    few_sections: int = 1_500
    linking_rows: int = 30_000
    stiffness: float = 0.06
    passes: int = 100

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.type is bool and not isinstance(value, bool):
                raise InputError(f"paths: {field.name} must be true or false, not {value!r}")
            if field.type is int:
                require_count("paths", field.name, value)
            if field.type is float or field.name == "passes":
                require_amount("paths", field.name, value, positive=True)
