"""Every page, run with no browser until its jobs have ended."""

import pytest

from comp_core.ui.shell import OTHER_PAGES
from tests.ui.driving import opened, settled


@pytest.mark.slow
@pytest.mark.parametrize("page", ["explore", *OTHER_PAGES])
def test_a_page_draws_itself_and_starts_every_job_that_it_asks_for(page):
    app = settled(opened(page=page))
    assert not app.error
    assert all(task.error is None for task in app.session_state["tab"].jobs.values())
