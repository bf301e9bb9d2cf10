"""Writing a certificate for an instance, and checking one against it."""

import gzip
import json
import warnings
from dataclasses import dataclass, replace
from decimal import ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Any

from vnfr_bench.instances import instance_digest, plan_from_dict, plan_to_dict, write_atomically
from vnfr_bench.instances.files.documents import read_document
from vnfr_bench.instances.files.entry import Entry
from vnfr_bench.instances.files.plan_entries import read_moves, read_reserves, reserve_dict
from vnfr_bench.instances.files.text import naming
from vnfr_bench.methods.certificates import checker
from vnfr_bench.methods.certificates.checker import Exact, Json, Refused
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.flat_file import flat_document, posed_whole, problem_keys
from vnfr_bench.methods.posing import Posed, pose
from vnfr_bench.problem import InputError, Instance, Plan, Settings
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.plan import Basis

_SUFFIXES = ".json", ".json.gz"
_ROUNDED_DOWN = Context(prec=10, rounding=ROUND_FLOOR)


@dataclass(frozen=True)
class CertificateCheck:
    """What the checker of certificates found.

    Attributes:
        bound: The certificate's, if it is proved: no plan costs less. Otherwise None.
        settings: Those of the problem that the bound is for. None if it is refused.
        fault: Why it is refused.
    """

    bound: float | None = None
    settings: Settings | None = None
    fault: str | None = None

    @property
    def valid(self) -> bool:
        """Whether the certificate proves its bound for the instance."""
        return self.fault is None


def write_certificate(
    instance: Instance, path: str | Path, settings: Settings | None = None
) -> float:
    """Write a proof of a lower bound on the cost, and give that bound.

    The proof comes from LPs of its own, so it needs no earlier run. It is checked before it is
    written. There is none with shedding, or where chains may move.

    Args:
        instance: The network and its chains.
        path: A ``.json`` file, or ``.json.gz`` for a packed one.
        settings: They say which problem is posed. At ``time_limit`` the LPs stop with a warning,
            and give the bound that they have by then.
    """
    from vnfr_bench.methods.certificates.combination import short
    from vnfr_bench.methods.certificates.proving import best_combination

    posed = require_certifiable(instance, path, settings or Settings())
    flat = FlatProblem(posed.instance, posed.settings)
    problem = flat_document(flat, posed)
    proof = checker.Proof(problem)
    combination, is_cut_short = best_combination(flat, proof)
    if is_cut_short:
        warnings.warn("time_limit stopped the certificate; more may raise its bound", stacklevel=2)
    cuts, terms, value = combination.argument()
    certificate = {
        "format": checker.FORMAT,
        "kind": "certificate",
        "bound": (bound := short(_rounded_down(proof.bound(value)))),
        "instance": problem["instance"],
        "settings": problem["settings"],
        **_baseline_entry(posed),
        "value": short(value),
        "sum": terms,
        "cuts": cuts,
    }
    text = _text(certificate)
    checker.check(problem, json.loads(text))
    is_packed = str(path).lower().endswith(".gz")
    write_atomically(path, gzip.compress(text.encode(), mtime=0) if is_packed else text)
    return float(bound)


def require_certifiable(instance: Instance, path: str | Path, settings: Settings) -> Posed:
    require_type("instance", instance, Instance, "read_instance")
    require_type("settings", settings, Settings, "Settings(...)")
    if not str(path).lower().endswith(_SUFFIXES):
        raise InputError(f"{path}: end a certificate's name in {' or '.join(_SUFFIXES)}")
    return _posed(instance, settings)


def check_certificate(instance: Instance, path: str | Path) -> CertificateCheck:
    """Check in exact arithmetic that a certificate proves its bound for this instance.

    The certificate says which settings it is for. A file that is not JSON raises ``InputError``.

    Args:
        instance: The network and its chains.
        path: The certificate's file.
    """
    require_type("instance", instance, Instance, "read_instance")
    with naming(path):
        certificate, _ = read_document(path)
    try:
        settings = _settings_of(certificate)
        checker.require(
            certificate.get("instance") == instance_digest(instance),
            "it was made for another instance",
        )
        posed = _posed(instance, settings)
        problem = flat_document(FlatProblem(posed.instance, posed.settings), posed)
        checker.check(problem, certificate)
    except (Refused, InputError) as fault:
        return CertificateCheck(fault=str(fault))
    return CertificateCheck(float(certificate["bound"]), settings)


def holds_baseline(instance: Instance, certified: Settings, asked: Settings) -> bool:
    """Whether the baseline in a certificate has paid for just what the one asked for has."""
    in_file = pose(instance, certified)
    given = pose(instance, replace(certified, baseline=asked.baseline))
    return _baseline_entry(in_file) == _baseline_entry(given)


def _posed(instance: Instance, settings: Settings) -> Posed:
    if settings.shortage == "shed":
        raise InputError(
            "a certificate bounds the cost of protecting every section; "
            "leave out budget and shortage=shed"
        )
    return posed_whole(instance, replace(settings, start=None), "certificate")


def _settings_of(certificate: Json) -> Settings:
    is_known = isinstance(certificate, dict) and certificate.get("kind") == "certificate"
    checker.require(is_known, "this is not a certificate")
    checker.require(
        certificate.get("format") == checker.FORMAT,
        f"its format is not {checker.FORMAT}, so it may need a later release",
    )
    keys = certificate.get("settings")
    wanted = problem_keys(Settings()).keys()
    if not isinstance(keys, dict) or keys.keys() != wanted:
        raise Refused(f"its settings must give {', '.join(wanted)}")
    baseline = _baseline_of(certificate.get("baseline")) if keys["baseline"] else None
    values: Json = keys | {"baseline": baseline}
    return Settings(**values)


def _baseline_entry(posed: Posed) -> Json:
    """What a baseline has paid for. Its backups make no difference to a bound."""
    if posed.carried is None:
        return {}
    paid = posed.carried.paid
    plan = Plan(paid.installs, scheme=posed.asked.scheme, upgrades=paid.upgrades, moves=paid.moves)
    return {"baseline": plan_to_dict(plan) | {"reserves": list(map(reserve_dict, paid.reserves))}}


def _baseline_of(data: Any) -> Plan:
    entry = Entry(data, ("moves", "reserves"), "baseline", tolerant=True)
    return replace(plan_from_dict(data), moves=read_moves(entry), basis=Basis(read_reserves(entry)))


def _rounded_down(bound: Exact) -> float:
    return float(_ROUNDED_DOWN.divide(Decimal(bound.numerator), Decimal(bound.denominator)))


def _text(certificate: Json) -> str:
    """With a line for each key, and for each cut."""
    lines = [f"{json.dumps(key)}:{_packed(part)}" for key, part in certificate.items()]
    lines[-1] = '"cuts":[\n' + ",\n".join(map(_packed, certificate["cuts"])) + "]"
    return "{" + ",\n".join(lines) + "}\n"


def _packed(part: object) -> str:
    return json.dumps(part, separators=(",", ":"), allow_nan=False)
