"""A comparison: anyone's methods against the optimum, on given problems or on those that a function makes."""

import hashlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from comp_core.files.arrays.channels import Problems
from comp_core.model.limits import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from comp_core.model.problem import Problem
from comp_core.network.per_station import everywhere
from comp_core.network.scenario import Scenario
from comp_core.network.setting import whole_number
from comp_core.solvers.registry import METHODS
from comp_core.studies.batch_rows import Point, Row
from comp_core.studies.batch_summary import first_exact
from comp_core.studies.networks import Network, problem_of
from comp_core.studies.scoring import OWN_METHOD
from comp_core.studies.widening import needs_one_rule, with_all_stations
from comp_core.sweeps.csv_format import RESERVED, value_text
from comp_core.sweeps.own_code import holder, located
from comp_core.sweeps.plan import MAX_SOLVES, Plan
from comp_core.sweeps.scoring import Function, Scorer

Cases = Network | Iterable[Network] | Callable[..., Network]
Methods = str | Function | Iterable[str | Function] | Mapping[str, str | Function]
Designs = Sequence[Any] | Mapping[str, Sequence[Any]]

DEFAULT_DRAWS = 100
SEARCH = first_exact(METHODS)


class Comparison(Plan):
    """The arguments are those of `compare`, and `options` those of a Scorer."""

    def __init__(
        self,
        problems: Cases,
        methods: Methods,
        gap: float = DEFAULT_GAP,
        time_limit: float | None = DEFAULT_TIME_LIMIT,
        designs: Designs | None = None,
        *,
        over: Mapping[str, Iterable[Any]] | None = None,
        draws: int | None = None,
        **options: Any,
    ) -> None:
        self._over = _axes({} if over is None else over)
        self._points = {point: index for index, point in enumerate(product(*self._over.values()))}
        self._problems: Any
        if callable(problems):
            self._problems = problems
            numbers = range(whole_number("draws", DEFAULT_DRAWS if draws is None else draws, 1, MAX_SOLVES))
        else:
            self._problems = listed = _listed(problems, draws)
            numbers = listed.draws if isinstance(listed, Problems) else range(len(listed))
        self.numbers = numbers
        self._designs = (
            {} if designs is None else designs if isinstance(designs, Mapping) else {OWN_METHOD: designs}
        )
        for stored in self._designs.values():
            if len(stored) != (cases := len(numbers) * len(self._points)):
                raise ValueError(f"There are {len(stored)} designs for {cases} problems.")
        named = _by_name([*_labelled(methods), *((name, None) for name in self._designs)])
        axes = {name: list(values) for name, values in self._over.items()}
        networks = self._samples()
        # The user's own design may use any station.
        has_own = any(not isinstance(method, str) for method in named.values())
        self._all_stations = has_own or needs_one_rule(networks)
        samples = [problem_of(self._on_one_rule(each)) for each in networks]
        super().__init__(numbers, axes, Scorer(named, gap, time_limit, SEARCH, **options), samples)

    def source(self, draw: int, point: Point) -> Network | ValueError:
        try:
            if callable(self._problems):
                return self._on_one_rule(self._made(self._problems, draw, point))
            return self._on_one_rule(self._made(_changed, self._problems[self.numbers.index(draw)], point))
        except Exception as error:  # A plain ValueError, since a subclass may not survive pickling.
            return ValueError(located(error) if callable(self._problems) else str(error))

    def designs(self, draw: int, point: Point) -> dict[str, Any]:
        index = self.numbers.index(draw) * len(self._points) + self._points[point]
        return {name: _entry(stored, index) for name, stored in sorted(self._designs.items())}

    @cached_property
    def data_digest(self) -> str:
        digest = hashlib.sha256()
        for case in self.cases():
            network = self.source(*case)
            text = str(network) if isinstance(network, ValueError) else problem_of(network).fingerprint
            digest.update(text.encode())
            for design in list(self.designs(*case).values()) or [None]:
                digest.update(_design_bytes(design))
        return digest.hexdigest()[:12]

    def _made(self, make: Callable[..., Any], first: Any, point: Point) -> Network:
        made = make(
            first, **{name: self._over[name][key] for name, key in zip(self._over, point, strict=True)}
        )
        if not isinstance(made, Network):
            raise TypeError(f"The function must return a Problem or a Scenario, not {type(made).__name__}.")
        problem_of(made)  # So that a scenario with no problem fails here.
        return made

    def _on_one_rule(self, network: Network) -> Network:
        return with_all_stations(network) if self._all_stations and isinstance(network, Scenario) else network

    def _samples(self) -> list[Network]:
        """One of each kind, at every point. What goes wrong here is the call's fault, and is raised."""
        firsts: list[Any]
        if callable(self._problems):
            make, firsts = self._problems, [0]
        else:
            given = [self._problems.first] if isinstance(self._problems, Problems) else self._problems
            kinds = {(each.objective, *getattr(each, "extras", [each])): each for each in reversed(given)}
            make, firsts = _changed, [given[0], *kinds.values()]
        samples = [self._made(make, first, point) for first in firsts for point in self._points]
        if (
            "objective" in self._over
            and {each.objective for each in samples} != self._over["objective"].keys()
        ):
            raise ValueError('"objective" is a column of the table, so in over it must name the objectives.')
        return samples


