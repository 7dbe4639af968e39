"""What fairness costs: each goal's design on one network, and the best sum rate at each worst user's rate."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from comp_core.model.audit import audit
from comp_core.model.design import Design
from comp_core.model.limits import MIN_GAP
from comp_core.model.objectives import BOUND_TOLERANCE, OBJECTIVES
from comp_core.model.problem import Problem
from comp_core.model.result import Result, with_best_design, with_design
from comp_core.model.units import from_db, to_db
from comp_core.network.scenario import Scenario
from comp_core.presentation.view import NetworkView
from comp_core.studies.networks import with_limits
from comp_core.studies.tidy import tidy
from comp_core.studies.trials import Trials

TOTAL, WORST, BALANCED, WATTS = "sum_rate", "max_min", "proportional_fair", "min_power"
CURVE_STEPS = 10
OWN_PART = 0.4
"""Of the gap, for these solves. Explore searches to half of it when it opens a design."""


@dataclass(frozen=True)
class Tradeoff:
    goals: Mapping[str, Result | str] = field(default_factory=dict)
    """By objective: its result, or why it has no optimum here."""
    curve: tuple[Result, ...] = ()
    """The best sum rate under ever higher floors: from the problem's own, to the fairest design's rates."""

    @property
    def steps(self) -> dict[str, Result]:
        """The curve by name. The names count from the fair end, so they hold as the curve grows."""
        names = [TOTAL, *(f"step {step}" for step in range(len(self.curve) - 1, 0, -1))]
        return dict(zip(names, self.curve, strict=False))

    @property
    def designs(self) -> dict[str, Result]:
        """Every result that has a design, under its objective's name or its step's."""
        goals = {name: each for name, each in self.goals.items() if isinstance(each, Result) and each.design}
        return goals | self.steps


def worth(result: Result, objective: str) -> float:
    """What the result's design is worth under any objective."""
    assert result.problem is not None and result.design is not None
    return OBJECTIVES[objective].value(result.problem.weights, result.design.rates, result.design.watts)


def aimed_view(view: NetworkView, objective: str) -> NetworkView:
    """`view`, for naming and formatting the values of any objective."""
    return replace(view, goal=OBJECTIVES[objective])


def scenario_of(scenario: Scenario, problem: Problem) -> Scenario:
    """`scenario` with the objective and the floors of `problem`, which is otherwise its own."""
    return replace(with_limits(scenario, min_sinr=problem.min_sinr), objective=problem.objective)


def price_fairness(problem: Problem, trials: Trials) -> Iterator[Tradeoff]:
    """Every objective is tried, whichever `problem` has. Watts are counted by its consumption."""
    trials.expected = len(OBJECTIVES) + CURVE_STEPS
    goals: dict[str, Result | str] = {}
    for objective in OBJECTIVES:
        try:
            aimed = replace(problem, objective=objective)
        except ValueError as error:
            goals[objective] = str(error)
        else:
            goals[objective] = _shown(aimed, trials)
        yield Tradeoff(dict(goals))
    greedy, fair = goals[TOTAL], goals[WORST]
    if not (isinstance(greedy, Result) and isinstance(fair, Result) and greedy.design and fair.design):
        return

    if fair.value <= worth(greedy, WORST) * (1 + trials.gap / 20):
        yield Tradeoff(goals | {WORST: _richer(fair, greedy, trials.gap)}, (greedy,))
        return
    curve: list[Result] = []
    # From the fair end, since each design found there also meets every lower floor.
    design = fair.design
    top = fair.value * (1 - BOUND_TOLERANCE)  # The audit lets that design pass a limit by a hair.
    for step in range(CURVE_STEPS):
        # The steps are finest at the fair end, where the curve falls off a cliff.
        level = top - (top - worth(greedy, WORST)) * (step / CURVE_STEPS) ** 2
        floors = np.maximum(problem.min_sinr, [_typed_floor(rate) for rate in level * problem.weights])
        floored = replace(problem, objective=TOTAL, min_sinr=floors)
        result = _shown(floored, trials, _scored(floored, design))
        assert result.design is not None
        design = result.design
        curve.insert(0, result)
        goals[WORST] = _richer(fair, curve[-1], trials.gap)
        yield Tradeoff(dict(goals), (greedy, *curve))


def _shown(problem: Problem, trials: Trials, known: Design | None = None) -> Result:
    """Solved so closely that another search's bound proves the design too, once it is opened elsewhere."""
    gap = max(OWN_PART * trials.gap, MIN_GAP)
    result = tidy(with_best_design(trials.solve(problem, gap=gap), [known], gap), gap, cancel=trials.cancel)
    return with_design(result, result.design, trials.gap) if result.design else result


def _typed_floor(rate: float) -> float:
    """The SINR for this rate, rounded down to decibels that a scenario can hold exactly."""
    return from_db(math.floor(1e4 * to_db(math.expm1(rate))) / 1e4) if rate > 0 else 0.0


def _richer(fair: Result, richer: Result, gap: float) -> Result:
    """Many designs are best for the worst user, to within the gap. This one does most for the others."""
    assert fair.problem is not None and richer.design is not None
    return with_design(fair, _scored(fair.problem, richer.design), gap)


def _scored(problem: Problem, design: Design) -> Design:
    """`design`, whose rates meet the floors of `problem`, with its value there."""
    report = audit(problem, design.beamformers, design.links)
    assert report.ok, report.violations
    return report.design
