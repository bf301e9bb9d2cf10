"""Single-source capacitated facility location, as a case of our problem and as a textbook model.

The files are those of Oscar Oliveira's OR-Datasets. Each holds the numbers of facilities and of
customers; the capacities; the opening costs; the demands; and for each customer a row with the
cost of serving all of its demand from each facility.
"""

import time
from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import vnfr_bench as vb


@dataclass(frozen=True)
class Facilities:
    capacities: np.ndarray
    opening_costs: np.ndarray
    demands: np.ndarray
    costs: np.ndarray
    """A row for each customer."""


def read_facilities(file: Path) -> Facilities:
    numbers = np.array(file.read_text().split(), float)
    facilities, customers = map(int, numbers[:2])
    *columns, costs = np.split(numbers[2:], np.cumsum([facilities, facilities, customers]))
    return Facilities(*columns, costs.reshape(customers, facilities))


def as_instance(problem: Facilities) -> vb.Instance:
    """A facility is a closed site, and a customer is a chain whose one function must move there."""
    sites = [f"facility {number}" for number in range(len(problem.capacities))]
    customers = [f"customer {number}" for number in range(len(problem.demands))]
    wide = float(problem.demands.sum())
    demands = problem.demands.tolist()
    nodes = [vb.Node(name, 0, 0) for name in ("today", "end", *customers)]
    nodes += map(vb.Node, sites, map(int, problem.capacities), problem.opening_costs.tolist())
    arcs = [vb.Arc(tail, "end", 0, wide, 0) for tail in ("today", *sites)]
    chains = []
    for customer, demand, costs in zip(customers, demands, problem.costs.tolist(), strict=True):
        arcs.append(vb.Arc(customer, "today", 0, 0, 0))
        for site, cost in zip(sites, costs, strict=True):
            arcs.append(vb.Arc(customer, site, 0, wide, cost / demand))
        path = customer, "today", "end"
        chains.append(vb.Chain(customer, demand, path, [vb.Function("service", "today")]))
    return vb.Instance(nodes, arcs, [vb.FunctionType("service", 1, 0)], chains)


def solve_textbook(problem: Facilities, seconds: float) -> tuple[float, float, float]:
    """The cost, the bound and the time, on one thread of HiGHS.

    The model has y <= z for every pair, each facility's capacity times z, and enough capacity open.
    """
    start = time.perf_counter()
    (customers, facilities) = problem.costs.shape
    each = sparse.identity(facilities)
    ones = np.ones((customers, 1))
    rows = sparse.bmat(
        [
            [sparse.kron(sparse.identity(customers), np.ones((1, facilities))), None],
            [sparse.identity(customers * facilities), -sparse.kron(ones, each)],
            [sparse.kron(problem.demands[None], each), -sparse.diags(problem.capacities)],
            [None, -sparse.csr_matrix(problem.capacities)],
        ],
        "csr",
    )
    rows.eliminate_zeros()
    lower = np.full(rows.shape[0], -np.inf)
    upper = np.zeros(rows.shape[0])
    lower[:customers] = 1
    upper[:customers] = 1
    upper[-1] = -problem.demands.sum()
    costs = np.append(problem.costs, problem.opening_costs)
    columns = np.arange(len(costs), dtype=np.int32)
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": float(seconds)}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.addVars(len(costs), np.zeros(len(costs)), np.ones(len(costs)))
    highs.changeColsCost(len(costs), columns, costs)
    highs.changeColsIntegrality(len(costs), columns, np.ones(len(costs), np.uint8))
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    highs.resetGlobalScheduler(True)
    highs.run()
    info = highs.getInfo()
    return info.objective_function_value, info.mip_dual_bound, time.perf_counter() - start
