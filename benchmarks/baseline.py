"""The Dai-Yu baseline of this checkout against another's, taking turns on each draw: its time and its share.

git worktree add ../before 69ab9dd
python -m benchmarks.baseline ../before
"""

import argparse
import math
from pathlib import Path
from statistics import fmean, median

from benchmarks.contest_report import markdown_table
from benchmarks.side_by_side import Checkout
from comp_core import Scenario, solve

BACKHAUL = (100, 200, 300)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", type=Path, help="the other checkout")
    parser.add_argument("--draws", type=int, default=100)
    arguments = parser.parse_args()
    checkouts = Checkout(arguments.other.resolve()), Checkout(Path(__file__).parents[1])
    for checkout in checkouts:
        checkout.solve(0, {}, method="sparse_wmmse")
    rows = []
    for backhaul in BACKHAUL:
        settings, seeds = {"backhaul_mnats": backhaul}, range(arguments.draws)
        optima = [solve(Scenario.paper(seed, backhaul_mnats=backhaul).problem()).value for seed in seeds]
        turns = [[each.solve(seed, settings, method="sparse_wmmse") for each in checkouts] for seed in seeds]
        times, shares, designs = [], [], []
        for runs in zip(*turns, strict=True):
            found = [value / best for (_, value), best in zip(runs, optima, strict=True) if value > -math.inf]
            times.append(median(seconds for seconds, _ in runs))
            shares.append(f"{fmean(found):.2%}")
            designs.append(str(len(found)))
        medians = ", ".join(f"{1000 * seconds:.0f} ms" for seconds in times)
        rows.append(
            [str(backhaul), medians, f"{times[0] / times[1]:.1f}", ", ".join(shares), ", ".join(designs)]
        )
    print(markdown_table(["Backhaul", "Median: other, this", "Times faster", "Mean share", "Designs"], rows))


if __name__ == "__main__":
    main()
