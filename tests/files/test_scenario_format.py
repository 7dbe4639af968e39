import json
import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from comp_core import Scenario, Station, User
from comp_core.files.saved.scenario_format import scenario_from_dict, scenario_from_settings, scenario_to_dict

places = st.floats(-1e6, 1e6)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers(-(10**400), 10**400) | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=4), inner, max_size=2),
    max_leaves=3,
)


@pytest.mark.slow
@given(
    name=st.text(min_size=1, max_size=20).filter(str.strip) | st.just("inf"),
    x=places,
    y=places,
    backhaul=st.none() | st.just(math.inf) | st.floats(0, 1e3),
    floor=st.just(-math.inf) | st.floats(-20, 20),
    seed=st.integers(0, 2**32 - 1),
)
def test_a_scenario_survives_strict_json(name, x, y, backhaul, floor, seed):
    scenario = Scenario(
        (Station(name, x, y, backhaul_mnats=backhaul, key=7),),
        (User(name + "'s user", y, x, min_sinr_db=floor, weight=2),),
        min_sinr_db=floor,
        k_factor=math.inf,
        seed=seed,
    )
    text = json.dumps(scenario_to_dict(scenario), allow_nan=False)
    assert scenario_from_dict(json.loads(text)) == scenario


def test_fading_survives_a_deleted_node():
    scenario = Scenario.paper(3).remove("U2").remove("BS1")
    assert scenario_from_dict(scenario_to_dict(scenario)).problem() == scenario.problem()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 4}, "version 4, from a newer CoMP Explorer"),
        ({"version": "1"}, '"version" must be a whole number'),
        ({"format": "other"}, "not a CoMP Explorer scenario"),
        ({"power_dBm": 40}, "unknown field 'power_dBm'"),
        ({"power_dbm": True}, "power_dbm must be a number"),
        ({"power_dbm": None}, "power_dbm must be a number"),
        ({"antennas": 2.5}, "antennas must be a whole number"),
        ({"users": [{"name": "A", "x_m": 0}]}, 'User 1 has no "y_m"'),
        ({"users": [{"name": "A", "x_m": 0, "y_m": math.nan}]}, "User 1: y_m must be a number"),
        ({"users": [{}] * 1000}, "1000 users; the limit is"),
        ({"stations": 3}, '"stations" must be a list'),
    ],
)
def test_a_fault_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        scenario_from_dict(scenario_to_dict(Scenario.paper()) | change)


@settings(max_examples=200)
@given(data=st.data(), value=json_values)
def test_any_damage_gives_a_value_error_or_a_scenario_that_saves_again(data, value):
    document = scenario_to_dict(Scenario.paper(users=1, stations=1))
    holder = data.draw(st.sampled_from([document, document["stations"][0], document["users"][0]]))
    holder[data.draw(st.sampled_from(sorted(holder)))] = value
    try:
        scenario = scenario_from_dict(document)
    except ValueError:
        return
    assert scenario_from_dict(json.loads(json.dumps(scenario_to_dict(scenario), allow_nan=False))) == scenario


def test_some_fields_make_a_scenario_from_the_papers():
    assert scenario_from_settings({"users": 2, "seed": 4, "max_links": 1}) == Scenario.paper(
        4, users=2, max_links=1
    )
    listed = scenario_from_settings({"stations": [{"name": "Far", "x_m": 9000, "y_m": 0}], "users": 3})
    assert [abs(user.x_m - 9000) < 600 for user in listed.users] == [True] * 3
    with pytest.raises(ValueError, match="unknown field 'power'"):
        scenario_from_settings({"power": 3})


def test_the_scenario_file_in_the_docs_opens():
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text(encoding="utf-8")
    scenario = scenario_from_dict(json.loads(page.split("```json")[1].split("```")[0]))
    assert scenario.problem().channel_error.all() and scenario.stations[1].power_dbm == 30