def _changed(network: Network, /, **values: Any) -> Network:
    for name in values.keys() - {each.name for each in fields(network)}:
        raise ValueError(
            f"over names {name!r}, which a {type(network).__name__} does not have. "
            "To vary anything else, give a function make(seed, **values) in place of the problems."
        )
    if isinstance(network, Problem):
        return replace(network, **values) if values else network
    for name, value in values.items():
        network = everywhere(network, name, value)
    return network


def _listed(problems: Network | Iterable[Network], draws: int | None) -> Sequence[Network]:
    if draws is not None:
        raise ValueError("draws goes with a function make(seed, **values). Problems are their own draws.")
    if isinstance(problems, Problems):
        listed: Sequence[Network] = problems
    else:
        listed = list(problems) if isinstance(problems, Iterable) else [problems]
        for each in listed:
            if not isinstance(each, Network):
                raise TypeError(
                    f"problems must be Problems or Scenarios, not {type(each).__name__}. Make them with "
                    "Problem() or comp_core.files.load_problems(), or give a function make(seed, **values)."
                )
    if not listed:
        raise ValueError("A comparison needs at least one problem.")
    return listed


def _axes(over: Mapping[str, Iterable[Any]]) -> dict[str, dict[Any, Any]]:
    """Each value by what its column holds: itself, or its text if it is neither a number nor a text."""
    if not isinstance(over, Mapping):
        raise TypeError('over must be a dict from names to lists, such as {"antennas": [2, 4]}.')
    axes = {}
    for name, values in over.items():
        if not str(name).isidentifier() or name in {*RESERVED, *Row.__slots__} - {"objective"}:
            raise ValueError(f"over cannot vary {name!r}: it must be an argument's name, and not a column's.")
        if isinstance(values, str) or not isinstance(values, Iterable) or not (values := list(values)):
            raise ValueError(f"over[{name!r}] must be a list of one or more values, not {values!r:.40}.")
        values = [value.item() if isinstance(value, np.generic) else value for value in values]
        axes[name] = {_key(value): value for value in values}
        if len(set(map(value_text, axes[name]))) < len(values):
            raise ValueError(f"over[{name!r}] holds a value twice, or two that are written alike.")
    return axes


def _key(value: Any) -> Any:
    if isinstance(value, int | float) and not math.isnan(value):
        return value
    return " ".join(str(getattr(value, "__name__", value)).split())


def _labelled(methods: Methods) -> list[tuple[str, Any]]:
    if isinstance(methods, Mapping):
        pairs = list(methods.items())
    else:
        listed = [methods] if isinstance(methods, str) or callable(methods) else methods
        pairs = [
            (each if isinstance(each, str) else getattr(each, "__name__", holder(each).__name__), each)
            for each in listed
        ]
    for _, method in pairs:
        if not isinstance(method, str) and not callable(method):
            raise TypeError(f"A method must be a built-in name or a function, not {type(method).__name__}.")
    return pairs


def _by_name(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for name, method in pairs:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise ValueError(f"A method's label must be a line of text, not {name!r}.")
        if named.setdefault(name, method) != method:
            raise ValueError(f"Two methods are called {name!r}. Label them with a dict: {{label: method}}.")
    return named


def _entry(entries: Sequence[Any], index: int) -> Any:
    try:
        return entries[index]
    except ValueError as error:
        return ValueError(str(error))


def _design_bytes(design: Any) -> bytes:
    try:
        return np.asarray(design, complex).tobytes()
    except (TypeError, ValueError):
        return b"unreadable"
