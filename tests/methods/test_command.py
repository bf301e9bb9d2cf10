"""Programs as methods: what they are given, what they are credited with, and how they end."""

import json
import os
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

import psutil
import pytest

import vnfr_bench as vb
from vnfr_bench.harness import KEPT
from vnfr_bench.methods.command import running
from vnfr_bench.methods.stopwatch import timing

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the programs are scripts")
adopts_orphans = pytest.mark.skipif(sys.platform != "linux", reason="only Linux finds them")

ROOT = Path(__file__).parents[2]
PRELUDE = """
import json, os, sys, time
from pathlib import Path

HERE = Path(__file__).parent
PLAN = Path(os.environ["VNFR_PLAN"])
GOOD = (HERE / "good.json").read_text()
DEARER = (HERE / "dearer.json").read_text()

def detach():
    if not os.fork():
        os.setsid()
        if not os.fork():
            (HERE / "pids.new").write_text(f"{os.getpid()} {MAIN}")
            (HERE / "pids.new").rename(HERE / "pids")
            time.sleep(600)
        os._exit(0)
    while not (HERE / "pids").exists():
        time.sleep(0.01)

MAIN = os.getpid()
"""


@pytest.fixture(scope="module")
def detour(data):
    return vb.read_instance(data / "detour.json")


@pytest.fixture
def program(tmp_path, detour):
    """Make a script, in a folder with a space, beside an optimal plan and a dearer one."""
    folder = tmp_path / "my programs"
    folder.mkdir()
    vb.write_plan(vb.solve(detour, "ilp"), folder / "good.json")
    plan = json.loads((folder / "good.json").read_text())
    del plan["bound"], plan["cost"]
    (folder / "good.json").write_text(json.dumps(plan))
    route = plan["backups"][0]["route"]
    route[:0] = route[:2]  # there and back first
    (folder / "dearer.json").write_text(json.dumps(plan))

    def make(body, name="solver"):
        path = folder / name
        path.write_text(f"#!{sys.executable} -S{PRELUDE}{textwrap.dedent(body)}\n")
        path.chmod(0o755)
        return f"command:{path}"

    make.folder = folder
    return make


def survivors(folder):
    pids = map(int, (folder / "pids").read_text().split())
    return [pid for pid in pids if is_alive(pid)]


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def test_a_program_gets_its_files_its_limit_its_seed_and_its_parameters(program, detour):
    target = program("""
        given = {key: value for key, value in os.environ.items() if key.startswith("VNFR_")}
        (HERE / "given.json").write_text(json.dumps([given, sys.argv[1:]]))
        for key in ("INSTANCE", "PROBLEM"):
            (HERE / f"{key}.json").write_text(Path(given[f"VNFR_{key}"]).read_text())
        PLAN.write_text(GOOD)
    """)
    (method,) = vb.method_grid(target, {"order": "by rate; echo $HOME", "lns": True})
    result = vb.solve(detour, method, time_limit=30.5, seed=7)
    assert (result.status, result.cost, result.hit_limit) == ("feasible", 270, False)
    given, arguments = json.loads((program.folder / "given.json").read_text())
    assert (given["VNFR_TIME_LIMIT"], given["VNFR_SEED"]) == ("30.5", "7")
    assert arguments == ["lns=true", "order=by rate; echo $HOME"]
    assert vb.read_instance(program.folder / "INSTANCE.json") == detour
    flat = json.loads((program.folder / "PROBLEM.json").read_text())
    assert flat == json.loads(json.dumps(vb.Problem(detour).as_dict()))
    assert not Path(given["VNFR_PLAN"]).parent.exists()


def test_a_plan_in_numbers_with_a_bound_that_meets_it_is_optimal(program, detour):
    route = vb.Draft(vb.Problem(detour)).cheapest(0)
    text = json.dumps({"routes": [vars(route)], "bound": 270})
    result = vb.solve(detour, program(f"PLAN.write_text({text!r})"))
    assert (result.status, result.cost) == ("optimal", 270)


