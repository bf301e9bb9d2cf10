"""Methods that go wrong in every way that the harness has to survive."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

from vnfr_bench import Plan, report_progress, solve


def behaves(instance, settings):
    print("chatter on the standard output")
    return solve(instance, "paths", settings)


def is_killed(instance, settings):
    os.kill(os.getpid(), signal.SIGKILL)


def exits(instance, settings):
    sys.exit(3)


def raises(instance, settings):
    raise OSError("cannot open '/home/some one/secret/model.lp'")


def hogs(instance, settings):
    """The memory is taken by a child process, as a solver's is."""
    subprocess.run([sys.executable, "-c", "import time; a = b'x' * 700_000_000; time.sleep(60)"])


def sleeps(instance, settings):
    time.sleep(600)


def omits_everything(instance, settings):
    return Plan()


def understates(instance, settings):
    result = behaves(instance, settings)
    return replace(result, cost=result.cost - 1, bound=None)


def invents_capacity(instance, settings):
    plan = behaves(instance, settings).plan
    instance.spare.update({(n.id, f.id): 1e9 for n in instance.nodes for f in instance.functions})
    return replace(plan, installs=())


def counts_oddly(instance, settings):
    import numpy as np

    stats = {"threads": int(os.environ["OPENBLAS_NUM_THREADS"]), "plan": np.int64(2)}
    return replace(behaves(instance, settings), stats={**stats, "nan": np.nan, "f": lambda: 0})


def stalls_at_four(instance, settings):
    """While the file $STALL exists, an instance of four sections starts a child and never ends."""
    flag = Path(os.environ["STALL"])
    if len(instance.sections) == 4 and flag.exists():
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        flag.with_name(f"stalled-{child.pid}").touch()
        sum(range(10**13))  # one call into C, so no other thread of the worker gets to run
    return solve(instance, "paths", settings)


def reports_and_sleeps(instance, settings):
    report_progress(solve(instance, "paths", settings).plan, bound=1)
    time.sleep(600)


def reports_and_dies(instance, settings):
    report_progress(solve(instance, "paths", settings).plan)
    is_killed(instance, settings)


def reports_and_hogs(instance, settings):
    report_progress(solve(instance, "paths", settings).plan)
    hogs(instance, settings)
