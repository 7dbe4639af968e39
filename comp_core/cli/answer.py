"""What `solve` prints: lines for a person, or one JSON object for a program."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from comp_core.files.exports.table import scope_text
from comp_core.model.problem import Problem
from comp_core.model.result import Result
from comp_core.model.version import MADE_BY
from comp_core.network.scenario import Scenario
from comp_core.presentation.messages import violation_text
from comp_core.presentation.numbers import percent_up
from comp_core.presentation.scope import hardware_line, scoped
from comp_core.presentation.verdict import verdict
from comp_core.presentation.view import NetworkView
from comp_core.studies.diagnosis import Diagnosis
from comp_core.studies.scoring import Score

DIGITS = 7


@dataclass(frozen=True)
class Answer:
    problem: Problem
    scenario: Scenario | None
    result: Result
    unit: str
    score: Score | None = None
    diagnosis: Diagnosis | None = None

    @property
    def view(self) -> NetworkView:
        return NetworkView.of(self.problem, self.scenario, self.unit)

    def as_json(self) -> dict[str, Any]:
        result, design, score = self.result, self.result.design, self.score
        view = NetworkView.of_problem(self.problem, self.unit)

        def finite(value: float, scale: float = view.value_scale) -> float | None:
            return float(value * scale) if math.isfinite(value) else None

        answer = {
            "status": str(result.status),
            "scope": {"words": scope_text(result), **asdict(result.scope)},
            "objective": self.problem.objective,
            "hardware": hardware_line(self.problem, self.scenario),
            "value": finite(result.value),
            "lower_bound": finite(result.lower_bound),
            "upper_bound": finite(result.upper_bound),
            "gap": finite(result.gap, 1),
            "unit": view.value_unit,
            "method": result.method,
            "stop_reason": str(result.stop_reason),
            "seconds": result.seconds,
            "iterations": result.iterations,
            "message": result.message,
            "antennas": self.problem.antennas.tolist(),
            "rates": (design.rates * view.scale).tolist() if design else None,
            "links": design.links.tolist() if design else None,
            "watts": finite(design.watts, 1) if design else None,
            "made_by": MADE_BY,
        }
        if self.diagnosis:
            answer["diagnosis"] = {
                name: each for name, each in vars(self.diagnosis).items() if name != "cures"
            }
        if score:
            answer["your_design"] = {
                "ok": score.ok,
                "objective": finite(score.design.objective),
                "objective_as_given": finite(score.value_as_given),
                "share": score.share,
                "proved_share": score.proved_share,
                "violations": self._violations(score),
                "hints": list(score.hints),
            }
        return answer

    def as_text(self) -> str:
        result, score, goal = self.result, self.score, self.problem.goal
        gap = f", gap {percent_up(result.gap)}" if math.isfinite(result.gap) else ""
        stop = result.stop_reason.replace("_", " ")
        lines = [
            verdict(self.view, result),
            hardware_line(self.problem, self.scenario),
            f"Status:       {scoped(result.status, result.scope)}{gap}",
            f"Best design:  {self._in_each_unit(result.value)}",
            f"{'Lower' if goal.minimised else 'Upper'} bound:  {self._in_each_unit(result.bound, goal.sign)}",
            f"Method:       {result.method}; {stop} after {result.seconds:.2f} s",
            result.message,
        ]
        if self.diagnosis:
            lines += [f"Why:          {self.diagnosis.explanation}", f"To change:    {self.diagnosis.remedy}"]
        if score:
            lines.append(f"Your design:  {self._in_each_unit(score.design.objective)}")
            if score.value_as_given != score.design.objective:
                lines.append(f"As given:     {self._in_each_unit(score.value_as_given)}")
            lines += [str(score), *(f"  {line}" for line in (*self._violations(score), *score.hints))]
        # A node's name may hold control characters, which a terminal would obey.
        return "\n".join("".join(filter(str.isprintable, line)) for line in lines if line)

    def _violations(self, score: Score) -> list[str]:
        return [violation_text(self.view, violation) for violation in score.violations]

    def _in_each_unit(self, value: float, direction: int = 0) -> str:
        """Per hertz in the chosen unit; then over the bandwidth, and in bits, where those differ."""
        if not math.isfinite(value):
            return "none"
        views = [
            NetworkView.of_problem(self.problem, self.unit),
            self.view,
            NetworkView.of_problem(self.problem, "Mbit/s"),
        ]
        first, *others = dict.fromkeys(view.value(value, direction, DIGITS) for view in views)
        return first + f" ({'; '.join(others)})" * bool(others)
