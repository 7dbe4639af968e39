"""Every number in the worked example of docs/method.md."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks import method_example as example
from comp_core import solve
from comp_core.solvers import readable

PAGE = " ".join((Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8").split())


def test_the_two_peaks():
    both, alone = example.sum_rate(9, 4), example.sum_rate(1, 4)
    assert f"ln(1 + 15/4) = {both:.3f}" in PAGE and f"ln(1 + 30) = {alone:.3f}" in PAGE
    assert example.sum_rate(np.array([8.99, 9, 8.99]), np.array([4, 3.99, 3.99])).max() < both
    assert solve(example.PROBLEM, gap=1e-5).value == pytest.approx(alone, rel=1e-5)


def test_the_table_and_its_sum():
    offers = example.offers_at_the_prices()
    assert len(offers) == 4
    for offer in offers:
        row = f"| {offer.interference:.0f} | {offer.rate:.3f} | {offer.profit:.3f} |"
        assert row in PAGE.replace("*", "")
    for offer in offers[::2]:  # At N = 1, the best rate is ln(reach).
        assert f"= {np.exp(offer.rate):.2f} | 1 |" in PAGE
    first, second = (max(offer.profit for offer in offers if offer.user == user) for user in (0, 1))
    assert f"{first:.3f} + {second:.3f} + (0.3 + 0.1) − (0.2 + 0.4) = {first + second - 0.2:.3f}." in PAGE


def test_the_mix_the_split_and_the_bounds():
    (_, root), (lower, below), (upper, above) = example.lowest_bounds()
    assert lower.high == pytest.approx([3, 4]) and upper.low == pytest.approx([3, 1])
    assert f"bring it down to {root:.3f}." in PAGE
    assert f"The lower half's bound is {below:.3f}, and the upper half's is {above:.3f}." in PAGE
    _, (mix, _) = readable.bound(example.PROBLEM, example.ROOT, example.SUM_RATE)
    quiet, loud = (share for share, offer in mix if offer.cluster.any())
    assert f"{quiet:.0%} of $N_1 = 1$ and {loud:.0%} of $N_1 = 9$" in PAGE


def test_the_picture_shows_the_same_bounds():
    labels = [text.get_text() for text in example.picture().axes[1].texts]
    assert labels[:2] == ["bound 3.434", "bound 3.203"]
