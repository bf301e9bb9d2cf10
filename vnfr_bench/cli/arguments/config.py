"""One command's configuration, as the typed objects of the API."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vnfr_bench.cli.arguments.compose import compose, left_to_sheet, not_overruled, read_yaml
from vnfr_bench.cli.arguments.folders import BUILT_IN, GROUPS, ConfigFolders
from vnfr_bench.cli.arguments.overrides import NAME_KEYS, UNSET, Given
from vnfr_bench.cli.arguments.schema import Keys, MethodKeys, validate
from vnfr_bench.harness import DaskExecutor, JoblibExecutor, Sweep, load_method, method_grid
from vnfr_bench.harness.axes import LIBRARY, axis_named
from vnfr_bench.harness.sweep import POSED, require_as_posed
from vnfr_bench.instances import Family, family_from_dict
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.tables.settings import as_typed
from vnfr_bench.methods import METHODS, Method, resolve_method
from vnfr_bench.methods.command.program import names_program
from vnfr_bench.problem import InputError, Settings, unknown
from vnfr_bench.problem.numbers import require_amount

FAMILY_KEYS = (
    "nodes", "sections", "density", "function_types", "topology", "chain_length", "share_instances",
    "chains", "sites", "ducts", "latency_slack", "mesh_degree", "headroom", "screen",
)  # fmt: skip
"""Keys of the top level that stand for those of the family."""

SINGLE = ("solve", "plan")
"""The tasks that run one method on one instance."""

_MEMORY = re.compile(r"(\d+\.?\d*|\.\d+) *(?:([MGT])(?:i?B)?)?", re.IGNORECASE)
_PERCENT = re.compile(r"(\d+\.?\d*) *%")


@dataclass(frozen=True)
class Config:
    keys: Keys
    given: Given
    folders: ConfigFolders
    settings: Settings
    family: Family
    memory_limit: float | None
    typed: Given
    """As ``given``, and with each ``~key``."""

    @classmethod
    def build(cls, data: dict[str, Any], given: Given, folders: ConfigFolders) -> "Config":
        typed = given
        given = {key: value for key, value in given.items() if value is not UNSET}
        _listify(data, "methods")
        _listify(data, "sources")
        _listify(data, "order")
        _listify(data.get("sweep"), "values")
        for key in NAME_KEYS:
            _listify_names(data, key)
        if not isinstance(data.get("budgets"), str):
            _listify(data, "budgets")
        try:
            keys = validate(Keys, data)
            _require_budgets(keys.budgets)
            memory_limit = _megabytes(keys.memory_limit)
            return cls(keys, given, folders, _settings(keys), _family(keys), memory_limit, typed)
        except InputError as error:
            chosen = (folders.options(group).get(str(given.get(group))) for group in GROUPS)
            files = filter(None, [folders.primary, *chosen])
            users_files = ", ".join(str(file) for file in files if BUILT_IN not in file.parents)
            hint = f"\n(with {users_files})" if users_files else ""
            raise InputError(f"{error}{hint}") from None

    def above(self, sheet: Mapping[str, Any]) -> tuple["Config", str]:
        """With a planner's settings beneath it, and those that count, as on a command line."""
        taken = left_to_sheet(sheet, self.typed, self.folders)
        words = as_typed(taken)
        if not taken:
            return self, words
        try:
            both = taken | self.typed
            return Config.build(compose(both, self.folders), both, self.folders), words
        except InputError as error:
            raise InputError(
                f"{error}\n(the settings of {self.keys.instance} say {words})"
            ) from None

    def unless_typed(self, settings: Mapping[str, Any]) -> Given:
        return not_overruled(settings, self.typed)

    @property
    def leaves_patience_open(self) -> bool:
        """Whether the task may choose one. A typed ``patience=null`` turns it off."""
        return self.keys.patience is None and "patience" not in self.given

    def path(self, key: str) -> Path | None:
        text = getattr(self.keys, key)
        return None if text is None else _path(text)

    def needed(self, key: str) -> Path:
        if (path := self.path(key)) is None:
            raise InputError(
                f"task={self.keys.task} needs {key}={'PLACE' if key == 'out' else 'FILE'}"
            )
        return path

    def sources(self) -> list[Path]:
        if not self.keys.sources:
            verb = "join" if self.keys.task == "merge" else "compare"
            raise InputError(
                f"task={self.keys.task} needs the folders to {verb}, as 'sources=[A,B]'"
            )
        return [_path(text) for text in self.keys.sources]

    def one_method(self) -> Method:
        first, *others = self.methods(self.keys.method)
        if others:
            raise InputError(
                f"task={self.keys.task} takes one method, and the parameters of {self.keys.method} "
                f"make {len(others) + 1}; choose one, as 'method={first.name}'"
            )
        return first

    def methods(self, name: str) -> list[Method]:
        """A built-in method, a program, or those of ``method/NAME.yaml``. ``NAME[a=1]`` is one."""
        if names_program(name):
            return [resolve_method(name)]
        files = self.folders.options("method")
        stem = name if name in files else name.partition("[")[0]
        if stem in METHODS and stem not in files:
            return [resolve_method(name)]
        file = self.folders.file_of("method", stem, others=list(METHODS))
        if stem in METHODS:
            raise InputError(f"{file}: {stem} is a built-in method; give yours another name")
        data = read_yaml(file)
        with naming(file):
            keys = validate(MethodKeys, data)
            method = load_method(stem, keys.function, str(keys.version), file.parent)
            grid = method_grid(method, keys.parameters or {})
            if not (chosen := [method for method in grid if name in (stem, method.name)]):
                raise InputError(unknown("choice", name, [method.name for method in grid]))
        return chosen

    def sweep(self) -> Sweep:
        if (keys := self.keys.sweep) is None:
            names = ", ".join(self.folders.options("sweep"))
            raise InputError(f"task=sweep needs sweep=NAME; choose from {names}")
        axis = axis_named(keys.axis)
        for key in (axis, f"family.{axis}"):
            if key in self.given:
                raise InputError(
                    f"{keys.name} varies {axis}: "
                    f"write 'sweep.values=[{self.given[key]}]' instead of {key}="
                )
        if axis == LIBRARY:
            require_as_posed(key for key in POSED if key in self.given)
        values = [_expanded(value) for value in keys.values]
        methods = [method for name in self.keys.methods for method in self.methods(name)]
        return Sweep(
            keys.name, axis, values, self.family, keys.instances, methods, self.settings,
            self.keys.seed, keys.repeats,
        )  # fmt: skip

    def executor(self) -> JoblibExecutor | DaskExecutor:
        keys = self.keys.executor
        if keys.name == "joblib":
            if keys.address:
                raise InputError("executor.address needs executor=dask")
            return JoblibExecutor(self.keys.jobs)
        if not keys.address:
            raise InputError("executor=dask needs its scheduler: executor.address=tcp://HOST:8786")
        return DaskExecutor(keys.address, keys.timeout)


