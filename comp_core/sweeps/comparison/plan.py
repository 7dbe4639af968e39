"""What a comparison solves: the draws, and the methods by name."""

import hashlib
import inspect
import marshal
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from comp_core.files.arrays.channels import Problems
from comp_core.files.saved.run import check_stopping
from comp_core.model.problem import Problem
from comp_core.solvers.api import Resumable
from comp_core.solvers.run import CancelFlag
from comp_core.studies.scoring import OWN_METHOD
from comp_core.sweeps.comparison.scoring import Draw, Function, Row, Scorer
from comp_core.sweeps.executors import Work, code_digest


class Comparison:
    """Every method on every draw. The arguments are those of `compare`."""

    def __init__(
        self,
        problems: Problem | Iterable[Problem],
        methods: str | Function | Iterable[str | Function],
        gap: float,
        time_limit: float | None,
        designs: Sequence[Any] | None = None,
        off_below_db: float | None = None,
    ) -> None:
        check_stopping(gap, time_limit)
        self.problems = _checked_problems(problems)
        self.numbers = problems.draws if isinstance(problems, Problems) else range(len(self.problems))
        self.first = self.problems[0]
        self.designs = designs
        if designs is not None and len(designs) != len(self.problems):
            raise ValueError(f"There are {len(designs)} designs for {len(self.problems)} problems.")
        named = _by_name([methods] if isinstance(methods, str) or callable(methods) else methods)
        if designs is not None:
            named[OWN_METHOD] = None
        if not named:
            raise ValueError("A comparison needs at least one method.")
        for method in named.values():
            if isinstance(method, str):
                Resumable(self.first, method)  # One that refuses this objective says so now, not in each row.
        self.scorer = Scorer(named, gap, time_limit, off_below_db)
        self.methods = tuple(named)
        self._functions = [_inner(method) for method in named.values() if callable(method)]

    def cases(self) -> list[tuple[int, str]]:
        return [(number, method) for number in self.numbers for method in self.methods]

    def draw(self, number: int) -> Draw:
        """A draw that cannot be read gets rows that say so, and spoils no other."""
        index = self.numbers.index(number)
        design = None if self.designs is None else _entry(self.designs, index)
        return Draw(number, _entry(self.problems, index), design)

    def score(self, index: int, cancel: CancelFlag | None = None) -> list[Row]:
        return self.scorer(self.draw(self.numbers[index]), cancel)

    def work(self, cases: Iterable[tuple[int, str]]) -> Work[list[Row]]:
        """A draw's rows depend on each other, so a task is a whole draw."""
        numbers = list(dict.fromkeys(number for number, _ in cases))
        modules = tuple({function.__module__ or "__main__" for function in self._functions} - {"__main__"})
        return Work(self.scorer, numbers, self.draw, 4 * self.first.channels.nbytes, modules)

    def data_digest(self) -> str:
        digest = hashlib.sha256()
        for _, problem, design in map(self.draw, self.numbers):
            digest.update((problem.fingerprint if isinstance(problem, Problem) else str(problem)).encode())
            digest.update(_design_bytes(design))
        return digest.hexdigest()[:12]

    def code_digest(self) -> str:
        """Rows from before an edit to a method must not pass for its new results."""
        return hashlib.sha256(repr(list(map(_source, self._functions))).encode()).hexdigest()[:12]


def _checked_problems(problems: Problem | Iterable[Problem]) -> Sequence[Problem]:
    if isinstance(problems, Problems):
        checked: Sequence[Problem] = problems
    else:
        checked = list(problems) if isinstance(problems, Iterable) else [problems]
        for each in checked:
            if not isinstance(each, Problem):
                raise TypeError(
                    f"problems must be Problems, not {type(each).__name__}. Make them with Problem(), "
                    "Scenario.problem() or comp_core.files.load_problems()."
                )
    if not checked:
        raise ValueError("A comparison needs at least one problem.")
    return checked


def _by_name(methods: Iterable[str | Function]) -> dict[str, str | Function | None]:
    named: dict[str, str | Function | None] = {}
    for method in methods:
        if not isinstance(method, str) and not callable(method):
            raise TypeError(f"A method must be a built-in name or a function, not {type(method).__name__}.")
        name = method if isinstance(method, str) else getattr(method, "__name__", _inner(method).__name__)
        if named.setdefault(name, method) != method:
            raise ValueError(f"Two methods are called {name!r}. Give one of the functions another __name__.")
    return named


def _inner(function: Any) -> Any:
    """The function or class that holds a callable's code."""
    if isinstance(function, partial):
        return _inner(function.func)
    return function if hasattr(function, "__name__") and hasattr(function, "__module__") else type(function)


def _source(function: Any) -> str:
    """Its whole module, which holds its helpers. Of a script or a notebook, only the function itself."""
    if function.__module__ != "__main__":
        return code_digest(function.__module__)
    try:
        return inspect.getsource(function)
    except (OSError, TypeError):  # Typed at a prompt.
        code = getattr(function, "__code__", None)
        return marshal.dumps((code.co_code, code.co_consts, code.co_names), 0).hex() if code else ""


def _entry(entries: Sequence[Any], index: int) -> Any:
    try:
        return entries[index]
    except ValueError as error:
        return ValueError(str(error))  # A subclass may not survive pickling.


def _design_bytes(design: Any) -> bytes:
    try:
        return np.asarray(design, complex).tobytes()
    except (TypeError, ValueError):
        return b"unreadable"
