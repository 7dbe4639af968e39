"""Previews a second in a drag, and the time from release to proof: `python -m benchmarks.drag_latency`."""

import argparse
import math
import statistics

from playwright.sync_api import Page, expect

from benchmarks.dashboard import (
    chromium,
    drawn_chart,
    glide,
    headline,
    linked_scenario,
    pixel_of,
    right_answer,
    serve,
)
from comp_core import Scenario

PATIENCE_MS = 120_000
LEAST_MOVE_M = 300
DRAG_SECONDS = 1.5

# Timed in the page. The proof is on screen in the first frame with both its headline and its links.
STOPWATCH = """plot => {
    const line = () => document.querySelector(".st-key-headline_explore").innerText.trim();
    const firstFrame = (holds) => new Promise((resolve) => {
        const look = () => (holds() ? resolve(performance.now()) : requestAnimationFrame(look));
        look();
    });
    const previews = () => Number(plot.dataset.previews ?? 0);
    const [before, once] = [previews(), { capture: true, once: true }];
    let began;
    addEventListener("comp-edit", () => (began = performance.now()), once);
    addEventListener("pointerup", ({ timeStamp }) => {
        const since = (moment) => (moment - timeStamp) / 1000;
        const redrawn = () => !plot.comp.sketch && plot.querySelector(".scatterlayer .js-line");
        const sketched = () => plot.comp.sketch && document.querySelector(".comp-preview[data-proved]");
        const linked = () => redrawn() || sketched();
        const proof = firstFrame(() => line().startsWith("Optimal") && linked());
        window.previewRate = (previews() - before) / -since(began);
        window.proofSeconds = proof.then(since);
        window.redrawSeconds = firstFrame(() => line().startsWith("Optimal") && redrawn()).then(since);
        window.provedLine = proof.then(line);
        window.baselineSeconds = proof.then(() => firstFrame(() => /baseline/.test(line()))).then(since);
    }, once);
}"""


def drag_a_user(page: Page, number: int) -> None:
    """Move the users in turn, each to a place of the paper's own distribution."""
    users = linked_scenario(page).users
    user = users[number % len(users)]
    places = ((each.x_m, each.y_m) for each in Scenario.paper(seed=number + 1, users=64).users)
    # Clear of every user, so that the next drag cannot pick up the wrong one.
    clear = (to for to in places if all(math.dist(to, (u.x_m, u.y_m)) > LEAST_MOVE_M for u in users))
    plot = drawn_chart(page, "map_best")
    plot.evaluate(STOPWATCH)
    start, end = pixel_of(plot, user.x_m, user.y_m), pixel_of(plot, *next(clear))
    page.mouse.move(*start)
    page.mouse.down()
    glide(page, start, end, DRAG_SECONDS)
    page.mouse.up()


def measure(page: Page, drags: range, await_baseline: bool) -> None:
    rates, proofs, redraws, baselines, answers = [], [], [], [], []
    for number in drags:
        drag_a_user(page, number)
        proofs.append(page.evaluate("window.proofSeconds"))
        redraws.append(page.evaluate("window.redrawSeconds"))
        rates.append(page.evaluate("window.previewRate"))
        answers.append((linked_scenario(page), page.evaluate("window.provedLine")))
        if await_baseline:
            baselines.append(page.evaluate("window.baselineSeconds"))
            page.wait_for_timeout(1000)
    for scenario, shown in answers:
        if not shown.startswith(expected := right_answer(scenario)):
            raise SystemExit(f"The page showed {shown!r} in place of {expected!r}.")
    print("With a pause between drags:" if await_baseline else "Each drag straight after the last proof:")
    print(f"  previews a second: median {statistics.median(rates):.1f}, worst {min(rates):.1f}")
    for name, seconds in (("proof", proofs), ("redrawn map", redraws), ("baseline", baselines)):
        if seconds:
            print(
                f"  release to {name}: median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drags", type=int, default=18, help="in each of the two series")
    count = parser.parse_args().drags
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(server.url)
        expect(headline(page)).to_contain_text("baseline", timeout=PATIENCE_MS)
        drawn_chart(page, "explore_power")
        measure(page, range(count), await_baseline=True)
        measure(page, range(count, 2 * count), await_baseline=False)


if __name__ == "__main__":
    main()
