"""Any bytes give a result or an InputError, and never hang. The mutations are seeded."""

import io
import os
import random
import re
import shutil
import signal
import zipfile
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import pytest

import vnfr_bench as vb
from vnfr_bench.instances import load_topology

TESTS = Path(__file__).parents[1]
DATA = TESTS / "data"
RELEASED = TESTS / "released" / "af4c026"
NETWORKS = [f for f in sorted((DATA / "networks").iterdir()) if f.name != "expected.csv"]
SAVED = DATA / "saved" / "libreoffice"
MODELS = sorted([*(DATA / "planners").iterdir(), *(DATA / "designs").glob("*.n2p")])
ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 200))
WORD = rb'"[^"\n]*"|[\w.+-]+'
TOKENS = [
    *(bytes([byte]) for byte in b"[]{}()<>\"',;:#&*!|@=-.\\\n\r\t \0"),
    b"\xff", b"\xef\xbb\xbf", b"\xff\xfe", "東²٣\u2028".encode(), b"\\ud800", b"&#0;", b"&a;",
    b"0", b"-1", b"1e999", b"1e-999", b"9" * 5000, b"NaN", b"inf", b"null", b"true", b"[]", b"{}",
    b'""', b"1,5", b"km", b"Gbit/s", b"*a", b"&a ", b"<<: ", b"[" * 3000, b" " * 20_000,
    b"1 " * 10_000, b"(" * 10_000, b"<a>" * 3000,
]  # fmt: skip


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        words = list(re.finditer(WORD if rng.random() < 0.8 else rb".+\n", data))
        if words and rng.random() < 0.7:
            start, end = rng.choice(words).span()
        else:
            start = rng.randrange(len(data) + 1)
            end = start + rng.choice([0, 1, 10, len(data)])
        news = [*rng.sample(TOKENS, 3), b"", data[start:end] * 2, rng.randbytes(3)]
        news += [word[0] for word in rng.sample(words, min(2, len(words)))]
        data = data[:start] + rng.choice(news) + data[end:]
    return data


@contextmanager
def bounded():
    """Ten CPU seconds are a thousand times what a file of this size needs."""

    def hung(*_):
        pytest.fail("the reader hangs")

    if not hasattr(signal, "setitimer"):
        pytest.skip("it needs POSIX timers")
    before = signal.signal(signal.SIGVTALRM, hung)
    signal.setitimer(signal.ITIMER_VIRTUAL, 10)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def fuzz(file, read, mutate=mutated):
    """A failure leaves the bytes that caused it in ``file``."""
    original = file.read_bytes()
    rng = random.Random(file.name)
    refused = 0
    read()
    for _ in range(ROUNDS):
        file.write_bytes(mutate(original, rng))
        refused += 1
        with bounded(), suppress(vb.InputError):
            read()
            refused -= 1
    assert refused


def copied(source, folder):
    (folder / source.name).write_bytes(source.read_bytes())
    return folder / source.name


@pytest.mark.parametrize("source", NETWORKS, ids=lambda file: file.name)
def test_networks(source, tmp_path):
    file = copied(source, tmp_path)
    fuzz(file, lambda: load_topology(str(file)))


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
def test_instances_and_plans(suffix, tmp_path):
    instance = tmp_path / f"instance{suffix}"
    plan = tmp_path / f"plan{suffix}"
    vb.write_template(tmp_path / "tables")
    vb.write_instance(example := vb.read_instance(tmp_path / "tables"), instance)
    vb.write_plan(vb.solve(example, scheme="segment"), plan)
    fuzz(instance, lambda: vb.read_instance(instance))
    fuzz(plan, lambda: vb.replay(example, vb.read_plan(plan).plan))


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
def test_instances_and_plans_of_format_3(suffix, tmp_path):
    instance = tmp_path / f"instance{suffix}"
    plan = tmp_path / f"plan{suffix}"
    example = vb.read_instance(DATA / "recovery" / "new-link.json")
    example = replace(example, chains=[*example.chains, vb.Chain("plain", 1, "AB", (), weight=2)])
    link = vb.Failure("link", ("A", "B"))
    lost = vb.Failure("instance", ("B", "firewall"))
    backups = [
        vb.Backup("c0", 0, "D", "ADC", failures=[link, lost]),
        vb.Backup("plain", 0, None, "ADCB", failures=[link]),
    ]
    rejected = [vb.Rejection("c0", 0, "no", [vb.Failure("node", ("B",))])]
    made = vb.Plan([], backups, rejected, "failure", [vb.Modules(("A", "D"), 2)])
    vb.write_instance(example, instance)
    vb.write_plan(vb.Result("partial", made), plan)

    def judge(instance, plan):
        return vb.check(instance, plan), vb.replay(instance, plan)

    fuzz(instance, lambda: judge(vb.read_instance(instance), made))
    fuzz(plan, lambda: judge(example, vb.read_plan(plan).plan))


