from collections import Counter
from dataclasses import replace

import pytest

import vnfr_bench as vb

PLANNER = {"scheme": "segment", "protection": "scenario", "unprotectable": "skip"}


@pytest.fixture
def visit(browser):
    """Open a report. It must raise no error, and ask for nothing but its own file."""
    pages = []
    faults = []

    def open_page(folder, width=1280, touch=False):
        address = (folder / "report.html").as_uri()
        viewport = {"width": width, "height": 900}
        page = browser.new_page(offline=True, viewport=viewport, has_touch=touch, is_mobile=touch)
        pages.append(page)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """Plan for an instance, and give the folder of its report."""

    def report(source, **changes):
        folder = tmp_path_factory.mktemp("report")
        instance = getattr(source, "instance", source)
        vb.write_plan_report(source, vb.solve(instance, **PLANNER | changes), folder)
        return folder

    return report


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    vb.write_template(folder := tmp_path_factory.mktemp("tables") / "net")
    return vb.inspect_instance(folder)


@pytest.fixture(scope="session")
def national():
    """50 sites and 300 chains, which are called ``service-000`` and so on."""
    sizes = {"sites": 3, "chains": 300, "function_types": 3, "ducts": 2}
    family = vb.Family("national", topology="sndlib/germany50", share_instances=True, **sizes)
    instance = vb.generate(family, 1)
    chains = [replace(chain, id=f"service-{rank:03}") for rank, chain in enumerate(instance.chains)]
    return replace(instance, chains=chains)


@pytest.fixture(scope="session")
def large(reported, national):
    return reported(national, work_limit=0.5)


@pytest.fixture(scope="session")
def busiest(national):
    """The site that most chains pass."""
    passes = Counter(site for chain in national.chains for site in set(chain.path))
    return max(sorted(passes), key=passes.get)


@pytest.fixture(scope="session")
def long_names(reported, tmp_path_factory):
    """The template's report, with names that are wider than a phone and have nowhere to break."""
    vb.write_template(tables := tmp_path_factory.mktemp("tables") / "net")
    for file in tables.iterdir():
        text = file.read_text("utf-8")
        for name in ("Lyon", "Paris", "mobile"):
            text = text.replace(name, f"{name}_{'Llanfairpwllgwyngyll' * 3}")
        file.write_text(text, "utf-8")
    return reported(vb.inspect_instance(tables))


@pytest.fixture(scope="session")
def by_hand(tmp_path_factory):
    """The report of a plan for each failure, with a module, plain traffic and a pair left out.

    ``web`` runs A-B-C and ``transit`` A-B. The links B-D and A-C could be built.
    """
    links = {"AB": 100, "BC": 100, "AD": 100, "DC": 5, "BD": 0, "AC": 0}
    instance = vb.Instance(
        [vb.Node(name, 2, 7) for name in "ABCD"],
        [vb.Arc(*hop, 1, free, 1) for link, free in links.items() for hop in (link, link[::-1])],
        [vb.FunctionType("firewall", 100, 50), vb.FunctionType("nat", 100, 20)],
        [
            vb.Chain("web", 10, "ABC", [vb.Function("firewall", "B"), vb.Function("nat", "C")]),
            vb.Chain("transit", 4, "AB", []),
        ],
        upgrades=[vb.Upgrade(tuple(link), 20, 3) for link in ("DC", "BD", "AC")],
    )
    ab = vb.Failure("link", ("A", "B"))
    bc = vb.Failure("link", ("B", "C"))
    b = vb.Failure("node", ("B",))
    firewall = vb.Failure("instance", ("B", "firewall"))
    plan = vb.Plan(
        [vb.Install("D", "firewall", 1), vb.Install("C", "nat", 1)],
        [
            vb.Backup("web", 0, "D", "ADC", nodes="DC", failures=[ab, b, firewall]),
            vb.Backup("web", 0, "B", "ABADC", nodes="BC", failures=[bc]),
        ],
        [vb.Rejection("transit", 0, "too <b>slow</b>", [ab])],
        "failure",
        [vb.Modules(("D", "C"), 1)],
    )
    folder = tmp_path_factory.mktemp("by_hand")
    vb.write_plan_report(instance, vb.Result("partial", plan), folder)
    return folder


@pytest.fixture(scope="session")
def twins():
    """``gold`` and ``bulk`` take the circuit ``east``. On ``west``, each needs a module."""
    arcs = [
        vb.Arc(*hop, 1, free, 0, 0.01, name)
        for name, free in (("east", 20), ("west", 0))
        for hop in ("AB", "BA")
    ]
    path = "A", "east", "B"
    return vb.Instance(
        [vb.Node(name, 0, 0) for name in "AB"],
        arcs,
        [],
        [
            vb.Chain("gold", 4, path, [], weight=10, availability_target=0.999),
            vb.Chain("bulk", 8, path, [], availability_target=0.999),
        ],
        upgrades=[vb.Upgrade(("A", "west"), 8, 100)],
    )


@pytest.fixture(scope="session")
def in_full(twins, tmp_path_factory):
    """A report with every part, for a budget that protects ``gold`` alone."""
    folder = tmp_path_factory.mktemp("in_full")
    settings = vb.Settings(scheme="failure")
    result, today = (vb.solve(twins, "ilp", settings, budget=budget) for budget in (150, 0))
    curve = vb.budget_curve(twins, [0, 150, 300], settings, "ilp")
    vb.write_plan_report(twins, result, folder, today, curve)
    return folder


@pytest.fixture(scope="session")
def hostile(template):
    """The template's network, with names that would run if they were taken for code."""
    chains = zip(
        template.instance.chains,
        ["=HYPERLINK(1)", "</script><script>window.ran=1</script>", "<img src=x onerror=ran=1>"],
        strict=True,
    )
    renamed = tuple(replace(chain, id=name) for chain, name in chains)
    return replace(template.instance, chains=renamed, name="</title><!--{{ 1 + 1 }}")
