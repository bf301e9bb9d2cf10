from dataclasses import replace

import pytest

import vnfr_bench as vb

PLANNER = {"scheme": "segment", "protection": "scenario", "unprotectable": "skip"}


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """Plan for an instance, and give the folder of its report."""

    def report(source):
        folder = tmp_path_factory.mktemp("report")
        instance = getattr(source, "instance", source)
        vb.write_plan_report(source, vb.solve(instance, **PLANNER), folder)
        return folder

    return report


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    vb.write_template(folder := tmp_path_factory.mktemp("tables") / "net")
    return vb.inspect_instance(folder)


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
