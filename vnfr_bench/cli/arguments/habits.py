"""Hydra's keys and flags that have no meaning here, and what to use instead."""

_PARALLEL = (
    "a sweep already runs in parallel: set jobs=N, or executor=dask executor.address=... for a "
    "cluster. The commands of -m run in turn"
)
_KEYS = {
    "launcher": _PARALLEL,
    "sweeper": "-m runs every combination, and a method's YAML can give a grid of parameters",
    "searchpath": "add a folder with --config-dir DIR",
    "logging": "solver_log= keeps the solver's log",
    "verbose": "solver_log= keeps the solver's log",
    "mode": "write -m",
}
FLAGS = {
    "--info": "--cfg prints the configuration, and --help the choices of each group",
    "--hydra-help": "see --help",
    "--package": "--cfg prints the whole configuration",
    "--shell-completion": "--help lists the keys",
    "--experimental-rerun": "a sweep resumes when it is run again, and force=true redoes it",
}
SHORT_FLAGS = {"-i": "--info", "-p": "--package", "-sc": "--shell-completion"}


def refusal_of(key: str) -> str:
    """For a key or a group of Hydra's own."""
    cures = (cure for word, cure in _KEYS.items() if word in key)
    cure = next(cures, "no outputs/ folder is made, and results= names ours")
    return f"{key} has no effect here: {cure}"
