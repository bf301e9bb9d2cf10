"""``task=plan`` takes years, move_cost and vacate from the sheet of settings."""

from pathlib import Path

import pytest

import vnfr_bench as vb


@pytest.mark.parametrize("site", ["Lyon", "${task}"])
def test_the_sheet_counts_and_the_command_line_goes_above_it(cli, site):
    cli("task=template out=net")
    for file in Path("net").iterdir():
        text = file.read_text().replace("Lyon", site)
        file.write_text(text)
    Path("net/settings.csv").write_text(f"setting,value\nyears,2\nmove_cost,5\nvacate,{site}\n")
    assert cli("task=plan instance=net out=out years=3 work_limit=1").code == 0
    stored = vb.read_plan("out/plan.json")
    assert (stored.years, stored.move_cost, stored.vacate) == (3, 5, (site,))
    assert "mobile" in [move.chain for move in stored.plan.moves]
    assert not [move for move in stored.plan.moves if site in move.nodes]
