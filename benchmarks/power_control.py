"""Time power control beside the published mixed-monotonic search, compiled the same way.

    python -m benchmarks.power_control                    # 40 fresh draws at 10, 14 and 20 users
    python -m benchmarks.power_control --users 10 14 --draws 5
    python -m benchmarks.power_control --published FILE   # the authors' draws, held to their optima

The rival is written from Matthiesen, Hellings, Jorswieck and Utschick, "Mixed Monotonic Programming for Fast
Global Optimization" (arXiv:1910.07853). FILE is an .npz of the data in their repository,
bmatthiesen/mixed-monotonic: `gains[draw, receiver, transmitter]`, and `optimum_K[draw]` in bits for K users.

Both stop within 0.01 bit of the optimum, and are timed in processor seconds on one core.
Prints a Markdown table. Exits with status 1 if two answers contradict each other.
"""

import argparse
import heapq
import math
import sys
import time
from statistics import median
from typing import NamedTuple

import numpy as np
from numba import njit

from comp_core import Problem, solve, verify
from comp_core.model.arrays import Floats
from comp_core.model.units import BITS_PER_NAT

TOLERANCE_BITS = 0.01
NOISE = 0.01
PUBLISHED_ROUNDING = 1e-5
"""The published optima are in single precision."""


class Answer(NamedTuple):
    low: float
    high: float
    """The optimum lies in this range, in bits."""
    seconds: float


def paired_problem(gains: Floats) -> Problem:
    """From `gains[receiver, transmitter]`, with the published power and noise."""
    return Problem(np.sqrt(gains.T.astype(float))[:, :, None], 1, NOISE, allowed_links=np.eye(len(gains)))


def ours(problem: Problem, gap: float) -> Answer:
    started = time.process_time()
    result = solve(problem, gap=gap, time_limit=None)
    return Answer(result.value * BITS_PER_NAT, result.bound * BITS_PER_NAT, time.process_time() - started)


def rival(gains: Floats, most_open: int) -> Answer:
    own = gains.diagonal() / NOISE
    cross = np.ascontiguousarray(gains / NOISE - np.diag(own))
    started = time.process_time()
    low, high = _mixed_monotonic(own, cross, most_open)
    return Answer(low, high, time.process_time() - started)


@njit(fastmath=True, error_model="numpy")
def _bound_and_corner(own: Floats, cross: Floats, boxes: np.ndarray, row: int) -> tuple[float, float]:
    """Products of 1 + SINR, with the others' powers low: own power high, and own power low."""
    bound = corner = 1.0
    for user in range(len(own)):
        interference = 1.0
        for other in range(len(own)):
            interference += cross[user, other] * boxes[row, 0, other]
        gain = own[user] / interference
        bound *= 1 + gain * boxes[row, 1, user]
        corner *= 1 + gain * boxes[row, 0, user]
    return bound, corner


@njit(error_model="numpy")
def _mixed_monotonic(own: Floats, cross: Floats, most_open: int) -> tuple[float, float]:
    """Halve the longest edge of the box with the highest bound, and try each box's lowest corner.

    As in the authors' code, boxes are in single precision. It gives up when `most_open` boxes are open.
    """
    users, margin = len(own), 2**TOLERANCE_BITS
    boxes = np.empty((most_open + 2, 2, users), np.float32)
    boxes[0, 0], boxes[0, 1] = 0, 1
    bound, best = _bound_and_corner(own, cross, boxes, 0)
    heap, free, used = [(-bound, 0)], [1], 2
    while heap and -heap[0][0] > best * margin and len(heap) < most_open:
        below = heapq.heappop(heap)[1]
        if not free:
            free.append(used)
            used += 1
        above, edge, longest = free.pop(), 0, 0.0
        for user in range(users):
            low, high = boxes[below, 0, user], boxes[below, 1, user]
            boxes[above, 0, user], boxes[above, 1, user] = low, high
            if high - low > longest:
                edge, longest = user, high - low
        boxes[below, 1, edge] = boxes[above, 0, edge] = boxes[below, 0, edge] + longest / 2
        for row in (below, above):
            bound, corner = _bound_and_corner(own, cross, boxes, row)
            best = max(best, corner)
            if bound > best * margin:
                heapq.heappush(heap, (-bound, row))
            else:
                free.append(row)
    return math.log2(best), math.log2(max(best * margin, -heap[0][0] if heap else 0.0))


def compare(draws: Floats, published: Floats | None, most_open: int) -> tuple[str, int]:
    """A row of the table, and the number of contradictions."""
    mine, theirs, checks, unfinished, wrong = [], [], [], 0, 0
    for draw, gains in enumerate(draws):
        problem, other = paired_problem(gains), rival(gains, most_open)
        # Our gap is relative, so an untimed run finds the one that is 0.01 bit.
        gap = TOLERANCE_BITS / ours(problem, 1e-3).high
        answer = ours(problem, gap)
        report = verify(problem, solve(problem, gap=gap, time_limit=None, certificate=True))
        ranges = [answer[:2], other[:2]]
        if published is not None:
            ranges.append((published[draw] - PUBLISHED_ROUNDING, published[draw] + TOLERANCE_BITS))
        lows, highs = zip(*ranges, strict=True)
        if max(lows) > min(highs) or answer.high - answer.low > TOLERANCE_BITS or not report.ok:
            print(f"{len(gains)} users, draw {draw}: {ranges}. {report}", file=sys.stderr)
            wrong += 1
        unfinished += other.high - other.low > TOLERANCE_BITS * (1 + 1e-9)
        mine.append(answer.seconds)
        theirs.append(other.seconds)
        checks.append(report.seconds)
    ratios = np.divide(theirs, mine)
    cells = (
        f"{draws.shape[1]}",
        f"{median(mine):.2g} s, {max(mine):.2g} s",
        f"{median(theirs):.2g} s, {max(theirs):.2g} s" + f" (gave up on {unfinished})" * bool(unfinished),
        f"{median(ratios):.1f}, {ratios.min():.1f}",
        f"{median(checks):.2g} s",
        f"{len(draws) - wrong} of {len(draws)}",
    )
    return f"| {' | '.join(cells)} |", wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--users", type=int, nargs="+", default=[10, 14, 20])
    parser.add_argument("--draws", type=int, default=40)
    parser.add_argument("--published", metavar="FILE")
    parser.add_argument(
        "--most-open",
        type=int,
        default=5_000_000,
        help="boxes, of about 200 bytes, before the rival gives up",
    )
    arguments = parser.parse_args()
    most = max(arguments.users)
    data = dict(np.load(arguments.published)) if arguments.published else {}
    gains = (
        data["gains"] if data else np.random.default_rng(5000).exponential(size=(arguments.draws, most, most))
    )
    rival(np.eye(2), 100)
    print('| Users | "optimal": median, worst | Mixed-monotonic: median, worst ', end="")
    print("| Times faster: median, least | `verify`: median | Agree |\n|---|---|---|---|---|---|")
    contradictions = 0
    for users in arguments.users:
        published = data.get(f"optimum_{users}")
        if data and published is None:
            parser.error(f"{arguments.published} has no optimum_{users}.")
        count = arguments.draws if published is None else min(arguments.draws, len(published))
        row, wrong = compare(gains[:count, :users, :users].astype(float), published, arguments.most_open)
        print(row, flush=True)
        contradictions += wrong
    return int(contradictions > 0)


if __name__ == "__main__":
    sys.exit(main())
