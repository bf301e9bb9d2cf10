"""The default executor: the cores of this machine."""

from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any
from warnings import catch_warnings, filterwarnings

from vnfr_bench.harness.environment import describe_environment
from vnfr_bench.harness.isolation.job import Job, Outcome
from vnfr_bench.harness.isolation.supervisor import Workers
from vnfr_bench.problem import InputError

Finished = tuple[int, Outcome, dict[str, Any]]
"""A job's index, its outcome and the environment that it ran in."""


@dataclass(frozen=True)
class JoblibExecutor:
    """Makes a sweep's runs on this machine.

    joblib fans out over threads, and each thread supervises a worker process. With joblib's own
    processes, killing one run would end the whole batch, and ``jobs=1`` could kill nothing.

    Attributes:
        jobs: How many runs to make at once; by default one for each core.
    """

    jobs: int | None = None

    def __post_init__(self) -> None:
        if self.jobs is not None and self.jobs < 1 and self.jobs != -1:
            raise InputError(f"jobs must be at least 1, or -1 for all cores, not {self.jobs}")

    def run(self, jobs: Sequence[Job]) -> Generator[Finished, None, None]:
        """Give each job's index, outcome and environment as soon as it has finished."""
        from joblib import Parallel, delayed, effective_n_jobs

        environment = describe_environment(jobs[0].settings)
        workers = Workers()

        def execute(index: int) -> Finished:
            return index, workers.run(jobs[index]), environment

        parallel = Parallel(
            n_jobs=min(effective_n_jobs(self.jobs or -1), len(jobs)),
            backend="threading",
            return_as="generator_unordered",
            batch_size=1,
        )
        with closing(workers), catch_warnings():
            # joblib remarks on the tasks that an interruption has cancelled.
            filterwarnings("ignore", category=UserWarning, module="joblib")
            yield from parallel(map(delayed(execute), range(len(jobs))))
