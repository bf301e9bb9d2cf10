"""``task=solve``, ``task=verify`` and ``task=map``."""

import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from threading import Thread

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.tasks import certificates
from vnfr_bench.cli.tasks.outlook import availability_of
from vnfr_bench.cli.tasks.solving import (
    MOST_MESSAGES,
    read_input,
    require_answerable,
    say_result,
    say_written,
    solve_watched,
    variant,
)
from vnfr_bench.cli.terminal.describe import say_plan
from vnfr_bench.cli.terminal.printing import complain, say, say_some, some
from vnfr_bench.cli.terminal.steps import doing
from vnfr_bench.cli.terminal.verdict import say_answer, say_headroom, say_replay, say_scheme_advice
from vnfr_bench.cli.terminal.window import say_window
from vnfr_bench.instances import (
    Benchmark,
    PlanFile,
    Reading,
    read_plan,
    write_atomically,
    write_plan,
)
from vnfr_bench.instances.files.documents import is_yaml, write_document
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.library.index import known_for, named_by
from vnfr_bench.instances.tables.settings import as_typed
from vnfr_bench.problem import (
    Check,
    Cost,
    InputError,
    Instance,
    MaintenanceWindow,
    Plan,
    Replay,
    Result,
    Settings,
    maintenance_window,
    section_name,
    unknown,
)
from vnfr_bench.problem.analysis.replay import replay_under
from vnfr_bench.problem.check import check_under, held_to_budget
from vnfr_bench.problem.numbers import counted, same_cost, show
from vnfr_bench.problem.settings import BY_SCHEME, implied_by
from vnfr_bench.report.page import require_map_name
from vnfr_bench.report.plans import csv_files
from vnfr_bench.report.plans.answers import nines
from vnfr_bench.report.plans.scheme_advice import scheme_advice

_REPLAYING = "replaying each failure"
_QUESTION = (
    "shortage", "budget", "growth", "max_utilisation", "max_backups", "years", "move_cost",
    "vacate",
)  # fmt: skip


def solve(config: Config) -> int:
    config.one_method()
    reading = _read_instance(config)
    instance = reading.instance
    certificates.require_possible(config, instance)

    # matplotlib loads while this process has nothing to do but wait for the solver.
    loading = Thread(target=import_module, args=["vnfr_bench.report.plans.map.figure"], daemon=True)
    if config.keys.map:
        loading.start()

    def present(result: Result, is_interrupted: bool) -> int:
        written = []
        if loading.is_alive():
            loading.join()
        if path := config.path("plan"):
            write_plan(result, path)
            written.append(path)
        with doing(_REPLAYING):
            findings = replay_under(instance, result.plan, result)
        if result.cost is not None:
            written += _write_replay(config, findings)
            written += _write_map(config, instance, result.plan, config.settings)
        certified = certificates.write(config, instance, result, is_interrupted)
        say_result(config, reading, result, findings, scheme_advice(instance, result, findings))
        if certified is not None:
            certificates.say_bounds(certified, result)
            written.append(config.needed("certificate"))
        _say_written(config, written, "there is no plan")
        return 0 if result.status in ("optimal", "feasible") else 1

    return solve_watched(config, instance, present)


def verify(config: Config) -> int:
    if not config.keys.certificate:
        return _verify_plan(config)
    code = _verify_plan(config) if config.keys.plan else 0
    return max(code, certificates.verify(config))


def _verify_plan(config: Config) -> int:
    stored = read_plan(config.needed("plan"))
    reading = _read_instance(config)
    stored, settings = _as_given(stored, config)
    instance = reading.instance
    if config.keys.availability and not instance.unavailability:
        raise InputError(
            f"{config.keys.instance} says of no link, site or risk how often it is down, so "
            "availability= has nothing to go by; give them an availability, or set cuts_per_1000km "
            "and repair_hours for tables with lengths"
        )
    require_answerable(instance, settings)
    is_empty = not stored.has_plan
    verdict = _check(instance, stored.plan, settings)
    with doing(_REPLAYING):
        findings = replay_under(instance, stored.plan, settings)
    window = _window(config, instance, stored.plan, settings)
    written = _write_replay(config, findings, window)
    if verdict.cost is not None:
        written += _write_map(config, instance, stored.plan, settings)
    found = None
    if verdict.cost is not None and (path := config.path("availability")):
        found = availability_of(instance, stored.plan, settings)
        write_atomically(path, csv_files.availability(found))
        written.append(path)

    # Without a plan there is nothing to find fault with, though chains stay on lost instances.
    faults = [] if is_empty else list(dict.fromkeys(verdict.violations))
    sound = verdict.valid and verdict.complete
    word = "complete and valid" if sound else "not valid" if faults else "incomplete"
    say(f"Plan: {word} under {variant(settings)}")
    say_some(faults, MOST_MESSAGES if verdict.cost else 5)
    if names := [section_name(key) for key in verdict.unprotected]:
        say(f"  {counted(len(names), 'section')} without a backup: {some(names)}")
    if is_empty:
        say(f"The file holds no plan: its status is {stored.status}.")
    elif verdict.cost is not None:
        say_plan(instance, stored.plan, settings)
        _warn_of_false_costs(stored, verdict.cost)
    say_replay(reading, findings, settings)
    if verdict.cost is not None and not is_empty:
        say_headroom(findings, settings.years)
        asked = {key: getattr(settings, key) for key in _QUESTION}
        result = Result("feasible", stored.plan, **asked)
        say_scheme_advice(scheme_advice(instance, result, findings), result, config)
    if window:
        say_window(instance, window, settings.scheme)
    if found and found.chains:
        say_answer(nines(reading, found, knows_today=False))
    _say_written(config, written, "the plan is for another instance or scheme")
    return 0 if not (window and window.lost) and sound else 1


