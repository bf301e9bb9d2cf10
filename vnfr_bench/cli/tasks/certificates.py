"""``certificate=FILE``, in ``task=solve`` and in ``task=verify``."""

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.tasks.solving import read_input, variant
from vnfr_bench.cli.terminal.printing import complain, say
from vnfr_bench.cli.terminal.steps import doing
from vnfr_bench.instances.library.index import named_by
from vnfr_bench.instances.tables.settings import as_typed
from vnfr_bench.problem import Instance, Result, Settings
from vnfr_bench.problem.numbers import proves, show, show_rounded_down

_NEGLIGIBLE = 1e-5
"""Of a bound. The checker's allowance for tolerances and short prices loses less."""


def require_possible(config: Config, instance: Instance) -> None:
    """Before the search, so that it is not wasted."""
    if path := config.path("certificate"):
        from vnfr_bench.methods.certificates.files import require_certifiable

        require_certifiable(instance, path, config.settings)


def write(config: Config, instance: Instance, result: Result, is_interrupted: bool) -> float | None:
    """Give the certified bound, if one was asked for and can be had."""
    if not (path := config.path("certificate")):
        return None
    if result.status == "infeasible" or is_interrupted:
        why = "there is no plan" if result.status == "infeasible" else "the run was stopped"
        complain(f"warning: {why}, so certificate={path} was not written")
        return None
    from vnfr_bench.methods import write_certificate

    with doing("proving a bound"):
        return write_certificate(instance, path, config.settings)


def say_bounds(certified: float, result: Result) -> None:
    line = f"Certified bound: {show_rounded_down(certified)}"
    if result.status in ("optimal", "feasible") and result.cost is not None:
        if proves(certified, result.cost):
            say(f"{line}, which proves the plan optimal")
            return
        line += f", {_share(1 - certified / result.cost)} below the plan's cost"
    if result.bound is not None and result.bound > certified * (1 + _NEGLIGIBLE):
        line += f"; the rest of {result.method}'s bound, {show(result.bound)}, has no certificate"
    elif result.bound is not None:
        line += f"; {result.method}'s own bound is {show(result.bound)}"
    say(line)


def verify(config: Config) -> int:
    from vnfr_bench.methods import check_certificate

    instance = read_input(config).instance
    with doing("checking the certificate"):
        found = check_certificate(instance, config.needed("certificate"))
    if found.bound is None or found.settings is None:
        say(f"Certificate: refused, since {found.fault}")
        return 1
    if other_problem := _other_problem(config, instance, found.settings):
        say(f"Certificate: refused, since it is for {other_problem}")
        return 1
    skipping = " unprotectable=skip" * (found.settings.unprotectable == "skip")
    baseline = ", with the baseline that it holds" * (found.settings.baseline is not None)
    say(
        f"Certificate: valid. No plan costs less than {show_rounded_down(found.bound)} "
        f"under {variant(found.settings)}{skipping}{baseline}"
    )
    entry = named_by(config.needed("instance"))
    if entry and _differences(found.settings, Settings(**entry.settings)):
        complain(
            f"warning: that is another problem than that of library/{entry.name}, "
            f"which is {as_typed(entry.settings)}"
        )
    return 0


def _other_problem(config: Config, instance: Instance, certified: Settings) -> str | None:
    """What the certificate is for, if the keys that were given ask for something else."""
    from vnfr_bench.methods.certificates.files import holds_baseline

    asked = config.settings
    differences = _differences(certified, asked)
    others = {key: value for key, value in differences.items() if key in config.given}
    if unset := [key for key, value in others.items() if value is None or value is False]:
        return f"a problem without {' or '.join(unset)}"
    if others:
        return as_typed(others)
    if asked.baseline is not None and not holds_baseline(instance, certified, asked):
        return "another baseline"
    return None


def _differences(certified: Settings, asked: Settings) -> dict[str, object]:
    from vnfr_bench.methods.flat_file import problem_keys

    # Moves can bring the cost below any certified bound.
    wanted = problem_keys(asked) | {"move_cost": asked.move_cost}
    found = problem_keys(certified) | {"move_cost": certified.move_cost}
    return {key: value for key, value in found.items() if value != wanted[key]}


def _share(share: float) -> str:
    return f"{share:.2%}" if share >= 5e-5 else "less than 0.01%"
