"""Film a real drag, at its real speed, as docs/images/drag.gif: `python -m benchmarks.animation`."""

import base64
from io import BytesIO
from itertools import pairwise
from typing import Any

from PIL import Image
from playwright.sync_api import Page, expect

from benchmarks.dashboard import ROOT, chromium, drawn_chart, glide, headline, pixel_of, serve
from comp_core import Scenario

PATH = ROOT / "docs" / "images" / "drag.gif"
WINDOW = (1280, 700)
USER = Scenario.paper().users[3]
ROUTE_M = ((-450, 650), (-50, 50))
LEG_SECONDS = 2.0
FRAME_SECONDS = 0.08
HOLD_SECONDS = 2.5
"""On the last frame."""
PATIENCE_MS = 600_000

# A headless browser draws no pointer.
POINTER = """() => {
    const ring = document.body.appendChild(document.createElement("div"));
    ring.style.cssText = `position: fixed; top: -17px; left: -17px; width: 34px; height: 34px;
        translate: -99px; z-index: 9999999; background: #0b6fb830;
        border: 2px solid #0b6fb8; border-radius: 50%; pointer-events: none`;
    const follow = ({ clientX, clientY, buttons }) => {
        ring.style.translate = `${clientX}px ${clientY}px`;
        ring.hidden = !buttons;
    };
    for (const type of ["pointermove", "pointerdown", "pointerup"]) addEventListener(type, follow, true);
}"""

Frames = list[tuple[float, bytes]]
"""Each a time in seconds, and a PNG."""


def act(page: Page) -> None:
    plot = drawn_chart(page, "map_best")
    stops = [pixel_of(plot, *place) for place in ((USER.x_m, USER.y_m), *ROUTE_M)]
    page.wait_for_timeout(800)
    page.mouse.move(*stops[0])
    page.mouse.down()
    for start, end in pairwise(stops):
        glide(page, start, end, LEG_SECONDS)
    page.mouse.up()
    page.mouse.move(-1, -1)
    expect(headline(page)).to_contain_text("The baseline reaches", use_inner_text=True)
    page.wait_for_timeout(1500)


def film(page: Page) -> Frames:
    frames: Frames = []
    session = page.context.new_cdp_session(page)

    def keep(frame: dict[str, Any]) -> None:
        frames.append((frame["metadata"]["timestamp"], base64.b64decode(frame["data"])))
        session.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})

    session.on("Page.screencastFrame", keep)
    session.send("Page.startScreencast", {"format": "png"})
    act(page)
    session.send("Page.stopScreencast")
    return sorted(frames)


def save(frames: Frames) -> None:
    # The last of each slot, so that a picture that stays on screen is never the one left out.
    kept = {int(seconds / FRAME_SECONDS): png for seconds, png in frames}
    pictures = [Image.open(BytesIO(png)).convert("RGB") for png in kept.values()]
    # One palette and no dithering: then a frame stores only the pixels that have changed.
    # The commonest colours are kept as they are, or the page's greys would come out tinted.
    counted: list[Any] = sorted(pictures[-1].getcolors(2**24) or [], reverse=True)
    common = [part for _, colour in counted[:15] for part in colour]
    palette = pictures[-1].quantize(240, Image.Quantize.MAXCOVERAGE)
    palette.putpalette(common + (palette.getpalette() or [])[: 3 * 240])
    first, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in pictures)
    seconds = [*((later - slot) * FRAME_SECONDS for slot, later in pairwise(kept)), HOLD_SECONDS]
    first.save(PATH, save_all=True, append_images=rest, duration=[1000 * each for each in seconds], loop=0)
    print(f"{PATH.relative_to(ROOT)}: {len(kept)} frames, {PATH.stat().st_size // 1000} kB")


def main() -> None:
    expect.set_options(timeout=PATIENCE_MS)
    with serve() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": WINDOW[0], "height": WINDOW[1]})
        page.goto(server.url)
        expect(headline(page)).to_contain_text("The baseline reaches")
        expect(drawn_chart(page, "explore_backhaul")).to_contain_text("baseline")
        page.evaluate(POINTER)
        frames = film(page)
    save(frames)


if __name__ == "__main__":
    main()
