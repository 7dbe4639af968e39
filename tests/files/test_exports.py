import csv
import runpy
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from comp_core import Consumption, Scenario, Station, User, __version__, audit, solve, solve_for_links
from comp_core.cli.main import main
from comp_core.files import SavedRun, export, load_beamformers, load_problem, load_scenario, save_scenario
from comp_core.files.example import zero_forcing
from comp_core.model.result import result_of_design
from comp_core.studies.scoring import OWN_METHOD
from tests.files.hardware import HARDWARE
from tests.support import random_problem

STATIONS = ("</script><img src=x onerror=alert(1)>", '=HYPERLINK("a","b")')
USERS = ('"""\'); raise SystemExit #\n\\', "@Zoë, %{x} $x$ 名")


@pytest.fixture(scope="module")
def run():
    """Hostile names, with the optimum and a design of the user's own."""
    scenario = Scenario(
        (Station(STATIONS[0], 0, 0), Station(STATIONS[1], 800, 0, backhaul_mnats=np.inf)),
        (User(USERS[0], 200, 90), User(USERS[1], 450, -60, min_sinr_db=-np.inf)),
    )
    problem = scenario.problem()
    return SavedRun(
        problem,
        [solve(problem), result_of_design(problem, OWN_METHOD, audit(problem, zero_forcing(problem)).design)],
        scenario,
    )


@pytest.fixture(scope="module")
def channels_run():
    problem = random_problem(3, backhaul=[3, np.inf])
    return SavedRun(problem, [solve(problem)])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_the_tables_hold_the_numbers_and_no_formula(tmp_path, run):
    export(tmp_path / "tables.csv", run)
    with open(tmp_path / "tables.csv", encoding="utf-8-sig", newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["method"] == "optimal"]
    stations, users, links = (
        [row for row in rows if row["kind"] == kind] for kind in ("station", "user", "link")
    )
    assert [row["station"] for row in stations] == [STATIONS[0], "'" + STATIONS[1]]
    assert [row["user"] for row in users] == [USERS[0], "'" + USERS[1]]
    assert [float(row["rate_nats"]) for row in users] == list(run.result.design.rates)
    assert float(users[1]["y_m"]) == -60 and len(links) == run.result.design.links.sum()


def test_the_report_is_self_contained_and_names_stay_text(tmp_path, run):
    export(tmp_path / "report.html", run)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    page = Page(html)
    assert {*STATIONS, *USERS} <= set(page.texts)
    assert any(
        text.startswith(f"Optimal sum rate {run.result.value * 10:.4g} Mnats/s") for text in page.texts
    )
    assert "<img src=x" not in html and "\\u003cimg src=x" not in html
    addresses = [value for _, each in page.tags for name, value in each.items() if name in ("src", "href")]
    assert addresses == ["data:,"]


@pytest.mark.parametrize("which", ["run", "channels_run"])
def test_the_script_reproduces_the_run(tmp_path, request, which):
    saved = request.getfixturevalue(which)
    export(tmp_path / "reproduce.py", saved)
    found = runpy.run_path(tmp_path / "reproduce.py")
    assert found["problem"] == saved.problem and found.get("scenario") == saved.scenario
    assert found["result"].lower_bound == saved.result.lower_bound


def test_a_scenario_file_keeps_any_name(tmp_path, run):
    save_scenario(tmp_path / "scenario.json", run.scenario)
    assert load_scenario(tmp_path / "scenario.json") == run.scenario


@pytest.mark.parametrize(("suffix", "read"), [(".mat", loadmat), (".npz", np.load)])
def test_other_programs_can_read_the_beamformers(tmp_path, run, suffix, read):
    export(tmp_path / f"beams{suffix}", run)
    assert np.array_equal(read(tmp_path / f"beams{suffix}")["beamformers"], run.result.design.beamformers)


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 3, 2), (3, 1, 2), (2, 3, 1)])
@pytest.mark.parametrize("suffix", [".mat", ".npz"])
def test_exported_arrays_reopen_whatever_axes_have_length_1(tmp_path, shape, suffix):
    problem = random_problem(0, *shape, min_sinr=0)
    export(tmp_path / f"beams{suffix}", SavedRun(problem, [solve(problem, gap=0.1)]))
    assert load_problem(tmp_path / f"beams{suffix}") == problem


