"""The lab's checks tell right answers from wrong ones. `.ci/check-wheel` runs the notebooks as they are."""

import json
import re
from pathlib import Path

import pytest

CELLS = json.loads((Path(__file__).parents[1] / "notebooks" / "2-lab.ipynb").read_text("utf-8"))["cells"]
WRONG = (
    "def sinr(channels, beams, noise): return abs(np.einsum('bkm,bkm->k', channels, beams)) ** 2 / noise",
    "def zero_forcing(problem): return problem.channels.conj()",
    "links = np.ones((3, 4))",
    "enough = 800",
)
TEXT = "".join(line for cell in CELLS if cell["cell_type"] == "markdown" for line in cell["source"])
SOLUTIONS = re.findall(r"```python\n(.*?)```", TEXT, re.DOTALL)


@pytest.mark.parametrize(("answers", "mark"), [(SOLUTIONS, "Right"), (WRONG, "Not yet")])
def test_each_exercise_is_marked(answers, mark, capsys):
    left, names = iter(answers), {}
    for code in ("".join(cell["source"]) for cell in CELLS if cell["cell_type"] == "code"):
        exec(next(left) if "...  #" in code else code, names)
    marks = capsys.readouterr().out.splitlines()
    assert [line.partition(":")[0] for line in marks] == [mark] * 4 and "fill in" not in "".join(marks)
