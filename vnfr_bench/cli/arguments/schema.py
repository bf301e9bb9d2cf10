"""The keys and their types. The values are checked by the classes that they go to."""

from typing import Any, Literal, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from vnfr_bench.cli.arguments.habits import refusal_of
from vnfr_bench.problem import InputError, unknown

_Model = TypeVar("_Model", bound=BaseModel)
_EXPECTED = {
    "int_type": "a whole number",
    "float_type": "a number",
    "bool_type": "true or false",
    "string_type": "a name",
    "list_type": "a list, written as [a,b]",
    "dict_type": "a group of keys",
    "model_type": "a group of keys",
}


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class SolverKeys(_Strict):
    name: Any


class ExecutorKeys(_Strict):
    name: Literal["joblib", "dask"]
    address: str | None = None
    timeout: float = 10


class SweepKeys(_Strict):
    name: str
    axis: str
    values: list[Any]
    instances: int = 10
    repeats: int = 1


class MethodKeys(_Strict):
    """A file in a user's method/ folder."""

    function: str
    version: Any = 1
    parameters: dict[str, Any] | None = None


class Keys(_Strict):
    """conf/config.yaml holds the defaults."""

    task: str | None
    solver: SolverKeys
    executor: ExecutorKeys
    family: dict[str, Any]
    sweep: SweepKeys | None = None
    rules: Any
    protection: Any
    scheme: Any
    billing: Any
    threads: int | None
    unprotectable: Any
    shortage: Any
    budget: float | None
    budgets: Any
    growth: float
    years: float
    move_cost: float | None
    vacate: list[str] | None
    max_utilisation: Any
    max_backups: int | None
    baseline: str | None
    formulation: Any
    method: str
    time_limit: float
    work_limit: float | None
    patience: Any
    start: str | None
    gap: Any
    memory_limit: Any
    cbc_path: str | None
    solver_log: str | None
    cuts_per_1000km: float | None
    repair_hours: float | None
    methods: list[str]
    results: str
    sources: list[str] | None
    jobs: int | None
    force: bool
    quality: Any
    labels: dict[str, str] | None
    order: list[str] | None
    seed: int
    nodes: Any
    sections: Any
    density: Any
    function_types: Any
    topology: Any
    chain_length: Any
    share_instances: Any
    chains: Any
    sites: Any
    ducts: Any
    latency_slack: Any
    mesh_degree: Any
    headroom: Any
    screen: Any
    instance: str | None
    plan: str | None
    replay: str | None
    availability: str | None
    down: list[str] | None
    map: str | None
    chain: str | None
    out: str | None
    model: str | None
    certificate: str | None


def validate(model: type[_Model], data: Any) -> _Model:
    try:
        return model.model_validate(data)
    except ValidationError as invalid:
        error = min(invalid.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    path = [str(part) for part in error["loc"]]
    key = ".".join(path) or "the file"
    if error["type"] == "extra_forbidden":
        raise InputError(_unknown_key(model, path))
    if error["type"] == "missing":
        hint = "; choose a sweep with sweep=NAME" if key == "sweep.name" else ""
        raise InputError(f"{key} is missing{hint}")
    if expected := _EXPECTED.get(error["type"]):
        raise InputError(f"{key} must be {expected}, not {error['input']!r}")
    raise InputError(f"{key}: {error['msg']}")


def _unknown_key(model: type[BaseModel], path: list[str]) -> str:
    if path[0] == "hydra":
        return refusal_of("hydra")
    if len(path) == 2 and path[0] == "sweep" and path[1] in (*Keys.model_fields, "defaults"):
        return (
            f"unknown key {'.'.join(path)!r}: {path[1]} is a key of the top level, which a sweep's "
            "file reaches if it starts with '# @package _global_' (and no byte-order mark)"
        )
    for part in path[:-1]:
        annotation: Any = model.model_fields[part].annotation
        model = (*get_args(annotation), annotation)[0]
    valid = [".".join([*path[:-1], name]) for name in model.model_fields]
    if model is Keys:
        valid += [f"sweep.{name}" for name in SweepKeys.model_fields]
    text = unknown("key", ".".join(path), valid)
    return text if "choose from" in text else f"{text}; see --help"
