"""No sentence says "optimal", "proved", "no design" or "infeasible" without a result that backs it.

Every result is made by `Run.finish`, so these tests weaken them all there. They then read whatever each
page, question, lesson, command and export says, so that a new sentence is judged with no new test.
A sentence that only a rare state shows is found in the source, where it must follow a look at a result.
"""

import ast
import html
import json
import math
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pytest

from comp_core import Scenario, Status, StopReason, solve, solve_for_links
from comp_core.cli.main import main
from comp_core.files import SavedRun, export, save_run, save_scenario
from comp_core.files.exports.formats import _WRITERS
from comp_core.files.lessons.catalogue import catalogue
from comp_core.model.result import status_of
from comp_core.presentation.notebook import html_of
from comp_core.solvers.run import Run
from comp_core.sweeps import executors
from comp_core.ui.jobs.memory import MEMORY
from comp_core.ui.widgets import chart
from comp_core.ui.widgets.questions.menu import COMPARE, QUESTIONS
from tests.ui.driving import opened, press, settled

ROOT = Path(__file__).parents[1]
NETWORK = Scenario.paper(3, stations=2, users=2, antennas=2, backhaul_mnats=60)
OWN_NETWORKS = ("lessons", "paper", "your_data")
"""These pages open on a network of their own, which has no case's candidates."""
HOPELESS = replace(NETWORK, backhaul_mnats=5)

