"""What reports share: the names of their files, and the filling of a page's template."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from vnfr_bench.problem import InputError

PLAN_FILES = ("instance.json", "plan.json", "plan.xlsx", "report.html")
COMPARISON_FILES = ("comparison.xlsx", "report.html")
BUDGETS_FILE = "budgets.csv"
AVAILABILITY_FILE = "availability.csv"
_MAP_SUFFIXES = (".png", ".pdf", ".svg")


@dataclass(frozen=True)
class Report:
    """What writing a report gives.

    Attributes:
        files: Those that were written, with the page last.
        warnings: What their reader must be told.
    """

    files: tuple[Path, ...]
    warnings: tuple[str, ...]


def require_map_name(path: Path) -> None:
    if path.suffix.lower() not in _MAP_SUFFIXES:
        raise InputError(f"{path}: a map's name must end in one of {', '.join(_MAP_SUFFIXES)}")


def is_plan_page(path: Path) -> bool:
    """Whether ``write_plan_report`` wrote it, so that the files beside it may be replaced."""
    return _is_page_of("plan", path)


def is_comparison_page(path: Path) -> bool:
    """Whether ``write_comparison`` wrote it."""
    return _is_page_of("compare", path)


def _is_page_of(task: str, path: Path) -> bool:
    try:
        with path.open("rb") as page:
            return f'content="vnfr_bench task={task}"'.encode() in page.read(1000)
    except OSError:
        return False


def render(template: str, **content: Any) -> str:
    """Whatever goes into the page is escaped."""
    return compiled(template).render(content)


@cache
def compiled(template: str) -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    templates = Environment(
        loader=PackageLoader("vnfr_bench.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": float}  # NumPy
    return templates.get_template(template)