@pytest.mark.parametrize("suffix", [".csv", ".html", ".npz"])
def test_an_infeasible_run_exports(tmp_path, suffix):
    problem = random_problem(0, min_sinr=1e6)
    path = tmp_path / f"run{suffix}"
    export(path, SavedRun(problem, [solve(problem)]))
    text = str(np.load(path)["status"]) if suffix == ".npz" else path.read_text(encoding="utf-8")
    assert "infeasible" in text


def test_an_unknown_extension_is_refused(tmp_path, channels_run):
    with pytest.raises(ValueError, match=r"must end in one of \.csv"):
        export(tmp_path / "report.pdf", channels_run)


@pytest.fixture(scope="module", params=["energy_efficiency", "min_power"])
def green_run(request):
    """A macro cell and a small one, each with its own consumption."""
    small = Station("Small", 500, 0, antennas=2, consumption=Consumption(0.25, 7, 4))
    scenario = Scenario(
        (Station("Macro", 0, 0), small),
        (User("A", 200, 90), User("B", 450, -60)),
        objective=request.param,
        consumption=Consumption(0.4, 84, 56, 0.5),
    )
    return SavedRun(scenario.problem(), [solve(scenario.problem())], scenario)


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".py"])
def test_the_goal_the_consumption_and_the_antennas_come_back(tmp_path, green_run, suffix):
    for saved in (green_run, replace(green_run, scenario=None)):
        export(path := tmp_path / f"run{suffix}", saved)
        problem = runpy.run_path(path)["problem"] if suffix == ".py" else load_problem(path)
        assert problem == saved.problem and problem.antennas.tolist() == [4, 2]


def test_the_tables_add_up_to_the_watts(tmp_path, green_run):
    export(tmp_path / "tables.csv", green_run)
    with open(tmp_path / "tables.csv", encoding="utf-8-sig", newline="") as stream:
        result, *stations = list(csv.DictReader(stream))[:3]
    assert (result["objective"], float(result["value"])) == (
        green_run.problem.objective,
        green_run.result.value,
    )
    assert [(row["antennas"], row["active_w"]) for row in stations] == [("4", "84.0"), ("2", "7.0")]
    assert sum(float(row["drawn_w"]) for row in stations) == pytest.approx(green_run.result.design.watts)


@pytest.mark.parametrize(("objective", "shown"), [("sum_rate", "100.01"), ("min_power", "0.00012345")])
def test_the_report_rounds_a_bound_outwards(tmp_path, objective, shown):
    problem = random_problem(3, objective=objective)
    bound = {"lower_bound": 0.000123459} if problem.goal.minimised else {"upper_bound": 100.001}
    result = replace(solve(problem), status="feasible", **bound)
    export(tmp_path / "report.html", SavedRun(problem, [result]))
    assert shown in Page((tmp_path / "report.html").read_text(encoding="utf-8")).texts


@pytest.mark.parametrize(
    "name", [f"arrays-v{version}.{kind}" for version in "123" for kind in ("mat", "npz")]
)
def test_each_version_of_the_array_export_opens_with_its_design(name):
    path = Path(__file__).parent / "samples" / name
    problem, stored = load_problem(path), loadmat(path) if name.endswith(".mat") else np.load(path)
    report = audit(problem, load_beamformers(path, problem))
    assert problem.objective == ("energy_efficiency" if "v2" in name else "sum_rate")
    assert len(problem.extras) == (len(HARDWARE) if "v3" in name else 0)
    assert report.ok and report.design.objective == pytest.approx(stored["lower_bound"].item())
    assert (len(set(problem.antennas)) > 1) == (problem.consumption is not None) == ("v2" in name)


