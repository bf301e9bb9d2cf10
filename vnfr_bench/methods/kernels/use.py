"""Which problems get the compiled kernels. This is known at once, so they load before the clock."""

from vnfr_bench.problem import Instance, Settings

_FEWEST_SECTIONS = 60
_FEWEST_FILLED = 2
"""Instances of each type, on average, that today's traffic would fill."""


def uses_kernels(instance: Instance, settings: Settings) -> bool:
    """Many sections that meet in reserved peaks, in a budget, or in instances that fill up."""
    sections = sum(  # an estimate
        max(2 * len(chain.path), len(instance.hazards.touches(chain.path))) + len(chain.functions)
        if settings.scheme == "failure"
        else 1.5
        for chain in instance.chains
    )
    if settings.rules != "strict" or sections < _FEWEST_SECTIONS:
        return False
    return settings.bills_peaks or is_finished_by_kernels(settings) or _packs(instance, settings)


def is_finished_by_kernels(settings: Settings) -> bool:
    """Whether the plan of any built-in method goes through them before it is handed over."""
    has_baseline = settings.baseline is not None
    return settings.scheme == "failure" or settings.shortage == "shed" or has_baseline


def _packs(instance: Instance, settings: Settings) -> bool:
    """Sections of several functions, which must be packed into instances."""
    if settings.scheme == "function" or settings.protection == "shared":
        return False
    loads = [
        chain.rate / instance.function[function.type].max_rate
        for chain in instance.chains
        for function in chain.functions
    ]
    is_long = len(loads) >= 2 * len(instance.chains)
    return is_long and sum(loads) >= _FEWEST_FILLED * len(instance.functions)


def compiles_kernels(instance: Instance, settings: Settings) -> bool:
    """The searches for few backups and few changes are long, however small the problem."""
    keeps_baseline = settings.baseline is not None and settings.rules == "strict"
    return keeps_baseline or settings.backup_limit is not None or uses_kernels(instance, settings)


def load_kernels(instance: Instance, settings: Settings, may_move: bool = False) -> None:
    if may_move or compiles_kernels(instance, settings):
        from vnfr_bench.methods.kernels.compiled import compile_all

        is_needed = {
            "calm": settings.scheme == "failure",
            "regroup": settings.backup_limit is not None,
            "restore": settings.scheme == "failure" or settings.baseline is not None,
            "find_room": settings.shortage == "shed",
        }
        compile_all(but=[name for name in is_needed if not is_needed[name]])
