"""What both reports share: the list of their files, and the filling of a page's template."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

PLAN_FILES = ("instance.json", "plan.json", "plan.xlsx", "report.html")


@dataclass(frozen=True)
class Report:
    """The files that were written, with the page last, and what their reader must be told."""

    files: tuple[Path, ...]
    warnings: tuple[str, ...]


def is_plan_page(path: Path) -> bool:
    """Whether ``write_plan_report`` wrote it, so that the files beside it may be replaced."""
    try:
        with path.open("rb") as page:
            return b'content="vnfr_bench task=plan"' in page.read(1000)
    except OSError:
        return False


def render(template: str, **content: Any) -> str:
    """Whatever goes into the page is escaped."""
    templates = Environment(
        loader=PackageLoader("vnfr_bench.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return templates.get_template(template).render(content)
