"""Which problems get the compiled kernels. This is known at once, so they load before the clock."""

from vnfr_bench.problem import Instance, Settings

_FEWEST_SECTIONS = 120

_FEWEST_FILLED = 2
"""Instances of each type, on average, that today's traffic would fill."""


def uses_kernels(instance: Instance, settings: Settings) -> bool:
    """Many sections that meet in reserved peaks, in a budget, or in instances that fill up."""
    sections = sum(  # an estimate
        2 * len(chain.path) + len(chain.functions) if settings.scheme == "failure" else 3
        for chain in instance.chains
    )
    if settings.rules != "strict" or sections < _FEWEST_SECTIONS:
        return False
    return settings.bills_peaks or settings.shortage == "shed" or _packs(instance, settings)


def _packs(instance: Instance, settings: Settings) -> bool:
    """Sections of several functions, which must be packed into instances."""
    if settings.scheme == "function" or settings.protection == "shared":
        return False
    loads = [
        c.rate / instance.function[f.type].max_rate for c in instance.chains for f in c.functions
    ]
    is_long = len(loads) >= 2 * len(instance.chains)
    return is_long and sum(loads) >= _FEWEST_FILLED * len(instance.functions)


def load_kernels(instance: Instance, settings: Settings) -> None:
    if uses_kernels(instance, settings):
        from vnfr_bench.methods.paths.decomposition.compiled import compiled

        compiled()
