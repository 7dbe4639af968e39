"""The lessons. tests/studies/test_lessons.py proves that each still shows what its title says."""

import math
from dataclasses import replace

import numpy as np

from comp_core.model.result import Result, shares
from comp_core.model.units import to_db
from comp_core.network.scenario import Scenario, Station, User
from comp_core.presentation.numbers import share_text
from comp_core.presentation.view import NetworkView
from comp_core.studies.lessons.goals import GOAL_LESSONS
from comp_core.studies.lessons.parts import Bench, Knob, Lesson, design_of, triangle

BACKHAUL = Knob("Backhaul per station", "backhaul_mnats", (20, 40, 60, 80, 100, 150, 200, 300, 400, 800))


def _share(part: Result, whole: Result) -> str:
    return share_text(shares(part.value, whole)[0])


def _count_links(view: NetworkView, scenario: Scenario, best: Result) -> str:
    design = design_of(best)
    shared = np.count_nonzero(design.links.sum(axis=0) > 1)
    return (
        f"Users with more than one station: {shared} of {len(view.users)}. "
        f"Backhaul in use: {design.loads.sum() / scenario.problem().backhaul.sum():.0%}."
    )


def _follow_last_user(view: NetworkView, scenario: Scenario, best: Result) -> str:
    design = design_of(best)
    return (
        f"{view.users[-1]} gets {view.rate(design.rates[-1])} from {design.links[:, -1].sum()} of the "
        f"{len(view.stations)} stations, at an SINR of {to_db(design.sinr[-1]):.1f} dB."
    )


def _count_handovers(view: NetworkView, scenario: Scenario, best: Result) -> str:
    design = design_of(best)
    return (
        f"Users that BS1 does not serve at all: {np.count_nonzero(~design.links[0])} of {len(view.users)}. "
        f"BS2 carries {view.rate(design.loads[1])}."
    )


def _doubling_scarce_backhaul(bench: Bench) -> str:
    before, after = bench.before_and_after()
    return (
        f"No. It goes from {bench.view.rate(before.value)} to {bench.view.rate(after.value)}, "
        f"{after.value / before.value:.2f} times as much. Interference now limits single links, "
        "and a second link, which can cancel it, charges the same data to two backhauls."
    )


def _doubling_plentiful_backhaul(bench: Bench) -> str:
    before, after = bench.before_and_after()
    return (
        f"Nothing: {bench.view.rate(before.value)} before and {bench.view.rate(after.value)} "
        "after, which is the same within the gap. Every station already carries every user's data, so "
        "only more power or more antennas can help."
    )


def _walking_in_from_the_edge(bench: Bench) -> str:
    (before, after), (alone_before, alone_after) = bench.before_and_after(), bench.before_and_after("nearest")
    return (
        f"No. With one station per user the network reaches {_share(alone_before, before)} of the optimum "
        f"while Edge is in the middle, and {_share(alone_after, after)} once it has moved. "
        "Cooperation pays where several stations are about equally loud."
    )


def _relieving_the_nearest_station(bench: Bench) -> str:
    (before, after), (alone_before, alone_after) = bench.before_and_after(), bench.before_and_after("nearest")
    return (
        "No. BS1 now has room for everyone, and BS2 only helps. The nearest-station rule rises from "
        f"{_share(alone_before, before)} of the optimum to {_share(alone_after, after)}. It picks the best "
        "link for the radio, but cannot see that a backhaul is full."
    )


def _blaming_the_baselines_links(bench: Bench) -> str:
    best, baseline = bench.solve(bench.lesson.scenario), bench.solve(bench.lesson.scenario, "sparse_wmmse")
    repaired = bench.solve_for_links(design_of(baseline).links)
    free, free_baseline = (
        bench.solve(bench.lesson.trial_scenario, each) for each in ("optimal", "sparse_wmmse")
    )
    idle = bench.lesson.scenario.problem().backhaul.sum() - baseline.value
    return (
        f"The links. The baseline reaches {_share(baseline, best)} of the optimum, and the best possible "
        f"beams on its links reach {_share(repaired, best)}: {bench.view.rate(idle)} of backhaul stands "
        "idle or carries data twice. With ample backhaul no link need be dropped, and the baseline "
        f"reaches {_share(free_baseline, free)}."
    )


def _lowering_the_floor(bench: Bench) -> str:
    scenario = bench.lesson.scenario
    ceiling = to_db(np.sqrt(scenario.problem().link_snr[:, -1]).sum() ** 2)
    lowered, free = (
        bench.solve(bench.lesson.trial_scenario),
        bench.solve(replace(scenario, min_sinr_db=-math.inf)),
    )
    return (
        f"More backhaul cannot help: with all the power of every station, Far would reach {ceiling:.1f} dB. "
        f"The lower floor can be met, at {bench.view.rate(lowered.value)}. That is "
        f"{_share(lowered, free)} of the optimum with no floor: the others pay for Far."
    )


