"""The best plan so far, where loss comes before cost."""

from math import fsum

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.incumbent import Incumbent
from vnfr_bench.problem import Result
from vnfr_bench.problem.numbers import proves


class LeastLoss(Incumbent):
    """Its ``value`` and ``bound`` are losses, beyond that of the sections that were skipped.

    It has a plan from the start: to protect nothing.
    """

    def __init__(self, indexed: Indexed) -> None:
        super().__init__(indexed)
        self.step = 0.0 if (indexed.losses % 1).any() else 1.0
        self.ledger: Ledger = Ledger(indexed)
        self.value, self.cost = fsum(indexed.losses), 0.0
        self.cost_bound = 0.0
        """On the plans within the budget that lose no more than this one."""

    def keep(self, ledger: Ledger | None) -> None:
        """Like ``offer``, but it never ends the search."""
        if ledger is None:
            return
        rank = ledger.loss(), ledger.cost()
        if rank <= (self.value, self.cost) and ledger.is_plan():
            self._is_told &= rank == (self.value, self.cost)
            self.ledger, (self.value, self.cost) = ledger, rank

    @property
    def is_cheap_enough(self) -> bool:
        return proves(self.cost_bound * (1 + self.indexed.settings.gap), self.cost)

    def result(self, *, hit_limit: bool = False) -> Result:
        is_proved = proves(self.bound, self.value) and proves(self.cost_bound, self.cost)
        return Result(
            "optimal" if is_proved else "feasible",
            self.ledger.plan(),
            bound=min(self.cost_bound, self.cost) if self.cost_bound or not self.cost else None,
            hit_limit=hit_limit and not is_proved,
            messages=() if is_proved else self.messages,
            stats=dict(self.stats),
            loss_bound=self.indexed.skipped_loss + self.bound,
        )