def test_each_plan_is_progress_at_its_own_time_and_the_last_is_the_result(program, detour):
    body = "PLAN.write_text(DEARER); time.sleep(1); PLAN.write_text(GOOD); time.sleep(1)"
    heard = []
    result = vb.solve(detour, program(body), on_progress=heard.append)
    dearer, good = heard
    assert dearer.cost > good.cost == result.cost
    assert dearer.wall_s + 0.5 < good.wall_s < result.wall_s - 0.5
    body = "PLAN.write_text(GOOD); time.sleep(0.3); PLAN.write_text(DEARER)"
    assert vb.solve(detour, program(body)).cost == dearer.cost


@pytest.mark.parametrize(
    ("then", "message", "stopped_by"),
    [
        ("time.sleep(600)", "ignored time_limit (2 s) and was killed", "time_limit"),
        ("PLAN.write_text(GOOD[:40]); time.sleep(600)", "the file is cut off", "time_limit"),
        ("time.sleep(3.2); PLAN.write_text(DEARER)", "was killed", "time_limit"),
        ("os.abort()", "crashed (Abort", None),
    ],
)
def test_a_plan_is_kept_whatever_follows(program, detour, then, message, stopped_by):
    target = program(f"PLAN.write_text(GOOD); time.sleep(0.5); {then}")
    result = vb.solve(detour, target, time_limit=2)
    assert (result.status, result.cost, result.hit_limit) == ("feasible", 270, True)
    assert result.stopped_by == stopped_by
    assert message in result.messages[0] and result.messages[0].endswith(KEPT)


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("pass", "wrote nothing"),
        ("PLAN.write_text('hello')", "not valid JSON"),
        ("PLAN.write_bytes(bytes(range(256)))", "VNFR_PLAN is not valid"),
        ("PLAN.write_text('[1]')", "a plan is a JSON object"),
        ("PLAN.write_text('{\"routes\": []}')", "an entry for each section"),
        ("PLAN.write_text('{\"format\": 1}')", "VNFR_PLAN is not valid"),
        ("PLAN.write_text(json.dumps(json.loads(GOOD) | {'cost': 1}))", "false cost"),
        ("PLAN.write_text(json.dumps(json.loads(GOOD) | {'bound': 271}))", "false bound"),
        ("PLAN.mkdir()", "wrote nothing"),
        ("sys.stderr.write('x' * 10**6); sys.exit(3)", "crashed (exit code 3)"),
    ],
)
def test_no_valid_plan_is_an_error_with_the_reason_and_the_last_words(
    program, detour, body, reason
):
    last_words = "import atexit; atexit.register(sys.stderr.write, 'farewell')"
    result = vb.solve(detour, program(f"{last_words}; {body}"))
    assert result.status == "error"
    assert reason in result.messages[0] and result.messages[-1].endswith("farewell")
    assert len("".join(result.messages)) < 1000


def test_a_program_without_a_plan_can_time_out_or_say_that_there_is_none(program, detour):
    hung = vb.solve(detour, program("time.sleep(600)"), time_limit=0.1)
    assert (hung.status, hung.hit_limit) == ("timeout", True)
    said = program("""PLAN.write_text('{"status": "infeasible"}')""")
    assert vb.solve(detour, said, explain=False).status == "infeasible"


def test_routes_count_beside_a_word_that_the_time_ran_out(program, detour):
    route = vb.Problem(detour, vb.Settings()).cheapest(0)
    plan = {"status": "timeout", "routes": [{"hosts": route.hosts, "arcs": route.arcs}]}
    result = vb.solve(detour, program(f"PLAN.write_text({json.dumps(plan)!r})"))
    assert (result.status, result.messages) == ("feasible", ())


@adopts_orphans
def test_the_cpu_time_of_a_detached_child_counts_and_it_ends_with_the_program(program, detour):
    target = program("""
        if not os.fork():
            os.setsid()
            if not os.fork():
                while time.process_time() < 0.5:
                    pass
                detach()
                time.sleep(600)
            os._exit(0)
        while not (HERE / "pids").exists():
            time.sleep(0.05)
        PLAN.write_text(GOOD)
    """)
    result = vb.solve(detour, target)
    assert result.cost == 270 and result.cpu_s >= 0.5
    assert not survivors(program.folder)


