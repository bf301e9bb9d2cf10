"""The executor for a Dask cluster. Its workers need vnfr_bench, and no shared disk."""

import logging
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from vnfr_bench.harness.environment import describe_environment
from vnfr_bench.harness.isolation.job import Job, Outcome
from vnfr_bench.harness.isolation.supervisor import Workers
from vnfr_bench.harness.local import Finished
from vnfr_bench.problem import InputError

_SUBMITTED = 2000
"""The most jobs that the scheduler holds at a time."""

_workers = Workers()
"""The processes of the Dask worker that has imported this module."""


@dataclass(frozen=True)
class DaskExecutor:
    """Makes a sweep's runs on a Dask cluster, one for each of its threads at once.

    Attributes:
        address: Of the scheduler, as ``tcp://HOST:8786``.
        timeout: The seconds that it has to answer.
    """

    address: str
    timeout: float = 10.0

    def run(self, jobs: Sequence[Job]) -> Generator[Finished, None, None]:
        """Give each job's index, outcome and environment as soon as it has finished."""
        with self._connect() as client:
            if not client.nthreads():
                logging.getLogger(__name__).warning("Waiting for workers to join %s", self.address)
            try:
                yield from self._gather(client, jobs)
            finally:
                if client.status == "running":
                    with suppress(OSError):
                        client.run(_stop_idle, on_error="ignore")

    def _connect(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'executor=dask needs the dask extra: pip install "dask[distributed]"'
            ) from None
        try:
            return Client(self.address, timeout=self.timeout, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"executor.address: no Dask scheduler answers at {self.address} ({error})"
            ) from None

    def _gather(self, client: Any, jobs: Sequence[Job]) -> Generator[Finished, None, None]:
        """Dask's own futures: joblib's Dask back end hangs if a task keeps killing its worker."""
        from distributed import KilledWorker, as_completed

        waiting = enumerate(jobs)
        index_of = {}
        futures = as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for index, job in islice(waiting, count):
                future = client.submit(_execute, job, pure=False)
                index_of[future.key] = index
                futures.add(future)

        submit(_SUBMITTED)
        for future in futures:
            index = index_of.pop(future.key)
            try:
                outcome, environment = future.result()
            except KilledWorker:
                outcome = jobs[index].failure("every Dask worker that was given this run died")
                environment = describe_environment(jobs[index].settings)
            except (CancelledError, OSError):
                raise InputError(
                    f"lost the Dask scheduler at {self.address}; the finished runs are stored, "
                    "so run the sweep again when it is back"
                ) from None
            except (ImportError, AttributeError, RuntimeError) as error:  # it cannot unpack a job
                cause = str(error).partition(". ")[0]
                raise InputError(
                    f"the cluster at {self.address} cannot take this run ({cause}); "
                    "install the same vnfr_bench for its scheduler and its workers"
                ) from None
            yield index, outcome, environment
            submit(1)


def _execute(job: Job) -> tuple[Outcome, dict[str, Any]]:
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    environment = describe_environment(replace(job.settings, solver_log=None))  # it is cached
    # Dask marks a task whose client has gone, but lets it run on.
    return _workers.run(job, cancelled=lambda: task.state == "cancelled"), environment


def _stop_idle() -> None:
    _workers.stop_idle()
