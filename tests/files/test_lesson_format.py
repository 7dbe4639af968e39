import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Consumption, Scenario, solve
from comp_core.cli.main import main
from comp_core.files.lessons.catalogue import FOLDER_VARIABLE, catalogue
from comp_core.files.lessons.lesson_format import lesson_from_bytes
from comp_core.files.lessons.starter import starter_bytes
from comp_core.presentation.view import NetworkView
from comp_core.studies.lessons.telling import answer, question
from tests.ui.driving import opened, settled

SAMPLE = (Path(__file__).parent / "samples" / "lesson-v1.toml").read_text(encoding="utf-8")


def read(text):
    return lesson_from_bytes("mine", text.encode())


def test_a_version_1_lesson_opens_and_its_blanks_hold_the_solves():
    lesson = read(SAMPLE)
    assert (lesson.slider.values, lesson.slider.start, lesson.chart) == ((1, 2, 3, 4), 1, "rates")
    assert question(lesson, "Mnats/s").startswith("Go to 4 antennas.")
    problem, view = lesson.trial_scenario.problem(), NetworkView.of_scenario(lesson.scenario, "Mbit/s")
    before, after, best = (
        solve(lesson.scenario.problem(), "nearest"),
        solve(problem, "nearest"),
        solve(problem),
    )
    assert " ".join(answer(lesson, "Mbit/s").split()) == (
        f"From {view.rate(before.value)} to {view.rate(after.value)}, "
        f"which is {after.value / before.value:.2f} times as much, "
        f"and {after.value / best.value:.1%} of the optimum. "
        f"Ada then gets {view.rate(best.design.rates[0])}."
    )


def test_the_manuals_example_works():
    manual = (Path(__file__).parents[2] / "docs" / "lessons.md").read_text(encoding="utf-8")
    lesson = read(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1])
    assert re.search(r"rises from [\d.]+ Mnats/s to .* [\d.]+% after", answer(lesson, "Mnats/s"), re.DOTALL)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_lesson_saved_by_notepad_is_the_same(encoding):
    lesson = lesson_from_bytes("mine", SAMPLE.replace("\n", "\r\n").encode(encoding))
    assert (lesson.title, lesson.text) == (read(SAMPLE).title, read(SAMPLE).text)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("version = 1", "version = 2", "newer"),
        ("title =", "titel =", 'no "title"'),
        ('title = "More antennas in Töölö"', "title = 3", "title must be some text"),
        ('chart = "rates"', "chart = rates", "line 16"),
        ('chart = "rates"', 'chart = ["pie"]', "chart must be one of"),
        ('setting = "antennas"', 'setting = "__class__"', "slider.setting must be one of"),
        ('setting = "antennas"', 'setting = "x_m"\nnode = "Bob"', "slider.node.*Bob"),
        ("[1, 2, 3, 4]", "[1, 2.5]", "slider.values.*2.5"),
        ("[1, 2, 3, 4]", '"1 to 4"', "slider.values.*list"),
        ("trial = 4", "trial = 0", "slider.trial"),
        ('"nearest"', '"os.system"', "designs.other: method must be one of"),
        ('method = "nearest"', "max_links = 1", "designs.other.*label"),
        ('method = "nearest"', 'links_of = "other"', "designs.other: links_of"),
        ("[designs.other]", "[designs.best]", "designs.best"),
        ("stations = 2", "stations = 2\npowr_dbm = 3", "scenario.*powr_dbm"),
        ("stations = 2", "stations = 0", "scenario.*no stations"),
        ("{other.value}", "{mine.value}", "answer.*mine.value"),
        ("{other.value}", "{best.__class__}", "answer.*no known measure"),
        ("{other.value}", "{best.value.real()}", "answer.*not understood"),
        ("rate[Ada]", "rate[Bob]", r"answer.*rate\[Ada\]"),
        ("{best.load[BS1]}", "{other.value}", "observation"),
        ("Go to {trial}", "Go to {best.value}", "question.*belongs in the answer"),
    ],
)
def test_a_fault_names_the_file_and_the_field_and_costs_no_other_lesson(tmp_path, old, new, said):
    assert old in SAMPLE
    (tmp_path / "week 1.toml").write_text(SAMPLE.replace(old, new), encoding="utf-8")
    (tmp_path / "week 2.toml").write_text(SAMPLE, encoding="utf-8")
    lessons, [fault] = catalogue(tmp_path)
    assert re.match(rf"week 1\.toml: .*{said}", fault)
    assert list(lessons) == [*catalogue().lessons, "week 2"]


@given(st.data())
def test_no_value_in_any_field_gives_anything_but_a_lesson_or_a_fault(data):
    lines = SAMPLE.splitlines()
    at = data.draw(
        st.sampled_from([at for at, line in enumerate(lines) if re.match(r'\w+ = (?!"""|\[$)', line)])
    )
    value = data.draw(
        st.sampled_from(["[]", "{}", "true", "nan", "-1", '""', "[[1]]", "1979-05-27", "1e999"])
    )
    lines[at] = f"{lines[at].split(' = ')[0]} = {value}"
    try:
        lesson = read("\n".join(lines))
    except ValueError as error:
        assert str(error)
    else:
        assert lesson.trial_scenario.problem().n_users == 3


def test_lessons_come_in_the_order_of_their_numbers_and_never_replace_a_built_in_one(tmp_path):
    for name in ("10-late", "9-early", "cell-edge"):
        (tmp_path / f"{name}.toml").write_text(SAMPLE, encoding="utf-8")
    lessons, [fault] = catalogue(tmp_path)
    assert list(lessons)[-2:] == ["early", "late"] and "already a lesson called cell-edge" in fault
    assert catalogue().faults == []


@pytest.mark.parametrize(
    "scenario",
    [
        Scenario.paper(users=2, backhaul_mnats=math.inf, min_sinr_db=-math.inf, power_dbm=-50),
        Scenario.paper(users=2, objective="min_power", consumption=Consumption(0.4, 9, 1), max_links=2)
        .edit("BS1", name='Töölö "A" \\ #1', antennas=2)
        .edit("U1", min_sinr_db=-math.inf),
    ],
)
def test_a_starting_file_holds_the_network_whole_and_works_as_it_stands(scenario):
    lesson = lesson_from_bytes("mine", starter_bytes(scenario, "nearest"))
    assert lesson.scenario == scenario and lesson.other.method == "nearest"
    assert lesson.trial_scenario == replace(scenario, power_dbm=lesson.slider.trial) != scenario
    assert "{" not in answer(lesson, "Mnats/s")


def test_the_page_shows_a_lecturers_lesson_with_its_text_as_text(tmp_path, monkeypatch):
    (tmp_path / "mine.toml").write_text(SAMPLE, encoding="utf-8")
    (tmp_path / "broken.toml").write_text("title = 1")
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    app = opened(page="lessons")
    app.query_params["lesson"] = "mine"
    settled(app.run())
    shown = "\n".join(each.value for each in app.markdown)
    assert app.subheader[0].value == "More antennas in Töölö" and "broken" in app.warning[0].value
    assert r"R\_\{k\} is \*\*not\*\* bold\." + "\n\nEach antenna" in shown and "Optimal sum rate" in shown


def test_the_command_does_not_start_on_a_faulty_folder(tmp_path, capsys):
    (tmp_path / "mine.toml").write_text(SAMPLE.replace("trial = 4", "trial = 0"), encoding="utf-8")
    assert main(["dashboard", "--lessons", str(tmp_path)]) != 0
    assert "mine.toml: slider.trial" in capsys.readouterr().err
