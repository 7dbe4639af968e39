"""What a lesson is made of. Its prose holds no result: every such number fills a blank, from a solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from comp_core.model.audit import audit
from comp_core.model.problem import Problem
from comp_core.model.result import Result, StopReason, result_of_design
from comp_core.network.scenario import Scenario
from comp_core.network.setting import Setting
from comp_core.studies.networks import with_limits

BEST, OTHER = "best", "other"
"""The two designs that the page draws."""
CHARTS = ("backhaul", "rates", "watts")


@dataclass(frozen=True)
class Slider:
    """The one thing that a lesson lets its reader change."""

    label: str
    setting: Setting
    values: tuple[Any, ...]
    start: Any
    trial: Any
    """The value that the question is about."""
    node: str | None = None
    """The station or user that `setting` belongs to; None for a setting of the scenario."""

    def text(self, value: Any, rate_unit: str) -> str:
        return self.setting.shown_in(rate_unit).text(value, digits=5)

    def turned(self, scenario: Scenario, value: Any) -> Scenario:
        change = {self.setting.name: value}
        return scenario.edit(self.node, **change) if self.node else replace(scenario, **change)


@dataclass(frozen=True)
class Recipe:
    """How a lesson gets one design for its network."""

    method: str = "optimal"
    changes: Mapping[str, Any] = field(default_factory=dict)
    """Settings that differ from the lesson's."""
    links_of: str | None = None
    """Keep the links of the design of this name, and choose only the beams."""
    trusts_estimate: bool = False
    """Design as if there were no channel error, and then suffer it."""
    label: str = ""

    @property
    def is_a_method(self) -> bool:
        """Whether it is no more than a method, run on the lesson's own problem."""
        return not (self.changes or self.links_of or self.trusts_estimate)

    def problem(self, scenario: Scenario) -> Problem:
        """What the method is given."""
        problem = replace(scenario, **self.changes).problem()
        return with_limits(problem, channel_error=0.0) if self.trusts_estimate else problem

    def judged(self, scenario: Scenario, result: Result) -> Result:
        """The method's result under this design's label, with what it achieves on the real channels."""
        if self.trusts_estimate:
            real, design = replace(scenario, **self.changes).problem(), result.design
            report = audit(real, design.beamformers, design.links) if design else None
            suffered = result_of_design(real, result.method, report.design if report and report.ok else None)
            cut_short = result.stop_reason != StopReason.COMPLETED
            result = replace(suffered, stop_reason=result.stop_reason) if cut_short else suffered
        return replace(result, method=self.label) if self.label else result


@dataclass(frozen=True, eq=False)
class Lesson:
    slug: str
    """Its name in a link: /lessons?lesson=slug. Links are shared, so a built-in one's must never change."""
    title: str
    text: str
    question: str
    answer: str
    observation: str
    """A sentence about the best design, true wherever the slider stands."""
    scenario: Scenario
    slider: Slider
    designs: Mapping[str, Recipe]
    """By the names that blanks use. `BEST` and `OTHER` are always there."""
    chart: str

    @property
    def other(self) -> Recipe:
        return self.designs[OTHER]

    @property
    def trial_scenario(self) -> Scenario:
        return self.slider.turned(self.scenario, self.slider.trial)
