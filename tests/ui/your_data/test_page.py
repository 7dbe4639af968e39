"""Your data, driven with no browser."""

import io
import re
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from comp_core import Problem, Scenario, solve
from comp_core.files import SavedRun
from comp_core.files.exports.arrays import mat_bytes
from comp_core.files.saved.storage import run_bytes, scenario_bytes
from comp_core.model.problem import strongest_links
from comp_core.solvers.registry import METHODS
from comp_core.solvers.support import methods_for
from comp_core.ui.pages.your_data import answer
from tests.support import random_problem, stopped_after
from tests.ui.driving import PATIENCE_SECONDS, headline, press, settled

SAMPLES = Path(__file__).parents[2] / "files" / "samples"
AXES = {"Axis 1": "station", "Axis 2": "user", "Axis 3": "antenna"}
UNIT = "These real numbers are"
LIMITS = {"Power (W)": "1", "Noise (W)": "0.1"}
MATRIX = {UNIT: "amplitude", "Axis 1": "station", "Axis 2": "user"}


def upload(app, name, content=None, to="Your network"):
    content = next(SAMPLES.rglob(name)).read_bytes() if content is None else content
    next(each for each in app.file_uploader if each.label == to).set_value((name, content, "text/plain"))
    return app.run()


def empty_page():
    """Run by itself: a page that is sent through app.py is run twice, which loses a click."""
    app = AppTest.from_file(
        Path(__file__).parents[3] / "pages" / "your_data.py", default_timeout=PATIENCE_SECONDS
    )
    app.session_state["shell_redirected"] = True
    return app.run()


def page_with(name, content=None, answers=None):
    return fill(upload(empty_page(), name, content), answers or {})


def control(app, label):
    widgets = (*app.selectbox, *app.text_input, *app.number_input, *app.toggle, *app.get("button_group"))
    return next((each for each in widgets if each.label.startswith(label)), None)


def fill(app, answers):
    """A control may appear only once those before it are answered."""
    for label, value in answers.items():
        (control(app, label) or control(app.run(), label)).set_value(value)
    assert not app.run().exception, app.exception
    return app


def solved(app):
    return headline(settled(press(app, "Solve"))).replace("\\", "")


def text(app):
    kinds = (app.markdown, app.caption, app.info, app.warning, app.error, app.success)
    return " ".join(each.value for kind in kinds for each in kind).replace("\\", "")


def npz(**content):
    np.savez(stream := io.BytesIO(), **content)
    return stream.getvalue()


def numbered_axes(names):
    return {f"Axis {at + 1}": name for at, name in enumerate(names.split(",")) if name}