_FOUR_USERS = triangle(
    {"U1": (-250, -100), "U2": (280, -150), "U3": (60, 280), "U4": (-20, -330)},
    antennas=2,
    shadowing_db=0,
    seed=2,
)

_IN_ORDER = (
    Lesson(
        slug="scarce-backhaul",
        title="Scarce backhaul forces single links",
        story="A station can only send what its backhaul brings it. Serving a user from two stations "
        "spends the backhaul of both on the same data. When backhaul is what runs out, that is pure waste: "
        "the optimum fills every station with different users, and full cooperation does badly.",
        scenario=replace(_FOUR_USERS, backhaul_mnats=40),
        comparison="full_cooperation",
        knob=BACKHAUL,
        trial=80,
        question="Double the backhaul, to {trial}. Does the sum rate double?",
        observe=_count_links,
        answer=_doubling_scarce_backhaul,
    ),
    Lesson(
        slug="plentiful-backhaul",
        title="Plentiful backhaul buys cooperation",
        story="The same network, with ten times the backhaul. Two antennas cannot steer nulls at three "
        "other users, so stations that work alone drown each other. Stations that share the data act as one "
        "array of six antennas, which can.",
        scenario=replace(_FOUR_USERS, backhaul_mnats=400),
        comparison="nearest",
        knob=BACKHAUL,
        trial=800,
        question="Double the backhaul again, to {trial}. What does that buy?",
        observe=_count_links,
        answer=_doubling_plentiful_backhaul,
    ),
    Lesson(
        slug="cell-edge",
        title="The cell-edge user",
        story="Three users stand near their stations, and Edge is equally far from all. Signals that arrive "
        "in phase add in amplitude, so three stations deliver nine times the power of one. Edge's low rate "
        "also costs little backhaul. So the optimum cooperates for Edge, and for nobody else.",
        scenario=triangle(
            {"U1": (-560, -130), "U2": (560, -130), "U3": (160, 620), "Edge": (0, 0)},
            power_dbm=20,
            backhaul_mnats=110,
            min_sinr_db=10,
            k_factor=math.inf,
        ),
        comparison="nearest",
        knob=Knob("Edge's distance from the middle", "y_m", tuple(range(0, 451, 50)), user="Edge"),
        trial=400,
        question="Walk Edge {trial} towards BS3. Does cooperation still pay?",
        observe=_follow_last_user,
        answer=_walking_in_from_the_edge,
    ),
    Lesson(
        slug="nearest-is-wrong",
        title="The nearest station is the wrong one",
        story="Every user is nearer to BS1, and hears it best. If they all join it they share one backhaul, "
        "while BS2 stands idle. The optimum hands a user to the far station: a weak link with room is worth "
        "more than a strong one with none.",
        scenario=Scenario(
            (Station("BS1", -500, 0), Station("BS2", 500, 0)),
            (User("U1", -650, 220), User("U2", -420, -260), User("U3", -230, 170), User("U4", -130, -110)),
            backhaul_mnats=100,
            k_factor=math.inf,
        ),
        comparison="nearest",
        knob=BACKHAUL,
        trial=400,
        question="Raise the backhaul to {trial}. Does the optimum still take a user away from BS1?",
        observe=_count_handovers,
        answer=_relieving_the_nearest_station,
    ),
    Lesson(
        slug="baseline-goes-wrong",
        title="Where the baseline goes wrong",
        story="The Dai-Yu baseline starts with every link on, and fades out the weak ones. A link that has "
        "faded never returns, so an early mistake is final. This draw of the paper's network was chosen "
        "because it goes badly; the Paper page shows what is typical.",
        scenario=Scenario.paper(seed=1, backhaul_mnats=100),
        comparison="sparse_wmmse",
        knob=replace(BACKHAUL, values=(60, 100, 150, 200, 300, 400, 800)),
        trial=800,
        question="Are its beams at fault, or its links? For a hint, raise the backhaul to {trial}.",
        observe=_count_links,
        answer=_blaming_the_baselines_links,
    ),
    Lesson(
        slug="impossible-floor",
        title="A floor that cannot be met",
        story="Every user is promised the same SINR, but Far is a long way out. A heuristic could only say "
        "that it found nothing. The search proves that there is nothing to find.",
        scenario=triangle(
            {"U1": (-300, -100), "U2": (330, -150), "U3": (100, 330), "Far": (1300, 900)},
            power_dbm=30,
            min_sinr_db=18,
            k_factor=math.inf,
        ),
        comparison="full_cooperation",
        knob=Knob("SINR floor", "min_sinr_db", tuple(range(0, 21, 2))),
        trial=12,
        question="Would more backhaul help? And what does it cost to meet a floor of {trial}?",
        observe=_follow_last_user,
        answer=_lowering_the_floor,
    ),
)
LESSONS = {lesson.slug: lesson for lesson in (*_IN_ORDER, *GOAL_LESSONS)}
