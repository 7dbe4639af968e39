"""The problem as a MINLP for SCIP, the general-purpose global solver that the benchmark compares with.

SCIP gets what a careful user would give it: scaled channels, each station's antennas cut to the span of
its channels, fixed stream phases, bounds on every variable, interference as a cone and a linear backhaul.
Two constraints per user are left non-convex: `signal ≥ √SINR × disturbance` and `exp(rate) ≤ 1 + SINR`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, Model, exp, quicksum

from comp_core import Problem
from comp_core.model.result import Progress, Status, relative_gap


class ScipResult(NamedTuple):
    """As `Result`, but the lower bound is SCIP's own claim, which holds to its tolerance of 1e-6."""

    status: Status
    lower_bound: float
    upper_bound: float
    nodes: int
    seconds: float
    history: tuple[Progress, ...]
    """The bounds whenever one of them moved, for the time to a looser gap."""


def solve_with_scip(problem: Problem, gap: float, time_limit: float) -> ScipResult:
    """Solve on one thread with SCIP's default settings. Building the model is not timed."""
    model = _formulate(problem)
    model.hideOutput()
    model.setParams({"limits/gap": gap, "limits/time": time_limit})
    history: list[Progress] = []

    def note_bounds(*_: Any) -> None:
        # While the event for a new solution runs, `getPrimalbound` still gives the old one.
        lower = model.getSolObjVal(model.getBestSol()) if model.getNSols() else -math.inf
        upper = model.getDualbound()
        upper = math.copysign(math.inf, upper) if model.isInfinity(abs(upper)) else upper
        history.append(Progress(model.getSolvingTime(), model.getNTotalNodes(), lower, upper))

    model.attachEventHandlerCallback(note_bounds, [SCIP_EVENTTYPE.GAPUPDATED])
    model.optimize()
    note_bounds()
    final = history[-1]
    if model.getStatus() == "infeasible":
        status = Status.INFEASIBLE
    elif not model.getNSols():
        status = Status.UNKNOWN
    else:
        status = (
            Status.OPTIMAL if relative_gap(final.lower_bound, final.upper_bound) <= gap else Status.FEASIBLE
        )
    return ScipResult(
        status, final.lower_bound, final.upper_bound, final.iterations, final.seconds, tuple(history)
    )


def _formulate(problem: Problem) -> Model:
    model = Model()
    stations, users = range(problem.n_stations), range(problem.n_users)
    channels = np.linalg.qr(problem.scaled_channels.transpose(0, 2, 1)).R.transpose(0, 2, 1)
    links = [(int(station), int(user)) for station, user in np.argwhere(problem.allowed_links)]
    amplitudes = np.sqrt(problem.link_snr)
    loudest = (amplitudes * problem.allowed_links).sum(axis=0)
    floors = np.log1p(problem.min_sinr)
    widest = np.where(problem.allowed_links, problem.backhaul[:, None], 0).max(axis=0)
    tops = np.maximum(floors, np.minimum(np.log1p(loudest**2), widest))
    rates = [model.addVar(lb=floors[user], ub=tops[user]) for user in users]

    beams, powers, on = {}, {}, {}
    for link in links:
        beams[link] = [model.addVar(lb=-1, ub=1) for _ in range(2 * channels.shape[2])]
        powers[link] = model.addVar(ub=1)
        on[link] = model.addVar(vtype="B", lb=float(np.isinf(problem.backhaul[link[0]])))
        model.addCons(quicksum(entry**2 for entry in beams[link]) <= powers[link])
        model.addCons(powers[link] <= on[link])
        # The square alone would let an amplitude of √tolerance through a link that is off.
        for entry in beams[link]:
            model.addCons(entry <= on[link])
            model.addCons(entry >= -on[link])

    carried = {link: model.addVar(ub=tops[link[1]]) for link in links}
    for link in links:
        user = link[1]
        model.addCons(carried[link] >= floors[user] * on[link])
        model.addCons(carried[link] >= rates[user] - tops[user] * (1 - on[link]))
    for station in stations:
        own = [link for link in links if link[0] == station]
        model.addCons(quicksum(powers[link] for link in own) <= 1)
        if np.isfinite(problem.backhaul[station]):
            model.addCons(quicksum(carried[link] for link in own) <= problem.backhaul[station])

    def received(user: int, stream: int, turn: complex = 1) -> Any:
        """The real part of `turn · h_user w_stream`."""
        return quicksum(
            coefficient * entry
            for link in links
            if link[1] == stream
            for gains in [turn * channels[link[0], user]]
            for coefficient, entry in zip([*gains.real, *-gains.imag], beams[link], strict=True)
        )

    for user in users:
        own = [link for link in links if link[1] == user]
        model.addCons(quicksum(carried[link] for link in own) >= rates[user])
        if own:
            model.addCons(quicksum(on[link] for link in own) >= 1)
        heard = amplitudes[:, user].sum()
        leaks = []
        for stream in users:
            for turn in (1, -1j) if stream != user else ():
                leaks.append(model.addVar(lb=-heard, ub=heard))
                model.addCons(leaks[-1] == received(user, stream, turn))
        signal = model.addVar(ub=loudest[user])
        model.addCons(signal == received(user, user))
        model.addCons(received(user, user, -1j) == 0)
        disturbance = model.addVar(lb=1, ub=math.hypot(1, heard))
        model.addCons(quicksum(leak**2 for leak in leaks) + 1 <= disturbance**2)
        root_sinr = model.addVar(lb=math.sqrt(math.expm1(floors[user])), ub=math.sqrt(math.expm1(tops[user])))
        model.addCons(root_sinr * disturbance <= signal)
        model.addCons(exp(rates[user]) <= 1 + root_sinr**2)

    model.setObjective(
        quicksum(weight * rate for weight, rate in zip(problem.weights, rates, strict=True)), "maximize"
    )
    return model