def _settings(keys: Keys) -> Settings:
    return Settings(
        rules=keys.rules,
        protection=keys.protection,
        solver=keys.solver.name,
        formulation=keys.formulation,
        unprotectable=keys.unprotectable,
        time_limit=keys.time_limit,
        cbc_path=keys.cbc_path,
        scheme=keys.scheme,
        gap=keys.gap,
        solver_log=keys.solver_log and str(_path(keys.solver_log)),
        billing=keys.billing,
        threads=_threads(keys),
        shortage=keys.shortage,
        budget=keys.budget,
        growth=keys.growth,
        seed=abs(keys.seed) if keys.task in SINGLE else None,  # the generator takes negative ones
        work_limit=keys.work_limit,
        patience=_patience(keys.patience),
        start=keys.start and _path(keys.start),
        max_utilisation=as_share(keys.max_utilisation),
        max_backups=keys.max_backups,
        baseline=keys.baseline and _path(keys.baseline),
        years=keys.years,
        move_cost=keys.move_cost,
        vacate=tuple(keys.vacate or ()),
    )


def as_share(share: Any) -> Any:
    match = _PERCENT.fullmatch(share) if isinstance(share, str) else None
    return float(match[1]) / 100 if match else share


def _patience(patience: Any) -> Any:
    if patience is None or patience is False or patience == "off":  # YAML reads off as false
        return None
    try:
        require_amount("settings", "patience", patience, positive=True)
    except InputError as error:
        raise InputError(f"{error}; patience=off sets none") from None
    return patience


def _require_budgets(budgets: object) -> None:
    if budgets is None or budgets == "auto":
        return
    if not isinstance(budgets, list) or not budgets:
        raise InputError(f"budgets must be auto or a list, as 'budgets=[0,500]', not {budgets!r}")
    for budget in budgets:
        require_amount("budgets", "each", budget)


def _threads(keys: Keys) -> int:
    if keys.threads is not None:
        return keys.threads
    if keys.task != "plan":
        return 1
    from joblib import cpu_count  # it heeds a container's quota

    return int(cpu_count())


def _family(keys: Keys) -> Family:
    changes = {key: value for key in FAMILY_KEYS if (value := getattr(keys, key)) is not None}
    family = keys.family | changes
    return family_from_dict(family | {"topology": _expanded(family.get("topology"))})


def _megabytes(limit: object) -> float | None:
    if limit is None:
        return None
    if not (match := _MEMORY.fullmatch(str(limit))) or not float(match[1]):
        raise InputError(f"memory_limit must be a size such as 500MB or 4GB, not {limit!r}")
    return float(match[1]) * float(1024 ** "MGT".index((match[2] or "M").upper()))


def _listify(group: object, key: str) -> None:
    """One value may stand for a list of one."""
    if isinstance(group, dict) and isinstance(group.get(key), str | int | float):
        group[key] = [group[key]]


def _listify_names(data: dict[str, Any], key: str) -> None:
    """A YAML file gives a site that is called 7 as a number."""
    _listify(data, key)
    if isinstance(data.get(key), list):
        data[key] = [str(name) if type(name) in (int, float) else name for name in data[key]]


def _expanded(value: Any) -> Any:
    return str(_path(value)) if isinstance(value, str) and value.startswith("~") else value


def _path(text: str) -> Path:
    """Shells expand no ``~`` after ``key=``, or not all do."""
    try:
        return Path(text).expanduser()
    except RuntimeError:  # "~draft.json" is a file, not somebody's home
        return Path(text)
