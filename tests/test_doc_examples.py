import re
from pathlib import Path

import pytest

from comp_core.files.example import example_bytes

DOCS = Path(__file__).parents[1] / "docs"


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("library.md", "Your design reaches"),
        ("compare.md", "proved to 0.1% in 20 of 20 draws"),
        ("model.md", "{'max_links': 1} optimal"),
        ("method.md", "optimal 3.434"),
        ("power-control.md", "Verified: the design is feasible"),
        ("certificates.md", "Verified: the design is feasible"),
        ("../README.md", "my_method (repaired)"),
    ],
)
def test_a_pages_examples_run_as_one_script(page, printed, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # Some write files.
    blocks = re.findall(r"```python\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    exec(compile("\n".join(blocks), page, "exec"), {})
    assert printed in capsys.readouterr().out


@pytest.mark.parametrize(
    ("page", "printed"),
    [("files.md", "Your design reaches"), ("layouts.md", "optimal"), ("formats.md", "Verified: the")],
)
def test_examples_run_on_the_files_that_their_page_describes(page, printed, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.mat").write_bytes(example_bytes())
    layouts = (DOCS / "layouts.md").read_text(encoding="utf-8")
    Path("campus.csv").write_text(re.search(r"```csv\n(.*?)```", layouts, re.DOTALL)[1])
    test_a_pages_examples_run_as_one_script(page, printed, capsys, tmp_path, monkeypatch)
