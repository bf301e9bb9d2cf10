"""Warm start from a given plan: what still holds of it is kept, and the rest is repaired."""

from vnfr_bench.methods.paths.repair import Repair, first_fits
from vnfr_bench.methods.paths.state import State
from vnfr_bench.methods.plans import routes_of
from vnfr_bench.problem import Plan
from vnfr_bench.problem.numbers import exceeds


def take_start(state: State, plan: Plan) -> None:
    """Only its routes count: what they need is bought, and no more."""
    flat = state.flat
    routes = routes_of(flat, plan)
    state.routes.append(routes)
    ledger = first_fits(flat, {section: [route] for section, route in routes.items()})
    if not flat.may_shed:
        repaired = Repair(ledger, max(ledger.cost(), 1) / max(len(routes), 1), state.meter)
        state.offer(repaired.complete())
        return

    # What loses least for its rate is shed first.
    by_worth = sorted(
        ledger.routes, key=lambda section: -flat.losses[section] / flat.rates[section]
    )
    ledger.shed_while(lambda: exceeds(ledger.cost(), flat.budget), by_worth)
    state.offer(ledger.plan())
