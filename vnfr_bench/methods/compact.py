"""The MILP: a choice of backup for each section, and the capacities that they share.

Numbers in brackets are the paper's equations. A capacity row that cannot bind is left out.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import Protocol

from vnfr_bench.methods.buying import Buying
from vnfr_bench.methods.candidate import Candidate
from vnfr_bench.methods.flows import Flows, all_steps
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.milp import Model, Solution, SolverError, Terms, Variable
from vnfr_bench.routing import Route


class Choice(Protocol):
    """One section's binary variables. Each use of a resource comes with its variable."""

    def arc_uses(self) -> Iterator[tuple[int, Variable]]: ...
    def pool_uses(self) -> Iterator[tuple[int, Variable]]: ...
    def route(self, chosen: set[Variable]) -> Route: ...


class CompactModel:
    """Fill in ``choices`` for some sections, in what the routes of ``taken`` leave; then close."""

    def __init__(self, taken: Ledger, model: Model, relax: bool = False) -> None:
        self.taken = taken
        self.flat = taken.flat
        self.model = model
        self.buying = Buying(self.model, taken, relax)
        self.choices: dict[int, Choice] = {}
        self.shed: dict[int, Variable] = {}
        """For each section that may be left without a backup, the variable that does so."""

    def close(self, enforced: Sequence[Container[int]] | None = None) -> None:
        """Add the capacity rows: all of them, or for each group those of some resources."""
        flat = self.flat
        members: dict[int, dict[int, Choice]] = defaultdict(dict)
        for section, choice in self.choices.items():
            for group in flat.groups_of[section]:
                members[group][section] = choice
        of_arcs = flat.resources.of_arcs.tolist()
        for group, choices in sorted(members.items()):
            wanted = range(len(flat.resources)) if enforced is None else enforced[group]
            # An arc that all the flows together would fill has a row, banned or not. Stored runs
            # of ``ilp`` count their rows so, and the ties of ``dc`` follow from them.
            flowing = (choice for choice in choices.values() if isinstance(choice, Flows))
            worst = sum(choice.request.rate for choice in flowing for _ in choice.flows)
            for resource_of in of_arcs:
                uses = {
                    section: _as_resources(choice.arc_uses(), resource_of)
                    for section, choice in choices.items()
                }
                for resource, traffic in sorted(self._traffic(uses, wanted).items()):
                    self.buying.limit_traffic(group, resource, traffic, worst)
            uses = {section: choice.pool_uses() for section, choice in choices.items()}
            for pool, traffic in self._traffic(uses, wanted).items():
                self.buying.limit_traffic(group, pool, traffic)
        self.buying.limit_sites()

    def routes(self, solution: Solution) -> dict[int, Route]:
        chosen = {variable for variable, value in solution.values.items() if value > 0.5}
        try:
            return {
                section: choice.route(chosen)
                for section, choice in self.choices.items()
                if self.shed.get(section) not in chosen
            }
        except (StopIteration, KeyError):
            raise SolverError(
                "the solver's answer breaks the model: it leaves a section without a host or a "
                "route; try another solver"
            ) from None

    def plan_in(self, solution: Solution) -> Candidate | None:
        """The solution's routes and those of ``taken``, or None unless they are a plan."""
        if solution.status not in ("solved", "stopped"):
            return None
        return Ledger(self.flat, self.taken.routes | self.routes(solution)).plan()

    def _traffic(
        self, uses: Mapping[int, Iterable[tuple[int, Variable]]], resources: Container[int]
    ) -> dict[int, Terms]:
        traffic: dict[int, Terms] = defaultdict(dict)
        for section, section_uses in uses.items():
            rate = self.flat.sections[section].rate
            for resource, variable in section_uses:
                if resource in resources:
                    terms = traffic[resource]
                    terms[variable] = terms.get(variable, 0) + rate
        return traffic


def _as_resources(
    uses: Iterable[tuple[int, Variable]], resource_of: Sequence[int]
) -> Iterator[tuple[int, Variable]]:
    return ((resource_of[arc], variable) for arc, variable in uses)


def arc_formulation(taken: Ledger, sections: Iterable[int], model: Model) -> CompactModel:
    """The paper's model: every section as flows over all its arcs."""
    flat = taken.flat
    compact = CompactModel(taken, model)
    tight = flat.settings.formulation == "tight"
    for section in sections:
        flows = Flows(compact.buying, section, all_steps(flat, section), tight)
        compact.choices[section] = flows
        compact.shed.update((section, variable) for variable in flows.shed)
    compact.close()
    return compact
