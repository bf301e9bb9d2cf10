"""The problem itself: frozen data, the checker and the failure replay. No solver and no I/O."""

from vnfr_bench.problem.analysis.availability import Availability, Downtime, Uptime, availability
from vnfr_bench.problem.analysis.findings import Headroom, Loss, Outage, Replay
from vnfr_bench.problem.analysis.headroom import headroom
from vnfr_bench.problem.analysis.replay import replay
from vnfr_bench.problem.analysis.window import MaintenanceWindow, maintenance_window
from vnfr_bench.problem.chain import Chain, Function
from vnfr_bench.problem.check import Check, check
from vnfr_bench.problem.costs import Cost, opened_sites
from vnfr_bench.problem.errors import InputError, unknown
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance, Pool
from vnfr_bench.problem.network import (
    Arc,
    FunctionType,
    Hop,
    Install,
    Modules,
    Node,
    Risk,
    Upgrade,
    link_of,
)
from vnfr_bench.problem.plan import Backup, Move, Paid, Plan, Rejection
from vnfr_bench.problem.protection import groups
from vnfr_bench.problem.result import Diagnosis, Lack, Result, Status
from vnfr_bench.problem.section import Section, SectionKey, section_name
from vnfr_bench.problem.settings import Billing, Protection, Rules, Scheme, Settings
from vnfr_bench.problem.usage import Load, peak_load

__all__ = [
    "Arc", "Availability", "Backup", "Billing", "Chain", "Check", "Cost", "Diagnosis", "Downtime",
    "Failure", "Function", "FunctionType", "Headroom", "Hop", "InputError", "Install", "Instance",
    "Lack", "Load", "Loss", "MaintenanceWindow", "Modules", "Move", "Node", "Outage", "Paid",
    "Plan", "Pool", "Protection", "Rejection", "Replay", "Result", "Risk", "Rules", "Scheme",
    "Section", "SectionKey", "Settings", "Status", "Upgrade", "Uptime", "availability", "check",
    "groups", "headroom", "link_of", "maintenance_window", "opened_sites", "peak_load", "replay",
    "section_name", "unknown",
]  # fmt: skip
