"""The table of what each site has left, of slots and resources, with the new instances there."""

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.problem import Node
from vnfr_bench.problem.network import SLOTS
from vnfr_bench.problem.plan import installs_by_site
from vnfr_bench.problem.sites import SiteUse, site_uses
from vnfr_bench.report.plans.cells import Row, tab
from vnfr_bench.report.plans.facts import Facts


def room_left(facts: Facts) -> Tab:
    """Each site that has slots or is vacated. Those that get most come first."""
    today = facts.reading.instance
    installs = facts.result.plan.installs
    vacated = facts.result.vacate
    counts = installs_by_site(installs)
    taken = {(use.site, use.resource): use.taken for use in site_uses(today, installs)}
    sites = [site for site in today.sites if site.slots or site.id in vacated]
    resources = list(dict.fromkeys(name for site in sites for name in site.limits))

    def figures(site: Node, resource: str) -> Row:
        if resource not in site.limits:
            return None, "no limit"
        amount = taken.get((site.id, resource), 0)
        use = SiteUse(site.id, resource, amount, site.limits[resource])
        return round(use.taken, 9), 0 if site.id in vacated else round(use.left, 9)

    rows = []
    for site in sorted(sites, key=lambda site: -counts[site.id]):
        cells = [cell for resource in resources for cell in figures(site, resource)]
        rows.append((site.id, *cells, "vacated" if site.id in vacated else None))
    headings = [heading for resource in resources for heading in _headings(resource)]
    columns = dict.fromkeys(["Site", *headings], True) | {"Remark": bool(vacated)}
    return tab("Sites", columns, rows)


def _headings(resource: str) -> tuple[str, str]:
    if resource == SLOTS:
        return "Slots taken", "Slots left"
    return f"Taken of {resource}", f"Left of {resource}"
