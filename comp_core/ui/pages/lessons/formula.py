"""The optimisation problem in LaTeX, with a network's own values. No names go in, so none can break it."""

import math
from collections.abc import Callable

import numpy as np

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.units import dbm_from_watts, to_db
from comp_core.presentation.view import NetworkView

_OBJECTIVES = {
    "sum_rate": r"\textstyle\sum_k \alpha_k R_k",
    "max_min": r"\textstyle\min_k R_k / \alpha_k",
    "proportional_fair": r"\textstyle\bigl(\prod_k R_k^{\alpha_k}\bigr)^{1/\sum_k \alpha_k}",
    "energy_efficiency": r"\textstyle\sum_k \alpha_k R_k \big/ \sum_b W_b",
    "min_power": r"\textstyle\sum_b W_b",
}
_UNWEIGHTED = {r"1/\sum_k \alpha_k": "1/K", r" / \alpha_k": "", r"^{\alpha_k}": "", r"\alpha_k ": ""}


def symbols(problem: Problem) -> str:
    """What the letters in `model_latex` stand for."""
    watts = (
        r" Station $b$ draws $W_b$: $c$ for its circuits, the transmit power over the amplifier's efficiency "
        r"$\eta$, and $e$ for the data on its backhaul."
    )
    error = r" $\epsilon_{b,k}$ is the variance of a channel's error, and $p_b$ all that station $b$ sends."
    compression = (
        r" Antenna $a$, one of its station's $M$, sends the data $p_a$ and the rounding noise $q_a$."
    )
    return (
        r"$x_{b,k}$ is 1 where station $b$ carries user $k$'s data, $\mathbf w_{b,k}$ is its beam for that "
        r"user, and $\mathbf h_{b,k}$ is their channel. The limits hold for every user and every station."
        + watts * problem.goal.counts_watts
        + error * bool(problem.channel_error.any())
        + compression * problem.compresses
    )


def model_latex(view: NetworkView, problem: Problem) -> str:
    """Rates are in the view's unit. A limit that differs between nodes is given as its range.

    Each line is short enough for a phone, since a formula cannot wrap.
    """
    objective = _OBJECTIVES[problem.objective]
    if not view.weighted:
        for weighted, plain in _UNWEIGHTED.items():
            objective = objective.replace(weighted, plain.replace("K", str(problem.n_users)))
    bits = "bit" in view.unit
    bandwidth = view.scale * (math.log(2) if bits else 1)
    logarithm = r"\log_2" if bits else r"\ln"
    antennas = ",".join(map(str, np.unique(problem.antennas)))
    sigma = r"\sigma^2"
    added = r" + \sum_b \epsilon_{b,k}\, p_b" * bool(problem.channel_error.any())
    added += r" + \sum_a |h_{a,k}|^2 q_a" * problem.compresses
    sent = r"\sum_k \lVert \mathbf w_{b,k} \rVert^2" + r" + \sum_a q_a" * problem.compresses
    capacity = _values(problem.backhaul, lambda nats: nats * view.scale, view.unit)
    rounding = rf"q_a = p_a / ({2 if bits else 'e'}^{{C / (M \cdot {bandwidth:g}\,\text{{MHz}})}} - 1)"
    lines = [
        rf"\{'min' if problem.goal.minimised else 'max'}_{{\mathbf w,\,x}} \ {objective}",
        rf"R_k = {bandwidth:g}\,\text{{MHz}} \cdot {logarithm}(1 + \mathrm{{SINR}}_k)",
        r"\mathrm{SINR}_k = \frac{|\sum_b \mathbf h_{b,k} \mathbf w_{b,k}|^2}"
        rf"{{{'N_k' if added else sigma} + "
        r"\sum_{j \ne k} |\sum_b \mathbf h_{b,k} \mathbf w_{b,j}|^2}",
        *([rf"\textstyle N_k = {sigma}{added}"] if added else ()),
        rf"\sigma^2 {_values(problem.noise, dbm_from_watts, 'dBm')}",
        *(_watts_lines(view, problem) if problem.goal.counts_watts else ()),
        r"\text{subject to}",
        rf"\mathrm{{SINR}}_k \ge \gamma {_values(problem.min_sinr, to_db, 'dB')}",
        rf"\textstyle{sent} \le P {_values(problem.power, dbm_from_watts, 'dBm')}",
        *(
            [rounding, f"C {capacity}"]
            if problem.compresses
            else [rf"\textstyle\sum_k x_{{b,k}} R_k \le C {capacity}"]
        ),
        *_hardware_lines(problem),
        rf"x_{{b,k}} \in \{{0, 1\}}, \quad \mathbf w_{{b,k}} \in \mathbb C^{{{antennas}}}",
        r"\mathbf w_{b,k} = 0 \text{ where } x_{b,k} = 0",
    ]
    return "\\begin{aligned}\n& " + " \\\\\n& ".join(lines) + "\n\\end{aligned}"


def _hardware_lines(problem: Problem) -> list[str]:
    limits = (
        (r"\text{All stations send} \le P_\Sigma", problem.total_power, dbm_from_watts, "dBm"),
        (r"\text{An antenna sends} \le P_a", problem.antenna_power, dbm_from_watts, "dBm"),
        (r"\textstyle\sum_b x_{b,k} \le L", problem.max_links, float, ""),
    )
    return [
        f"{side} {_values(np.asarray(limit, float), convert, unit)}"
        for side, limit, convert, unit in limits
        if limit is not None
    ]


def _watts_lines(view: NetworkView, problem: Problem) -> list[str]:
    efficiency, active, sleep, per_rate = problem.consumption_table
    per_datum = rf"nJ/{'bit' if 'bit' in view.unit else 'nat'}"
    return [
        r"\textstyle W_b = c + "
        + (
            r"\sum_a (p_a + q_a) / \eta + e\, C"
            if problem.compresses
            else r"\sum_k \bigl(\lVert \mathbf w_{b,k} \rVert^2 / \eta + e\, x_{b,k} R_k\bigr)"
        ),
        rf"c {_values(active, float, 'W')} \text{{, asleep }} c {_values(sleep, float, 'W')}",
        r"\eta "
        + _values(efficiency, lambda share: 100 * share, r"\%")
        + rf", \quad e {_values(per_rate, lambda watts: 1000 * watts / view.scale, per_datum)}",
    ]


def _values(values: Floats, convert: Callable[[float], float], unit: str) -> str:
    low, high = (
        f"{round(convert(float(end)), 1) + 0.0:g}".replace("inf", r"\infty")
        for end in (values.min(), values.max())
    )
    relation, value = ("=", low) if low == high else (r"\in", rf"[{low},\, {high}]")
    return rf"{relation} \boxed{{{value}\ \text{{{unit}}}}}"
