"""``task=generate`` and ``task=topologies``."""

from vnfr_bench.cli.config import Config
from vnfr_bench.cli.describe import size_of
from vnfr_bench.cli.terminal import say
from vnfr_bench.instances import draw, list_topologies, write_instance


def generate(config: Config) -> int:
    path = config.needed("instance")
    drawn = draw(config.family, config.keys.seed)
    write_instance(drawn.instance, path)
    say(drawn.note, f"Wrote {path}: {size_of(drawn.instance)}")
    if config.family.sites:
        say("Its functions share sites, so solve it with scheme=segment.")
    return 0


def topologies(config: Config) -> int:
    say(*list_topologies())
    return 0
