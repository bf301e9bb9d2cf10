"""All that the components of the search share."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from numpy.random import Generator

from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.incumbent import Incumbent
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.methods.kernels.router import Router
from vnfr_bench.methods.parameters import Parameters
from vnfr_bench.methods.paths.cuts import CutPool
from vnfr_bench.methods.paths.meter import Meter
from vnfr_bench.milp import Model, Solution, optimise
from vnfr_bench.problem.settings import Solver
from vnfr_bench.routing import Floats, Route

if TYPE_CHECKING:
    from vnfr_bench.methods.paths.admm.trials import Trials
    from vnfr_bench.methods.paths.simplex.components import Simplex

_WORK_PER_SECTION = 4e-6
"""To pack it for the kernels."""


@dataclass
class Notes:
    """What a run says of itself."""

    stats: dict[str, float] = field(default_factory=lambda: defaultdict(int))
    messages: tuple[str, ...] = ()

    @property
    def attributed_work(self) -> float:
        return sum(amount for name, amount in self.stats.items() if name.startswith("work_"))


@dataclass
class State:
    """A component reads the problem here, and offers its plans, bounds, routes and cuts."""

    flat: FlatProblem
    parameters: Parameters
    meter: Meter
    rng: Generator
    notes: Notes
    on_gain: Callable[[], None] = lambda: None
    before_long_call: Callable[[], None] = lambda: None

    routes: list[Mapping[int, Route]] = field(default_factory=list)
    """Routes from ADMM or a start, for the simplex LP to take in. They need not be valid."""
    proposal: Floats | None = None
    """The latest purchases that met all the cuts."""
    simplex: "Simplex | None" = None
    admm: "Trials | None" = None
    """Each of these two is set by one component, for others to build on."""

    @cached_property
    def best(self) -> Incumbent:
        return Incumbent(self.flat)

    @cached_property
    def cuts(self) -> CutPool:
        return CutPool(self.flat)

    @cached_property
    def router(self) -> Router:
        self.meter.spend(_WORK_PER_SECTION * len(self.flat.sections))
        return Router(Packed(self.flat, self.parameters.linking_rows), self.meter.spend)

    def offer(self, found: Candidate | None) -> None:
        if self.best.offer(found):
            self.on_gain()

    def prove(self, bound: float) -> None:
        """No better plan has a lower value. Infinity says that there is none."""
        if self.best.prove(bound):
            self.on_gain()

    def prove_cost(self, bound: float) -> None:
        """With shedding: no plan that is as safe as the best costs less."""
        if self.best.prove_cost(bound):
            self.on_gain()

    def count(self, name: str) -> None:
        self.notes.stats[name] += 1

    def new_model(self) -> Model:
        return Model(self.meter.deadline)

    def optimise(
        self,
        model: Model,
        work: float,
        gap: float = 0,
        cutoff: float = inf,
        solver: Solver = "highs",
    ) -> Solution:
        """Solve a MILP with about so much work at most, and count what it took."""
        self.meter.spend(0)
        settings = replace(self.flat.settings, solver=solver)
        solution = optimise(model, settings, gap, cutoff, min(work, self.meter.longest_call))
        self.meter.charge(solution.work)
        return solution

    def part(self, flat: FlatProblem) -> "State":
        """For another problem, within the same limits. Nobody hears of its gains."""
        return State(
            flat,
            self.parameters,
            self.meter,
            self.rng,
            self.notes,
            before_long_call=self.before_long_call,
        )
