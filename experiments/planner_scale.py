"""A planner's workbook for 50 sites, by the thousand chains: reading it, and writing its report.

Both are in seconds of CPU, and solving is not timed. If Playwright and Chromium are there, the page
is loaded, and every failure on its map is clicked. A click is timed until its answer is painted.
"""

import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from study import OPERATOR, options, parse, publish

import vnfr_bench as vb

CLICK_ALL = """async () => {
    const targets = [...document.querySelectorAll("#map .target")];
    const heading = () => document.querySelector("#details h3").textContent;
    let longest = 0;
    for (const failure of new Set(targets.map(target => target.dataset.failure))) {
        const target = document.querySelector(`#map .target[data-failure="${failure}"]`);
        if (!target) continue; // a crowded map shows some marks only beside what is picked
        const [before, start] = [heading(), performance.now()];
        const shown = new Promise(done => addEventListener("hashchange", done, {once: true}));
        for (const name of ["pointerdown", "pointerup"]) {
            target.dispatchEvent(new PointerEvent(name, {bubbles: true}));
        }
        await Promise.race([shown, new Promise(done => setTimeout(done, 10000))]);
        await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
        if (heading() === before) throw new Error(`a click on failure ${failure} showed nothing`);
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


def run(scheme: str, chains: int, folder: Path) -> dict[str, object]:
    vb.write_tables(vb.generate(OPERATOR, chains=chains), book := folder / "network.xlsx")
    start = time.process_time()
    reading = vb.inspect_instance(book)
    read_s = time.process_time() - start
    planner = {"scheme": scheme, "protection": "scenario", "unprotectable": "skip"}
    result = vb.solve(vb.read_instance(book), gap=0.5, time_limit=chains / 20, **planner)
    today = vb.solve(vb.read_instance(book), budget=0, gap=0.01, time_limit=10, **planner)
    start = time.process_time()
    report = vb.write_plan_report(reading, result, folder, today)
    report_s = time.process_time() - start
    page = report.files[-1]
    row = {"scheme": scheme, "chains": chains, "status": result.status}
    row |= {"read_s": read_s, "report_s": report_s}
    return row | {"page_mb": page.stat().st_size / 1e6} | in_browser(page)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--chains", type=int, nargs="+", default=[2000, 20_000])
    arguments = parse(parser, chains=[40])
    with TemporaryDirectory() as folder:
        rows = [run("failure", min(arguments.chains), Path(folder))]
        rows += [run("segment", chains, Path(folder)) for chains in arguments.chains]
    publish(pd.DataFrame(rows), arguments.out)


if __name__ == "__main__":
    main()
