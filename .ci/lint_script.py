"""Lint the script of a plan's page with Deno: ``python .ci/lint_script.py [FOLDER]``.

The script's files share their names, so they are linted as one, in the order of the page.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from deno import find_deno_bin

from vnfr_bench.report.plans.script import FILES, FOLDER

BROWSER_NAMES = "document, innerHeight, matchMedia, Option, ResizeObserver"
"""Those that the script uses and Deno does not know."""
RULES = ["--rules-include=no-undef,eqeqeq", "--rules-exclude=no-window,no-window-prefix"]


def faults_in(folder: Path) -> list[str]:
    lines = [f"const {{ {BROWSER_NAMES} }} = globalThis;"]
    origins = [f"{__file__}: BROWSER_NAMES"]
    for name in FILES:
        for number, line in enumerate((folder / name).read_text("utf-8").splitlines(), 1):
            lines.append(line)
            origins.append(f"{folder / name}:{number}")
    found = deno_lint("\n".join(lines))
    left_out = [file for file in sorted(folder.glob("*.js")) if file.name not in FILES]
    faults = [f"{file}: the page leaves it out; add it to FILES" for file in left_out]
    faults += [error["message"] for error in found["errors"]]
    for fault in found["diagnostics"]:
        origin = origins[fault["range"]["start"]["line"] - 1]
        faults.append(f"{origin}: {fault['message']} ({fault['code']})")
    return faults


def deno_lint(script: str) -> dict:
    with TemporaryDirectory() as scratch:
        file = Path(scratch, "script.js")
        file.write_text(script, "utf-8")
        command = [find_deno_bin(), "lint", "--json", "--no-config", *RULES, file]
        environment = os.environ | {"DENO_DIR": scratch, "DENO_NO_UPDATE_CHECK": "1"}
        ran = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8")
    if not ran.stdout:
        sys.exit(f"deno lint failed: {ran.stderr}")
    return json.loads(ran.stdout)


if __name__ == "__main__":
    faults = faults_in(Path(sys.argv[1]) if sys.argv[1:] else FOLDER)
    print("\n".join(faults) or f"No fault in the {len(FILES)} files of the page's script")
    sys.exit(bool(faults))
