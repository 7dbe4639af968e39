"""Time one step of the replay, on 10,000 nodes or more: `python -m benchmarks.replay`."""

import re
import statistics

from playwright.sync_api import expect

from benchmarks.dashboard import chromium, drawn_chart, link_to, serve
from comp_core import Scenario

NETWORK = Scenario.paper(stations=4, users=8)
LEAST_NODES = 10_000
CLICKS = 15
PATIENCE_MS = 180_000

# Timed in the page, from the click to the first frame after the bounds, which follow the tree, are redrawn.
STOPWATCH = """async () => {
    const plot = document.querySelector(".st-key-replay_bounds .comp-chart");
    const drawn = plot.dataset.draws;
    const start = performance.now();
    document.querySelector(".st-key-replay_back button").click();
    while (plot.dataset.draws === drawn) await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return (performance.now() - start) / 1000;
}"""


def main() -> None:
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(f"{server.url}/inside_the_search{link_to(NETWORK, gap=1e-5, time_limit=5)}")
        narration = page.locator(".st-key-replay_narration")
        expect(narration).to_contain_text("Step", timeout=PATIENCE_MS)
        steps = int(re.findall(r"[\d,]+", narration.inner_text())[1].replace(",", ""))
        nodes = 2 * steps + 1
        if nodes < LEAST_NODES:
            raise SystemExit(f"Only {nodes:,} nodes were recorded in time; the machine is too busy.")
        page.locator(".st-key-replay_end button:visible").click()
        expect(narration).to_contain_text(f"Step {steps:,} of", timeout=PATIENCE_MS)
        for key in ("replay_tree", "replay_bounds", "replay_links"):
            drawn_chart(page, key)
        seconds = [page.evaluate(STOPWATCH) for _ in range(CLICKS)]
    print(
        f"One step on {nodes:,} nodes: median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"
    )


if __name__ == "__main__":
    main()
