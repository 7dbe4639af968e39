"""Time from releasing a dragged user to the proved optimum on screen: `python -m benchmarks.drag_latency`."""

import argparse
import math
import statistics

from playwright.sync_api import Page, expect

from benchmarks.dashboard import chromium, drag, drawn_chart, headline, linked_scenario, right_answer, serve
from comp_core import Scenario

PATIENCE_MS = 120_000
LEAST_MOVE_M = 100

# Timed in the page, from the release to the first frame with both the new headline and the new links.
STOPWATCH = """plot => {
    const line = () => document.querySelector(".st-key-headline_explore").innerText;
    const proof = () => line().replace(/ The baseline.*/, "");
    const [before, draws] = [proof(), plot.dataset.draws];
    const linksAreNew = () =>
        plot.dataset.draws !== draws && plot.data.some((trace) => trace.meta === "link" && !trace.opacity);
    const firstFrame = (holds) => new Promise((resolve) => {
        const look = () => (holds() ? resolve(performance.now()) : requestAnimationFrame(look));
        look();
    });
    addEventListener("pointerup", ({ timeStamp }) => {
        const since = (moment) => (moment - timeStamp) / 1000;
        const proved = () => proof() !== before && proof().startsWith("Optimal");
        const optimum = firstFrame(() => proved() && linksAreNew());
        window.optimumSeconds = optimum.then(since);
        window.baselineSeconds = optimum.then(() => firstFrame(() => /baseline/.test(line()))).then(since);
    }, { capture: true, once: true });
}"""


def drag_a_user(page: Page, number: int) -> None:
    """Move the users in turn, each to a place of the paper's own distribution."""
    users = linked_scenario(page).users
    user = users[number % len(users)]
    places = ((each.x_m, each.y_m) for each in Scenario.paper(seed=number + 1, users=40).users)
    # Clear of every user, so that the next drag cannot pick up the wrong one.
    clear = (to for to in places if all(math.dist(to, (u.x_m, u.y_m)) > LEAST_MOVE_M for u in users))
    plot = drawn_chart(page, "map_best")
    plot.evaluate(STOPWATCH)
    drag(plot, (user.x_m, user.y_m), next(clear))


def measure(page: Page, drags: range, await_baseline: bool) -> None:
    optimum, baseline, answers = [], [], []
    for number in drags:
        drag_a_user(page, number)
        optimum.append(page.evaluate("window.optimumSeconds"))
        answers.append((linked_scenario(page), headline(page).inner_text()))
        if await_baseline:
            baseline.append(page.evaluate("window.baselineSeconds"))
            page.wait_for_timeout(1000)
    for scenario, shown in answers:
        if not shown.startswith(expected := right_answer(scenario)):
            raise SystemExit(f"The page showed {shown!r} in place of {expected!r}.")
    print(
        "With a pause between drags:" if await_baseline else "Each drag while the last baseline still runs:"
    )
    for name, seconds in (("optimum", optimum), ("baseline", baseline)):
        if seconds:
            print(f"  {name}: median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s")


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