OPTIMAL = r"\boptimal\b|\boptim(um|a)\b|(inside|beyond|within|more than) the gap"
NO_DESIGN = r"\bno (such )?design\b|\binfeasible\b|\bno method can\b"
BOUNDED = r"\bno design [^.]*can beat|proved to be too little|proved bound"
CLAIM = re.compile(rf"{OPTIMAL}|{NO_DESIGN}|\bproved\b", re.IGNORECASE)
# These deny a claim, name something, or hold whatever was found.
HARMLESS = re.compile(
    "|".join(
        [
            r"(the optimum is )?\bnot (yet )?proved|no proved gain|none of [^.]* is proved",
            r"has no share of the optimum|does not show that no design|method: +optimal;",
            r"found no design|no design (was )?(found|yet)|there is no design (to|whose)",
            r"beat the optimum|globally optimal beamforming|show the optimum's links",
            r"the optimum lies between|search for the optimum|the optimum has no bounds",
            r"the optimum is proved to [\d.]+% in 0 of|(the true optimum is at least the )?proved share",
            r"optimum and .* got cut short",
            r"proved-optimal beamforming|to see their share of the proved optimum",
            r"once its bound cannot beat .* the gap|when no node is left open, .* optimal",
            r"best beamformers for these links, to within the gap|.*\?$",
        ]
    ),
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Case:
    forbidden: str
    """What no sentence may say, unless it also says `excuse`."""
    excuse: str = "$^"
    scenario: Scenario = NETWORK
    open_by: float | None = None
    """How far each bound is moved from its design. A proof that there is none is then lost."""
    finds_nothing: bool = False
    settings: dict = field(default_factory=dict)


CASES = {
    "stopped": Case(CLAIM.pattern, BOUNDED, open_by=0.2),
    "stopped with no bound": Case(CLAIM.pattern, open_by=math.inf),
    "nothing found": Case(CLAIM.pattern, open_by=math.inf, finds_nothing=True),
    "loose gap": Case(
        r"(within|to|the) 0\.1%|(?<!% to )\b\d+\.\d% of the optimum"
        r"|no single change gains|you match the optimum",
        open_by=0.04,
        settings={"gap": 0.05},
    ),
    "few candidates": Case(
        r"\boptimal\b|no design can|(of|than) the (unlimited )?optimum|the optimum is",
        "strongest",
        replace(NETWORK, candidates=1),
    ),
    # A table's star leads to a note on the candidates.
    "infeasible with few candidates": Case(
        NO_DESIGN, r"strongest|infeasible\{?\*", replace(HOPELESS, candidates=1)
    ),
}


@pytest.fixture(params=CASES)
def case(request, monkeypatch):
    chosen, finish = CASES[request.param], Run.finish

    def weakened(run, reason, **evidence):
        result = finish(run, reason, **evidence)
        goal, searched = result.goal, result.bound != -result.goal.worst
        if chosen.open_by is None or not (searched or chosen.finds_nothing):
            return result
        design = None if chosen.finds_nothing else result.design
        value = design.objective if design else goal.worst
        bound = -goal.worst
        if design and chosen.open_by < math.inf:
            bound = (value + 1e-3) * (1 + chosen.open_by) ** goal.sign
        status = status_of(goal, value, bound, run.options.gap)
        lower, upper = goal.bracket(value, bound)
        stop = reason if status == Status.OPTIMAL else StopReason.TIME_LIMIT
        changed = {"lower_bound": lower, "upper_bound": upper, "design": design, "certificate": None}
        return replace(result, status=status, stop_reason=stop, message="", **changed)

    monkeypatch.setattr(Run, "finish", weakened)
    # Nothing weakened may be remembered, and nothing remembered may stand in for it.
    monkeypatch.setattr(MEMORY, "recall", lambda *_: None)
    monkeypatch.setattr(MEMORY, "remember", lambda *_: None)
    monkeypatch.setattr(MEMORY, "pause", lambda *_: None)
    return chosen


def unbacked(case, texts):
    """Each sentence of `{place: [text]}` that claims more than the results of `case` can back."""
    found = set()
    for place, parts in texts.items():
        for part in parts:
            plain = re.sub(r"[\\\u2060]|\*\*|&nbsp;", "", part).replace("’", "'")
            for sentence in re.split(r"(?<=[.?])\s+|\n", plain):
                claims = re.search(case.forbidden, HARMLESS.sub("", sentence), re.IGNORECASE)
                if claims and not re.search(case.excuse, sentence, re.IGNORECASE):
                    found.add(f"{place}: {sentence.strip()[:200]}")
    return "\n".join(sorted(found))


def strings(content):
    if isinstance(content, dict):
        content = [each for name, each in content.items() if name not in ("template", "customdata", "meta")]
    if isinstance(content, list):
        return [text for each in content for text in strings(each)]
    return [content] if isinstance(content, str) else []


@pytest.mark.slow
@pytest.mark.parametrize("case", [name for name in CASES if "no bound" not in name], indirect=True)
def test_no_page_claims_more_than_its_results_back(case, monkeypatch):
    texts, charts, mount = {}, {}, chart._component

    def recorded(*, key, data, **options):
        charts[key] = strings(json.loads(data["figure"]))
        return mount(key=key, data=data, **options)

    def read(place, page, **choices):
        app.switch_page(f"pages/{page}.py")
        for name, value in choices.items():
            app.session_state[name] = value
        charts.clear()
        settled(app.run())
        kinds = ("markdown", "caption", "info", "success", "warning", "error")
        texts[place] = [each.value for kind in kinds for each in getattr(app, kind)]
        # A replay's charts tell of single nodes, and of a tree that was recorded before it was weakened.
        texts[place] += [] if page == "inside_the_search" else strings(charts)

    monkeypatch.setattr(chart, "_component", recorded)
    app = opened(case.scenario, comparison="nearest", **case.settings)
    for page in sorted(ROOT.glob("pages/*.py")):
        if page.stem not in OWN_NETWORKS or case.open_by == 0.2:
            read(page.stem, page.stem)
    replayed = texts["inside_the_search"]
    texts["inside_the_search"] = [each for each in replayed if case.open_by is None or "can beat" not in each]
    read("why, of a user", "explore", map_selected="U1")
    read("why, of a station", "explore", map_selected="BS1")
    read("typical", "explore", map_selected=None, explore_tab="Is this draw typical?")
    for question in QUESTIONS:
        read(question, "what_if", asked_question=question)
    read(COMPARE, "what_if", asked_question=COMPARE)
    press(app, "Pin this result")
    app.session_state["tab"].scenario = replace(case.scenario, power_dbm=45.9)
    read("pinned", "what_if")
    if case.open_by == 0.2:
        del texts["lessons"]
        for slug, lesson in catalogue().lessons.items():
            app.query_params["lesson"] = slug
            read(f"lesson {slug}", "lessons", **{f"answer_{slug}": True})
            # A lesson's own texts tell of the subject, and its answer waits for proofs.
            own = re.sub(r"\W", "", f"{lesson.text} {lesson.question}")
            texts[f"lesson {slug}"] = [
                each for each in texts[f"lesson {slug}"] if re.sub(r"\W|Try it", "", each)[:30] not in own
            ]
    assert all(texts.values())
    assert not (found := unbacked(case, texts)), found


def test_no_command_claims_more_than_its_results_back(case, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(executors, "solve_locally", lambda work, *_: executors.solve_here(work))
    problem, texts = case.scenario.problem(), {}
    save_scenario("network.json", case.scenario)
    np.save("h.npy", problem.scaled_channels[None].repeat(2, axis=0))
    np.save(
        "w.npy", 1e-3 * problem.channels.conj() / abs(problem.channels) * problem.allowed_links[..., None]
    )
    stops = f"--gap {case.settings.get('gap', 1e-3)}"
    channels = f"h.npy --axes draw,station,user,antenna --power-w 1 --noise-w 1 --min-sinr-db 0 {stops}"
    channels += f" --backhaul-nats {problem.backhaul[0]} --candidates {case.scenario.candidates or 'all'}"
    for line in (
        f"solve network.json {stops} --out run.json",
        f"solve network.json {stops} --method fast",
        f"solve network.json {stops} --design w.npy --design-axes station,user,antenna",
        "verify run.json",
        f"compare {channels} --methods nearest --workers 1 --latex table.tex",
        f"sweep --scenario network.json --power-dbm 40,46 --draws 2 --methods optimal,nearest {stops} "
        "--workers 1 --out sweep.csv",
    ):
        status, said = main(line.split()), capsys.readouterr()
        assert status in (0, 1), said.err
        # A method's name in a table is no claim.
        texts[line[:40]] = [re.sub(r"(?m)(^|  )optimal  ", "", each) for each in said]
    texts["LaTeX"] = [Path("table.tex").read_text()]
    assert not (found := unbacked(case, texts)), found


def exported(folder, result):
    run, texts = SavedRun(result.problem, [result]), {"notebook": html_of(result)}
    for suffix in _WRITERS.keys() - {".mat", ".npz", ".csv"}:  # Those hold numbers and a status.
        export(folder / f"run{suffix}", run)
        texts[suffix] = (folder / f"run{suffix}").read_text()
    texts[".py"] = " ".join(re.findall(r'(?s)""".*?"""|#[^\n]*', texts[".py"]))
    markup = r"(?s)<(script|style).*?</\1>|<[^>]+>"
    return {place: [html.unescape(re.sub(markup, "\n", text))] for place, text in texts.items()}


def test_no_export_claims_more_than_its_result_backs(case, tmp_path):
    result = solve(case.scenario.problem(), **case.settings)
    assert not (found := unbacked(case, exported(tmp_path, result))), found


@pytest.mark.parametrize("scenario", [NETWORK, HOPELESS])
def test_fixed_links_are_never_the_optimum_of_the_network(scenario, tmp_path, capsys):
    result = solve_for_links(scenario.problem(), np.eye(2))
    save_run(tmp_path / "run.json", SavedRun(result.problem, [result]))
    main(["verify", str(tmp_path / "run.json")])
    texts = exported(tmp_path, result) | {"verify": capsys.readouterr()}
    assert not (found := unbacked(Case(rf"{OPTIMAL}|{NO_DESIGN}", "links"), texts)), found


def test_the_hunt_finds_a_false_claim():
    said = {"page": ["Best sum rate found 5. The gap is the 0.1% to within which each optimum is proved."]}
    assert "each optimum is proved" in unbacked(CASES["stopped"], said)
    assert unbacked(CASES["loose gap"], said)
    assert unbacked(CASES["few candidates"], {"page": ["No design can beat 11\\.08."]})
    assert not unbacked(CASES["stopped"], {"page": ["No design can beat 11.08. The optimum is not proved."]})


EVIDENCE = re.compile(
    r"status|proved|optimal|infeasible|closed|sharp|bound|optimum_name|optima\b|\.design\b", re.I
)
ASSERTION = re.compile(r"\boptimal\b|\b(is|are) proved|\bproved (in|to)\b|\bno design\b|\binfeasible\b", re.I)


def test_each_claim_in_the_source_follows_a_look_at_a_result():
    blind = []
    for path in (*ROOT.glob("comp_core/**/*.py"), *ROOT.glob("pages/*.py")):
        if path.parent.name == "checker":  # It proves what it says.
            continue
        tree = ast.parse(path.read_text(encoding="utf-8"))
        functions = [each for each in ast.walk(tree) if isinstance(each, ast.FunctionDef)]
        for scope in functions or [tree]:
            nodes = list(ast.walk(scope))
            names = " ".join(
                f".{each.attr}" if isinstance(each, ast.Attribute) else getattr(each, "id", "")
                for each in nodes
            )
            aside = [each.value for each in nodes if isinstance(each, ast.keyword) and each.arg == "help"]
            aside += [each for each in nodes if isinstance(each, ast.Raise)]
            aside += [
                each.value
                for each in nodes
                if isinstance(each, ast.Expr) and type(each.value) is ast.Constant
            ]
            skipped = {id(inner) for each in aside for inner in ast.walk(each)}
            blind += [
                f"{path.relative_to(ROOT)}:{each.lineno}: {each.value}"
                for each in nodes
                if isinstance(each, ast.Constant) and isinstance(each.value, str) and id(each) not in skipped
                if " " in each.value and ASSERTION.search(HARMLESS.sub("", each.value))
                if not EVIDENCE.search(names)
            ]
    assert not blind, "\n".join(blind)
