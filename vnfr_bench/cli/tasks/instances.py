"""``task=generate``, ``task=export`` and ``task=topologies``."""

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.tasks.solving import read_input, variant
from vnfr_bench.cli.terminal.describe import size_of
from vnfr_bench.cli.terminal.printing import say
from vnfr_bench.instances import draw, list_topologies, write_instance
from vnfr_bench.problem.numbers import counted


def generate(config: Config) -> int:
    path = config.needed("instance")
    drawn = draw(config.family, config.keys.seed)
    write_instance(drawn.instance, path)
    say(drawn.note, f"Wrote {path}: {size_of(drawn.instance)}")
    if not config.family.screen:
        say("Some chains may have no fixed backup, so solve it with scheme=failure.")
    elif config.family.sites:
        say("Its functions share sites, so solve it with scheme=segment.")
    return 0


def topologies(config: Config) -> int:
    say(*list_topologies())
    return 0


def export(config: Config) -> int:
    from vnfr_bench.methods import write_model

    path = config.needed("model")
    counts = write_model(read_input(config).instance, path, config.settings)
    nouns = ("section", "resource") if path.suffix.lower() == ".json" else ("variable", "row")
    sizes = " and ".join(map(counted, counts, nouns))
    say(f"Wrote {path}: {sizes}, under {variant(config.settings)}")
    return 0
