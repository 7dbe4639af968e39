"""What a lesson is made of. Its prose holds no result: every such number comes from a solve."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from comp_core.model.arrays import Flags
from comp_core.model.design import Design
from comp_core.model.result import Result, StopReason
from comp_core.network.scenario import Scenario, User
from comp_core.presentation.view import NetworkView
from comp_core.solvers.api import solve, solve_for_links
from comp_core.solvers.run import CancelFlag

GAP = 1e-3
TIME_LIMIT = 60.0
"""Lessons ignore the tab's gap and time limit: a loose gap would blur what they show."""


@dataclass(frozen=True)
class Knob:
    """The one thing that a lesson lets its reader change."""

    label: str
    setting: str
    values: tuple[float, ...]
    user: str | None = None
    """The user that `setting` belongs to; None for a setting of the scenario."""

    def read(self, scenario: Scenario) -> float:
        owner = next((user for user in scenario.users if user.name == self.user), scenario)
        return getattr(owner, self.setting)

    def turned(self, scenario: Scenario, value: float) -> Scenario:
        change: dict = {self.setting: value}
        return scenario.edit(self.user, **change) if self.user else replace(scenario, **change)


@dataclass(frozen=True)
class Lesson:
    slug: str
    """Its name in a link: /lessons?lesson=slug. Links are shared, so this must never change."""
    title: str
    story: str
    scenario: Scenario
    comparison: str
    """The method drawn beside the optimum."""
    knob: Knob
    trial: float
    """The knob's value that the question is about."""
    question: str
    """`{trial}` stands for that value, with its unit."""
    observe: Callable[[NetworkView, Scenario, Result], str]
    """A sentence about an optimal design, true wherever the knob stands."""
    answer: Callable[["Bench"], str]
    rival_goal: str | None = None
    """The objective that the comparison aims at, where that is not the scenario's."""
    chart: Literal["backhaul", "rates", "watts"] = "backhaul"

    @property
    def trial_scenario(self) -> Scenario:
        return self.knob.turned(self.scenario, self.trial)


@dataclass(frozen=True)
class Bench:
    """Runs the solves behind a lesson's answer. One that falls short raises ValueError."""

    lesson: Lesson
    view: NetworkView
    cancel: CancelFlag | None = None

    def before_and_after(self, method: str = "optimal") -> tuple[Result, Result]:
        """The results as the lesson opens, and with its knob turned as the question asks."""
        return self.solve(self.lesson.scenario, method), self.solve(self.lesson.trial_scenario, method)

    def solve(self, scenario: Scenario, method: str = "optimal") -> Result:
        return _settled(solve(scenario.problem(), method, gap=GAP, time_limit=TIME_LIMIT, cancel=self.cancel))

    def solve_for_links(self, links: Flags) -> Result:
        problem = self.lesson.scenario.problem()
        return _settled(solve_for_links(problem, links, gap=GAP, time_limit=TIME_LIMIT, cancel=self.cancel))


def triangle(places: dict[str, tuple[float, float]], **settings: Any) -> Scenario:
    """The paper's three stations, with these users."""
    users = tuple(User(name, *place) for name, place in places.items())
    return replace(Scenario.paper(users=0), users=users, **settings)


def design_of(result: Result) -> Design:
    if result.design is None:
        raise ValueError("This lesson's network has no design.")
    return result.design


def _settled(result: Result) -> Result:
    if result.design is None or result.stop_reason != StopReason.COMPLETED:
        raise ValueError("A solve behind this answer did not finish. Reload the page to try again.")
    return result
