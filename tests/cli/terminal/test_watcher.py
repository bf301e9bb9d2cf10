"""The lines that show a running solve."""

from vnfr_bench import Result
from vnfr_bench.cli.terminal.watcher import Watcher


def test_the_first_plan_is_shown_at_once_and_later_ones_once_a_second(capsys):
    watcher = Watcher()
    watcher(Result("timeout", bound=80, wall_s=0.1))
    for wall_s, cost in ((0.2, 120), (0.3, 110), (1.5, 100), (1.6, 90)):
        watcher(Result("feasible", cost=cost, bound=80, wall_s=wall_s))
    assert capsys.readouterr().err.splitlines() == [
        "   0.1 s: no plan yet; none can cost less than 80",
        "   0.2 s: cost 120, within 50.00% of the bound 80",
        "   1.5 s: cost 100, within 25.00% of the bound 80",
    ]
    assert watcher.best.cost == 90
