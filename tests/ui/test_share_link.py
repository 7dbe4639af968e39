import base64
import json
import math
import random
import tracemalloc
import zlib
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from comp_core import Consumption, Scenario, Station, User, share_link
from comp_core.files.saved.link_format import MAX_CODE_LENGTH
from comp_core.files.saved.scenario_format import scenario_to_dict
from comp_core.model.objectives import OBJECTIVES
from comp_core.network.settings import MAX_CANDIDATES
from comp_core.ui.pages.explore.share import qr_code
from comp_core.ui.session.settings import Settings
from comp_core.ui.session.share_link import decode_link, encode_link
from tests.files.hardware import HARDWARE

VERSION_1_SAMPLE = (
    "1.eNpdkWFugzAMhe_i39BBRduJO-wEWxW5YIpV4qAkjHYVd5_Dumrav8j2-_Lsd4fQkKBnB_UdOuctRqihcXbM6ToOzpPPnyMZfJ"
    "IP7ATqMoPRzeRNe7JQV_tNkcEJm0uP02CsYAxQb4silS2LCSxpVNE5S6cglEgiqFNVEko7cxt7Y_svZa8ycRwo4c2o36R6Xh6q1A"
    "k9tm5mOa_E11S6mA6b6DzUq7ZRILcYSfkyDYNqiFqoD_qIGHUDbbzfQdCSenrDENXT1diH_vZ8_d9pt1YvdFPjyzGDKehF_rI-pq"
    "JodgF_eeW22OwexLxa1TPxudczb5-ocjkuyWOMulVIUUzCKYi3E8eXoKwzjqsjvXtkS2Zgmwb2Pxem2DtdD9yoTRx0PiWomYWUFX"
    "Rpv2X5BjW_nKw"
)
VERSION_2_SAMPLE = (
    "2.eNp9j9FOwzAMRf_Fz2G4U4tQ_4Ev6KoqjdzNbHWrxmFCVf6dJIA08cBjHN97jncYrbtebLgNs1j10ALLBAaW8Z2c8gelycwyrMu"
    "dtjR3i_gwr8qLQLsDTRM7JnGf0OKhNmB_Qq_1AQ34G9EKbfOSHyttw2aV8mYT06faXJOYXYcGzQ5i58x7s14T6kqpNFeKkohNe8d_-"
    "VWG_PIrfODjXzzG2JuuwW9sAWHsewPB01aEqmOSNE_1g9YpILrG26R2Jz5ftAiVcFXCnlRZzj6LBWHNp4yszx5i_AJUjXHy"
)
VERSION_2_OF_DEFAULTS = "2.eNqrViouSSzJzM8rVrKKjjbQMYiN1VEqLU4tAvMNDQx0TIFCtQAEQgxW"
VERSION_2_OF_ALL_CANDIDATES = (
    "2.eNpVzbEOAiEQBNB_oV4Ie8Ah_grZYiNbXLMmgpXx3yXkorF8M5PMy7AOUeVurgjmxtqOxkMmwwami7RV9MHjuOuMa70EF8BijC4"
    "QVPT_Tot5Q5enbMTd5R_L4nd81hY9eheJwDy7PNZLyTukkojeH4jcKrE"
)
VERSION_3_SAMPLE = (
    "3.eNpVjMEKwjAQRP9lzxtIa2Igv1JCWGvAYrspuxEF8d-NevI0vHnDPGG-EHNZcxGpks8niGa0CE2Ida_SIMJct12K6lIZuqmN1r"
    "zXe_nMN4guIBC3wkx_9Yiw0SOvC18V4oCgjVr_6DBNxluLNuH0y4Rw0yJf5dwBnQ_dGX9EM4YhpdcbYj02yQ"
)
PAPER = scenario_to_dict(Scenario.paper())


def link_holding(content, version=1):
    raw = content if isinstance(content, bytes) else json.dumps(content).encode()
    return f"{version}." + base64.urlsafe_b64encode(zlib.compress(raw, 9)).decode()


def test_a_version_1_link_still_opens():
    scenario, settings = decode_link(VERSION_1_SAMPLE)
    assert scenario == Scenario(
        (Station("Mast", 0, 0, backhaul_mnats=50, key=4),),
        (User("Åsa", 120.5, -40, weight=2, key=1),),
        min_sinr_db=-math.inf,
        seed=7,
    )
    assert settings == Settings(unit="Mbit/s", gap=0.01, comparison="fast")


def test_a_version_2_link_opens_with_the_defaults_that_it_was_made_with():
    scenario, settings = decode_link(VERSION_2_SAMPLE)
    assert scenario == Scenario(
        (
            Station("Mast", 0, 0, antennas=2, key=4, consumption=Consumption(active=10)),
            Station("BS2", 500, 0),
        ),
        (User("Åsa", 120.5, -40, weight=2, key=1),),
        backhaul_mnats=math.inf,
        objective="min_power",
        consumption=Consumption(0.4, 84, 56, 0.5),
    )
    assert settings.unit == "Mbit/s"
    nodes = (Station("BS1", 0, 0, key=0),), (User("U1", 100, 50, weight=1, key=0),)
    assert decode_link(VERSION_2_OF_DEFAULTS) == (
        Scenario(*nodes, 46, 200, 0, 4, 10, -174, 8, 0, None, 0, "sum_rate", None),
        Settings("Mnats/s", 1e-3, 60, "optimal", "sparse_wmmse"),
    )


def test_32_candidates_meant_all_of_them_until_version_3():
    assert decode_link(VERSION_2_OF_ALL_CANDIDATES)[0].candidates == MAX_CANDIDATES
    assert decode_link("3" + VERSION_2_OF_ALL_CANDIDATES[1:])[0].candidates == 32


