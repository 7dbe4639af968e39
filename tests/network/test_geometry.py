import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from comp_core.network.geometry import hexagonal_sites, random_users


@pytest.mark.parametrize(("count", "neighbouring_pairs"), [(2, 1), (3, 3), (7, 12), (19, 42)])
def test_sites_pack_one_km_apart_round_the_origin(count, neighbouring_pairs):
    sites = hexagonal_sites(count)
    assert pdist(sites).min() == pytest.approx(1000, abs=0.2)
    assert np.count_nonzero(pdist(sites) < 1001) == neighbouring_pairs
    assert sites.mean(axis=0) == pytest.approx(0, abs=0.1)


def test_users_are_uniform_over_the_cells_and_keep_clear_of_the_masts():
    sites, radius = hexagonal_sites(3), 1000 / math.sqrt(3)
    distance = cdist(random_users(sites, 3000, seed=0), sites)
    assert distance.min() >= 34 and distance.min(axis=1).max() <= radius + 1
    grid = cdist(np.mgrid[-1200:1200:10, -1200:1200:10].reshape(2, -1).T, sites)
    grid = grid[grid.min(axis=1) <= radius]
    for measure in (lambda each: (each <= radius).sum(axis=1) > 1, lambda each: each.min(axis=1) < 300):
        assert measure(distance).mean() == pytest.approx(measure(grid).mean(), abs=0.02)


@pytest.mark.parametrize("sites", [np.zeros((0, 2)), np.zeros((1, 2)), np.zeros((3, 2))], ids=len)
def test_users_are_placed_even_with_no_sites_or_all_in_one_place(sites):
    assert len(np.unique(random_users(sites, 5, seed=0), axis=0)) == 5
