"""What the page's map is drawn from. Sites, links, chains and sections go by their numbers."""

from collections import defaultdict
from typing import Any

from vnfr_bench.problem import Section, link_of, opened_sites
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.layout import place_nodes


def map_data(facts: Facts) -> dict[str, Any]:
    instance, plan = facts.instance, facts.result.plan
    site = {name: index for index, name in enumerate(instance.node)}
    chain = {name: index for index, name in enumerate(instance.chain)}
    section = {s.key: index for index, s in enumerate(facts.sections)}
    links = sorted(set(map(link_of, instance.arc)))
    link = {ends: index for index, ends in enumerate(links)}
    events = [event for event in facts.events if event.crashed is None]
    own_failure = {e.failure.where: i for i, e in enumerate(events) if e.failure.kind != "risk"}
    causes = list(wording.CAUSES)

    new: dict[str, int] = defaultdict(int)
    for install in plan.installs:
        new[install.node] += install.count
    running, opened = {node for node, _ in instance.spare}, opened_sites(instance, plan)

    def described(s: Section) -> dict[str, Any]:
        common = {"chain": chain[s.chain], "today": wording.placed(s.types, s.hosts)}
        if not (backup := facts.backups.get(s.key)):
            return common | {"reason": facts.reasons.get(s.key, "there is no plan")}
        return common | {
            "backup": wording.placed(s.types, backup.hosts),
            "hosts": sorted({site[host] for host in backup.hosts}),
            "route": [site[node] for node in backup.route],
            "ms": round(facts.latency_on_backup(s), 4),
        }

    return {
        "hasPlan": facts.has_plan,
        "causes": list(wording.CAUSES.values()),
        "sites": [
            {
                "name": name,
                "at": [round(float(x), 4), round(-float(y), 4)],
                "new": new[name],
                "opened": name in opened,
                "runs": name in running,
                "failure": own_failure[(name,)],
            }
            for name, (x, y) in place_nodes(instance).items()
        ],
        "links": [
            {
                "ends": [site[end] for end in ends],
                "free": [arc and arc.bandwidth for arc in map(instance.arc.get, both_ways)],
                "worst": [facts.worst.get(hop, (0,))[0] for hop in both_ways],
                "failure": own_failure[ends],
            }
            for ends in links
            for both_ways in [(ends, ends[::-1])]
        ],
        "chains": [
            {
                "name": c.id,
                "rate": c.rate,
                "path": [site[node] for node in c.path],
                "hosts": sorted({site[function.node] for function in c.functions}),
                "ms": round(facts.latency[c.id], 4),
                "limit": c.max_latency,
            }
            for c in instance.chains
        ],
        "sections": list(map(described, facts.sections)),
        "failures": [
            {
                "name": wording.failure_name(event),
                "sites": [site[node] for node in event.failure.nodes],
                "links": [link[link_of(hop)] for hop in event.failure.links],
                "switched": [section[s.key] for s in event.switched],
                "down": [[chain[c], causes.index(why)] for c, why in event.down.items()],
                "fatal": [chain[c] for c in event.fatal],
            }
            for event in events
        ],
    }
