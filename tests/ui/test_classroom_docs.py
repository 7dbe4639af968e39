"""The limits that docs/classroom.md states, and its proxy recipe, keep up with the code."""

import re
from pathlib import Path

from comp_core.files.saved.link_format import MAX_CODE_LENGTH
from comp_core.files.source import MAX_FILE_BYTES
from comp_core.solvers.budget import FULL_MEGABYTES, Budget
from comp_core.ui.jobs import memory
from comp_core.ui.session import tabs

PAGE = (Path(__file__).parents[2] / "docs" / "classroom.md").read_text(encoding="utf-8")


def test_the_proxy_passes_the_host_the_largest_upload_and_the_longest_link():
    assert "proxy_set_header Host $http_host;" in PAGE  # `$host` would drop the port.
    assert int(re.search(r"client_max_body_size (\d+)m;", PAGE)[1]) * 2**20 > 1.01 * MAX_FILE_BYTES
    assert int(re.search(r"large_client_header_buffers \d+ (\d+)k;", PAGE)[1]) * 2**10 > 1.1 * MAX_CODE_LENGTH


def test_the_stated_memory_and_times_are_the_real_ones():
    full, small = (Budget(megabytes, 2, 2).megabytes_for for megabytes in (16_000, 1024))
    assert all(f"| {full(use)} MB | {small(use)} MB |" in PAGE for use in FULL_MEGABYTES)
    assert f"for {tabs.KEPT_HOURS} hours" in PAGE
    assert f"for {memory.PAUSED_MINUTES} minutes" in PAGE
