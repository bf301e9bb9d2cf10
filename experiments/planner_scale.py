"""A planner's workbook for 50 sites, by the thousand chains: reading it, and writing its report.

Solving is not timed. If Playwright and Chromium are there, the page is loaded, and every site
and link on its map is clicked.
"""

import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from study import OPERATOR, options, parse, publish, timed

import vnfr_bench as vb

CLICK_ALL = """async () => {
    let longest = 0;
    for (const target of document.querySelectorAll("#map .target")) {
        const start = performance.now();
        target.dispatchEvent(new MouseEvent("click", {bubbles: true}));
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        longest = Math.max(longest, performance.now() - start);
    }
    return longest / 1000;
}"""


def in_browser(page: Path) -> dict[str, float]:
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        return {}
    if not (executable := shutil.which("chromium") or shutil.which("google-chrome")):
        return {}
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        tab = playwright.chromium.launch(executable_path=executable, args=quiet).new_page()
        start = time.perf_counter()
        tab.goto(page.as_uri())
        return {"load_s": time.perf_counter() - start, "slowest_click_s": tab.evaluate(CLICK_ALL)}


def run(chains: int, folder: Path, browse: bool) -> dict[str, object]:
    vb.write_tables(vb.generate(OPERATOR, chains=chains), book := folder / "network.xlsx")
    reading, read_s = timed(vb.inspect_instance, book)
    planner = {"scheme": "segment", "protection": "scenario", "unprotectable": "skip"}
    result = vb.solve(vb.read_instance(book), gap=0.5, time_limit=600, **planner)
    report, report_s = timed(vb.write_plan_report, reading, result, folder)
    page = report.files[-1]
    row = {"chains": chains, "status": result.status, "read_s": read_s, "report_s": report_s}
    return row | {"page_mb": page.stat().st_size / 1e6} | (in_browser(page) if browse else {})


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--chains", type=int, nargs="+", default=[2000, 20_000])
    arguments = parse(parser, chains=[20])
    with TemporaryDirectory() as folder:
        rows = [run(chains, Path(folder), not arguments.quick) for chains in arguments.chains]
    publish(pd.DataFrame(rows), arguments.out)


if __name__ == "__main__":
    main()
