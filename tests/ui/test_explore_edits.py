import math

import pytest

from comp_core import Scenario
from comp_core.ui.session.edits import apply_gesture

PAPER = Scenario.paper()


def test_each_gesture_makes_its_edit():
    assert apply_gesture(PAPER, {"action": "user", "x": 1, "y": 2}) == PAPER.add_user(1, 2)
    assert apply_gesture(PAPER, {"action": "station", "x": 1, "y": 2}) == PAPER.add_station(1, 2)
    assert apply_gesture(PAPER, {"action": "delete", "name": "BS2"}) == PAPER.remove("BS2")
    moved = apply_gesture(PAPER, {"action": "move", "name": "U2", "x": 1, "y": 2})
    assert moved == PAPER.edit("U2", x_m=1, y_m=2)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"action": "user", "x": math.nan, "y": 0}, "x_m must be a number"),
        ({"action": "move", "name": "U1", "x": 0, "y": None}, "y_m must be a number"),
        ({"action": "delete", "name": "Nobody"}, "No station or user is called"),
        ({"action": "move", "name": "U1"}, "not understood"),
    ],
)
def test_a_bad_gesture_is_refused(edit, words):
    with pytest.raises(ValueError, match=words):
        apply_gesture(PAPER, edit)
