"""Answers a second in a drag, and how soon the page settles after it: `python -m benchmarks.drag_latency`."""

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
TARGETS = {"proved answers a second": 12, "baselines a second": 6, "seconds to settle": 0.3}

# Timed in the page. It has settled when nothing that states the answer will change again.
STOPWATCH = """() => {
    const plots = ["map_best", "map_other", "explore_convergence", "explore_backhaul"].map(
        (key) => document.querySelector(`.st-key-${key} .comp-chart`));
    const line = () => document.querySelector(".st-key-headline_explore").innerText.trim().split("\\n")[0];
    const numbers = (map) => [...map.querySelectorAll(
        `${map.comp.sketch ? ".comp-sketch" : ".scatterlayer"} .textpoint`)].map((each) => each.textContent);
    const answer = () => JSON.stringify([
        line(), ...plots.slice(0, 2).map(numbers),
        ...plots.slice(2).map(({ data }) => data.map(({ y }) => y)),
        plots.map((plot) => plot.hasAttribute("data-outdated")),
    ]);
    const [frames, stop, draws] = [[], new AbortController(), Number(plots[3].dataset.draws)];
    let began;
    addEventListener("comp-edit", () => (began = performance.now()), { once: true });
    addEventListener("comp-frame", ({ detail }) => frames.push(detail), { signal: stop.signal });
    window.timings = new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
        stop.abort();
        const rate = (count) => (1000 * count) / (timeStamp - began);
        const timings = {
            "proved answers a second": rate(frames.filter(({ proved }) => proved).length),
            "baselines a second": rate(frames.filter(({ maps }) => maps.other).length),
            "redraws of the loads a second": rate(plots[3].dataset.draws - draws),
        };
        let shown;
        const look = () => {
            const [seconds, now] = [(performance.now() - timeStamp) / 1000, answer()];
            if (now !== shown) [shown, timings["seconds to settle"]] = [now, seconds];
            if (plots.some((plot) => plot.comp.sketch) || !/baseline/.test(line())) delete timings[REDRAWN];
            else timings[REDRAWN] ??= seconds;
            if (seconds > timings[REDRAWN] + 1) resolve([timings, line()]);
            else requestAnimationFrame(look);
        };
        const REDRAWN = "seconds until Streamlit has redrawn the page";
        look();
    }, { capture: true, once: true }));
}"""


def drag_a_user(page: Page, number: int) -> None:
    """Move the users in turn, each to a place of the paper's own distribution."""
    users = linked_scenario(page).users
    user = users[number % len(users)]
    places = ((each.x_m, each.y_m) for each in Scenario.paper(seed=number + 1, users=64).users)
    # Clear of every user, so that the next drag cannot pick up the wrong one.
    clear = (to for to in places if all(math.dist(to, (u.x_m, u.y_m)) > LEAST_MOVE_M for u in users))
    plot = drawn_chart(page, "map_best")
    page.evaluate(STOPWATCH)
    start, end = pixel_of(plot, user.x_m, user.y_m), pixel_of(plot, *next(clear))
    page.mouse.move(*start)
    page.mouse.down()
    glide(page, start, end, DRAG_SECONDS)
    page.mouse.up()


def measure(page: Page, drags: int) -> bool:
    """Print the figures, and say whether the medians meet their targets."""
    timings, answers = [], []
    for number in range(drags):
        drag_a_user(page, number)
        figures, line = page.evaluate("window.timings")
        timings.append(figures)
        answers.append((linked_scenario(page), line))
    for scenario, shown in answers:
        if not shown.startswith(expected := right_answer(scenario, "sparse_wmmse")):
            raise SystemExit(f"The page showed {shown!r} in place of {expected!r}.")
    met = True
    for name in timings[0]:
        values, sign = [each[name] for each in timings], -1 if name.startswith("seconds") else 1
        median, worst = statistics.median(values), min(values, key=lambda value: sign * value)
        target = f" (target {TARGETS[name]})" if name in TARGETS else ""
        print(f"{name}: median {median:.2f}, worst {worst:.2f}{target}")
        met &= sign * median >= sign * TARGETS.get(name, median)
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--drags", type=int, default=18)
    count = parser.parse_args().drags
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        page.goto(server.url)
        expect(headline(page)).to_contain_text("baseline", timeout=PATIENCE_MS)
        drawn_chart(page, "explore_power")
        if not measure(page, count):
            raise SystemExit("A target was missed.")


if __name__ == "__main__":
    main()
