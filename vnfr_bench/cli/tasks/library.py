"""``task=library``, which lists the instances of the library."""

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.terminal.printing import say, say_table
from vnfr_bench.instances import Benchmark, list_library
from vnfr_bench.problem.numbers import show, show_rounded_down

_WORDS = ("name", "rules", "scheme", "protection")
_FIGURES = ("nodes", "sections", "best known", "bound", "certified")
_NOTES = (
    "A bound is certified if a certificate proves it, and confirmed if two methods have reached "
    "it.",
    "Where a certificate proves less, that figure stands beside the bound.",
    "With a budget, the figures are losses. scheme=failure is billed by peak, the others by route.",
    "instance=library/NAME reads one with its settings, and sweep=library runs methods on them.",
)


def listing(config: Config) -> int:
    head = [*_WORDS, "also", *_FIGURES, "evidence"]
    right = [heading in _FIGURES for heading in head]
    say_table([head, *map(_row, list_library())], right=right)
    say(*_NOTES)
    return 0


def _row(entry: Benchmark) -> list[str]:
    if entry.budget is None:
        also = "skip" if entry.unprotectable == "skip" else ""
        best = entry.best_known
        bound = "optimal" if entry.is_solved else show(entry.bound)
    else:
        also = f"budget={show(entry.budget)}"
        best = entry.best_loss or 0
        bound = "optimal" if entry.is_solved else show(entry.loss_bound or 0)
    is_lower = entry.certified is not None and not entry.is_certified
    return [
        *(getattr(entry, word) for word in _WORDS),
        also,
        *map(show, (entry.nodes, entry.sections, best)),
        bound,
        show_rounded_down(entry.certified or 0) if is_lower else "",
        entry.evidence,
    ]
