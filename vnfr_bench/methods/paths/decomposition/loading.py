"""Which problems get the compiled kernels. This is known at once, so they load before the clock."""

from vnfr_bench.problem import Instance, Settings

_FEWEST_SECTIONS = 120


def uses_kernels(instance: Instance, settings: Settings) -> bool:
    """Many sections that meet in reserved peaks or in a budget. Their number is estimated."""
    by_peak = settings.billing == "peak" and settings.protection != "dedicated"
    if settings.rules != "strict" or not (by_peak or settings.shortage == "shed"):
        return False
    sections = sum(
        2 * len(chain.path) + len(chain.functions) if settings.scheme == "failure" else 3
        for chain in instance.chains
    )
    return sections >= _FEWEST_SECTIONS


def load_kernels(instance: Instance, settings: Settings) -> None:
    if uses_kernels(instance, settings):
        from vnfr_bench.methods.paths.decomposition.compiled import compiled

        compiled()
