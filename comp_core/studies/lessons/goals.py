"""The lessons about goals other than the sum rate."""

import math
from dataclasses import replace

from comp_core.model.result import Result
from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.lessons.parts import Bench, Knob, Lesson, design_of, triangle
from comp_core.studies.power_model import DEFAULT_CONSUMPTION


def _add_up_the_rates(view: NetworkView, scenario: Scenario, best: Result) -> str:
    return f"The sum rate of this design is {view.rate(design_of(best).rates.sum())}."


def _walking_further_out(bench: Bench) -> str:
    (before, after), rate = bench.before_and_after(), bench.view.rate
    greedy, balanced = (
        design_of(bench.solve(replace(bench.lesson.trial_scenario, objective=goal))).rates
        for goal in ("sum_rate", "proportional_fair")
    )
    return (
        f"Everyone. The rate that all can be promised falls from {rate(before.value)} to "
        f"{rate(after.value)}, and the sum rate to {design_of(after).rates.sum() / greedy.sum():.0%} of "
        "the most that the network can carry. The last steps to equality are the dear ones: the goal "
        f"“Fair balance” gives Far {rate(balanced[-1])}, and keeps {balanced.sum() / greedy.sum():.0%}."
    )


def _name_the_sleepers(view: NetworkView, scenario: Scenario, best: Result) -> str:
    design = design_of(best)
    asleep = [name for name, links in zip(view.stations, design.links, strict=True) if not links.any()]
    return f"Asleep: {listed(asleep or ['none'])}. The antennas send {design.powers.sum():.2g} W in all."


def _raising_the_floor(bench: Bench) -> str:
    (before, after), (all_awake, _) = bench.before_and_after(), bench.before_and_after("nearest")
    _, active, sleep, _ = bench.lesson.scenario.problem().consumption_table
    return (
        f"No. Sleep saves {active[0] - sleep[0]:g} W a station, and at the low floor the longer links cost "
        f"far less than that: the optimum draws {before.value / all_awake.value:.0%} of the power with all "
        "awake. But each 10 dB more takes ten times the transmit power, so now every station wakes, for "
        f"{bench.view.value(after.value)}. A station should sleep when covering for it costs less than "
        "its sleep saves."
    )


GOAL_LESSONS = (
    Lesson(
        slug="price-of-fairness",
        title="The price of fairness",
        story="The highest sum rate gives Far nothing: its weak channel would take power and antennas that "
        "earn more elsewhere. The fairest design lifts the worst user as high as it can, and everyone else "
        "comes down to meet it. Both designs are optimal, each for its own goal.",
        scenario=triangle(
            {"U1": (-560, -130), "U2": (560, -130), "U3": (160, 620), "Far": (1000, 300)},
            power_dbm=30,
            antennas=2,
            backhaul_mnats=400,
            min_sinr_db=-math.inf,
            k_factor=math.inf,
            objective="max_min",
        ),
        comparison="optimal",
        rival_goal="sum_rate",
        knob=Knob("Far's distance to the east", "x_m", tuple(range(1000, 2001, 200)), user="Far"),
        trial=1800,
        question="Walk Far out to {trial}. Who pays for it?",
        observe=_add_up_the_rates,
        answer=_walking_further_out,
        chart="rates",
    ),
    Lesson(
        slug="sleeping-stations",
        title="When a station should sleep",
        story="Here the goal is the least power that gives every user its SINR floor. A station draws far "
        "more just to be awake than it radiates, and one that serves nobody can sleep. So the optimum has "
        "one station reach everyone, while the nearest-station rule keeps them all awake.",
        scenario=triangle(
            {"U1": (-560, -130), "U2": (560, -130), "U3": (160, 620), "U4": (-150, -200)},
            backhaul_mnats=400,
            min_sinr_db=10,
            k_factor=math.inf,
            objective="min_power",
            consumption=DEFAULT_CONSUMPTION,
        ),
        comparison="nearest",
        knob=Knob("SINR floor", "min_sinr_db", tuple(range(0, 36, 5))),
        trial=30,
        question="Raise the floor to {trial}. Should any station still sleep?",
        observe=_name_the_sleepers,
        answer=_raising_the_floor,
        chart="watts",
    ),
)