@pytest.mark.parametrize(
    ("suffix", "named"), [(".csv", "tables export"), (".html", "report export"), (".py", "script export")]
)
def test_an_export_that_does_not_open_again_says_which_does(tmp_path, capsys, run, suffix, named):
    export(path := tmp_path / f"renamed{suffix}", run)
    assert main(["solve", str(path)]) == main(["verify", str(path)]) == 2
    errors = capsys.readouterr().err.splitlines()
    assert len(errors) == 2 and all(named in line and "Run or Scenario download" in line for line in errors)


@pytest.mark.parametrize("axes", ["", "antennas,power_dbm,"])
def test_a_comparisons_table_says_what_it_is_for(tmp_path, axes):
    (path := tmp_path / "table.csv").write_text(f"draw,{axes}method,status,value,lower_bound\n")
    with pytest.raises(ValueError, match="a comparison's table of results"):
        load_problem(path)


def test_a_sweeps_table_says_what_it_is_for():
    with pytest.raises(ValueError, match="a sweep's table of results"):
        load_problem(Path(__file__).parents[1] / "sweeps" / "sweep-v1.csv")


@pytest.fixture(scope="module", params=["hardware", "candidates", "fixed"])
def restricted(request):
    """A run that is not of the paper's whole problem, and the words that say so."""
    if request.param == "fixed":
        scenario = Scenario.paper(3, stations=2, users=2, backhaul_mnats=60)
        result = solve_for_links(scenario.problem(), np.ones((2, 2), bool))
        return SavedRun(scenario.problem(), [result], scenario), "with these links fixed"
    scenario, words = {
        "hardware": (Scenario.paper(stations=2, users=2, antennas=2, **HARDWARE), "a channel error of"),
        "candidates": (
            Scenario.paper(stations=6, users=2, antennas=2),
            "over each user's 3 strongest stations",
        ),
    }[request.param]
    return SavedRun(scenario.problem(), [solve(scenario.problem())], scenario), words


def test_the_report_and_the_tables_say_what_was_solved_and_by_which_release(tmp_path, restricted):
    saved, words = restricted
    export(tmp_path / "report.html", saved)
    export(tmp_path / "tables.csv", saved)
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    texts = [text for text in page.texts if text.strip() and len(text) < 1000]
    headline, account = texts[2:4]
    assert words in headline + account and headline.startswith("Optimal") != saved.result.scope.fixed
    assert any(text.startswith(f"Made with CoMP Explorer {__version__}") for text in texts)
    row = (tmp_path / "tables.csv").read_text(encoding="utf-8").splitlines()[1]
    assert words in row and __version__ in row


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".py"])
def test_an_export_for_programs_holds_the_problem_that_was_solved(tmp_path, restricted, suffix):
    for saved in (restricted[0], replace(restricted[0], scenario=None)):
        export(path := tmp_path / f"run{suffix}", saved)
        problem = runpy.run_path(path)["result"].problem if suffix == ".py" else load_problem(path)
        assert problem == saved.result.problem


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed.")
def test_octave_recomputes_the_rates_from_the_mat_export(tmp_path, restricted):
    saved, words = restricted
    export(tmp_path / "beams.mat", saved)
    program = """
        load beams.mat
        [stations, users, most] = size(channels);
        H = reshape(permute(channels, [2 1 3]), users, []);
        W = reshape(permute(beamformers, [1 3 2]), [], users);
        heard = abs(H * W) .^ 2;
        rest = noise(:) + sum(heard - diag(diag(heard)), 2);
        if exist("transport", "var")
            data = reshape(sum(abs(W) .^ 2, 2), stations, most);
            quantised = data ./ expm1(backhaul(:) ./ double(antennas(:)));
            rest += abs(H) .^ 2 * quantised(:) + channel_error' * sum(data + quantised, 2);
        end
        printf("%s\\n%s\\n", status, scope); printf("%.15g ", log1p(diag(heard) ./ rest));
    """
    command = ["octave", "--norc", "--quiet", "--no-window-system", "--eval", program]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    status, scope, rates = printed.splitlines()
    assert (status, scope) == ("optimal", "over all links" if saved.result.scope.whole else words)
    assert list(map(float, rates.split())) == pytest.approx(saved.result.design.rates, rel=1e-9)
