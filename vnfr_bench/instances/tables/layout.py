"""The sheets and their columns: what each is called, and the note that explains it."""

from collections.abc import Mapping
from dataclasses import dataclass

from vnfr_bench.instances.files.headings import (
    FROM,
    INVENTORY_RATES,
    LAT,
    LATENCY,
    LENGTH,
    LON,
    TO,
    UNIT_COST,
    Field,
)
from vnfr_bench.instances.files.units import OURS, Dimension


def _resource(name: Dimension, other_names: str) -> Field:
    """Also as "free memory" or "RAM per instance"."""
    names = [name, *other_names.split()]
    words = ("free", "available", "spare", "required", "needed", "perinstance")
    joined = (text for noun in names for word in words for text in (word + noun, noun + word))
    return Field(name, (*names[1:], *joined), name)


SITE = Field("site", ("sitename", "siteid", "node", "name", "id"))
SLOTS = Field("slots", ("slot", "freeslots"))
OPENING_COST = Field("opening_cost", ("opencost",))
OPEN = Field("open", ("isopen", "alreadyopen"))
RISKS = Field("risks", ("risk", "srlg", "srlgs", "riskgroups", "sharedrisks"))
BANDWIDTH = Field("bandwidth", ("bw", "freebandwidth", "sparebandwidth"), "traffic")
CAPACITY = Field("capacity", ("cap", *INVENTORY_RATES), "traffic")
ONE_WAY = Field("one_way", ("directed",))
STATUS = Field("status")
MODULE = Field("bandwidth", ("capacity", "addedbandwidth", "addedcapacity", "bw"), "traffic")
MODULE_COST = Field("cost", ("price", "upgradecost", "modulecost"))
MOST = Field("most", ("atmost", "max", "maximum", "maxcount", "limit"))
FUNCTION = Field("function", ("functionname", "functiontype", "vnf", "type", "name", "id"))
MAX_RATE = Field("max_rate", ("maximumrate", "throughput"), "traffic")
INSTALL_COST = Field("install_cost", ("installationcost",))
CHAIN = Field("chain", ("chainname", "chainid", "service", "name", "id"))
RATE = Field("rate", ("traffic", "demand"), "traffic")
SOURCE = Field("source", ("from", "src", "origin", "sources"))
DESTINATION = Field("destination", ("to", "dst", "dest", "target", "destinations"))
FUNCTIONS = Field("functions", ("function", "vnfs"))
MAX_LATENCY = Field("max_latency", ("maximumlatency", "maxdelay", "latencybound"), "time")
PATH = Field("path", ("route",))
FUNCTION_LATENCY = Field("function_latency", (), "time")
WEIGHT = Field("weight")
COUNT = Field("count", ("instances", "quantity", "number"))
RISK = Field("risk")
NAME = Field("instance_name")
LINK = Field("link", ("linkname", "linkid", "circuit", "circuitname", "circuitid", "cid"))
AVAILABILITY = Field("availability", ("avail", "uptime", "availabilitypercent"))
UNAVAILABILITY = Field("unavailability")
MTBF = Field("mtbf", ("mttf", "meantimebetweenfailures"), "duration")
MTTR = Field("mttr", ("meantimetorepair",), "duration")
TARGET = Field("availability_target", ("targetavailability", *AVAILABILITY.spellings))
SETTING = Field("setting", ("settings", "key", "parameter", "option", "name"))
VALUE = Field("value")
CORES = _resource("cores", "vcpu vcpus cpucores vcores cpu cpus cpucount corecount")
MEMORY = _resource("memory", "ram mem memorysize")
STORAGE = _resource("storage", "disk diskspace disksize ssd hdd")
RESOURCE = Field("resource")
AMOUNT = Field("amount", ("quantity", "count"))
MOVE_COST = Field("move_cost", ("movingcost", "costtomove", "migrationcost"))
YEARLY_GROWTH = Field(
    "yearly_growth",
    ("annualgrowth", "growthperyear", "growthyear", "growthpa", "cagr", "yearlygrowthpercent"),
)
SHARES = Field("shares")

COSTS = (OPENING_COST, UNIT_COST, INSTALL_COST, MODULE_COST, MOVE_COST)
RESOURCES = (CORES, MEMORY, STORAGE)
NEAR_OTHER_WORDS = (*RESOURCES, SHARES, MOVE_COST, YEARLY_GROWTH)
"""A heading that comes close to one of these, as "core" or "memo" does, need not be a slip."""


