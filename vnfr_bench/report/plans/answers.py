"""A planner's questions, each answered in a few words and then in a few sentences."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import floor

from vnfr_bench.instances import Reading
from vnfr_bench.instances.tables.reliability import CUTS, REPAIR
from vnfr_bench.problem import Availability, Instance, Replay, Result, link_of
from vnfr_bench.problem.numbers import counted, same_cost
from vnfr_bench.report.plans import bill, changes, moves, uptime
from vnfr_bench.report.plans.cells import first_few, number, price
from vnfr_bench.report.plans.events import failure_name
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.impacts import impacts, loss_unit
from vnfr_bench.report.plans.outlook import Audit, Curve, Outlook, is_least
from vnfr_bench.report.plans.purchases import IDLE, NEW, bill_lines
from vnfr_bench.report.plans.relocations import still_to_make
from vnfr_bench.report.plans.wording import exposed, listed, traffic, why_in_short

_WIDEST_GAP_NAMED = 0.5


@dataclass(frozen=True)
class Answer:
    topic: str
    question: str
    short: str
    text: str


def answers(facts: Facts, outlook: Outlook) -> list[Answer]:
    found = [today(facts.reading.instance, outlook.today)] if outlook.today else []
    if facts.has_plan:
        found.append(_cost(facts))
        if facts.baseline:
            found.append(revision(facts))
        if facts.moves or facts.may_move or facts.result.vacate:
            found.append(_moves(facts))
        found += _unprotected(facts), _proof(facts)
        found.append(growth(facts.instance, facts.findings, facts.result.years))
    if outlook.availability:
        found.append(nines(facts.reading, outlook.availability, outlook.today is not None))
    if any(result.has_plan for _, result in outlook.curve):
        found.append(_budgets(facts, outlook.curve))
    return found


def today(instance: Instance, audit: Audit) -> Answer:
    result = audit.result
    findings = audit.findings
    short = f"{exposed(findings)} exposed" if findings.outages else "No chain is exposed"
    text = _outages(instance, findings) or "Every failure that a plan can cover has a way round."
    if result is None:
        text += " Today means the baseline: its purchases"
        text += ", moves" * bool(audit.plan.moves) + " and backups, as far as they still apply."
        if links := audit.short_links:
            short += f", and {counted(len(links), 'link')} short"
            text += (
                " That counts on bandwidth beyond what is reserved, or beyond max_utilisation, on "
                f"{first_few(links, 3)}."
            )
        return Answer("today", "How safe is it today?", short, text)
    means = "are rerouted" if result.scheme == "failure" else "get fixed backups"
    text += f" Today means that chains {means} wherever that costs nothing"
    if result.max_utilisation != 1:
        text += f", within {number(100 * result.max_utilisation)}% of each link"
    if any(arc.unit_cost for arc in instance.arcs):
        text += "; bandwidth with a unit_cost counts as not bought"
    text += "."
    if not is_least(result):
        text += f" Better rerouting might lower the loss, {_not_below(instance, result)}."
    return Answer("today", "How safe is it today?", short, text)


def _outages(instance: Instance, findings: Replay) -> str:
    if not (ranked := impacts(instance, findings.outages)):
        return ""
    worst = ranked[0]
    chains = counted(len(worst.chains), "chain")
    name = failure_name(instance, worst.failure)
    return (
        f"Chains go down under {len(ranked):,} of {counted(findings.tried, 'failure')}, for a loss "
        f"of {_loss(instance, findings.loss)}. The worst, {name}, takes down "
        f"{chains}{' at once' * bool(worst.chains[1:])} ({number(worst.traffic)} Mbit/s)."
    )


def _cost(facts: Facts) -> Answer:
    result = facts.result
    plan = result.plan
    costs = list(bill.costs(facts).values())
    links = counted(len({link_of(hop) for hop in (*facts.reserved, *facts.billed)}), "link")
    purchases = [
        counted(sum(install.count for install in plan.installs), "new instance"),
        f"{counted(len(facts.opened), 'site')} to open",
    ]
    if facts.instance.upgrades:
        purchases.append(counted(sum(upgrade.count for upgrade in plan.upgrades), "module"))
    if facts.moves:
        purchases.append(counted(len(facts.moves), "move"))
    purchases.append(f"capacity on {links}")
    parts = [
        f"{purchase} ({price(cost)})"
        for purchase, cost in zip(purchases, costs, strict=True)
        if cost or not purchase.startswith(("0 ", "capacity on 0 "))
    ]
    text = f"That is for {listed(parts)}." if parts else "Nothing is bought or reserved."
    if result.added_cost is not None and facts.cost:
        text += f" The baseline has paid {facts.money(facts.cost.paid)} of that."
    if result.budget is not None:
        text += f" The budget was {facts.money(result.budget)}."
    if facts.conditions.has_growth:
        text += f" It is sized for {traffic(result.growth, result.years)}."
    return Answer("cost", "What does the plan cost?", facts.money(sum(costs)), text)


def _moves(facts: Facts) -> Answer:
    text = " ".join(moves.sentences(facts))
    return Answer("moves", "Which chains move?", moves.in_short(facts), text)


def revision(facts: Facts) -> Answer:
    """What the plan changes, and adds in cost, against its baseline."""
    assert facts.cost and facts.baseline
    rows = Counter(change.kind for change in changes.changed_backups(facts))
    text = "No backup changes."
    if rows:
        what = "a section of a chain" if facts.is_fixed else "a chain and a failure"
        kinds = listed([f"{count:,} {kind}" for kind, count in rows.items()])
        text = f"The runbook has {counted(len(facts.sections), 'row')}, each for {what}. "
        text += f"Against the baseline: {kinds}."
    if new_moves := still_to_make(facts.moves):
        text += f" The plan newly moves {counted(len(new_moves), 'chain')}."
    lines = bill_lines(facts)
    if new := sum(line.status == NEW for line in lines):
        text += f" There is more to buy on {counted(new, 'line')} of the bill."
    if idle := [line for line in lines if line.status == IDLE]:
        worth = facts.money(sum(line.cost for line in idle))
        text += f" What is no longer needed stays paid for: {worth}."
    if dropped := len(facts.baseline.dropped):
        text += f" The input has changed, which drops {counted(dropped, 'item')} of the baseline."
    added = facts.cost.added
    short = f"{facts.money(added)} more" if added else "Nothing more to pay"
    return Answer("revision", "What does the revision add?", short, text)


def _unprotected(facts: Facts) -> Answer:
    findings = facts.findings
    short = f"{exposed(findings)} exposed" if findings.outages else "Only what no plan can cover"
    if not (findings.outages or findings.fatal):
        short = "Nothing"
    causes = Counter(
        why_in_short(facts, event, chain) for event in facts.events for chain in event.down
    )
    why = [f"{why} ({counted(count, 'outage')})" for why, count in causes.most_common()]
    sentences = [_outages(facts.instance, findings), f"Why: {'; '.join(why)}." * bool(why)]
    text = " ".join(filter(None, [*sentences, _fatal(facts)]))
    return Answer("left", "What stays unprotected?", short, text or "No single failure does harm.")


def _fatal(facts: Facts) -> str:
    fatal = [event for event in facts.events if event.fatal]
    midway = sum(
        not all(facts.is_at_end(event.failure, chain) for chain in event.fatal) for event in fatal
    )
    kinds = {
        "of a chain’s own source or destination": len(fatal) - midway,
        "of a chain’s only way, which would take a new link": midway,
    }
    parts = [f"{counted(count, 'failure')} {kind}" for kind, count in kinds.items() if count]
    plan = "plan"
    if facts.is_fixed and facts.instance.has_several_ends:
        plan += f" under scheme={facts.result.scheme}"
    return f"No {plan} covers {', or '.join(parts)}." * bool(parts)


def _proof(facts: Facts) -> Answer:
    result = facts.result
    what = "Cost"
    gap = result.gap
    if result.added_cost is not None and result.bound is not None and facts.cost and gap:
        added = replace(result, cost=facts.cost.added, bound=result.bound - facts.cost.paid)
        what = "Added cost"
        gap = added.gap
    if result.shortage == "shed" and not is_least(result):
        what = "Loss"
        gap = result.loss_gap
    short = "Proved optimal"
    text = " ".join(_proved(facts))
    if gap != 0:
        short = f"{what} not proved the least"
        if gap is not None and gap <= _WIDEST_GAP_NAMED:
            short = f"{what} within {number(100 * gap)}% of the least"
        if result.limit:
            text += f" A higher {result.limit} may narrow that."
        if result.added_cost == 0 and result.shortage == "shed" and result.loss_bound is None:
            text += " The baseline was kept without a search; its own report has what was proved."
        elif result.max_backups is not None:
            text += " The bound ignores max_backups, so that limit’s price is in this gap."
    return Answer("proof", "Could a plan be better?", short, text)


def _proved(facts: Facts) -> Iterator[str]:
    result = facts.result
    plan = f"plan under scheme={result.scheme}" if facts.is_fixed else "plan"
    plan += " on top of the baseline" * (result.baseline is not None)
    rival = f"{plan} that gets the same chains round the same failures"
    if result.shortage == "shed":
        rival = f"{plan} that {'loses so little' if result.loss else 'protects as much'}"
        within = "on this network" if result.budget is None else "within the budget"
        loss = result.loss or 0
        if not same_cost(loss, facts.findings.loss):
            counts = _loss(facts.instance, loss)
            yield f"Its scheme counts a loss of {counts}, for the backups that it leaves out."
        if not is_least(result):
            yield f"A {plan} {within} might lose less, {_not_below(facts.instance, result)}."
        elif loss:
            yield f"No {plan} {within} has a smaller loss."
    if result.gap == 0:
        yield f"No {rival} costs less."
    elif result.bound:
        yield f"No {rival} costs less than {facts.money(result.bound)}."
    else:
        yield f"A {rival} might cost less."
    if facts.may_move and result.bound:
        yield "That holds for every choice of moves."


def _not_below(instance: Instance, result: Result) -> str:
    bound = result.loss_bound
    return f"but not below {_loss(instance, bound)}" if bound else "by how much is not known"


def _loss(instance: Instance, amount: float) -> str:
    return f"{number(amount)} {loss_unit(instance)}"


def growth(instance: Instance, findings: Replay, years: float = 0) -> Answer:
    question = "How much growth does it take?"
    room = findings.headroom
    if not room.limit:
        return Answer("growth", question, "No limit", "No link or function carries traffic.")
    more = floor(round(1000 * (room.factor - 1), 6)) / 10
    basis = traffic(years=years) if years else "today"
    short = f"{number(more)}% more than {basis}" if more else f"No more than {basis}"
    if more < 0:
        short = f"Only {number(100 + more)}% of {traffic(years=years)}"
    full = f"link {instance.link_name(room.arc, ' → ')}" if room.arc else room.limit
    when = "even without a failure"
    if room.failure:
        when = f"on the failure of {failure_name(instance, room.failure)}"
    text = f"{'Then' if more else 'Already'} {full} is full, {when}."
    if more:
        text += (
            " Up to there, all chains can grow alike on the same instances and modules with no new "
            "outage, if what is reserved on the links grows with them."
        )
    return Answer("growth", question, short, text)


def nines(reading: Reading, found: Availability, knows_today: bool) -> Answer:
    instance = reading.instance
    otherwise = uptime.without_the_plan(knows_today)
    chain, worst = min(found.chains.items(), key=lambda entry: entry[1].low)
    text = (
        f"The least available chain, {chain}, is up {uptime.shares(worst)} of the time: down "
        f"{uptime.minutes(worst)} minutes a year, against {uptime.minutes(found.today[chain])} "
        f"{otherwise}."
    )
    if found.targets:
        before = sum(
            found.today[name].against(goal) == "met" for name, goal in found.targets.items()
        )
        targets = counted(len(found.targets), "target")
        text += f" The plan meets {len(found.met):,} of {targets} ({before:,} {otherwise})."
        for verdict, chains in (("Missed", found.missed), ("Too close to call", found.undecided)):
            text += f" {verdict}: {first_few(chains, 3)}." * bool(chains)
    if states := [*found.failures[:1], *found.pairs[:1]]:
        costliest = max(states, key=lambda state: state.expected_loss)
        names = [failure_name(instance, failure) for failure in costliest.failures]
        text += f" The costliest failure is {' together with '.join(names)}."
    if steady := sum(not site.unavailability for site in instance.sites):
        text += f" For want of a figure, {counted(steady, 'site')} never fail{'s' * (steady == 1)}."
    if CUTS in reading.settings:
        cuts, hours = (number(reading.settings[key]) for key in (CUTS, REPAIR))
        text += f" Links without a figure are assumed to be cut at a rate of {cuts} a year"
        text += f" per 1,000 km, for {hours} h."
    return Answer("nines", "How many nines?", f"{uptime.percent(worst.low)} or better", text)


def _budgets(facts: Facts, curve: Curve) -> Answer:
    points = [
        (result.cost, result.loss)
        for _, result in curve
        if result.cost is not None and result.loss is not None
    ]
    _, most = points[0]
    cost, least = points[-1]
    text = "; ".join(f"{number(loss)} for {price(paid)}" for paid, loss in dict.fromkeys(points))
    short = f"A loss of {_loss(facts.instance, least)} for {facts.money(cost)}"
    if least < most:
        cost, loss = next(point for point in points if most - point[1] >= (most - least) / 2)
        short = f"{floor(100 * (most - loss) / most)}% less loss for {facts.money(cost)}"
    text = f"The least loss that was found for each cost, in {loss_unit(facts.instance)}: {text}."
    return Answer("budgets", "What does a budget buy?", short, text)
