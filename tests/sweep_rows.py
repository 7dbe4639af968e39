"""Sweeps and made-up rows, for tests of what is done with a sweep's results."""

import math

from comp_core import Scenario, Status
from comp_core.studies.batch_rows import Row
from comp_core.sweeps.sweep import Sweep


def small_sweep(**changes):
    settings = {
        "network": Scenario.paper(stations=2, users=2, antennas=2),
        "parameter": "backhaul_mnats",
        "values": (100,),
        "methods": ("optimal", "sparse_wmmse"),
        "draws": 6,
    }
    return Sweep(**settings | changes)


def made_up(draw, method, rate=None, *, value=100.0, status=None, stop="completed", message=""):
    """`rate` is in nats/s/Hz, so ten times it is in Mnats/s."""
    found = "optimal" if method == "optimal" else "feasible"
    status = Status(status or ("unknown" if rate is None else found))
    upper = {Status.OPTIMAL: rate, Status.INFEASIBLE: -math.inf}.get(status, math.inf)
    return Row(
        draw,
        (value,),
        method,
        "error" if stop == "error" else status.value,
        math.nan if rate is None else rate,
        -math.inf if rate is None else rate,
        upper,
        objective="sum_rate",
        stop_reason=stop,
        seconds=0.5,
        message=message,
        rates=() if rate is None else (rate / 4, 3 * rate / 4),
    )


def solved(plan):
    return [row for step in range(plan.steps) for row in plan.step(step)]


def every_outcome():
    """Two sound draws, then one of each kind that must be counted and not averaged."""
    return [
        *(made_up(0, "optimal", 10.0), made_up(0, "sparse_wmmse", 8.0)),
        *(made_up(1, "optimal", 20.0), made_up(1, "sparse_wmmse", 19.0)),
        *(made_up(2, "optimal", status="infeasible"), made_up(2, "sparse_wmmse")),
        *(made_up(3, "optimal", 60.0), made_up(3, "sparse_wmmse")),
        made_up(4, "optimal", 500.0, status="feasible", stop="time_limit"),
        made_up(4, "sparse_wmmse", 400.0, stop="time_limit"),
        *(made_up(5, "optimal", stop="error"), made_up(5, "sparse_wmmse", 3.0)),
    ]
