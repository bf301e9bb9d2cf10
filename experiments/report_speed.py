"""How long the report takes on 10,000 stored runs.

The runs of an existing results folder are copied, plans included, as further instances with
slightly different times. Nothing is solved.
"""

import json
import math
import random
import tempfile
import time
from pathlib import Path

import pandas as pd
from study import options, publish

import vnfr_bench as vb


def multiply(source: Path, target: Path, copies: int) -> None:
    """Write each sweep's records ``copies`` times over."""
    noise = random.Random(0)
    for journal in sorted(source.glob("*/records.jsonl")):
        entries = [json.loads(line) for line in journal.read_text(encoding="utf-8").splitlines()]
        runs = [entry for entry in entries if entry["kind"] == "run"]
        replicates = 1 + max((run["replicate"] for run in runs), default=0)
        entries += [
            run
            | {"replicate": run["replicate"] + copy * replicates}
            | {"instance": f"{run['instance']}-{copy}"}
            | {"cpu_s": run["cpu_s"] * noise.uniform(0.9, 1.1)}
            for copy in range(1, copies)
            for run in runs
        ]
        (folder := target / journal.parent.name).mkdir()
        lines = (json.dumps(entry, separators=(",", ":")) + "\n" for entry in entries)
        (folder / journal.name).write_text("".join(lines), encoding="utf-8")


def measure(source: Path, copies: int) -> dict[str, float]:
    write_report = vb.write_report  # imports are not timed
    with tempfile.TemporaryDirectory() as folder:
        multiply(source, Path(folder), copies)
        start = time.perf_counter()
        runs = vb.load_runs(folder)
        loaded = time.perf_counter()
        files = write_report(folder).files
        return {
            "runs": len(runs),
            "load_runs_s": round(loaded - start, 2),
            "write_report_s": round(time.perf_counter() - loaded, 2),
            "files": len(files),
            "megabytes": round(sum(path.stat().st_size for path in files) / 1e6, 2),
        }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--source", type=Path, default=Path("results/reference"))
    parser.add_argument("--runs", type=int, default=10_000)
    arguments = parser.parse_args()
    if not arguments.source.is_dir() or not (stored := len(vb.load_runs(arguments.source))):
        parser.error(f"{arguments.source} holds no runs; name a results folder with --source")
    copies = (1, math.ceil(arguments.runs / stored))
    table = pd.DataFrame([measure(arguments.source, count) for count in copies])
    publish(table, arguments.out)


if __name__ == "__main__":
    main()