@pytest.mark.parametrize(
    ("name", "answers", "optimum"),
    [
        ("eight_stations.npy", numbered_axes("station,user") | LIMITS | {"SINR floor": "10"}, 17.294),
        ("own_limits.npz", AXES | LIMITS, 5.978),
        (
            "per_milliwatt.npz",
            MATRIX | {UNIT: "gain_over_noise_db_mw"} | LIMITS | {"Power (W)": "0.2"},
            11.696,
        ),
        ("paths.npz", numbered_axes("user,,station,antenna,path") | LIMITS, 7.321),
        (
            "two_picks.npy",
            numbered_axes("draw,subcarrier,station,user,antenna")
            | {"Which draw": 1, "Which subcarrier": 2, "Keep these users": "1 3"}
            | LIMITS,
            4.699,
        ),
        (
            "numbered_rows.csv",
            {"This table": "channels"} | MATRIX | numbered_axes("user,station") | LIMITS,
            2.847,
        ),
        ("octave_diagonal.mat", MATRIX | LIMITS, 19.414),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_channel_file_gives_its_known_optimum(name, answers, optimum):
    found = re.fullmatch(r"### Optimal .* ([\d.]+) nats/s/Hz .*", solved(page_with(name, answers=answers)))
    assert float(found[1]) == pytest.approx(optimum, rel=1.5e-3)


def test_real_numbers_wait_for_their_unit_and_a_doubtful_table_for_its_reading():
    app = page_with("per_milliwatt.npz", answers=numbered_axes("station,user"))
    assert control(app, UNIT).value is None and "Check what was read" not in text(app)
    fill(upload(app, "gains.csv", b"1;1.500;9\n2;2.500;7\n3;4.250;8"), {"This table": "channels"})
    fill(app, {"The decimal mark": "."})
    assert "counts up from 1" in app.warning[0].value and control(app, "Channels").value is None
    fill(app, {"Channels": "unlabelled"} | MATRIX)
    assert app.session_state["tab"].work["imported_problem"].channels[:, 0, 0].tolist() == [1.5, 2.5, 4.25]


def test_a_list_of_sites_shows_its_spacing_and_what_was_left_out():
    app = empty_page()
    for name in ("two_zones", "nmea", "letter_inside", "weight_column", "one_bad_row"):
        assert "The stations are 723 to 928 m apart" in text(upload(app, f"sites_{name}.csv"))
    assert "Left out 1 of 4 rows: row 5" in text(app)
    assert "The stations are 168 to 543 m apart" in text(upload(app, "sites_feet.geojson"))
    fill(upload(app, "sites_national.csv"), {"Centre x": 52.1, "Centre y": 18.0})
    assert "looks like latitude and longitude" in app.error[0].value


def test_a_table_with_no_header_can_be_sites_and_each_upload_can_be_removed():
    answers = {
        "This table": "places",
        "Positions are in": "degrees",
        "Longitude or x": "2",
        "Latitude or y": "1",
    }
    app = page_with("bare.csv", b"52.0983,17.9937\n52.1048,18.001\n", answers)
    assert "The stations are 879 m apart" in text(app)
    assert "One file gives metres" in text(upload(app, "users.csv", b"x_m,y_m\n10,20\n", to="Users"))
    assert "879 m apart" in text(app.button(key="data_users_remove").click().run())
    app.button(key="data_network_remove").click().run()
    assert "What you can drop here" in text(app) and not app.session_state["tab"].work
    assert headline(settled(app)).startswith("### Optimal")


def test_each_limit_shows_where_it_came_from_and_what_is_typed_overrides_the_file():
    app = page_with("own_limits.npz", answers=AXES | {"Power (W)": "2"})

    def shown(label):
        return re.search(rf"gray\[{label}\]\] :\w+-badge\[(\w+)\]\s+:small\[(.*?)\]", text(app)).groups()

    assert [shown(label) for label in ("Power", "Noise", "Backhaul")] == [
        *(("yours", "2 W (33.01 dBm)"), ("default", "1 W (30 dBm)"), ("file", "3, 4 nats/s/Hz"))
    ]
    fill(app, {"Backhaul (": "Unlimited", "SINR floor": "none 3 none"})
    assert shown("Backhaul") == ("yours", "unlimited") and "none, 3, none dB" in shown("SINR floor")[1]
    fill(fill(app, {"Use the limits": False, "Backhaul is in": "bits"}), {"Backhaul (": "-1"})
    assert app.error[0].value.replace("\\", "") == "Backhaul must be zero or more."


def test_hardware_can_be_typed_and_only_methods_that_honour_it_are_offered(monkeypatch):
    monkeypatch.setitem(METHODS, "mrt", replace(METHODS["mrt"], supports=()))
    hardware = {
        "Backhaul carries": "compression",
        "Total power": "1.5",
        "Channel error": "0.01",
        "Links per": "1",
    }
    app = page_with(
        "base.npy", answers=AXES | LIMITS | {"Backhaul (": "6", "Power per antenna": "0.4"} | hardware
    )
    problem = Problem(
        np.load(SAMPLES / "arrays" / "base.npy"), 1, 0.1, 6,
        transport="compression", total_power=1.5, antenna_power=0.4, channel_error=0.01, max_links=1,
    )  # fmt: skip
    assert app.session_state["tab"].work["imported_problem"] == problem
    offered = control(app, "Compare with").options
    assert "MRT" not in offered and offered == [
        METHODS[n].label for n in methods_for(problem) if not METHODS[n].exact
    ]


def test_a_default_of_three_stations_never_ends_on_infeasible():
    # Only all six together can bring the user to its floor.
    scenario = Scenario.paper(stations=6, users=1, backhaul_mnats=np.inf)
    three, six = (solve(replace(scenario, candidates=count).problem()).design.sinr[0] for count in (3, 6))
    scenario = replace(scenario, min_sinr_db=5 * np.log10(three * six))
    app = page_with("scenario.json", scenario_bytes(scenario))
    assert solved(app).startswith("### Optimal sum rate") and "all stations were tried" in text(app)
    assert "Infeasible over each user's 3 strongest" in solved(
        fill(app, {"Stations that may": "3 strongest"})
    )


@pytest.mark.slow
def test_the_cure_for_infeasible_channels_is_a_button_with_an_undo():
    app = page_with("dead.npy", answers=AXES | LIMITS | {"SINR floor": "0"})
    assert solved(app).startswith("### Infeasible")
    assert headline(settled(press(app, "Apply"))).startswith("### Optimal") and "badge[advice]" in text(app)
    assert solved(press(app, "Undo")).startswith("### Infeasible")


def test_a_reopened_run_or_export_names_its_scope():
    whole = random_problem(0, stations=3)
    problem = replace(whole, allowed_links=strongest_links(whole, 2))
    run = SavedRun(problem, [solve(problem, certificate=True)])
    app = settled(page_with("run.json", run_bytes(run)))
    assert app.success and "over each user's 2 strongest stations" in headline(app).replace("\\", "")
    assert "over each user's 2 strongest stations" in solved(upload(app, "run.mat", mat_bytes(run)))


def test_a_bound_with_no_certificate_is_not_shown_as_checked():
    problem = Scenario.paper(stations=5, users=10).problem()
    result = stopped_after(problem, 1, gap=1e-6)
    assert not result.proved and np.isfinite(result.bound)
    app = settled(page_with("run.json", run_bytes(SavedRun(problem, [result]))))
    assert not app.success and "which was not checked" in app.warning[0].value
    assert "can beat" not in text(app) and headline(app).startswith("### Best sum rate found")


def test_the_check_of_a_run_shows_its_progress_and_can_be_stopped(monkeypatch):
    check, halfway = answer.check_run, threading.Event()

    def slow(run, cancel, progress):
        progress(0.5)
        halfway.set()
        cancel.wait()
        return check(run, cancel, progress)

    monkeypatch.setattr(answer, "check_run", slow)
    problem = random_problem(0)
    app = page_with("run.json", run_bytes(SavedRun(problem, [solve(problem, certificate=True)])))
    assert halfway.wait(60) and app.run().get("progress")[0].proto.value == 50
    settled(press(app, "Stop"))
    assert "check was stopped" in text(app) and not app.success and not app.error
    monkeypatch.undo()
    assert settled(press(app, "Check again")).success


@pytest.mark.slow
def test_a_data_set_with_a_bad_first_draw_is_scored_at_one_typed_threshold_and_opens_any_method():
    problems = [random_problem(seed, backhaul=None, min_sinr=0) for seed in range(3)]
    gains = np.array([each.channels for each in problems])
    beams = 0.3 * np.ones_like(gains)
    beams[1, 0, 0], beams[2, 0, 0], gains[0] = 1e-5, 1e-2, np.nan
    content = npz(H=gains, W=beams, power=1, noise=1, allowed_links=[[0, 1], [1, 1]])
    axes = numbered_axes("draw,station,user,antenna")
    app = page_with("set.npz", content, axes)
    assert "Draw 1 is shown in place of draw 0" in text(app)
    press(app, "They are in the same file")
    for label, name in axes.items():
        [each for each in app.selectbox if each.label.startswith(label)][-1].set_value(name).run()
    assert "breaks 1 constraint" in solved(app)
    for decibels, valid in ((-50, 1), (-30, 2)):
        fill(app, {"Switch off faint": True, "Faint is below": decibels})
        assert f"in {valid} of " in text(settled(press(app, "Compare all draws")))
    assert "Your design reaches" in headline(app)
    app.session_state["data_solve_next"] = "rzf"
    assert "RZF reaches" in headline(settled(app.run()))
    assert "Your design reaches" in headline(settled(press(app, "Back to your design")))
