import csv
import errno
import math
import re
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Consumption, Scenario
from comp_core.sweeps import journal as journal_module
from comp_core.sweeps.formats import SweepTable
from comp_core.sweeps.journal import open_journal
from comp_core.sweeps.runner import complete
from tests.sweep_rows import every_outcome, made_up, small_sweep

SWEEP = small_sweep()
ROWS = [replace(row, message='Said "ℓ1", twice') for row in every_outcome()]
CONTENT = SweepTable(SWEEP).content(ROWS)
LINES = CONTENT.splitlines(keepends=True)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "sweep.csv").write_bytes(CONTENT)
    return tmp_path / "sweep.csv"


def resume(path, sweep=SWEEP):
    """Returns how many rows were there already."""
    with open_journal(path, SweepTable(sweep)) as journal:
        found, known = len(journal.rows), {row.solve: row for row in ROWS}
        for case in journal.missing():
            journal.append([known[case]])
    return found


def test_a_file_cut_anywhere_resumes_to_the_same_bytes(path):
    ends = [len(b"".join(LINES[:count])) for count in range(1, len(LINES) + 1)]
    inside_a_letter = CONTENT.index("ℓ".encode()) + 1
    for cut in {0, 3, inside_a_letter, *range(0, len(CONTENT), 211), *ends, *(end - 1 for end in ends)}:
        path.write_bytes(CONTENT[:cut])
        assert resume(path) == max(CONTENT[:cut].count(b"\n") - 1, 0)
        assert path.read_bytes() == CONTENT


def test_a_deleted_line_is_solved_again(path):
    path.write_bytes(b"".join(LINES[:3] + LINES[4:]))
    assert resume(path) == len(ROWS) - 1
    assert sorted(path.read_bytes().splitlines(keepends=True)) == sorted(LINES)


def test_an_editors_byte_order_mark_and_line_ends_do_no_harm(path):
    path.write_bytes(b"\xef\xbb\xbf" + CONTENT.replace(b"\n", b"\r\n") + b"\r\n")
    assert resume(path) == len(ROWS)


@given(rate=st.floats(0, 1e6), message=st.text('a ,"\n\rℓ'), value=st.floats(0, 1e9) | st.just(math.inf))
def test_a_row_is_one_line_and_reads_back_exactly(rate, message, value):
    sweep, row = small_sweep(values=(value,)), made_up(1, "optimal", rate, value=value, message=message)
    lines = SweepTable(sweep).content([row]).splitlines()
    assert SweepTable(sweep).decode(lines) == {1: replace(row, message=" ".join(message.split()))}


