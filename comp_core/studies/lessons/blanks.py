"""The blanks in a lesson's text, such as {trial.other.share}. They are looked up, and never evaluated."""

import math
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.presentation.wording import listed
from comp_core.studies.lessons.lesson import BEST, Lesson
from comp_core.studies.lessons.measures import MEASURES, NO_DESIGN, Figure, Subject, ceiling, percentage

# Braces round anything else, as in "{1, 2}" or "R_{k}", are text.
_BLANK = re.compile(r"\{(trial|[A-Za-z_]\w*\.[^{}]*)\}")
_TERM = r"(trial\.)?(\w+)\.(\w+)(?:\[([^\]]+)\])?"
_FORMULA = re.compile(rf"{_TERM}(?:\s*([/%])\s*{_TERM})?")
_KINDS = {name: measure.of for name, measure in MEASURES.items()} | {"share": "network", "ceiling": "user"}

Designs = Callable[[str, Scenario], Subject | None]
"""The design of that name for a scenario; None if there is none."""


class _Term(NamedTuple):
    at_trial: str | None
    design: str
    measure: str
    node: str | None


def check_blanks(text: str, scenario: Scenario, designs: Collection[str], *, with_trial: bool = True) -> None:
    """Raise ValueError for a blank that names something which the lesson does not have."""
    nodes = {"user": scenario.users, "station": scenario.stations}
    for blank in _BLANK.finditer(text):
        for term in _terms(blank[1])[0]:
            kind, fault = _KINDS.get(term.measure), ""
            if not designs:
                fault = "belongs in the answer. Here only {trial} can stand"
            elif term.design not in designs or (term.at_trial and not with_trial):
                fault = f"can speak only of {listed(list(designs), 'or', 20)}" + ", with no trial" * (
                    not with_trial
                )
            elif kind is None:
                fault = f"has no known measure. They are {', '.join(_KINDS)}"
            elif kind == "network" and term.node:
                fault = f"is of the whole network, and takes no [{term.node}]"
            elif kind in nodes and term.node not in [node.name for node in nodes[kind]]:
                fault = f"needs a {kind}'s name, as in {term.measure}[{nodes[kind][0].name}]"
            if fault:
                raise ValueError(f"The blank {blank[0]:.80} {fault}.")


def filled(text: str, lesson: Lesson, scenario: Scenario, rate_unit: str, designs: Designs) -> str:
    """`text` with its figures. They are for `scenario`, or after "trial." for the question's value."""

    def measured(term: _Term) -> Figure:
        network = lesson.trial_scenario if term.at_trial else scenario
        view = NetworkView.of_scenario(network, rate_unit)
        names = view.stations if _KINDS[term.measure] == "station" else view.users
        node = names.index(term.node) if term.node else 0
        if term.measure == "ceiling":
            return ceiling(lesson.designs[term.design].problem(network), node)
        if (subject := designs(term.design, network)) is None:
            return NO_DESIGN
        if term.measure != "share":
            return MEASURES[term.measure].read(subject, node)
        if (best := designs(BEST, network)) is None:
            return NO_DESIGN
        return percentage(_ratio(*(subject.worth, best.worth)[:: view.goal.sign]))

    def figure(blank: re.Match[str]) -> str:
        terms, operator = _terms(blank[1])
        if not terms:
            return lesson.slider.text(lesson.slider.trial, rate_unit)
        figures = [measured(term) for term in terms]
        if not operator or NO_DESIGN in figures:
            return NO_DESIGN.text if operator else figures[0].text
        ratio = _ratio(figures[0].number, figures[1].number)
        return f"{ratio:.2f}" if operator == "/" and math.isfinite(ratio) else percentage(ratio).text

    return _BLANK.sub(figure, text)


def _terms(content: str) -> tuple[list[_Term], str | None]:
    if content == "trial":
        return [], None
    if (found := _FORMULA.fullmatch(content.strip())) is None:
        raise ValueError(
            f"The blank {{{content:.80}}} is not understood. Blanks look like {{best.value}}, "
            "{trial.other.share} or {trial.best.value / best.value}."
        )
    parts: tuple[Any, ...] = found.groups()
    return [_Term(*parts[:4]), *([_Term(*parts[5:])] if parts[4] else [])], parts[4]


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan
