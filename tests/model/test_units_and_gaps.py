import math

import pytest

from comp_core.model.result import relative_gap
from comp_core.model.units import BITS_PER_NAT, dbm_from_watts, from_db, to_db, watts_from_dbm


@pytest.mark.parametrize(
    ("lower", "upper", "gap"),
    [
        (10, 11, 0.1),
        (10, 10 - 1e-9, 0),
        (0, 0, 0),
        (0, 1e-300, math.inf),
        (10, math.inf, math.inf),
        (-math.inf, 5, math.inf),
        (-math.inf, -math.inf, math.inf),
    ],
)
def test_the_gap_is_relative_to_the_lower_bound(lower, upper, gap):
    assert relative_gap(lower, upper) == pytest.approx(gap)


def test_units_convert_both_ways():
    assert (from_db(20), to_db(100)) == pytest.approx((100, 20))
    assert (watts_from_dbm(46), dbm_from_watts(1)) == pytest.approx((39.8107, 30), abs=1e-4)
    assert (from_db(-math.inf), to_db(0)) == (0, -math.inf)
    assert math.log(8) * BITS_PER_NAT == pytest.approx(3)