def test_writing_its_files_is_not_on_its_clock(program, detour, monkeypatch):
    def slow_text(document):
        with timing() as stopwatch:
            while stopwatch.read().cpu_s < 1:
                pass
        return json.dumps(document)

    monkeypatch.setattr(running, "flat_text", slow_text)
    with timing() as stopwatch:
        result = vb.solve(detour, program("PLAN.write_text(GOOD)"))
    whole = stopwatch.read()
    assert result.cpu_s <= whole.cpu_s - 1 and result.wall_s <= whole.wall_s - 1


@adopts_orphans
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGKILL", 9)])
@pytest.mark.parametrize("function", ["solve", "solve_isolated"])
def test_nothing_outlives_a_caller_that_is_stopped(program, data, tmp_path, function, number):
    target = program("detach(); time.sleep(600)")
    script = (
        "import signal, sys, vnfr_bench as vb; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"vb.{function}(vb.read_instance(sys.argv[1]), sys.argv[2], time_limit=600)"
    )
    (scratch := tmp_path / "scratch").mkdir()
    caller = subprocess.Popen(
        [sys.executable, "-c", script, data / "detour.json", target],
        env={**os.environ, "PYTHONPATH": str(ROOT), "TMPDIR": str(scratch)},
        stderr=subprocess.DEVNULL,
    )
    try:
        wait_until((program.folder / "pids").exists)
        assert len(survivors(program.folder)) == 2
    finally:
        caller.send_signal(number)
        caller.wait()
    wait_until(lambda: not survivors(program.folder) and not any(scratch.iterdir()))


def test_a_sweep_has_a_row_for_each_fate_and_redoes_a_changed_program(program, data, tmp_path):
    hangs = program("detach(); PLAN.write_text(GOOD); time.sleep(600)", "hangs")
    babbles = program("PLAN.write_text('rubbish')", "babbles")
    works = program("PLAN.write_text(DEARER)", "works")
    settings = vb.Settings(time_limit=2)
    sweep = vb.Sweep(
        "s", "instance", [data / "detour.json"], methods=[hangs, babbles, works], settings=settings
    )

    def run():
        return vb.run_sweep(sweep, tmp_path / "results", executor=vb.JoblibExecutor(1))

    hung, babbled, worked = run().records
    assert (hung.status, hung.cost, hung.hit_limit) == ("feasible", 270, True)
    assert hung.trace[0][0] < hung.wall_s and hung.trace[0][1] == 270
    assert sys.platform != "linux" or not survivors(program.folder)
    assert babbled.status == "error" and "not valid JSON" in babbled.message
    assert worked.method == works and worked.cost > 270

    program("PLAN.write_text(GOOD)", "works")
    again = run()
    assert again.reused == 1 and again.records[2].cost == 270


def test_a_program_that_changes_during_a_sweep_is_not_taken_for_the_old_one(program, detour):
    method = vb.load_method("mine", program("pass"))
    program("PLAN.write_text(GOOD)")
    assert "has changed since it was named" in vb.solve(detour, method).messages[0]


def test_a_path_is_relative_to_where_it_was_named_or_a_name_is_on_the_path(
    program, detour, monkeypatch
):
    program("PLAN.write_text(GOOD)")
    from_folder = vb.load_method("mine", "command:solver", folder=program.folder)
    with monkeypatch.context() as within:
        within.chdir(program.folder.parent)
        relative = vb.load_method("mine", "command:my programs/solver")
    monkeypatch.setenv("PATH", str(program.folder))
    for method in (from_folder, relative, "command:solver"):
        assert vb.solve(detour, method).cost == 270


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("", "needs a program"),
        ("./absent", "there is no such program$"),
        ("./solver --fast", "put a command with arguments in a script"),
        (".", "this is a folder"),
        ("good.json", "not executable"),
    ],
)
def test_a_program_that_cannot_run_is_refused_before_any_run(program, monkeypatch, name, message):
    program("pass")
    monkeypatch.chdir(program.folder)
    with pytest.raises(vb.InputError, match=message):
        vb.Sweep("s", "nodes", [8], methods=["paths", f"command:{name}"])


def test_a_script_without_an_interpreter_is_not_given_to_a_shell(program, detour):
    target = program("pass")
    (program.folder / "solver").write_text("echo hello\n")
    assert "first line is #!" in vb.solve(detour, target).messages[0]
