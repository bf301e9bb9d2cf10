"""``years``, ``move_cost`` and ``vacate`` in a sweep, and moves in its records."""

import json
from dataclasses import replace

import vnfr_bench as vb
from vnfr_bench.harness.store.packing import pack_plan, unpack_plan
from vnfr_bench.problem.plan import Paid, Reserve
from vnfr_bench.report.sweeps.runs import interpret


def test_they_are_hashed_only_where_they_are_given(small_sweep):
    def setup(**keys):
        return small_sweep(settings=vb.Settings(**keys)).setup()

    assert not {"years", "move_cost", "vacate"} & set(setup(years=0, vacate=[]).settings)
    one_way = setup(years=2, move_cost=0, vacate=["b", "a"])
    assert one_way.variant == setup(years=2.0, move_cost=0.0, vacate=["a", "b"]).variant
    others = setup(), setup(years=2), setup(move_cost=0), setup(vacate=["a"])
    assert len({other.variant for other in others}) == 4


def test_a_packed_plan_keeps_its_moves_and_what_was_paid():
    move = vb.Move("web", ["B"], ["A", "B"], saves=3)
    paid = Paid(
        (vb.Install("B", "nat", 1),),
        (vb.Modules(("A", "B"), 2),),
        (Reserve(("A", "B"), 4, 1),),
        (move,),
    )
    plan = vb.Plan(scheme="failure", paid=paid, moves=[move])
    again = unpack_plan(text := pack_plan(plan), "failure")
    assert again == plan and again.moves[0].saves == 3
    assert text.endswith("]}")  # which is how a reader knows a whole line


def test_only_a_run_with_moves_needs_the_newer_format_and_it_is_another_problem(tmp_path):
    hops = [hop for link in ("AB", "AC", "CB", "AD", "DB") for hop in (link, link[::-1])]
    instance = vb.Instance(
        [vb.Node(name, 2 * (name in "CD"), 0) for name in "ABCD"],
        [vb.Arc(*hop, 1, 10, 0) for hop in hops],
        [vb.FunctionType("nat", 10, 7)],
        [vb.Chain("web", 1, "AB", [vb.Function("nat", "A")])],
    )
    vb.write_instance(instance, file := tmp_path / "net.json")
    settings = vb.Settings(scheme="failure", work_limit=1)
    sweep = vb.Sweep("moves", "instance", [file], methods=["paths"], settings=settings)
    journal = tmp_path / "moves" / "records.jsonl"

    def formats():
        return [json.loads(line)["format"] for line in journal.read_text().splitlines()]

    vb.run_sweep(sweep, tmp_path, executor=vb.JoblibExecutor(1))
    assert set(formats()) == {4} and "unmoved_cost" not in journal.read_text()
    vacating = replace(sweep, settings=replace(settings, vacate=["A"], move_cost=3))
    vb.run_sweep(vacating, tmp_path, executor=vb.JoblibExecutor(1))
    assert formats()[-2:] == [5, 5]
    [record] = (record for record in vb.load_records(tmp_path) if record.moves)
    assert record.setup == vacating.setup() and record.chain_survival == 1
    found = vb.check(instance, record.plan, vacate=["A"], move_cost=3)
    assert found.valid and found.cost.total == record.cost == 17
    runs = vb.load_runs(tmp_path).set_index("vacate")
    assert runs.moves.to_dict() == {"": 0, "A": 1}
    assert list(interpret(vb.load_runs(tmp_path)).gap_pct) == [0, 0]
    vb.write_report(tmp_path)
    assert "move_cost=3, vacate=A" in (tmp_path / "report.html").read_text("utf-8")
