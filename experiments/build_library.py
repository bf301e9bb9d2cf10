"""Draw the library's missing instances, and try to improve what is known of each.

It only ever adds an instance, replaces a plan by a better one that passes the checker, or raises a
bound to one that a method has proved. The index is written after each instance, so a build that
was stopped goes on with --missing. library_recipes.py says how the instances are made.

  search   runs paths on each instance that is open
  confirm  takes in the bounds of stored runs, then runs ilp on each whose bound is not confirmed
  certify  makes the certificate of each, and checks it; there is none with a budget
"""

import argparse
import json
import math
from dataclasses import MISSING, fields
from pathlib import Path

import library_steps as steps
from joblib import Parallel, delayed
from library_recipes import LIBRARY, VERSION, recipes

import vnfr_bench as vb

RECIPES = recipes()


def search(entry: vb.Benchmark, options: argparse.Namespace) -> vb.Benchmark:
    if entry.is_solved or (options.missing and "paths" in entry.bounds_by_method):
        return entry
    limits = {"time_limit": options.time_limit, "work_limit": options.work_limit}
    return steps.solved(entry, "paths", seed=options.seed, **limits)


def confirm(entry: vb.Benchmark, options: argparse.Namespace) -> vb.Benchmark:
    entry = steps.with_known_bounds(entry)
    is_tried = options.missing and "ilp" in entry.bounds_by_method
    if entry.is_confirmed or is_tried or not options.ilp_limit:
        return entry
    return steps.solved(entry, "ilp", time_limit=options.ilp_limit)


def certify(entry: vb.Benchmark, options: argparse.Namespace) -> vb.Benchmark:
    if entry.budget is not None or (options.missing and entry.certified is not None):
        return entry
    return steps.certified(entry, options.time_limit)


STEPS = {"search": search, "confirm": confirm, "certify": certify}


def build(name: str, entry: vb.Benchmark | None, options: argparse.Namespace) -> vb.Benchmark:
    if entry is None:
        entry = search(steps.drawn(name, RECIPES[name]), options)
        if math.isinf(entry.best_known):
            return entry
        to_do = [step for step in options.steps if step != "search"]
    else:
        to_do = options.steps
    if options.plans:
        file = options.plans / f"{name}.json"
        return steps.with_plan_file(entry, file) if file.exists() else entry
    for step in to_do:
        entry = STEPS[step](entry, options)
    return entry


def write_into_index(entry: vb.Benchmark) -> None:
    stored = json.loads((LIBRARY / "index.json").read_bytes())["instances"]
    entries = {line["name"]: line for line in stored} | {entry.name: _line(entry)}
    lines = ",\n".join(f"  {json.dumps(entries[name])}" for name in RECIPES if name in entries)
    text = f'{{"format": 2, "version": {VERSION}, "instances": [\n{lines}\n]}}\n'
    draft = LIBRARY / f"{entry.name}.draft"
    draft.write_text(text, encoding="utf-8")
    draft.replace(LIBRARY / "index.json")


def _line(entry: vb.Benchmark) -> dict[str, object]:
    """Without the fields that are at their defaults. ``evidence`` is for human readers."""
    kept = [
        field.name
        for field in fields(entry)
        if field.default is MISSING or getattr(entry, field.name) != field.default
    ]
    return {name: getattr(entry, name) for name in (*kept, "evidence")}


def _summary(entry: vb.Benchmark) -> str:
    costs = f"cost from {entry.bound:.10g} to {entry.best_known:.10g}"
    if entry.budget is not None:
        costs = f"loss from {entry.loss_bound:.10g} to {entry.best_loss:.10g}, {costs}"
    if entry.certified is not None:
        costs += f", {entry.certified:.10g} by certificate"
    return f"{entry.name}: {costs}; {entry.evidence}"


def main() -> None:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=layout)
    parser.add_argument("--steps", nargs="+", choices=STEPS, default=list(STEPS))
    parser.add_argument("--only", nargs="+", choices=RECIPES, default=RECIPES, metavar="NAME")
    parser.add_argument("--missing", action="store_true", help="skip the steps that were done once")
    parser.add_argument("--plans", type=Path, help="only take in this folder's NAME.json plans")
    parser.add_argument(
        "--time-limit", type=float, default=180, help="seconds for paths, or a proof"
    )
    parser.add_argument("--work-limit", type=float, help="for paths")
    parser.add_argument("--seed", type=int, default=0, help="for paths")
    parser.add_argument("--ilp-limit", type=float, default=60, help="seconds; 0 runs no ilp")
    parser.add_argument("--jobs", type=int, default=1)
    options = parser.parse_args()
    entries = {entry.name: entry for entry in vb.list_library()}
    jobs = [delayed(build)(name, entries.get(name), options) for name in options.only]
    parallel = Parallel(options.jobs, return_as="generator_unordered")
    for entry in parallel(jobs):
        if math.isinf(entry.best_known):
            entry.file.unlink()
            print(f"{entry.name}: left out, since it has no plan yet; raise the limits", flush=True)
            continue
        write_into_index(entry)
        print(_summary(entry), flush=True)


if __name__ == "__main__":
    main()
