"""A lesson's texts, with the solves behind their figures."""

from functools import cache

from comp_core.model.result import Result, StopReason
from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.solvers.api import solve, solve_for_links
from comp_core.solvers.run import CancelFlag
from comp_core.studies.lessons.blanks import filled
from comp_core.studies.lessons.lesson import Lesson
from comp_core.studies.lessons.measures import Subject


def question(lesson: Lesson, rate_unit: str) -> str:
    return filled(lesson.question, lesson, lesson.scenario, rate_unit, lambda *_: None)


def observation(lesson: Lesson, scenario: Scenario, rate_unit: str, best: Result) -> str:
    subject = _subject(scenario, rate_unit, best)
    return filled(lesson.observation, lesson, scenario, rate_unit, lambda *_: subject)


def answer(lesson: Lesson, rate_unit: str, cancel: CancelFlag | None = None) -> str:
    """Raises ValueError if a solve falls short.

    It takes the default gap and time limit, whatever the tab's: a loose gap would blur what a lesson shows.
    """

    @cache
    def design(name: str, scenario: Scenario) -> Subject | None:
        recipe = lesson.designs[name]
        if recipe.links_of is None:
            result = solve(recipe.problem(scenario), recipe.method, cancel=cancel)
        elif model := design(recipe.links_of, scenario):
            result = solve_for_links(recipe.problem(scenario), model.design.links, cancel=cancel)
        else:
            return None
        if result.stop_reason != StopReason.COMPLETED:
            raise ValueError("A solve behind this answer did not finish. Reload the page to try again.")
        return _subject(scenario, rate_unit, recipe.judged(scenario, result))

    return filled(lesson.answer, lesson, lesson.scenario, rate_unit, design)


def _subject(scenario: Scenario, rate_unit: str, result: Result) -> Subject | None:
    if result.design is None or result.problem is None:
        return None
    return Subject(NetworkView.of_scenario(scenario, rate_unit), result.problem, result.design)
