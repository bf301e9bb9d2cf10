"""How long a user waits for whole commands, beside the release. The two take turns.

Each figure is a median, after one run that warms the caches. The large report is on the runs of a
results folder, copied as further instances with slightly different times.
"""

import json
import os
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from sidecar import RELEASE, ROOT, released_code
from study import options, parse, publish

import vnfr_bench as vb

Case = tuple[str, list[str], Path | None]
"""A name, the arguments, and a folder of figures to delete before each run."""


def multiply(source: Path, target: Path, copies: int) -> None:
    """Write each sweep's records ``copies`` times over."""
    noise = random.Random(0)
    for journal in sorted(source.glob("*/records.jsonl")):
        entries = [json.loads(line) for line in journal.read_text(encoding="utf-8").splitlines()]
        runs = [entry for entry in entries if entry["kind"] == "run"]
        replicates = 1 + max((run["replicate"] for run in runs), default=0)
        for entry in entries:  # as the release can read them
            entry["format"] = 1
            for field in ("chain_survival", "trace", "posed"):
                entry.pop(field, None)
        entries += [
            run
            | {"replicate": run["replicate"] + copy * replicates}
            | {"instance": f"{run['instance']}-{copy}"}
            | {"cpu_s": run["cpu_s"] * noise.uniform(0.9, 1.1)}
            for copy in range(1, copies)
            for run in runs
        ]
        (folder := target / journal.parent.name).mkdir(parents=True)
        lines = (json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries)
        (folder / journal.name).write_text("".join(lines), encoding="utf-8")


def cases(folder: Path, source: Path, copies: int) -> Iterator[Case]:
    vb.write_instance(vb.generate(topology="sndlib/germany50", sections=100), folder / "g.json")
    yield "solve and map", ["task=solve", "instance=g.json", "map=g.png"], None
    for count in dict.fromkeys((1, copies)):
        multiply(source, results := folder / f"times{count}", count)
        name = f"report on {len(vb.load_runs(results))} runs"
        arguments = ["task=report", f"results={results}"]
        yield name, arguments, results / "figures"
        if count == 1:
            yield f"{name}, again", arguments, None


def run(code: Path, arguments: list[str], folder: Path) -> dict[str, float]:
    variables = {**os.environ, "PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""}
    cpu, wall = sum(os.times()[2:4]), time.perf_counter()
    command = [sys.executable, "-m", "vnfr_bench", *arguments]
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    return {"wall_s": time.perf_counter() - wall, "cpu_s": sum(os.times()[2:4]) - cpu}


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--source", type=Path, default=ROOT / "results" / "reference")
    parser.add_argument("--copies", type=int, default=17, help="for the large report")
    parser.add_argument("--turns", type=int, default=7)
    arguments = parse(parser, copies=1, turns=1)
    if not any(arguments.source.glob("*/records.jsonl")):
        parser.error(f"{arguments.source} holds no runs; name a results folder with --source")
    rows = []
    with TemporaryDirectory() as scratch, released_code(arguments.quick) as release:
        codes = {"today": ROOT, RELEASE: release}
        # Each has its own folder, as the release would replace the figures that today's can keep.
        folders = {version: Path(scratch, version) for version in codes}
        each = [cases(folder, arguments.source, arguments.copies) for folder in folders.values()]
        for pair in zip(*each, strict=True):
            for turn in range(arguments.quick, arguments.turns + 1):
                for version, (name, words, figures) in zip(codes, pair, strict=True):
                    if figures:
                        shutil.rmtree(figures, ignore_errors=True)
                    times = run(codes[version], words, folders[version])
                    rows += [{"command": name, "version": version, **times}] * bool(turn)
    medians = pd.DataFrame(rows).groupby(["version", "command"], sort=False).median()
    today, then = medians.loc["today"], medians.loc[RELEASE]
    parts = today, then.add_prefix(f"{RELEASE}_"), (today / then).add_prefix("ratio_")
    publish(pd.concat(parts, axis=1).reset_index(), arguments.out)


if __name__ == "__main__":
    main()