@pytest.mark.parametrize("sheet", ["sites", "links", "functions", "chains", "deployed"])
def test_tables(sheet, tmp_path):
    vb.write_template(tmp_path)
    fuzz(tmp_path / f"{sheet}.csv", lambda: vb.read_instance(tmp_path))


@pytest.mark.parametrize("sheet", ["links", "upgrades", "chains"])
def test_tables_of_upgrades_and_plain_traffic(sheet, tmp_path):
    folder = shutil.copytree(DATA / "upgrades", tmp_path / "tables")
    fuzz(folder / f"{sheet}.csv", lambda: vb.read_instance(folder))


@pytest.mark.parametrize("sheet", ["links", "chains", "upgrades", "risks", "settings"])
def test_tables_of_circuits_and_settings(sheet, tmp_path):
    folder = shutil.copytree(DATA / "circuits", tmp_path / "tables")

    def convert():
        reading = vb.inspect_instance(folder)
        vb.write_tables(reading.instance, tmp_path / "again", reading.settings)
        again = vb.inspect_instance(tmp_path / "again")
        assert (again.instance, again.settings) == (reading.instance, reading.settings)

    fuzz(folder / f"{sheet}.csv", convert)


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
def test_instances_with_circuits(suffix, tmp_path):
    vb.write_instance(vb.read_instance(DATA / "circuits"), file := tmp_path / f"instance{suffix}")
    plan = vb.solve(vb.read_instance(file), scheme="failure", shortage="shed").plan
    fuzz(file, lambda: vb.availability(vb.read_instance(file), plan))


@pytest.mark.parametrize("read", [vb.read_instance, load_topology])
@pytest.mark.parametrize("source", MODELS, ids=lambda f: f.name)
def test_other_planners(source, read, tmp_path):
    file = copied(source, tmp_path)
    fuzz(file, lambda: read(file))


def test_old_workbooks(tmp_path):
    def overwritten(data, rng):
        """In place, so that most of the container stays whole."""
        changed = bytearray(data)
        for _ in range(rng.choice([1, 2, 5, 20])):
            changed[rng.randrange(len(data))] = rng.choice([0, 1, 255, rng.randrange(256)])
        return bytes(changed) if rng.random() < 0.9 else mutated(data, rng)

    file = copied(SAVED / "habits.xls", tmp_path)
    fuzz(file, lambda: vb.read_instance(file), overwritten)


@pytest.mark.parametrize("name", ["book.xlsx", "habits.xlsx", "habits.ods"])
def test_workbooks(name, tmp_path):
    def within(data, rng):
        if rng.random() < 0.2:
            return mutated(data, rng)
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
            victim = rng.choice(old.namelist())
            for name in old.namelist():
                new.writestr(
                    name, mutated(old.read(name), rng) if name == victim else old.read(name)
                )
        return packed.getvalue()

    vb.write_template(tmp_path / "book.xlsx")
    file = tmp_path / name if name == "book.xlsx" else copied(SAVED / name, tmp_path)
    fuzz(file, lambda: vb.read_instance(file), within)


def test_records(tmp_path):
    (folder := tmp_path / "smoke").mkdir()
    file = copied(RELEASED / "results" / "smoke" / "records.jsonl", folder)
    fuzz(file, lambda: (vb.load_runs(tmp_path), [r.plan for r in vb.load_records(tmp_path)]))
