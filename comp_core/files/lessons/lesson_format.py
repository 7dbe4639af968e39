"""Reads a lesson file. Whatever is wrong with one raises ValueError, and names the field."""

import math
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from comp_core.files.documents import Document, check_header, checked_fields
from comp_core.files.saved.scenario_format import scenario_from_settings
from comp_core.files.text import decode_text
from comp_core.network.scenario import Scenario
from comp_core.network.setting import Setting
from comp_core.network.settings import NETWORK_SETTINGS, SETTINGS
from comp_core.solvers.support import refusal
from comp_core.studies.lessons.blanks import check_blanks
from comp_core.studies.lessons.lesson import BEST, CHARTS, OTHER, Lesson, Recipe, Slider

VERSION = 1
MAX_BYTES = 200_000
MAX_SLIDER_VALUES = 200
MAX_DESIGNS = 10
DEFAULT_METHOD = "sparse_wmmse"
_TEXTS = ("title", "text", "question", "answer")
_RECIPE_FIELDS = ("method", "label", "links_of", "trusts_estimate")
_CHANGEABLE = [name for name in NETWORK_SETTINGS if name != "bandwidth_mhz"]
"""Two designs are compared per hertz, so they must share the bandwidth."""


def lesson_from_bytes(slug: str, data: bytes) -> Lesson:
    if len(data) > MAX_BYTES:
        raise ValueError(f"It is larger than the limit of {MAX_BYTES // 1000} kB.")
    text, assumed = decode_text(data)
    if assumed:
        raise ValueError("It is not UTF-8 text. Save it as UTF-8.")
    try:
        document = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"It is not valid TOML: {error}.") from None
    body = checked_fields(
        check_header(document, "lesson", VERSION),
        "The lesson",
        required=(*_TEXTS, "slider", "scenario"),
        optional=("observation", "chart", "designs"),
    )
    with _field("scenario"):
        scenario = scenario_from_settings(body["scenario"])
        scenario.problem()
    slider, designs = _slider(body["slider"], scenario), _designs(body.get("designs", {}))
    for value in slider.values:
        with _field(f"slider, at {slider.text(value, 'Mnats/s')}"):
            turned = slider.turned(scenario, value)
            turned.problem()
        for name, recipe in designs.items():
            with _field(f"designs.{name}"):
                if name != BEST and (reason := refusal(recipe.method, recipe.problem(turned))):
                    raise ValueError(reason)
    texts = {name: _text(body, name) for name in _TEXTS} | {"observation": _text(body, "observation", "")}
    for name, known in (("answer", list(designs)), ("observation", [BEST])):
        with _field(name):
            check_blanks(texts[name], scenario, known, with_trial=name == "answer")
    with _field("question"):
        check_blanks(texts["question"], scenario, [])
    chart = _chart(body, designs[OTHER])
    return Lesson(slug, **texts, scenario=scenario, slider=slider, designs=designs, chart=chart)


@contextmanager
def _field(name: str) -> Iterator[None]:
    try:
        yield
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: {error}") from None


def _text(table: Document, name: str, default: str | None = None) -> str:
    value = table.get(name, default)
    if not isinstance(value, str) or (default is None and not value.strip()):
        raise ValueError(f'{name} must be some text in quotes, as in {name} = "...", not {value!r:.40}.')
    return value.strip()


def _value(setting: Setting, value: object) -> Any:
    """A number, or a word that the setting has for one, such as "unlimited"."""
    return setting.parse(value) if isinstance(value, str) else setting.checked(value)


def _slider(table: object, scenario: Scenario) -> Slider:
    given = checked_fields(
        table, "slider", required=("setting", "values", "trial"), optional=("label", "node")
    )
    with _field("slider"):
        name, node, label = _text(given, "setting"), _text(given, "node", ""), _text(given, "label", "")
    owner: Any = scenario
    if node:
        nodes = {each.name: each for each in (*scenario.stations, *scenario.users)}
        if (owner := nodes.get(node)) is None:
            raise ValueError(f"slider.node: No station or user is called {node!r:.40}.")
    settable = [each.name for each in fields(owner) if each.name in SETTINGS and each.name != "key"]
    if name not in settable:
        raise ValueError(f"slider.setting must be one of {', '.join(settable)}, not {name!r:.40}.")
    setting, own = SETTINGS[name], getattr(owner, name)
    start = getattr(scenario, name) if own is None else own
    with _field("slider.trial"):
        trial = _value(setting, given["trial"])
    with _field("slider.values"):
        if not isinstance(given["values"], list) or len(given["values"]) > MAX_SLIDER_VALUES:
            raise ValueError(f"It must be a list of at most {MAX_SLIDER_VALUES} values, such as [1, 2, 3].")
        values = list(dict.fromkeys([*(_value(setting, each) for each in given["values"]), start, trial]))
        if len(values) < 2:
            raise ValueError("A slider needs at least two different values.")
    if not setting.choices:
        values.sort(key=lambda value: math.inf if value is None else value)
    label = label or (f"{node}: {setting.label}" if node else setting.label)
    return Slider(label, setting, tuple(values), start, trial, node or None)


def _designs(tables: object) -> dict[str, Recipe]:
    if not isinstance(tables, dict) or len(tables) > MAX_DESIGNS:
        raise ValueError(
            f"designs must hold at most {MAX_DESIGNS} tables, each headed as [designs.other] is."
        )
    designs = {BEST: Recipe(), OTHER: Recipe(DEFAULT_METHOD)}
    for name, table in sorted(tables.items(), key=lambda item: item[0] != OTHER):
        if name == "trial" or not (name.isidentifier() and name.isascii()):
            raise ValueError(f"designs.{name:.40}: A design's name is one word, and not trial.")
        known = ("label",) if name == BEST else (*_RECIPE_FIELDS, *_CHANGEABLE)
        given = checked_fields(table, f"designs.{name}", optional=known)
        with _field(f"designs.{name}"):
            designs[name] = _recipe(given, [] if name == OTHER else list(designs))
            if name == OTHER and not designs[name].is_a_method and not designs[name].label:
                raise ValueError('It differs from the lesson\'s network, so say how, with label = "...".')
    return designs


def _recipe(given: Document, earlier: list[str]) -> Recipe:
    links_of, trusts = _text(given, "links_of", ""), given.get("trusts_estimate", False)
    if links_of and (links_of not in earlier or "method" in given):
        raise ValueError("links_of names a design above this one. It goes with no method, and not in other.")
    if not isinstance(trusts, bool):
        raise ValueError(f"trusts_estimate must be true or false, not {trusts!r:.40}.")
    changes = {name: _value(SETTINGS[name], value) for name, value in given.items() if name in _CHANGEABLE}
    method = _text(given, "method", Recipe.method)
    return Recipe(method, changes, links_of or None, trusts, _text(given, "label", ""))


def _chart(body: Document, other: Recipe) -> str:
    shares_backhaul = not {"transport", "backhaul_mnats"} & set(other.changes)
    chart = body.get("chart", "backhaul" if shares_backhaul else "rates")
    if chart not in CHARTS:
        raise ValueError(f"chart must be one of {', '.join(CHARTS)}, not {chart!r:.40}.")
    if chart == "backhaul" and not shares_backhaul:
        raise ValueError("chart: The two designs have different backhauls, which one chart cannot show.")
    return chart
