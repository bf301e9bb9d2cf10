"""A real Dask scheduler and worker processes, on the loopback interface."""

import socket
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from vnfr_bench import InputError
from vnfr_bench.harness import DaskExecutor, load_runs, run_sweep

distributed = pytest.importorskip("distributed")


def test_a_cluster_gives_the_same_costs_and_outlives_a_worker(
    small_sweep, stored, unruly, tmp_path, monkeypatch, wait_until, running
):
    flag = tmp_path / "stall"
    flag.touch()
    monkeypatch.setenv("STALL", str(flag))
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path / "dask"),
    )
    executor = DaskExecutor(cluster.scheduler_address, timeout=60)

    def stalled():
        """The processes of the next run that stalls: its solver, its worker and the Dask worker."""
        marks = wait_until(lambda: list(tmp_path.glob("stalled-*")))
        solver = psutil.Process(int(marks[0].name.removeprefix("stalled-")))
        marks[0].unlink()
        return [solver, *solver.parents()[:2]]

    def interrupt(progress):
        if progress.done:
            victims.extend(stalled()[:2])
            raise KeyboardInterrupt

    method = unruly("stalls_at_four")
    with ThreadPoolExecutor() as pool, cluster:
        victims = []
        with pytest.raises(KeyboardInterrupt):
            first = small_sweep(instances=1, methods=[method])
            run_sweep(first, tmp_path, executor=executor, on_progress=interrupt)
        wait_until(lambda: not running(victims))

        second = small_sweep(instances=1, methods=[method])
        resumed = pool.submit(run_sweep, second, tmp_path, executor=executor)
        victims = stalled()
        flag.unlink()
        victims[2].kill()
        assert resumed.result(timeout=90).reused == 1
        wait_until(lambda: not running(victims))

        run_sweep(small_sweep(methods=[method, "ilp"]), tmp_path, executor=executor)

    columns = ["instance", "status", "cost"]
    assert load_runs(tmp_path)[columns].equals(load_runs(stored)[columns])


def test_a_scheduler_that_does_not_answer_is_named(small_sweep, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"):
            run_sweep(small_sweep(), tmp_path, executor=DaskExecutor(address, timeout=0.2))