def _window(
    config: Config, instance: Instance, plan: Plan, settings: Settings
) -> MaintenanceWindow | None:
    if not config.keys.down:
        return None
    sizing = settings.growth, settings.max_utilisation, settings.years
    with doing("replaying the window"):
        return maintenance_window(instance, plan, config.keys.down, None, *sizing)


def _warn_of_false_costs(stored: PlanFile, cost: Cost) -> None:
    if stored.cost is not None and not same_cost(stored.cost, cost.total):
        complain(
            f"warning: the file states a cost of {show(stored.cost)}, "
            f"but the plan costs {show(cost.total)}"
        )
    elif stored.added_cost is not None and not same_cost(cost.paid + stored.added_cost, cost.total):
        complain(
            f"warning: the file states an added_cost of {show(stored.added_cost)}, "
            f"but the plan adds {show(cost.added)}"
        )


def draw(config: Config) -> int:
    picture = config.needed("map")
    stored = read_plan(path := config.needed("plan"))
    instance = _read_instance(config).instance
    if not stored.has_plan:
        raise InputError(f"{path} holds no plan to draw: its status is {stored.status}")
    stored, settings = _as_given(stored, config)
    require_answerable(instance, settings)
    verdict = _check(instance, stored.plan, settings)
    if verdict.cost is None:
        raise InputError(f"{path} is no plan for {config.keys.instance}: {verdict.violations[0]}")
    if not verdict.valid:
        complain(f"warning: the plan is not valid ({verdict.violations[0]}); see task=verify")
    _write_map(config, instance, stored.plan, settings)
    say(f"Wrote {picture}")
    return 0


def _read_instance(config: Config) -> Reading:
    """Read it, and make sure that the map which was asked for can be drawn of it."""
    reading = read_input(config)
    if path := config.path("map"):
        require_map_name(path)
        chains = [chain.id for chain in reading.instance.chains]
        if config.keys.chain not in (None, *chains):
            raise InputError(
                f"{config.keys.instance}: {unknown('chain', config.keys.chain, chains)}"
            )
    return reading


def _as_given(stored: PlanFile, config: Config) -> tuple[PlanFile, Settings]:
    """The problem's variant: as on the command line, else as in the file, else as it is posed."""
    keys = ("rules", "scheme", *BY_SCHEME, *_QUESTION)
    said = {key: value for key in keys if (value := getattr(stored, key)) is not None}
    given = {key: getattr(config.settings, key) for key in keys if key in config.given}
    if (scheme := given.get("scheme", stored.scheme)) != stored.scheme:
        complain(f"warning: the plan was made for scheme={stored.scheme}; leave out scheme=")
    entry = named_by(config.needed("instance"))
    posed = config.unless_typed(entry.settings) if entry and entry.scheme == scheme else {}
    with naming(config.needed("plan")):
        settings = replace(config.settings, **{**posed, **said, **implied_by(scheme), **given})
    if entry:
        _warn_of_another_problem(entry, settings, config)
    return replace(stored, plan=replace(stored.plan, scheme=settings.scheme)), settings


def _warn_of_another_problem(entry: Benchmark, settings: Settings, config: Config) -> None:
    """A plan's file may ask for an easier problem than the library's, where nobody typed one."""
    if known_for(entry.digest, settings.changed(unprotectable="skip")):
        return
    if not any(key in config.given for key in ("rules", "scheme", *BY_SCHEME, *_QUESTION)):
        complain(
            f"warning: the plan was made for another problem than that of library/{entry.name}, "
            f"which is {as_typed(entry.settings)}; give those keys to check it against that"
        )


def _check(instance: Instance, plan: Plan, settings: Settings) -> Check:
    return held_to_budget(check_under(instance, plan, settings), settings.budget)


def _write_replay(
    config: Config, findings: Replay, window: MaintenanceWindow | None = None
) -> list[Path]:
    if not (path := config.path("replay")):
        return []
    content = {"format": 1, **findings.to_dict()}
    if window:
        content["window"] = window.to_dict()
    if is_yaml(path):
        write_document(content, path)
    else:
        write_atomically(path, json.dumps(content, indent=1, ensure_ascii=False) + "\n")
    return [path]


def _write_map(config: Config, instance: Instance, plan: Plan, settings: Settings) -> list[Path]:
    if not (path := config.path("map")):
        return []
    from vnfr_bench.report import draw_map

    with doing("drawing the map"):
        picture = draw_map(
            instance,
            plan,
            path,
            settings.protection,
            config.keys.chain,
            billing=settings.billing,
            growth=settings.growth,
            max_utilisation=settings.max_utilisation,
            years=settings.years,
            move_cost=settings.move_cost,
            vacate=settings.vacate,
        )
    return [picture]


def _say_written(config: Config, written: list[Path], why_not: str) -> None:
    say_written(written)
    for key in ("replay", "map", *["availability"] * (config.keys.task == "verify")):
        if config.path(key) not in (None, *written):
            complain(f"warning: {why_not}, so {key}={config.path(key)} was not written")
