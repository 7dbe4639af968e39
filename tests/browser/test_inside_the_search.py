import re

from playwright.sync_api import expect

from benchmarks.dashboard import drawn_chart, link_to, pixel_of, press
from comp_core import Scenario
from comp_core.studies.rate_region import TWO_USERS

PAGE = "inside_the_search"
AT_THE_END = re.compile(r"Step (\d+) of \1\.")


def narration(page):
    return page.locator(".st-key-replay_narration")


def split_node(tree, index):
    """Where the split node with this place among them is drawn."""
    read = "(plot, i) => plot.data.filter((t) => t.name === 'Split').flatMap((t) => [t.x[i], t.y[i]])"
    return pixel_of(tree, *tree.evaluate(read, index))


def test_step_slide_and_play_move_the_replay(visit):
    page = visit(PAGE + link_to(TWO_USERS))
    expect(narration(page)).to_contain_text("Step 0 of")
    drawn_chart(page, "replay_region")
    press(page, "Step")
    expect(narration(page)).to_contain_text("Node 0 (ringed) is split into")
    expect(drawn_chart(page, "replay_tree").locator(".scatterlayer .point")).to_have_count(3 + 1)  # The ring.
    page.get_by_role("slider").press("ArrowLeft")
    expect(narration(page)).to_contain_text("Step 0 of")
    press(page, "Play")
    expect(narration(page)).to_contain_text(AT_THE_END)
    expect(page.get_by_role("button", name="Play").locator("visible=true")).to_be_enabled()


def test_the_slider_takes_over_from_play(visit):
    page = visit(PAGE + link_to(Scenario.paper(), gap=1e-5))
    press(page, "Play")
    expect(narration(page)).to_contain_text(re.compile(r"Step [1-9]"))
    slider = page.get_by_role("slider")
    box = slider.bounding_box()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    expect(page.get_by_role("button", name="Play").locator("visible=true")).to_be_visible()
    page.mouse.move(box["x"] + 0.75 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.up()
    step = int(slider.input_value())
    assert abs(step / int(slider.get_attribute("max")) - 0.75) < 0.03
    expect(narration(page)).to_contain_text(f"Step {step:,} of")


def test_a_node_tells_its_fate_on_hover_and_unfolds_on_a_click(visit):
    page = visit(PAGE)
    press(page, "End")
    expect(narration(page)).to_contain_text(AT_THE_END)
    tree = drawn_chart(page, "replay_tree")
    page.wait_for_function(
        "plot => plot.data.some((t) => t.name === 'Split' && t.x.length)", arg=tree.element_handle()
    )
    drawn_chart(page, "replay_links")
    page.mouse.move(*split_node(tree, 0))
    expect(tree.locator(".hoverlayer")).to_contain_text(re.compile(r"Node 0.*Bound: .*Split at step 1"))
    page.mouse.move(*split_node(tree, 1), steps=3)
    expect(tree.locator(".hoverlayer")).to_contain_text(re.compile(r"Node [1-9]"))
    page.mouse.click(*split_node(tree, 1))
    expect(page.get_by_text("The tree under node")).to_be_visible()
    press(page, "Back up the tree")
    expect(page.get_by_text("The tree", exact=True)).to_be_visible()


def test_dbrbs_boxes_are_drawn_over_the_region_even_when_explore_is_empty(visit):
    page = visit(PAGE + link_to(Scenario.paper(users=0)))
    expect(page.get_by_text("The scenario has no users")).to_be_visible()
    page.get_by_text("Two users", exact=True).click()
    expect(drawn_chart(page, "replay_region")).to_contain_text("Backhaul, both users")
    page.get_by_role("radio", name="DBRB").click()
    expect(drawn_chart(page, "replay_region")).to_contain_text("Open boxes")
    press(page, "End")
    expect(drawn_chart(page, "replay_region")).to_contain_text("Earlier boxes")


def test_an_infeasible_network_replays_its_proof(visit):
    page = visit(PAGE + link_to(Scenario.paper(power_dbm=10, min_sinr_db=30)))
    expect(narration(page)).to_contain_text("Every node is ruled out")
    expect(drawn_chart(page, "replay_tree")).to_contain_text("Infeasible")