def test_a_version_3_link_opens_with_its_hardware_and_one_without_has_the_papers():
    assert decode_link(VERSION_3_SAMPLE) == (Scenario.paper(stations=2, users=2, **HARDWARE), Settings())
    plain = decode_link("3" + VERSION_2_OF_DEFAULTS[1:])
    assert plain == decode_link(VERSION_2_OF_DEFAULTS) and not plain[0].problem().extras


@pytest.mark.parametrize(
    ("base", "start"),
    [
        ("https://example.org", "https://example.org/?s="),
        (
            "https://example.org/comp/what_if?s=old&embed=true",
            "https://example.org/comp/what_if?embed=true&s=",
        ),
    ],
)
def test_the_library_makes_a_link_that_the_dashboard_reads(base, start):
    scenario = Scenario.paper(stations=100, users=12, **HARDWARE)
    link = share_link(scenario, base)
    assert link.startswith(start) and decode_link(link.removeprefix(start)) == (scenario, Settings())
    with pytest.raises(ValueError, match="base_url must be"):
        share_link(scenario, "example.org")
    with pytest.raises(TypeError, match="cannot hold channels"):
        share_link(Scenario.paper().problem(), base)


def test_the_default_link_is_short_and_only_a_very_long_one_has_no_qr_code():
    assert len(encode_link(Scenario.paper(), Settings())) < 160
    largest = encode_link(Scenario.paper(stations=32, users=64), Settings())
    assert qr_code(f"https://example.org/?s={largest}").startswith("data:image/png")
    assert qr_code("x" * 3000) is None


@given(st.sampled_from(list(OBJECTIVES)), st.none() | st.integers(1, 8), st.floats(0, 1e6), st.booleans())
def test_a_link_carries_the_goal_and_each_nodes_own_settings(objective, antennas, number, shared):
    watts = Consumption(0.5, number, number / 2, 0.1)
    scenario = Scenario.paper(objective=objective, consumption=watts if shared else None, candidates=antennas)
    scenario = scenario.edit("BS2", antennas=antennas, consumption=watts).edit("U3", weight=number)
    for each in (scenario, scenario.remove("BS1"), replace(scenario, users=scenario.users[::-1]), Scenario()):
        assert decode_link(encode_link(each, Settings())) == (each, Settings())


@given(st.integers(0, 99), st.floats(-1e8, 1e8), st.text(min_size=1, max_size=30), st.floats(1e-6, 0.5))
def test_a_link_gives_back_the_same_network_and_problem(seed, x_m, name, gap):
    scenario = Scenario.paper(seed, backhaul_mnats=math.inf).remove("U2").edit("U1", x_m=x_m, name=f"x{name}")
    code = encode_link(scenario, Settings(gap=gap))
    assert decode_link(code) == (scenario, Settings(gap=gap))
    assert decode_link(code)[0].problem() == scenario.problem()


def test_the_largest_network_fits_unless_its_names_are_extreme():
    scenario = Scenario.paper(stations=128, users=64)
    assert decode_link(encode_link(scenario, Settings()))[0] == scenario
    letters = random.Random(0)
    for user in scenario.users:
        scenario = scenario.edit(
            user.name, name="".join(map(chr, letters.sample(range(0x4E00, 0x9FFF), 120)))
        )
    with pytest.raises(ValueError, match="too large for a link"):
        encode_link(scenario, Settings())


@given(st.integers(0, len(VERSION_1_SAMPLE) - 3))
def test_a_link_that_is_cut_short_or_altered_is_refused(place):
    with pytest.raises(ValueError, match="damaged"):
        decode_link(VERSION_1_SAMPLE[:place])
    with pytest.raises(ValueError, match="damaged"):
        decode_link(VERSION_1_SAMPLE[:place] + VERSION_1_SAMPLE[place + 1 :])


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("4" + VERSION_1_SAMPLE[1:], "newer CoMP Explorer"),
        ("2" + VERSION_1_SAMPLE[1:], "lists of stations and users"),
        (VERSION_2_SAMPLE[:-9], "damaged"),
        (link_holding({"stations": [], "users": [], "settings": 1}, 2), "must be an object"),
        (link_holding({"stations": [[0]], "users": []}, 2), "Entry 1 of its stations"),
        (link_holding({"stations": [], "users": [[0, "far"]]}, 2), "y_m must be a number"),
        (link_holding({"stations": [], "users": [], "objective": "luck"}, 2), "objective must be one of"),
        (link_holding({"stations": [], "users": [], "powr": 1}, 2), "unknown field"),
        ("1." + "A" * MAX_CODE_LENGTH, "too long"),
        ("1.é", "damaged"),
        (link_holding(b"\xff\xfe{"), "damaged"),
        (link_holding(b"[" * 100_000), "damaged"),
        (link_holding([]), "must be an object"),
        (link_holding({"scenario": PAPER | {"version": 4}, "settings": {}}), "newer"),
        (link_holding({"scenario": PAPER | {"antennas": 10**6}, "settings": {}}), "antennas"),
        (link_holding({"scenario": PAPER | {"users": PAPER["users"] * 20}, "settings": {}}), "limit is 64"),
        (link_holding({"scenario": PAPER, "settings": {"method": "fast"}}), "method must be one of"),
        (link_holding({"scenario": PAPER, "settings": {"unit": []}}), "unit must be one of"),
        (link_holding({"scenario": PAPER, "settings": {"time_limit": 1e9}}), "time_limit"),
        (link_holding({"scenario": PAPER, "settings": {"gap": math.nan}}), "gap"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_link_names_its_fault(code, words):
    with pytest.raises(ValueError, match=words):
        decode_link(code)


def test_an_oversized_link_is_refused_without_being_expanded():
    code = link_holding(b" " * 10_000_000)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="expands past"):
            decode_link(code)
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()