def test_plain_readers_need_no_options(path):
    frame = pd.read_csv(path)
    assert frame["lower_bound"].tolist() == [row.lower_bound for row in ROWS]
    assert frame["upper_bound"].tolist() == [row.upper_bound for row in ROWS]
    assert frame["sum_rate_mnats"].count() == sum(math.isfinite(row.lower_bound) for row in ROWS)
    with path.open(encoding="utf-8") as stream:
        assert [(int(line["draw"]), line["method"], line["status"]) for line in csv.DictReader(stream)] == [
            (row.draw, row.method, row.status.replace("error", "unknown")) for row in ROWS
        ]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"values": (100, 200)}, "values 100, not 100/200"),
        ({"methods": ("optimal",)}, "methods optimal/sparse_wmmse, not optimal"),
        ({"draws": 7}, "draws 6, not 7"),
        ({"gap": 0.01}, "gap 0.001, not 0.01"),
        ({"time_limit": 5}, "time_limit 60, not 5"),
        ({"random_users": False}, "random_users yes, not no"),
        ({"parameter": "power_dbm"}, "parameter backhaul_mnats, not power_dbm"),
        ({"network": replace(SWEEP.network, seed=1)}, "seed 0, not 1"),
        ({"network": replace(SWEEP.network, power_dbm=30)}, "power_dbm 46, not 30"),
        ({"network": replace(SWEEP.network, objective="max_min")}, "objective sum_rate, not max_min"),
        (
            {"network": replace(SWEEP.network, consumption=Consumption(0.5))},
            "consumption none, not 0.5/0/0/0",
        ),
        ({"network": replace(SWEEP.network, max_links=1)}, "max_links auto, not 1"),
        ({"network": SWEEP.network.edit("BS1", x_m=0)}, "stations or users differ"),
    ],
)
def test_other_settings_are_refused_by_name(path, changes, cause):
    path.write_bytes(CONTENT[:-9])
    with pytest.raises(ValueError, match=f"other settings.*{cause}"):
        resume(path, small_sweep(**changes))
    assert path.read_bytes() == CONTENT[:-9]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"my notes", "not a sweep file"),
        (b"draw,method\n0,optimal\n", "not a sweep file"),
        (b"draw,method", "not a sweep file"),
        (bytes(range(256)), "not a sweep file"),
        (CONTENT.replace(b",3,parameter=", b",4,parameter="), "version 4, from a newer"),
        (b"draw,novelty,format_version\n0,1,4\n", "version 4, from a newer"),
        (CONTENT + LINES[1], "Line 14 repeats"),
        (b"".join([*LINES[:2], LINES[2][:30], b"\n", *LINES[3:]]), "Line 3 is damaged"),
        (CONTENT.replace(b",10.0,10.0,", b",ten,10.0,"), "Line 2 is damaged"),
        (CONTENT.replace(b"\n5,", b"\n55,"), "Line 12 is damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_foreign_or_damaged_file_is_left_as_it_is(path, content, cause):
    path.write_bytes(content)
    with pytest.raises(ValueError, match=re.escape(cause)):
        resume(path)
    assert path.read_bytes() == content


def test_two_sweeps_cannot_share_a_file_even_on_windows(path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with open_journal(path, SweepTable(SWEEP)), pytest.raises(ValueError, match="Another sweep"):
        resume(path)
    assert resume(path) == len(ROWS)


def test_a_file_system_without_locks_still_works(path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(journal_module, "lock_descriptor", refuse)
    assert resume(path) == len(ROWS)


def sampled(**settings):
    network = Scenario.paper(3, stations=2, users=2, antennas=2, **settings)
    return small_sweep(network=network, values=(1, 100, math.inf), methods=("optimal", "nearest"), draws=2)


@pytest.mark.parametrize(
    ("name", "sweep"), [("sweep-v1.csv", sampled()), ("sweep-v2.csv", sampled()), ("sweep-v3.csv", sampled())]
)
def test_the_sample_of_each_version_resumes_in_that_version_with_the_same_draws(path, name, sweep):
    sample = Path(__file__).with_name(name)
    start = sample.read_bytes()[: len(sample.read_bytes()) // 2]
    path.write_bytes(start)
    with open_journal(path, SweepTable(sweep)) as journal:
        assert 0 < len(journal.rows) < sweep.size
        complete(journal, 1, None, here=True, progress=False)
    assert path.read_bytes().startswith(start[: start.rindex(b"\n")])
    resumed, whole = (
        pd.read_csv(file).drop(
            columns=["seconds", "iterations", "message", "rates", "made_by"], errors="ignore"
        )
        for file in (path, sample)
    )
    pd.testing.assert_frame_equal(resumed, whole, rtol=2e-3)


def test_a_version_1_file_is_of_the_sum_rate(path):
    path.write_bytes(Path(__file__).with_name("sweep-v1.csv").read_bytes())
    with pytest.raises(ValueError, match="objective sum_rate, not max_min"):
        resume(path, sampled(objective="max_min"))


def test_an_old_file_is_of_the_papers_hardware_and_has_no_rates(path):
    path.write_bytes(Path(__file__).with_name("sweep-v2.csv").read_bytes())
    with pytest.raises(ValueError, match="max_links auto, not 1"):
        resume(path, sampled(max_links=1))
    with (
        pytest.raises(ValueError, match="no users' rates"),
        open_journal(path, SweepTable(sampled()), rates=True),
    ):
        pass
