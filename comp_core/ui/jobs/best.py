"""The best design that a tab knows for a problem, whichever method or page found it."""

from dataclasses import replace
from functools import lru_cache

from comp_core.model.audit import audit
from comp_core.model.design import Design
from comp_core.model.problem import Problem
from comp_core.model.result import Result, with_best_design
from comp_core.model.scope import unrestricted
from comp_core.presentation.wording import joined
from comp_core.studies.tidy import improves
from comp_core.ui.session import state


def best_known(search: Result | None, *others: Result | None, gap: float | None = None) -> Result | None:
    """The search's result, with any better design for its network that `others` hold, or held on any page.

    If this page has already drawn a worse one, `watch` draws it again.
    """
    if search is None or search.problem is None:
        return search
    tab, problem = state.tab(), search.problem
    designs = [tab.best_designs.get(problem), *(_design_for(problem, each) for each in others)]
    best = max(filter(None, designs), key=lambda design: search.goal.sign * design.objective, default=None)
    known = with_better(search, best, gap or tab.settings.gap)
    if known.design and known is not search and _hold(problem, known.design):
        tab.outdated |= search.goal.better(known.value, tab.shown_values.get(problem, known.value))
    tab.shown_values.setdefault(problem, known.value)
    return known


def offer(problem: Problem, design: Design) -> None:
    """Make `design` the best known for `problem` on every page, if it fits and nothing known is better."""
    if (report := audit(problem, design.beamformers)).ok:
        _hold(problem, report.design)


def _hold(problem: Problem, design: Design) -> bool:
    held = state.tab().best_designs
    if is_news := problem not in held or problem.goal.better(design.objective, held[problem].objective):
        held[problem] = design
    return is_news


def with_better(search: Result, design: Design | None, gap: float) -> Result:
    """With `design`, unless it only wins back what tidying gave up."""
    return _with_design(search, design, gap) if design and improves(design, search, gap) else search


def _design_for(problem: Problem, result: Result | None) -> Design | None:
    """A design that was found with some links forced on or off is one of the problem itself too."""
    if result is None or result.design is None or result.problem is None:
        return None
    same = result.problem == problem or unrestricted(result.problem) == unrestricted(problem)
    links = result.design.links
    admitted = same and (links <= problem.allowed_links).all() and (problem.required <= links).all()
    return result.design if admitted else None


@lru_cache(maxsize=8)  # So that a rerun gets the same object, which widgets and jobs use as a key.
def _with_design(search: Result, design: Design, gap: float) -> Result:
    result = with_best_design(search, [design], gap)
    note = "" if result.proved else "The best design known came from outside this search."
    return replace(result, message=joined(result.message.removesuffix(note), note))
