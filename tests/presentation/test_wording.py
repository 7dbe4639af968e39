import pytest

from comp_core.presentation.wording import listed


@pytest.mark.parametrize(
    ("items", "expected"),
    [("a", "a"), ("ab", "a or b"), ("abc", "a, b or c"), ("abcd", "a, b or 2 more")],
)
def test_a_list_reads_as_a_sentence_and_is_cut_short(items, expected):
    assert listed(list(items), "or", limit=3) == expected