@dataclass(frozen=True, eq=False)
class Layout:
    """One sheet. It must have some column out of each tuple in ``needs``."""

    name: str
    notes: Mapping[Field, str]
    needs: tuple[tuple[Field, ...], ...]
    is_optional: bool = False
    aliases: tuple[str, ...] = ()

    @property
    def fields(self) -> tuple[Field, ...]:
        return tuple(self.notes)


_RISK_NOTE = "Optional. Names of the risks that it belongs to, with commas between. "
_RISK_NOTE += "All sites and links with one name fail together, as in a duct or on a power feed."
_RELIABILITY = {
    AVAILABILITY: "Optional. The share of the time that it is up, as 99.99% or 0.9999. "
    "Or give mtbf and mttr instead.",
    UNAVAILABILITY: "Optional. In place of availability, the share of the time that it is down.",
    MTBF: "Optional. The mean time between its failures, as 8000 or 2 years.",
    MTTR: "With mtbf. The mean time that a repair takes.",
}
_WHICH_CIRCUIT = "Optional. The name of the circuit, where several join the two sites."

SITES = Layout(
    "sites",
    {
        SITE: "A name of your choice. The other sheets use it.",
        SLOTS: "How many new instances of functions fit here. Empty means none.",
        OPENING_COST: "Paid once if the site runs nothing today and gets a new instance.",
        OPEN: "Optional. yes if it needs no opening, though it runs nothing today.",
        LAT: "Optional. Degrees north, for the map.",
        LON: "Optional. Degrees east, for the map.",
        RISKS: _RISK_NOTE,
        **_RELIABILITY,
        CORES: "Optional. How many are free for new instances. Empty means no limit, and 0 none. "
        "It counts only if functions says what an instance needs.",
        MEMORY: "Optional. What is free for new instances, as 256 or 1 TB. Empty means no limit.",
        STORAGE: "Optional. What is free for new instances, as 500 or 2 TB. Empty means no limit.",
    },
    ((SITE,),),
    aliases=("site", "nodes"),
)
LINKS = Layout(
    "links",
    {
        FROM: "The site at one end. A link runs both ways, so list it once. "
        "A second row for the same sites is a parallel circuit, which fails apart.",
        TO: "The site at the other end.",
        LATENCY: "One way. Or give the length instead.",
        LENGTH: "Of the fibre; 200 km take 1 ms. Or head the column latency (ms) instead.",
        BANDWIDTH: "What is free for backups, each way. Or give the capacity instead.",
        CAPACITY: "The whole link, each way; today's chains are taken off it. "
        "Or head the column bandwidth, and give what is free for backups. "
        "0 is a link that could be built, with a row in upgrades.",
        UNIT_COST: "The price of 1 Mbit/s of backup traffic on this link. Empty means free.",
        ONE_WAY: "Optional. yes if the row is for the direction from -> to alone.",
        STATUS: "Optional. A link that is planned, offline or decommissioned is left out.",
        RISKS: _RISK_NOTE,
        LINK: "Optional. A name for the circuit, which paths, risks and upgrades can use.",
        **_RELIABILITY,
    },
    ((FROM,), (TO,), (LATENCY, LENGTH), (BANDWIDTH, CAPACITY)),
    aliases=("link", "edges", "circuits", "netboxcircuits"),
)
TYPES = Layout(
    "functions",
    {
        FUNCTION: "A kind of network function, such as a firewall.",
        MAX_RATE: "The traffic that one instance can process.",
        INSTALL_COST: "The price of one new instance.",
        CORES: "Optional. How many of a site's cores one instance takes. Empty means none.",
        MEMORY: "Optional. How much of a site's memory one instance takes. Empty means none.",
        STORAGE: "Optional. How much of a site's storage one instance takes. Empty means none.",
    },
    ((FUNCTION,), (MAX_RATE,), (INSTALL_COST,)),
    is_optional=True,
    aliases=("function",),
)
CHAINS = Layout(
    "chains",
    {
        CHAIN: "A name for a service that runs today and must be protected.",
        RATE: "Its traffic, from the source to the destination.",
        SOURCE: "The site where its traffic enters. If any of several will do, list them with "
        "commas between.",
        DESTINATION: "The site where its traffic leaves. If any of several will do, as with exits "
        "to the Internet, list them with commas between.",
        FUNCTIONS: "In order, each with its site: firewall@Lyon > nat@Lyon. "
        "Without @site, the site in deployed that gives the fastest path is taken. "
        "Empty means plain traffic.",
        MAX_LATENCY: "Optional. The most that it may take from end to end, on any backup too.",
        PATH: "Optional. Every site that it crosses today, as A > B > C. "
        "Name a parallel circuit between its ends, as A > east > B. Empty means the fastest.",
        FUNCTION_LATENCY: "Optional. A bound on each function's backup route, as 10 > none > 15.",
        WEIGHT: "Optional. How much its traffic counts if not all can be protected. Empty means 1.",
        TARGET: "Optional. The share of the time that it should be up, as 99.99% or 0.9999.",
        MOVE_COST: "Optional. The price of running it elsewhere for good, which a plan may then "
        "choose. Empty means that it stays, unless the settings move it.",
        YEARLY_GROWTH: "Optional. How much its traffic grows in a year, as 25%. "
        "It counts only with the setting years.",
        SHARES: "Optional. Into how many equal parts its traffic may be split, each with backups "
        "of its own. Empty means that it stays whole.",
    },
    ((CHAIN,), (RATE,), (SOURCE,), (DESTINATION,), (FUNCTIONS,)),
    aliases=("chain", "servicechains"),
)
DEPLOYED = Layout(
    "deployed",
    {
        SITE: "A site that runs the function today.",
        FUNCTION: "The function. Where a pair has no row, each chain has instances of its own.",
        COUNT: "How many instances. What today's chains leave unused can take backups.",
    },
    ((SITE,), (FUNCTION,), (COUNT,)),
    is_optional=True,
    aliases=("deployment", "deployments"),
)
UPGRADES = Layout(
    "upgrades",
    {
        FROM: "One end of a link that can be given more bandwidth.",
        TO: "The other end.",
        MODULE: "What one module adds, each way.",
        MODULE_COST: "The price of one module.",
        MOST: "Optional. How many modules may be bought. Empty means any number.",
        LINK: _WHICH_CIRCUIT,
    },
    ((FROM, LINK), (TO, LINK), (MODULE,), (MODULE_COST,)),
    is_optional=True,
    aliases=("upgrade", "linkupgrades"),
)
INSTALL_COSTS = Layout(
    "install_costs",
    {
        FUNCTION: "A function whose price differs from site to site.",
        SITE: "The site.",
        INSTALL_COST: "The price there, in place of the one in functions.",
    },
    ((FUNCTION,), (SITE,), (INSTALL_COST,)),
    is_optional=True,
)
FURTHER_RESOURCES = Layout(
    "further_resources",
    {
        RESOURCE: "A name of your choice, such as gpu.",
        SITE: "A site that has a limited amount of it. A site without a row has no limit.",
        FUNCTION: "In place of a site, a function that needs it.",
        AMOUNT: "What the site has free, or what one instance takes. Use one unit for both.",
    },
    ((RESOURCE,), (SITE, FUNCTION), (AMOUNT,)),
    is_optional=True,
)
_OF_RISKS = {
    RISK: "A risk: one that the risks columns name, or a new one with its members here.",
    SITE: "A site that belongs to it.",
    FROM: "One end of a link that belongs to it.",
    TO: "The other end.",
    LINK: _WHICH_CIRCUIT + " Empty means all of them.",
    **_RELIABILITY,
}
RISK_MEMBERS = Layout("risk_members", _OF_RISKS, ((RISK,),), is_optional=True)
RISK_LIST = Layout("risks", _OF_RISKS, ((RISK,),), True, ("risk", "srlg", "srlgs", "ducts"))
SETTINGS = Layout(
    "settings",
    {
        SETTING: "How to plan: scheme, shortage, budget, budgets, growth, max_utilisation, "
        "max_backups, years, move_cost, vacate, protection, billing, unprotectable, rules, "
        "method, solver, formulation, time_limit, gap, threads or memory_limit. With "
        "cuts_per_1000km (a year) and repair_hours, a link that has a length and no figure of its "
        "own gets an availability.",
        VALUE: "As on the command line, which goes above it. Empty means the default. "
        "growth is a factor, as 1.2, max_utilisation a share, as 80%, and budgets a list, as "
        "0; 500; 2000, or auto. years is how many years of each chain's yearly_growth to plan "
        "for. move_cost lets every chain without a price of its own move at this one. vacate "
        "lists the sites to empty, with commas between.",
    },
    ((SETTING,), (VALUE,)),
    is_optional=True,
    aliases=("setting",),
)
NAMING = Layout("instance_name", {NAME: "A name, in place of the file's."}, ((NAME,),), True)

LAYOUTS = (
    SITES, LINKS, TYPES, CHAINS, DEPLOYED, UPGRADES, INSTALL_COSTS, RISK_MEMBERS, RISK_LIST,
    FURTHER_RESOURCES, SETTINGS, NAMING,
)  # fmt: skip


def heading_of(field: Field) -> str:
    if field.dimension is None or field is CORES:
        return field.name
    return f"{field.name} ({OURS[field.dimension]})"
