"""Work out the example of docs/method.md with the readable search, and draw its picture.

python -m benchmarks.method_example
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from comp_core import Problem
from comp_core.model.arrays import Floats
from comp_core.solvers import readable

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "method.png"
SNR = np.array([[30.0, 3.0], [8.0, 15.0]])
PROBLEM = Problem(np.sqrt(SNR)[:, :, None], power=1, noise=1, allowed_links=np.eye(2))
PRICES = np.array([0.2, 0.4, 0.3, 0.1, 0.0, 0.0])
"""Of each user's interference, each station's power, and each station's backhaul."""
ROOT = next(readable.roots(PROBLEM))
SUM_RATE = readable.ask(PROBLEM, ROOT.awake, target=0.0)
"""With a target of 0, the surplus is the sum rate itself."""


def sum_rate(first: Floats | float, second: Floats | float) -> Floats:
    """From the two users' interference, which fixes both powers."""
    power_1, power_2 = (second - 1) / SNR[0, 1], (first - 1) / SNR[1, 0]
    return np.log1p(SNR[0, 0] * power_1 / first) + np.log1p(SNR[1, 1] * power_2 / second)


def offers_at_the_prices(region: readable.Region = ROOT) -> list[readable.Offer]:
    """Each user's offers with its link on, at the low end and then the high end."""
    return [offer for offer in readable.offers(PROBLEM, region, SUM_RATE, PRICES) if offer.cluster.any()]


def lowest_bounds() -> list[tuple[readable.Region, float]]:
    """For the root, and for the two halves that the search makes of it."""
    _, mixes = readable.bound(PROBLEM, ROOT, SUM_RATE)
    regions = [ROOT, *readable.split(ROOT, mixes)]
    return [(region, readable.bound(PROBLEM, region, SUM_RATE)[0]) for region in regions]


def picture() -> Figure:
    figure = Figure(figsize=(10, 4), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[2, 3])

    levels = np.linspace(ROOT.low, ROOT.high, 80)
    high_ends = [offers_at_the_prices(ROOT._replace(high=level))[1::2] for level in levels]
    profits = np.array([[offer.profit for offer in offers] for offers in high_ends])
    for user, colour in enumerate(("#0072b2", "#d55e00")):
        left.plot(levels[:, user], profits[:, user], "o-", color=colour, markevery=[0, -1])
        left.text(levels[-1, user], profits[-1, user] + 0.03, f"user {user + 1}", color=colour, ha="right")
    left.set(title="Profit is highest at an end", xlabel="Interference $N$", ylabel="Profit φ")
    left.spines[["top", "right"]].set_visible(False)

    first, second = np.meshgrid(*levels.T)
    steps = np.linspace(2.5, 3.5, 11)
    shading = right.contourf(first, second, sum_rate(first, second), steps, cmap="YlGnBu", extend="min")
    figure.colorbar(shading, label="Sum rate (nats/s/Hz)")
    (_, root_bound), *halves = lowest_bounds()
    label = {"boxstyle": "round", "facecolor": "white", "edgecolor": "none"}
    for region, bound in halves:
        middle = (region.low[0] + region.high[0]) / 2
        right.text(middle, 2.5, f"bound {bound:.3f}", ha="center", bbox=label)
    right.axvline(halves[0][0].high[0], color="black", linestyle="--")
    for name, x, y in (("user 1 alone", 1, 4), ("both", 9, 4), ("user 2 alone", 9, 1)):
        right.plot(x, y, "o", color="#d55e00", clip_on=False, zorder=5)
        place = (x + (0.2 if x == 1 else -0.2), y + (0.12 if y == 1 else -0.2))
        right.text(*place, f"{name}: {sum_rate(x, y):.3f}", ha="left" if x == 1 else "right", bbox=label)
    right.set(title=f"One split lowers the bound from {root_bound:.3f}")
    right.set(xlabel="User 1's interference $N_1$", ylabel="User 2's interference $N_2$")
    return figure


if __name__ == "__main__":
    picture().savefig(PICTURE, dpi=130)
    print(f"Wrote {PICTURE}")
