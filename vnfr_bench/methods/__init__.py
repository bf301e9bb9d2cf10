"""The methods, and ``solve``, which times and checks them.

SciPy and the solvers load on first use, so a process that only hands a run to a worker has neither.
"""

from typing import TYPE_CHECKING

from vnfr_bench.lazy import on_first_use
from vnfr_bench.methods.catalogue import (
    METHODS,
    Method,
    is_built_in,
    load_built_ins,
    resolve_method,
)
from vnfr_bench.methods.curve import BudgetPoint, budget_curve
from vnfr_bench.methods.progress import report_progress
from vnfr_bench.methods.seed import run_seed, seeded
from vnfr_bench.methods.solve import require_solvable, solve

if TYPE_CHECKING:
    from vnfr_bench.methods.certificates.files import (
        CertificateCheck,
        check_certificate,
        write_certificate,
    )
    from vnfr_bench.methods.diagnosis import unprotectable
    from vnfr_bench.methods.export import write_model
    from vnfr_bench.methods.toolkit.draft import Draft
    from vnfr_bench.methods.toolkit.problem import Problem, Route
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "certificates.files": "CertificateCheck check_certificate write_certificate",
            "diagnosis": "unprotectable",
            "toolkit.draft": "Draft",
            "toolkit.problem": "Problem Route",
            "export": "write_model",
        },
    )

__all__ = [
    "METHODS", "BudgetPoint", "CertificateCheck", "Draft", "Method", "Problem", "Route",
    "budget_curve", "check_certificate", "is_built_in", "load_built_ins", "report_progress",
    "require_solvable", "resolve_method", "run_seed", "seeded", "solve", "unprotectable",
    "write_certificate", "write_model",
]  # fmt: skip
