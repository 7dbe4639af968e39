"""The optimisation problem in LaTeX, with a network's own values. No names go in, so none can break it."""

import math
from collections.abc import Callable

from comp_core.model.arrays import Floats
from comp_core.model.problem import Problem
from comp_core.model.units import dbm_from_watts, to_db
from comp_core.presentation.view import NetworkView


def model_latex(view: NetworkView, problem: Problem) -> str:
    """Rates are in the view's unit. A limit that differs between nodes is given as its range."""
    floor = _values(problem.min_sinr, to_db, "dB")
    power = _values(problem.power, dbm_from_watts, "dBm")
    backhaul = _values(problem.backhaul, lambda nats: nats * view.scale, view.unit)
    noise = _values(problem.noise, dbm_from_watts, "dBm")
    bits = "bit" in view.unit
    bandwidth = view.scale * (math.log(2) if bits else 1)
    logarithm = r"\log_2" if bits else r"\ln"
    weight = "" if (problem.weights == 1).all() else r"\alpha_k "
    return rf"""\begin{{aligned}}
\max_{{\mathbf w,\,x}} \quad & \sum_{{k=1}}^{{{problem.n_users}}} {weight}R_k,
  \qquad R_k = {bandwidth:g}\,\text{{MHz}} \cdot {logarithm}(1 + \mathrm{{SINR}}_k) \\
\text{{s.t.}} \quad & \mathrm{{SINR}}_k
  = \frac{{\bigl|\sum_{{b=1}}^{{{problem.n_stations}}} \mathbf h_{{b,k}} \mathbf w_{{b,k}}\bigr|^2}}
  {{\sigma^2 + \sum_{{j \ne k}} \bigl|\sum_b \mathbf h_{{b,k}} \mathbf w_{{b,j}}\bigr|^2}}
  \ge \gamma {floor} \\[6pt]
& \sum_k \lVert \mathbf w_{{b,k}} \rVert^2 \le P {power}, \qquad \sigma^2 {noise} \\
& \sum_k x_{{b,k}} R_k \le C {backhaul} \\
& x_{{b,k}} \in \{{0, 1\}}, \quad \mathbf w_{{b,k}} \in \mathbb C^{{{problem.n_antennas}}},
  \quad \mathbf w_{{b,k}} = 0 \text{{ where }} x_{{b,k}} = 0
\end{{aligned}}"""


def _values(values: Floats, convert: Callable[[float], float], unit: str) -> str:
    low, high = (
        f"{round(convert(float(end)), 1) + 0.0:g}".replace("inf", r"\infty")
        for end in (values.min(), values.max())
    )
    relation, value = ("=", low) if low == high else (r"\in", rf"[{low},\, {high}]")
    return rf"{relation} \boxed{{{value}\ \text{{{unit}}}}}"
