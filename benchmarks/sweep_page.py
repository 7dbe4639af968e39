"""How soon the Paper page's default sweep shows a curve: `python -m benchmarks.sweep_page`."""

import time

from benchmarks.dashboard import chromium, serve
from comp_core.solvers.warmup import warm_up

PATIENCE_MS = 900_000
# Every method has a mean at every value; with `bands`, an interval too.
CHART_IS_FULL = """bands => {
    const traces = document.querySelector(".st-key-sweep_rates .comp-chart")?.data ?? [];
    const values = traces.at(-1)?.x.length;
    return traces.length && traces.every(trace =>
        trace.name ? trace.y.every(Number.isFinite) : !bands || trace.x.length > 2 * values);
}"""


def main() -> None:
    warm_up()  # The server then loads the kernels from the cache.
    with serve() as server, chromium() as browser:
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server.url}/paper")
        page.get_by_text("Figure 2: average sum rate").click()
        page.get_by_role("button", name="Run sweep").click()
        started = time.perf_counter()
        for bands, stage in ((False, "Every curve"), (True, "Every band")):
            page.wait_for_function(CHART_IS_FULL, arg=bands, polling=200)
            print(f"{stage}: {time.perf_counter() - started:.0f} s", flush=True)
        page.get_by_text("Finished.").wait_for()
        print(f"All draws: {time.perf_counter() - started:.0f} s")


if __name__ == "__main__":
    main()
