import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[1] / "docs"


@pytest.mark.parametrize(
    ("page", "printed"),
    [
        ("library.md", "Your design reaches"),
        ("compare.md", "proved to 0.1% in 20 of 20 draws"),
        ("method.md", "optimal 3.434"),
        ("certificates.md", "Verified: the design is feasible"),
        ("../README.md", "Verified: the design is feasible"),
    ],
)
def test_a_pages_examples_run_as_one_script(page, printed, capsys):
    blocks = re.findall(r"```python\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    exec(compile("\n".join(blocks), page, "exec"), {})
    assert printed in capsys.readouterr().out
