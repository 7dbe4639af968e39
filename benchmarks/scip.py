"""The problem as a MINLP for SCIP, the general-purpose global solver that the benchmark compares with.

SCIP gets what a careful user would give it: scaled channels, each station's antennas cut to the span of
its channels, fixed stream phases, bounds on every variable, interference as a cone and a linear backhaul.
Two constraints per user are left non-convex: `signal ≥ √SINR × disturbance` and `exp(rate) ≤ 1 + SINR`.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from pyscipopt import SCIP_EVENTTYPE, Model, exp, log, quicksum

from comp_core import Problem
from comp_core.model.result import Progress, Status, relative_gap
from comp_core.model.signal import tariff


class ScipResult(NamedTuple):
    """As `Result`, but the design's value is SCIP's own claim, which holds to its tolerance of 1e-6."""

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
    # The geometric mean is maximised as its logarithm, which is concave.
    in_logs = problem.objective == "proportional_fair"
    model.setParams({"limits/time": time_limit})
    model.setParams({"limits/absgap": math.log1p(gap)} if in_logs else {"limits/gap": gap})
    history: list[Progress] = []

    def in_units(number: float) -> float:
        if model.isInfinity(abs(number)):
            return math.copysign(math.inf, number)
        return math.exp(number) if in_logs else number

    def note_bounds(*_: Any) -> None:
        # While the event for a new solution runs, `getPrimalbound` still gives the old one.
        ends = model.getSolObjVal(model.getBestSol()) if model.getNSols() else problem.goal.worst
        value, bound = (in_units(end) for end in (ends, model.getDualbound()))
        bracket = problem.goal.bracket(value, bound)
        history.append(Progress(model.getSolvingTime(), model.getNTotalNodes(), *bracket))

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
    channels, hardware = problem.scaled_channels, tariff(problem)
    if problem.antenna_power is None and not problem.compresses:
        channels = np.linalg.qr(channels.transpose(0, 2, 1)).R.transpose(0, 2, 1)
    antennas = channels.shape[2]
    capacity = np.where(hardware.usable & problem.compresses, np.inf, problem.backhaul)
    links = [(int(station), int(user)) for station, user in np.argwhere(problem.allowed_links)]
    amplitudes = np.sqrt(problem.link_snr)
    loudest = (amplitudes * problem.allowed_links).sum(axis=0)
    floors = np.log1p(problem.min_sinr)
    widest = np.where(problem.allowed_links, capacity[:, None], 0).max(axis=0)
    tops = np.maximum(floors, np.minimum(np.log1p(loudest**2), widest))
    counts_watts = problem.goal.dimension != "rate"
    if problem.objective == "min_power":
        tops = floors
    rates = [model.addVar(lb=floors[user], ub=tops[user]) for user in users]

    beams, powers, on = {}, {}, {}
    for link in links:
        reach = float(hardware.usable[link[0]])
        beams[link] = [model.addVar(lb=-reach, ub=reach) for _ in range(2 * antennas)]
        powers[link] = model.addVar(ub=1)
        is_free = np.isinf(capacity[link[0]]) and not counts_watts and problem.max_links is None
        on[link] = model.addVar(vtype="B", lb=float(is_free or problem.required[link]))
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
    watts = 0
    for station, (efficiency, active, sleep, per_rate) in zip(
        stations, problem.consumption_table.T, strict=True
    ):
        own = [link for link in links if link[0] == station]
        sent = hardware.station[station] * quicksum(powers[link] for link in own)
        if counts_watts:
            if problem.compressing[station]:
                active, per_rate = active + per_rate * problem.backhaul[station], 0
            awake = model.addVar(vtype="B")
            watts += sleep + (active - sleep) * awake + problem.power[station] / efficiency * sent
            for link in own:
                model.addCons(on[link] <= awake)
                watts += per_rate * carried[link]
        model.addCons(sent <= 1)
        if np.isfinite(capacity[station]):
            model.addCons(quicksum(carried[link] for link in own) <= capacity[station])
        for antenna in range(antennas) if hardware.antenna[station] else ():
            parts = (entry**2 for link in own for entry in beams[link][antenna::antennas])
            model.addCons(hardware.antenna[station] * quicksum(parts) <= 1)
    if problem.total_power is not None:
        model.addCons(quicksum(hardware.total[link[0]] * powers[link] for link in links) <= 1)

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
        if own and (floors[user] or not counts_watts):
            model.addCons(quicksum(on[link] for link in own) >= 1)
        model.addCons(quicksum(on[link] for link in own) <= problem.most_links[user])
        heard = amplitudes[:, user].sum()
        leaks = []
        for stream in users:
            for turn in (1, -1j) if stream != user else ():
                leaks.append(model.addVar(lb=-heard, ub=heard))
                model.addCons(leaks[-1] == received(user, stream, turn))
        signal = model.addVar(ub=loudest[user])
        model.addCons(signal == received(user, user))
        model.addCons(received(user, user, -1j) == 0)
        added = hardware.noise[user]
        disturbance = model.addVar(lb=1, ub=math.sqrt(1 + heard**2 + added.max(axis=1).sum()))
        noises = [
            added[link[0], place % antennas] * entry**2
            for link in links
            for place, entry in enumerate(beams[link])
            if added[link[0], place % antennas]
        ]
        model.addCons(quicksum(leak**2 for leak in leaks) + quicksum(noises) + 1 <= disturbance**2)
        root_sinr = model.addVar(lb=math.sqrt(math.expm1(floors[user])), ub=math.sqrt(math.expm1(tops[user])))
        model.addCons(root_sinr * disturbance <= signal)
        model.addCons(exp(rates[user]) <= 1 + root_sinr**2)

    _set_objective(model, problem, rates, watts)
    return model


def _set_objective(model: Model, problem: Problem, rates: list[Any], watts: Any) -> None:
    weighted = [(weight, rate) for weight, rate in zip(problem.weights, rates, strict=True) if weight]
    total = quicksum(weight * rate for weight, rate in weighted)
    if problem.objective in ("sum_rate", "min_power"):
        model.setObjective(*((watts, "minimize") if problem.goal.minimised else (total, "maximize")))
        return
    value = model.addVar(lb=None if problem.objective == "proportional_fair" else 0)
    if problem.objective == "max_min":
        for weight, rate in weighted:
            model.addCons(weight * value <= rate)
    elif problem.objective == "proportional_fair":
        model.addCons(
            problem.weights.sum() * value <= quicksum(weight * log(rate) for weight, rate in weighted)
        )
    else:
        drawn = model.addVar()
        model.addCons(drawn >= watts)
        model.addCons(value * drawn <= total)
    model.setObjective(value, "maximize")
