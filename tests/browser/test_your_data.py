"""A researcher's way through the Your data page."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import drawn_chart, pixel_of
from comp_core.files import example, load_run, score_design, verify_run

SAMPLES = Path(__file__).parents[1] / "files" / "samples" / "arrays"
HOSTILE = "<img src=x onerror=alert(1)> **b** :red[c]"
LAYOUT = f"kind;name;x_m;y_m\nstation;West;0;0\nstation;East;800,5;0\nuser;{HOSTILE};200;90\nuser;B;450;-60\n"


def upload(page, name, content):
    """To the first uploader of the tab in view."""
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    page.get_by_role("tabpanel").locator("input[type=file]").first.set_input_files(file)


def press(page, name):
    page.get_by_role("button", name=name).click()


def download(page, label, folder):
    page.get_by_test_id("stPopoverButton").filter(has_text="Download", visible=True).click()
    with page.expect_download() as started:
        press(page, label)
    page.keyboard.press("Escape")
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def headline(page):
    return page.locator(".st-key-headline_data h3")


def test_a_matlab_file_gives_its_share_and_a_run_that_reopens(visit, tmp_path):
    page = visit("your_data")
    expect(drawn_chart(page, "data_example_map_0")).to_contain_text("BS1")
    upload(page, "mine.mat", example.example_bytes())
    page.get_by_text("users × (stations·antennas)").click()
    page.get_by_role("combobox", name="Stations", exact=True).click()
    page.get_by_role("option", name="3, with 4 antennas").click()
    snrs = drawn_chart(page, "data_snr").evaluate("plot => plot.data[0].z")
    assert (len(snrs), len(snrs[0])) == (3, 4)

    press(page, "Solve")
    press(page, "Score your own beamformers")
    press(page, "They are in the same file")
    page.get_by_role("tabpanel").get_by_text("(stations·antennas) × users").click()
    expect(headline(page)).to_contain_text("Your design reaches")

    path = download(page, "Run problem", tmp_path)
    run = load_run(path)
    assert run.problem.channels == pytest.approx(example.SCENARIO.problem().channels)
    assert run.result.certificate and verify_run(path).ok
    score = score_design(run.problem, example.zero_forcing(example.SCENARIO.problem()), run.result)
    expect(headline(page)).to_have_text(str(score))

    page = visit("your_data")
    upload(page, "run.json", path.read_bytes())
    expect(page.get_by_text("This run was checked again")).to_be_visible()
    expect(headline(page)).to_contain_text("Your design reaches")


def test_a_layout_solves_and_survives_a_bad_file_with_its_names_as_text(visit, tmp_path):
    page = visit("your_data")
    upload(page, "campus.csv", LAYOUT.encode("utf-16"))
    press(page, "Solve")
    expect(headline(page)).to_contain_text("Optimal")
    answer = headline(page).inner_text().split(" (within")[0]
    expect(drawn_chart(page, "data_map_0")).to_contain_text("<img src")

    upload(page, "bad.csv", LAYOUT.replace("450", HOSTILE).encode())
    expect(page.get_by_role("alert")).to_contain_text("Row 5: x_m must be a number, not '<img src=x")
    expect(headline(page)).to_contain_text(answer)
    assert page.locator("img[src=x]").count() == 0

    report = download(page, "Report", tmp_path)
    press(page, "Open in Explore")
    expect(page.locator("[class*=st-key-headline] h3").first).to_contain_text(
        re.compile(f"{answer}.*baseline")
    )
    expect(page.get_by_role("button", name="Stop")).to_be_disabled()

    proved = download(page, "Run problem", tmp_path)
    assert load_run(proved).result.certificate and verify_run(proved).ok

    page = page.context.new_page()
    page.set_content(report.read_text(encoding="utf-8"))
    expect(page.locator("#chart0")).to_contain_text("<img src")
    assert page.locator("img[src=x]").count() == 0


def test_a_run_with_a_false_proof_is_refused_and_its_problem_can_be_solved_again(visit):
    page = visit("your_data")
    upload(page, "run.json", (SAMPLES.parent / "false-proof-v1.json").read_bytes())
    expect(page.get_by_text("This run does not verify")).to_be_visible()
    press(page, "Solve its problem again")
    expect(headline(page)).to_contain_text("Optimal sum rate 7.90")


def choose(page, label, option):
    box = page.get_by_role("tabpanel").get_by_role("combobox", name=label)
    # A scroll closes an open list, so the scroll that brings the box into view must be over first.
    box.evaluate("""async box => {
        box.scrollIntoView({ block: "center", behavior: "instant" });
        await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
    }""")
    box.click()
    page.get_by_role("option", name=option).click()


def test_parts_on_an_axis_and_a_draws_own_design_are_scored_on_the_chosen_goal(visit):
    stored = np.load(SAMPLES / "draws.npz")
    np.savez(stream := io.BytesIO(), H=np.stack([stored["H"].real, stored["H"].imag], axis=-1), W=stored["W"])
    page = visit("your_data")
    upload(page, "set.npz", stream.getvalue())
    page.get_by_text("draw, station, user, antenna, re/im").click()
    expect(page.get_by_text("All 3 draws")).to_be_visible()
    for label, value in (("Power (W)", "1"), ("Noise (W)", "0.1"), ("Which draw", "2")):
        page.get_by_label(re.compile(f"^{re.escape(label)}")).last.fill(value)
        page.keyboard.press("Enter")
    expect(page.get_by_label("Which draw").last).to_have_value("2")
    page.get_by_role("tab", name="Your beamformers").click()
    press(page, "They are in the same file")
    page.get_by_role("tabpanel").get_by_text("draw, station, user, antenna", exact=True).click()
    expect(page.get_by_text("Each draw's design is scored")).to_be_visible()
    press(page, "Solve")
    expect(headline(page)).to_have_text("Your design reaches 92.9% of the optimum.")

    page.get_by_role("tab", name="Your network").click()
    choose(page, "Goal", "Most data per joule")
    expect(page.get_by_role("textbox", name="Awake (W)")).to_have_value("84")
    press(page, "Solve")
    expect(page.locator(".st-key-headline_data")).to_contain_text("Optimal energy efficiency")


def test_a_data_set_is_compared_and_a_click_opens_one_draw(visit):
    page = visit("your_data")
    press(page, "Try a data set")
    expect(page.get_by_role("button", name="Compare all draws")).to_be_in_viewport()
    press(page, "Compare all draws")
    expect(page.locator(".st-key-headline_data_set")).to_contain_text("in 40 of 40 draws")
    plot = drawn_chart(page, "data_set_shares")
    expect(plot.locator(".scatterlayer .point")).to_have_count(3 * example.SET_DRAWS)
    share, y, draw = plot.evaluate("({data: [mrt]}) => [mrt.x[0], mrt.y[0], mrt.customdata[0][0]]")
    page.mouse.click(*pixel_of(plot, share, y))
    expect(page.get_by_label("Which draw").last).to_have_value(str(draw))
    expect(headline(page)).to_contain_text(f"MRT reaches {share:.1f}%")

    with page.expect_download() as started:
        press(page, "Download CSV")
    table = pd.read_csv(started.value.path()).set_index(["draw", "method"])
    assert 100 * table.share[draw, "mrt"] == pytest.approx(share)
