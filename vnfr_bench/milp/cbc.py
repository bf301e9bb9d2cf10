"""CBC, as a child process in a private folder.

PuLP's own driver is not used: it reports an incumbent at the time limit as optimal, drops the
bound, fails on a temporary path with a space, and cannot stop a CBC that overruns.
"""

import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import pulp

from vnfr_bench.milp.model import Call, Solution, SolverError
from vnfr_bench.milp.mps import mps_lines
from vnfr_bench.problem import InputError, Settings

_CURE = "use solver=highs, or give a CBC that runs here as cbc_path=FILE"
_BANNER = r"Version:\s*(\S+)|(?m:^)CBC (\S+(?: \(git:\w+\))?)"  # a release, or cbcbox


def version(settings: Settings) -> str:
    return _version(_executable(settings))


def run(call: Call, settings: Settings) -> Solution:
    command = [_executable(settings), "model.mps", "-timeMode", "elapsed"]
    with TemporaryDirectory(prefix="vnfr-") as name:
        folder = Path(name)
        start = monotonic()
        with (folder / "model.mps").open("w") as file:
            file.writelines(mps_lines(call.model))
        if (seconds := call.seconds - (monotonic() - start)) <= 0:
            return Solution("timeout")
        command += ["-seconds", f"{seconds:.3f}", "-ratioGap", "0", "-allowableGap", repr(call.gap)]
        if call.cutoff < 1e20:  # the caller has a solution, so the search for a first is wasted
            command += ["-cutoff", repr(call.cutoff), "-feasibilityPump", "off"]
        if tolerance := call.model.tolerance:
            command += ["-primalTolerance", repr(tolerance), "-integerTolerance", repr(tolerance)]
            command += ["-preprocess", "off"]  # it keeps to a coarse tolerance of its own
        if call.nodes is not None:
            command += ["-maxNodes", str(call.nodes)]
        command += ["-solve"]
        try:
            # CBC does not look at the clock during its root LP, so it may need killing.
            log = _solve(command, start + call.seconds * 1.05 + 2, folder)
        except subprocess.TimeoutExpired as late:
            _keep((late.output or b"").decode(errors="replace") + "\nKilled at the limit.\n", call)
            return Solution("timeout")
        _keep(log, call)
        if not (folder / "answer.txt").exists():
            raise SolverError(f"CBC wrote no solution: {_last_line(log)}")
        answer = (folder / "answer.txt").read_text()
    solution = _read(call, answer, log, late=monotonic() - start > 0.9 * call.seconds)
    pivots = re.search(r"^Total iterations:\s+(\d+)", log, re.MULTILINE)
    return replace(solution, pivots=int(pivots[1]) if pivots else 0)


def _solve(command: list[str], kill_at: float, folder: Path) -> str:
    try:
        return _start([*command, "-solution", "answer.txt"], kill_at - monotonic(), folder)
    except SolverError:
        # Without preprocessing, CBC 2.10 crashes on writing the answer to a model whose bounds it
        # has proved inconsistent, and its log is lost. So ask again, for the log alone.
        if "-preprocess" not in command:
            raise
        log = _start(command, kill_at - monotonic(), folder)
        if "Problem is infeasible" not in log:
            raise
        (folder / "answer.txt").write_text("Infeasible")
        return log


def _keep(log: str, call: Call) -> None:
    if call.log:
        with call.log.open("a", encoding="utf-8") as file:
            file.write(log)


def _executable(settings: Settings) -> str:
    if not settings.cbc_path:
        return str(pulp.PULP_CBC_CMD.pulp_cbc_path)
    path = Path(settings.cbc_path).expanduser()
    return str(Path(shutil.which(path) or path).absolute())


def _start(command: list[str], timeout: float, folder: Path | None = None) -> str:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=min(timeout, 2e6),  # the longest wait that every platform takes
        )
    except OSError as error:
        raise InputError(f"CBC ({command[0]}) does not run: {error.strerror}; {_CURE}") from None
    log = done.stdout.decode(errors="replace")
    if done.returncode:
        raise SolverError(f"CBC died with exit status {done.returncode}: {_last_line(log)}")
    return log


@cache
def _version(executable: str) -> str:
    try:
        found = re.search(_BANNER, _start([executable, "-quit"], 30))
    except (SolverError, subprocess.TimeoutExpired):
        found = None
    if not found:
        raise InputError(f"{executable} does not answer as CBC does; {_CURE}")
    return found[1] or found[2]


def _read(call: Call, answer: str, log: str, late: bool) -> Solution:
    verdict, *lines = answer.splitlines() or [""]
    if "nfeasible" in verdict:
        # CBC also says this of a feasible model when its time runs out in preprocessing.
        return Solution("timeout" if late else "infeasible")
    # The log has three decimals of the bound.
    found = re.search(r"^Lower bound:\s+(-?[\d.]+)$", log, re.MULTILINE)
    bound = float(found[1]) - 0.0005 if found else None
    if verdict.startswith("Stopped") and "no integer solution" in verdict:
        return Solution("timeout", bound=bound)
    if not verdict.startswith(("Optimal", "Stopped")):
        raise SolverError(f"CBC answered {verdict!r}")

    variables = list(call.model.costs)
    columns = (line.split()[-3:] for line in lines)  # name, value, reduced cost
    values = {variables[int(name[1:])]: float(value) for name, value, _ in columns if float(value)}
    if verdict.startswith("Stopped"):
        return Solution("stopped", values, bound)
    objective = float(verdict.split()[-1]) - 5e-9  # it has eight decimals
    return Solution("solved", values, objective - call.gap if bound is None else bound)


def _last_line(log: str) -> str:
    return log.strip().rpartition("\n")[2] or "no output"
