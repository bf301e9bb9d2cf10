"""Solve a PuLP model for a true status, values and a bound. Only this package knows solvers."""

from vnfr_bench.milp.model import Model, Name, OutOfTime, Solution, SolverError, Terms, Variable
from vnfr_bench.milp.solve import load_solver, optimise, solver_version

__all__ = [
    "Model", "Name", "OutOfTime", "Solution", "SolverError", "Terms", "Variable", "load_solver",
    "optimise", "solver_version",
]  # fmt: skip
