"""``task=template``, ``task=convert`` and ``task=plan``."""

from dataclasses import replace
from pathlib import Path

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.tasks.outlook import Survey
from vnfr_bench.cli.tasks.outputs import require_fresh, require_separate, require_writable
from vnfr_bench.cli.tasks.solving import (
    ONLY_BY_FAILURE,
    read_input,
    say_result,
    say_written,
    solve_watched,
)
from vnfr_bench.cli.terminal.describe import size_of
from vnfr_bench.cli.terminal.printing import complain, say
from vnfr_bench.cli.terminal.steps import doing
from vnfr_bench.cli.terminal.verdict import say_answer, say_curve
from vnfr_bench.instances import Reading, write_instance, write_tables, write_template
from vnfr_bench.instances.files.documents import require_document_name
from vnfr_bench.instances.library.index import named_by
from vnfr_bench.instances.tables.layout import LAYOUTS
from vnfr_bench.instances.tables.remarks import Assumption
from vnfr_bench.methods.given_plans import with_plans_read
from vnfr_bench.problem import InputError, Instance, Result, Settings
from vnfr_bench.report.page import AVAILABILITY_FILE, BUDGETS_FILE, PLAN_FILES, is_plan_page
from vnfr_bench.report.plans.answers import nines, revision, today
from vnfr_bench.report.plans.csv_files import is_own
from vnfr_bench.report.plans.facts import Facts, gather
from vnfr_bench.report.plans.outlook import Outlook
from vnfr_bench.report.replacing import recover

_LEAST_PATIENCE = 5.0
_MOST_PATIENCE = 60.0
_SECTIONS_A_UNIT = 1000


def template(config: Config) -> int:
    out = config.needed("out")
    if not _is_for_tables(out):
        raise InputError(f"out={out}: end the name in .xlsx, or give it no suffix for CSV files")
    _require_room(config, _files_of(out))
    write_template(out)
    then = f"task=plan instance={out} out=FOLDER"
    say(f"Wrote {out}. Put your own network into it, then: {then}")
    return 0


def convert(config: Config) -> int:
    out = config.needed("out")
    if not _is_for_tables(out):
        try:
            require_document_name(out)
        except InputError as error:
            raise InputError(f"out={error}, or .xlsx; or give it no suffix for CSV files") from None
    _require_room(config, _files_of(out))
    reading = read_input(config)
    instance = reading.instance
    write = write_tables if _is_for_tables(out) else write_instance
    write(instance, out, reading.settings)
    say(f"Wrote {out}: {size_of(instance, None)}")
    return 0


def plan(config: Config) -> int:
    from vnfr_bench.report.plans.build import write_facts

    out = config.needed("out")
    if out.suffix.lower() in (".html", ".xlsx", ".json") and not out.is_dir():
        raise InputError(f"out={out}: name a folder, for {', '.join(PLAN_FILES)}")
    recover(out)
    files = [out / name for name in PLAN_FILES]
    _require_room(config, files, replaces_ours=is_plan_page(files[-1]))
    config.one_method()
    config, reading = _with_settings(config, read_input(config))
    config = replace(config, settings=with_plans_read(_with_patience(config, reading.instance)))
    if "max_backups" in config.given and config.settings.backup_limit is None:
        complain(f"warning: {ONLY_BY_FAILURE}")
    extras = {BUDGETS_FILE: config.keys.budgets, AVAILABILITY_FILE: reading.instance.unavailability}
    for file in (out / name for name, is_due in extras.items() if is_due):
        _require_room(config, [file], replaces_ours=is_own(file))

    def present(result: Result, is_interrupted: bool) -> int:
        survey = Survey(config, reading.instance, result)
        try:
            if not is_interrupted:
                survey.complete()
        except KeyboardInterrupt:
            raise KeyboardInterrupt("The report has what was done by then.") from None
        finally:
            result = survey.result
            with doing("replaying each failure"):
                facts = gather(reading, result)
                outlook = survey.outlook()
            complain("Writing the report.")
            with doing("writing the report"):
                report = write_facts(facts, outlook, out)
            say_result(config, reading, result, facts.findings, facts.scheme_advice)
            _say_outlook(facts, outlook)
            say_written(list(report.files))
        return 0 if result.status in ("optimal", "feasible") and facts.findings.survives else 1

    complain(_opening(config))
    return solve_watched(config, reading.instance, present)


def _with_patience(config: Config, instance: Instance) -> Settings:
    """A planner should not wait for a search that has stopped gaining."""
    settings = config.settings
    if not config.leaves_patience_open:
        return settings
    sections = len(instance.sections_under(settings.scheme))
    patience = _LEAST_PATIENCE + sections / _SECTIONS_A_UNIT
    return replace(settings, patience=min(patience, _MOST_PATIENCE))


def _opening(config: Config) -> str:
    settings = config.settings
    is_search = config.one_method().stem == "paths"
    limits = f"{settings.time_limit:g} s"
    if is_search and settings.work_limit:
        limits += f" or work_limit={settings.work_limit:g}"
    limits += " at most"
    if is_search and settings.patience:
        limits += f", or until it stops gaining (patience={settings.patience:g})"
    return f"Solving for {limits}. Ctrl-C stops with the best plan so far."


def _with_settings(config: Config, reading: Reading) -> tuple[Config, Reading]:
    """Lay the tables' settings beneath the command line. The report is to list them too."""
    config, taken = config.above(reading.settings)
    if not taken:
        return config, reading
    source = "the library" if named_by(config.needed("instance")) else "the sheet of settings"
    noted = Assumption(f"From {source}: {taken}")
    say(noted.summary)
    return config, replace(reading, assumptions=(noted, *reading.assumptions))


def _say_outlook(facts: Facts, outlook: Outlook) -> None:
    if outlook.today:
        say_answer(today(facts.reading.instance, outlook.today))
    if facts.has_plan and facts.baseline:
        say_answer(revision(facts))
    if outlook.availability:
        say_answer(nines(facts.reading, outlook.availability, outlook.today is not None))
    if outlook.curve:
        say_curve(outlook.curve)


def _is_for_tables(out: Path) -> bool:
    return out.suffix.lower() in ("", ".xlsx") or out.is_dir()


def _files_of(out: Path) -> list[Path]:
    if out.suffix and not out.is_dir():
        return [out]
    return [out / f"{name}.csv" for name in (*(sheet.name for sheet in LAYOUTS), "notes")]


def _require_room(config: Config, files: list[Path], replaces_ours: bool = False) -> None:
    source = config.path("instance")
    read = [] if source is None else _files_of(source)
    require_separate([("out", file) for file in files], [("instance", file) for file in read])
    for file in files:
        require_writable("out", file)
        if not (replaces_ours or config.keys.force):
            require_fresh("out", file)
