from comp_core import Scenario
from tests.ui.driving import headline, opened, settled


def test_what_if_opens_on_the_ladder_whatever_the_goal_and_a_rung_can_be_opened():
    app = settled(opened(Scenario.paper(objective="max_min"), page="what_if"))
    assert "times the sum rate of no coordination" in headline(app)
    assert any("under their floors" in caption.value for caption in app.caption)
    for rung, words in (("No coordination", "It leaves U"), ("Dirty-paper coding", "no beams to show")):
        next(box for box in app.selectbox if box.label == "Rung").select(rung).run()
        assert any(text.value.startswith(f"**{rung}") and words in text.value for text in app.markdown)


def test_the_ladder_says_that_it_lifts_a_limit_of_one_station_a_user():
    app = settled(opened(Scenario.paper(stations=2, users=2, max_links=1), page="what_if"))
    assert any("one station a user is lifted" in caption.value for caption in app.caption)
