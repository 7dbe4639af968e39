"""Take the pages' pictures into docs/images/: `python -m benchmarks.screenshots [NAME ...]`."""

import argparse
import math
import re

from playwright.sync_api import Page, expect

from benchmarks.dashboard import ROOT, chromium, drawn_chart, headline, link_to, pixel_of, press, serve
from comp_core import Scenario

FOLDER = ROOT / "docs" / "images"
PATIENCE_MS = 600_000
SETTLING_MS = 4000
"""For the charts' last redraw and for fades to end."""


def explore(page: Page, url: str) -> None:
    page.goto(url)
    expect(headline(page)).to_contain_text("The baseline reaches")
    drawn_chart(page, "explore_backhaul")


def why(page: Page, url: str) -> None:
    explore(page, url)
    user = Scenario.paper().users[0]
    page.mouse.click(*pixel_of(drawn_chart(page, "map_best"), user.x_m, user.y_m))
    drawn_chart(page, "why_links")
    expect(page.get_by_role("progressbar")).to_have_count(0)


def beams(page: Page, url: str) -> None:
    page.goto(f"{url}/{link_to(Scenario.paper(k_factor=math.inf))}")
    expect(headline(page)).to_contain_text("The baseline")
    page.get_by_role("tab", name="Beams").click()
    drawn_chart(page, "beam_field")


def search(page: Page, url: str) -> None:
    page.goto(f"{url}/inside_the_search")
    drawn_chart(page, "replay_tree")
    press(page, "End")
    expect(page.get_by_text(re.compile(r"Step (\d+) of \1\."))).to_be_visible()


def paper(page: Page, url: str) -> None:
    page.goto(f"{url}/paper")
    page.get_by_text("Figure 2: average sum rate").click()
    page.get_by_role("button", name="Run sweep").click()
    expect(page.get_by_text(re.compile(r"\b(\d+) of \1 solves"))).to_be_visible()


PICTURES = {
    "explore": (explore, 900, ".stApp"),
    "why": (why, 790, ".stApp"),
    "beams": (beams, 1500, ".st-key-explore_tab"),
    "search": (search, 760, ".stApp"),
    "paper": (paper, 750, ".stApp"),
}
"""How to reach each picture, the window's height in pixels, and the part of the page to take."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(PICTURES)}; all by default")
    names = parser.parse_args().names or list(PICTURES)
    if unknown := set(names) - set(PICTURES):
        parser.error(f"There is no picture called {', '.join(sorted(unknown))}.")
    expect.set_options(timeout=PATIENCE_MS)
    FOLDER.mkdir(exist_ok=True)
    with serve() as server, chromium() as browser:
        for name in names:
            reach, height, part = PICTURES[name]
            page = browser.new_page(viewport={"width": 1440, "height": height})
            page.set_default_timeout(PATIENCE_MS)
            reach(page, server.url)
            page.mouse.move(1200, 0)
            page.evaluate("document.activeElement.blur()")
            page.wait_for_timeout(SETTLING_MS)
            path = FOLDER / f"{name}.png"
            page.locator(part).screenshot(path=path)
            print(f"{path.relative_to(ROOT)}: {path.stat().st_size // 1000} kB")
            page.close()


if __name__ == "__main__":
    main()
