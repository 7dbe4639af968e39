"""Every number that steers the search. None can make a bound wrong: they trade speed for speed.

The margins that keep a bound valid stand beside the formulas that need them.
"""

# How the work is shared between the tree and the dives.
GAP_USED = 0.999
"""The search aims a little inside the gap, so that the audit's rounding cannot reopen it."""
HEAD_START = 25
"""Extra work for dives until there is a design, in units of `Search.dive_size`."""
DIVE_SHARE, SHARE_WHILE_IMPROVING, SHARE_WHILE_FAR = 0.08, 0.1, 0.5
"""Of all work: what dives always get, what more they get while they pay, and what they get on a wide gap."""
WIDE_GAP = 0.25
VISIBLE_GAIN = 2e-3
"""A design that is better by this fraction gets a point of its own in the history."""

# The size of each objective in the relaxation, chosen so that prices are near 1, as for a sum rate.
FAIR_WEIGHT = 5.0
POWER_WORTH = 10.0
SLACK_WORTH = 10.0
LEAST_LEVEL = 1e-30
"""Stands in for a best design that is worth 0."""
MAX_REAIMS = 30
"""How often in a row a node is bounded again because it gave a better design."""

# How finely a relaxation is solved.
PRECISION = 0.1
"""Of the gap: no relaxation is solved more finely than this."""
NODE_LOOSENESS, DIVE_LOOSENESS, FIRST_LOOSENESS = 0.9, 0.2, 0.02
"""Of a bound's height above its cutoff: how much may be left unminimised. The last is before any design."""
SPENT_SPLIT = 3e-2
"""Of the same height. If the best split can gain only this, the rest is in the prices. Along a flat valley
Newton's estimate of what is left runs low, and without a finer solve the node would be split for ever.
So such a node is solved to within that gain, but no more finely than this fraction of the gap:"""
FINEST = 1e-4
SPENT_SMOOTHING = 1.0
"""As `NODE_SMOOTHING`. It also takes the exact curvature from its first step."""
NODE_SMOOTHING, DIVE_SMOOTHING, MOVE_SMOOTHING, ROOT_SMOOTHING = 0.04, 0.05, 0.01, 0.3
"""Of the distance that a bound may fall: the first barrier weights, all prices together."""

# Newton's method.
MAX_STEPS = 60
ROUGH_STEPS, LEFT_BY_STEERING = 4, 0.3
"""The first steps take this fraction of the curvature with the beams held. Most nodes need no more steps."""
MAX_HALVINGS = 10
PRICE_SCALE = 1e4
"""The barrier alone would push the price of a limit with no slack to infinity. It stops about here."""
MOST_GROWTH = 10.0
"""Of a price in one step, as a multiple of itself."""
LEAST_KEPT = 0.05
"""Of a multiplier in one step."""
LEEWAY = 30.0
"""The ratio by which a multiplier may differ from the barrier's own."""
BACK_OFF = 0.4
PATIENCE = 8
"""Short steps keep the barrier weight up, except once in this many: across a kink they never lengthen."""
FASTEST_COOLING = 0.2
"""The barrier weight falls at most to this fraction in one step."""
KINK_WIDTH = 0.1
"""Where backhaul costs all that a rate is worth, the rate jumps between its limits. A sharper kink than
this, on options that are hardly in the mix, makes the steps so short that they look converged. It is for a
jump of 1 or more, and widens for a smaller one."""

# Reducing and splitting.
CHORD_STEPS = 4
NARROWEST = 1.02
"""Trimming leaves at least this ratio between an interval's ends, since Newton needs some interior."""
POINT = 1e-7
"""An interval with a smaller log ratio than this is not split again."""
POOLED_WEIGHT = 2.0
"""How much estimated fall a split's own record needs to count as much as that of all users."""
LEAST_LINK_PRICE = 0.1
"""Added to a backhaul price, since a link matters to the beams even where it is free."""
SCARCE_PRICE = 0.5
"""Until there is a design, links at dearer backhaul are split first. Whether the floors fit is then a packing
puzzle, in which no split lowers the bound before the last, so the history would learn to avoid them."""
SLEEP_FIRST = 0.1
"""Of a bound's height: if waking the undecided stations costs this much, their sleep is settled first."""

# Rounding to a design.
WORTH_ROUNDING = 0.5
"""A node is rounded to a design if each user has a cluster with more of the mix than this."""
BISECTIONS, LEVEL_BISECTIONS = 12, 36
"""For the rates that the power allows. Max-min starts further from its answer."""
NEXT_TO_NOTHING = 0.1
"""Of what a unit of rate earns. A user whose signal costs less is limited by the backhaul alone."""

# Dives and moves.
DIVE_GAIN = 1e-3
"""A dive goes on only while its bound beats the best design by this fraction."""
DIVE_GAP = 2e-3
"""Dives work to this gap at most, however loose the search's own."""
MAX_POLISH_ROUNDS = 12
CERTAIN = 0.9
"""A user whose heaviest cluster has this much of the mix is fixed without waiting its turn."""
NARROWING = 0.6
WIDTH_WHILE_FIXING = 0.7
LEAST_WIDTH = 0.01
WORTH_REVISITING = 1e-3
"""A design that is better by this fraction has all of its moves tried anew."""
NEAR, SHIFT, FAR = 1.0, 2.0, 7.0
"""Logs of ratios to a user's present interference."""

# Threads.
NODES_TO_SHARE = 4
WORK_TO_SHARE = 30_000
"""More threads join once there are this many open nodes each, and a slice's work times the users is this."""
HAND = 512
"""The open nodes that each thread puts in the pool after a round."""

# Relinking.
RELINKING_STATIONS = 8
"""It joins in once some user can choose among this many stations."""
RELINKING_SHARE = 0.5
RELINKING_PATIENCE = 30
"""Attempts per link, with no gain, after which it stops."""
RELINKING_LEEWAY = 0.005
"""It goes on from a design that is worse by about this fraction."""
RATE_STEPS = (0.06, 0.2, 0.6)
"""Of the mean rate: how far an attempt may move a rate or two."""
WORTH_SPREADS = (0.1, 0.2, 0.8)
"""Of the log-normal factors that shake the links' worths."""
PRICE_LEVELLING = 0.6
"""Of the mean power price: added to each."""
FORCED_SLEEP = 0.5
"""Where sleep saves watts: the part of the attempts in which a station must make way for others."""
EXACT_KNAPSACK_USERS = 10
REPACKING_SLICE = 20_000_000
"""Products between looks at the clock."""
START_WORK, ATTEMPT_WORK = 1500, 10
"""For the first rates, and what an attempt counts for besides its dive."""
