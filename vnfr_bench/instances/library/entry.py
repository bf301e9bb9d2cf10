"""One instance of the library, and what is known of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vnfr_bench.instances.files.documents import read_document
from vnfr_bench.instances.files.instance_file import instance_from_dict
from vnfr_bench.instances.files.plan_file import read_plan
from vnfr_bench.problem import Billing, Instance, Plan, Protection, Rules, Scheme
from vnfr_bench.problem.numbers import proves, same_cost
from vnfr_bench.problem.settings import Unprotectable

DATA = Path(__file__).with_name("data")
_LEFT_OUT = {"billing": "route", "unprotectable": "fail", "budget": None}
_PACKED_SINCE = 3


@dataclass(frozen=True)
class Benchmark:
    """An instance of the library, the problem that is posed on it, and the best that is known.

    With a budget, the best plan has the least loss, and then the least cost. So ``certified`` and
    ``bounds_by_method`` are then bounds on the loss.

    Attributes:
        name: As in ``library/NAME``.
        digest: Its ``instance_digest``.
        rules: Of the problem that is posed, as in ``Settings``.
        scheme: Likewise.
        protection: Likewise.
        nodes: How many it has.
        sections: How many it has under its scheme.
        bound: The best that any method has proved: no plan costs less. With a budget, no plan that
            loses as little as the stored one.
        best_known: The cost of the stored plan.
        since: The version of the library that added it. Its digest and settings never change.
        billing: Of the problem that is posed.
        unprotectable: Likewise.
        budget: Likewise.
        skipped: How many sections cannot be protected even alone. Every plan leaves these out.
        best_loss: With a budget, the loss of the stored plan.
        loss_bound: With a budget, the best bound on the loss that any method has proved.
        certified: The bound that its certificate proves, which may be lower than the best. None
            where it has no certificate.
        bounds_by_method: The highest bound that each method has reached by itself. ``separate``
            stands for an implementation that shares no code with this one.
    """

    name: str
    digest: str
    rules: Rules
    scheme: Scheme
    protection: Protection
    nodes: int
    sections: int
    bound: float
    best_known: float
    since: int
    billing: Billing = "route"
    unprotectable: Unprotectable = "fail"
    budget: float | None = None
    skipped: int = 0
    best_loss: float | None = None
    loss_bound: float | None = None
    certified: float | None = None
    bounds_by_method: Mapping[str, float] = field(default_factory=dict, hash=False)

    @property
    def is_solved(self) -> bool:
        """Whether the bounds prove the stored plan optimal."""
        is_safest = same_cost(self.loss_bound or 0, self.best_loss or 0)
        return is_safest and same_cost(self.bound, self.best_known)

    @property
    def is_certified(self) -> bool:
        """Whether the certificate proves the best bound itself."""
        return self.certified is not None and self._is_reached_by(self.certified)

    @property
    def is_confirmed(self) -> bool:
        """Whether two methods have each reached the best bound."""
        return sum(map(self._is_reached_by, self.bounds_by_method.values())) > 1

    @property
    def evidence(self) -> str:
        """What the best bound is: ``certified``, ``confirmed``, ``both`` or ``neither``."""
        if self.is_certified:
            return "both" if self.is_confirmed else "certified"
        return "confirmed" if self.is_confirmed else "neither"

    @property
    def settings(self) -> Mapping[str, Any]:
        """As keywords for ``solve``, ``check`` or ``Settings``.

        ``billing``, ``unprotectable`` and ``budget`` are left out at their defaults.
        """
        keys = [key for key, default in _LEFT_OUT.items() if getattr(self, key) != default]
        return {key: getattr(self, key) for key in ("rules", "scheme", "protection", *keys)}

    @property
    def file(self) -> Path:
        """The instance's file within the package."""
        return DATA / f"{self.name}.json"

    @property
    def plan_file(self) -> Path:
        """The best known plan's file within the package."""
        suffix = ".json.gz" if self.since >= _PACKED_SINCE else ".json"
        return DATA / "plans" / f"{self.name}{suffix}"

    @property
    def certificate_file(self) -> Path | None:
        """None where the certificate is too large or too slow to come with the package."""
        file = DATA / "certificates" / f"{self.name}.json.gz"
        return file if file.exists() else None

    def load_instance(self) -> Instance:
        """Read the instance."""
        return instance_from_dict(read_document(self.file)[0])

    def load_plan(self) -> Plan:
        """Read the best known plan."""
        return read_plan(self.plan_file).plan

    def is_beaten_by(self, cost: float, rejected: int = 0, loss: float = 0) -> bool:
        """Whether a valid plan for this problem is better than the stored one.

        Args:
            cost: Of that plan.
            rejected: How many sections it leaves out.
            loss: What that loses. It counts only with a budget.
        """
        if self.best_loss is None:
            if rejected > self.skipped:
                return False
        elif not same_cost(loss, self.best_loss):
            return loss < self.best_loss
        return cost < self.best_known and not same_cost(cost, self.best_known)

    def _is_reached_by(self, bound: float) -> bool:
        return proves(bound, self.bound if self.loss_bound is None else self.loss_bound)
