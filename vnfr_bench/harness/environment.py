"""The machine and the software that a run was made with. Nothing here names a host or a user."""

import json
import os
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from vnfr_bench.harness.hashing import short_hash
from vnfr_bench.problem import Settings
from vnfr_bench.version import __version__

_PACKAGES = ("highspy", "networkx", "numba", "numpy", "pulp", "scipy", "topohub")
_ROOT = Path(__file__).resolve().parents[2]


@cache
def describe_environment(settings: Settings) -> dict[str, Any]:
    from vnfr_bench.milp import solver_version

    hardware = {
        "system": f"{platform.system()} {platform.machine()}",
        "cpu_model": _cpu_model(),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
    }
    commit, modified = _commit()
    return {
        **hardware,
        "machine": short_hash(hardware),  # equal nodes of a cluster count as one machine
        "python": platform.python_version(),
        "vnfr_bench": __version__,
        "commit": commit,
        "modified": modified,
        "solver": f"{settings.solver} {solver_version(settings)}",
        "packages": {name: metadata.version(name) for name in _PACKAGES},
    }


def _cpu_model() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    for line in _output("lscpu").splitlines():  # Linux on ARM
        if line.startswith("Model name:") and (name := line.partition(":")[2].strip(" -")):
            return name
    mac = _output("sysctl", "-n", "machdep.cpu.brand_string")
    return mac or platform.processor() or platform.machine()


def _commit() -> tuple[str, bool]:
    """The commit of this very code, and whether its files differ from it; "" for a wheel."""
    if (_ROOT / ".git").exists():
        git = ("git", "--no-optional-locks", "-C", str(_ROOT), "--git-dir=.git")
        changes = _output(*git, "status", "--porcelain", "vnfr_bench", "conf")
        return _output(*git, "rev-parse", "--verify", "HEAD"), bool(changes)
    for installed in metadata.distributions(name="vnfr-bench", path=[str(_ROOT)]):
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id", ""), False
    return "", False


def _output(*command: str) -> str:
    """What ``command`` prints; nothing if it is missing or fails."""
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=30)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.strip()
