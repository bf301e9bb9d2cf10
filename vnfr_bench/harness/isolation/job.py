"""One run as it travels to a worker, and what comes back."""

import math
import pickle
import zlib
from dataclasses import dataclass
from typing import Any

import cloudpickle

from vnfr_bench.methods.progress import KEPT as KEPT
from vnfr_bench.problem import InputError, Instance, Plan, Result, Settings
from vnfr_bench.problem.analysis.replay import replay_under

Step = tuple[float, float | None, float | None]
"""A wall time, the cost of the best complete plan by then, and the bound."""


@dataclass(frozen=True)
class Outcome:
    result: Result
    survival: float | None = None
    chain_survival: float | None = None
    trace: tuple[Step, ...] = ()
    avoidable: int | None = None
    partial_trace: tuple[tuple[float, float, float], ...] = ()


@dataclass(frozen=True)
class Job:
    """All that a worker needs, so that it reads no file. Only the worker unpacks the parts."""

    instance: bytes
    method: bytes
    method_name: str
    settings: Settings
    memory_limit: float | None = None
    """Megabytes for the worker and its solver together."""
    in_sweep: bool = True
    """A sweep wants the shares that survive the replay, and no diagnosis of infeasibility."""
    seed: int = 0
    """What ``run_seed`` gives the method."""

    @property
    def hard_limit(self) -> float:
        """The seconds after which a method is killed: its time limit and the grace."""
        return 1.1 * self.settings.time_limit + 3

    def outcome(self, result: Result, instance: Instance) -> Outcome:
        if not self.in_sweep or result.cost is None:
            return Outcome(result)
        findings = replay_under(instance, result.plan, result)
        avoidable = _avoidable(instance, result.plan, self.settings)
        return Outcome(result, findings.survival, findings.chain_survival, avoidable=avoidable)

    def failure(
        self, message: str, *, timeout: bool = False, cpu_s: float = 0.0, wall_s: float = 0.0
    ) -> Outcome:
        """The outcome of a run that gave no result of its own."""
        result = Result(
            "timeout" if timeout else "error",
            Plan(scheme=self.settings.scheme),
            hit_limit=timeout,
            messages=(message,),
            method=self.method_name,
            rules=self.settings.rules,
            protection=self.settings.protection,
            cpu_s=cpu_s,
            wall_s=wall_s,
            billing=self.settings.billing,
            shortage=self.settings.shortage,
            budget=self.settings.budget,
            growth=self.settings.growth,
            max_utilisation=self.settings.max_utilisation,
            max_backups=self.settings.backup_limit,
            years=self.settings.years,
            move_cost=self.settings.move_cost,
            vacate=self.settings.vacate,
        )
        return Outcome(result)


def _avoidable(instance: Instance, plan: Plan, settings: Settings) -> int | None:
    """How many of the rejected sections ``unprotectable=skip`` does not excuse."""
    if not plan.rejected or settings.unprotectable != "skip" or settings.shortage == "shed":
        return None
    from vnfr_bench.methods.diagnosis import unexcused

    return len(unexcused(instance, plan, settings))


def require_memory_limit(megabytes: float | None) -> None:
    if megabytes is not None and not 0 < megabytes < math.inf:
        raise InputError(f"memory_limit must be a finite number above 0, not {megabytes}")


def pack(value: object) -> bytes:
    """Also packs a function from a script or a notebook, which a worker could not import."""
    try:
        return zlib.compress(cloudpickle.dumps(value), level=1)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"cannot send {value!r} to a worker process: {error}") from None


def unpack(data: bytes) -> Any:
    return pickle.loads(zlib.decompress(data))
