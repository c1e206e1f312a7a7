"""Every number of the solver that was chosen by measurement, in the order of docs/method.md.

Changing one moves the time or the last digits, and never makes an ensemble invalid. Numbers that
follow from rounding or from a formula stay beside their code. Values are in the solver's own unit,
which for an entropy is the nat, and r is the rank of a block.
"""

from typing import NamedTuple

import numpy as np


class Line(NamedTuple):
    """A number that grows in step with another."""

    slope: float
    offset: float

    def at(self, size: float) -> float:
        return self.slope * size + self.offset


# The stop rule (accuracy.py)

#: The default tolerance. A wider gap leaves it open whether the value is the minimum.
OPEN_GAP = 1e-5
#: The share of the tolerance that the search may use. Lifting the ensemble can cost the rest.
SAFE_SHARE = 0.94
#: The default tolerance in nats. Below it, only the last digits are left.
SMALL_GAP = 6.5e-6
#: The gap to which an easy state is polished.
ALL_DIGITS = 1e-12
#: A gap is up to this many times the true error.
GAP_OVER_ERROR = 100
#: A search is hard once its evaluations times r⁴ pass this.
PATIENCE = 4e7
#: The evaluations that a round of polish takes, and those that a good start spares.
POLISH_COST = 300
HEAD_START = 200
#: A hard search ends when a round gains less than this. It doubles at so many constraints.
SLOW_GAIN = 4e-8
DEAR_CONSTRAINTS = 300
#: Another round is not expected to gain more than the gap over this.
GAP_OVER_GAIN = 25
#: The share of the tolerance that goes to the blocks evenly, and not by their weight.
EVEN_SHARE = 0.1
MOST_ROUNDS = 120

# Blocks, restarts and time limits (driver.py)

RESTARTS = 2
BFGS_STARTS = 4
#: The shares of `max_time` that are kept for a check, and that evolution may take.
SHARE_FOR_CHECK = 0.25
EVOLUTION_SHARE = 0.2
#: Under a time limit, all blocks get a draft and then this gap, before any gets more digits. Up to
#: this rank, all the digits cost no more than a draft.
FIRST_PASS_GAP = 1e-3
TINY_RANK = 4
#: Up to this rank a search is quick, and any start helps it.
EASY_RANK = 9
#: Above it, a start helps only if its state has this fidelity with the one to solve.
NEAR_FIDELITY = 0.95
#: A value this far below the latest estimate shows that the check missed a member.
REFUTING = 1e-7
#: The largest ensemble in which copies under a symmetry are compared, to join equal ones.
MOST_COPIES_TO_JOIN = 256

# Members (sizes.py, resizing.py)

#: The first members for each unit of breadth, up to this breadth and above it.
NARROW_BREADTH = 16
MEMBERS_IF_NARROW = 2
MEMBERS_IF_BROAD = 3
SPARE_UNDER_SYMMETRY = 4
#: The most members that a round adds, as a share of the first ones.
GROWTH_SHARE = 0.6
#: The weights at which new members are tried.
TRIAL_WEIGHTS = np.array([0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-4])
#: The size of the members that fill up a start that has too few.
FAINT_MEMBER = 1e-2
#: Pruning tries these limits of faintness and likeness, and may cost this share of the gap.
PRUNING_SLACKS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-10)
PRUNING_SHARE = 1e-3

# A long tail (sizes.py, methods.py)

#: The weights of the tails that a head may leave out, and the most of the next stage that it keeps.
TAILS = np.geomspace(1e-9, 3e-4, 12)
HEAD_SHARE = 0.6
#: A problem this small needs no stages.
FEW_CONSTRAINTS = 100
GAP_OVER_ROOT_OF_TAIL = 0.03

# Evolution and Adam (methods.py, refinement.py)

GENERATIONS_BEFORE_BFGS = 2
GENERATIONS_ALONE = 2048
#: Adam's learning rate at each step, and how much of its two running means it keeps.
ADAM_RATES = np.geomspace(3e-2, 1e-4, 2000)
ADAM_MEMORIES = (0.9, 0.99)

# BFGS (refinement.py, lbfgs.py, curvature.py)

MOST_ITERATIONS = 4000
#: The steps that L-BFGS remembers.
MEMORY = 24
#: A round has LEGS + LEGS_AT_RANK_ONE / r² legs, and a round of polish so many times more.
LEGS = 2
LEGS_AT_RANK_ONE = 400
POLISH_LEGS = 8
#: Below this rank BFGS starts with no preconditioner: so many steps, or fewer from a near start.
LOW_RANK = 8
LOW_RANK_LEG = 24
LOW_RANK_NEAR_LEG = 4
#: From that rank up, the legs with the cheapest one, far from a minimum.
FIRST_LEGS = (15, 35)
PLAIN_LEG = 200
SPECTRUM_LEG = 40
#: A leg with the members' own curvature has 2r + 4 steps, at most this many, and one more for
#: every so many constraints.
MEMBERS_LEG = 24
CONSTRAINTS_FOR_A_STEP = 30
#: The most constraints for which the members' own curvature saves more time than it takes: in the
#: first rounds, and for the digits beyond.
QUICK_ROUNDS = 10
MOST_CONSTRAINTS_IF_QUICK = 800
MOST_CONSTRAINTS = 2100
#: The most numbers that a preconditioner, or the memory of L-BFGS, may hold.
MOST_ENTRIES = 2**24
#: Keeps steps short along flat directions, as a share of the gradient's length.
DAMPING = 0.05
#: The diagonal preconditioners take this share of that damping, and this for the second derivative
#: of a measure along a unit ket.
DIAGONAL_DAMPING = 0.15
TYPICAL_BEND = 3
#: Gains are judged over so many iterations. A hard search's first descent ends below this one.
GAIN_WINDOW = 10
LEAST_GAIN_IF_HARD = 1e-8

# Drafts (methods.py, refinement.py)

#: The weight of the tail that a draft leaves unmixed. It costs up to about its square root.
DRAFT_TAIL = 5e-8
#: Members for each unit of breadth, and more besides.
DRAFT_MEMBERS = 3
DRAFT_SPARE_MEMBERS = 6
#: The noise on a neighbour's mixer, over √k. It lets faint members come alive.
DRAFT_SHAKE = 0.003
DRAFT_LEG = 40
#: A draft ends when its gain falls below this. A random start meets more plateaus.
DRAFT_GAIN = 4e-5
DRAFT_GAIN_FROM_SCRATCH = 1.5e-5
DRAFT_SMOOTHINGS = (1e-1, 1e-2, 1e-3, 1e-4)
STEEP_DRAFT_SMOOTHINGS = (*DRAFT_SMOOTHINGS, 1e-5, 1e-6, 1e-7)

# Kinks (kinks.py)

#: The widths over which a kink is rounded, in turn, and those at which members are added.
SMOOTHINGS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9)
SMOOTHINGS_WITH_GROWTH = (1e-2, 1e-4)
#: The width for a method that takes only one.
ONE_SMOOTHING = 1e-4
#: At a width w, no gap below this times w is sought.
GAP_OVER_SMOOTHING = 1e-3
#: A cusp with a lower power is steep. It is checked at a wider rounding than it ends with.
STEEP_POWER = 0.9
STEEP_SMOOTHINGS = SMOOTHINGS[:5]
LAST_STEEP_SMOOTHINGS = (*SMOOTHINGS[5:], 1e-10, 1e-11)
LAST_LEGS = 3
KINK_ROUNDS = 4
LEAST_KINKED_GAP = 3e-8
LEAST_STEEP_GAP = 3e-7

# The optimality check (sizes.py, optimality.py, climbing.py)

#: Random starts by breadth: of a cheap check, and of a wide one, which takes the least.
STARTS = Line(3, 12)
WIDE_STARTS = (Line(24, 24), Line(6, 320))
#: A wide check has at most so many for each constraint, and at least so many for each member of an
#: ensemble with many.
WIDE_STARTS_FOR_EACH = 4
MANY_MEMBERS = 100
RUGGED_FACTOR = 5
#: A function that is called ket by ket gets r and this many starts.
SPARE_DEAR_STARTS = 4
#: A hard search makes a cheap check first only if the wide one has so many times its starts.
MUCH_WIDER = 3.5
#: Later checks start from a wide one's highest tops, one for so many of its starts. They stand in
#: for it until the value has fallen by this much.
STARTS_FOR_EACH_HILL = 6
MAP_HOLDS_FOR = 2e-6
#: Further starts: the leading eigenvectors, and rows in two sectors.
EIGENVECTOR_STARTS = 8
SPARSE_STARTS = 16
#: The steps of a climb that accepts an ensemble, and of one for a function of single kets.
FULL_CLIMB = 100
DEAR_CLIMB = 40
#: The least steps of a climb that only has to find members to add.
SHORTEST_CLIMB = 20
STEPS_BETWEEN_LOOKS = 10
#: The steps that a check must pass if another will follow, and the least when time is up.
BRIEF_CLIMB = 30
HURRIED_CLIMB = 8
#: A brief climb goes on if its gap is above this, yet below so many times the last round's gain.
CLEAR_GAP = 3e-7
DOUBTED_GAP_OVER_GAIN = 3
#: Half the starts first take so many steps on kinks that are rounded over these widths.
ROUNDED_STEPS = 16
ROUNDED_HILLS = (1e-1, 1e-2)
LONGEST_STEP = 0.3
#: Up to this length, a point keeps its inverse Hessian as a matrix.
LONGEST_DENSE = 24
#: A point is dropped when this many times its predicted rise would still not make it matter.
#: Missing members hide on nearly level ridges, along which BFGS predicts far too little.
OPTIMISM = 1000
#: Every so many steps, points give way to a higher one with this overlap. The rare hills that many
#: points are after can lie next to a member, and those at a sharp cusp are narrower still.
THINNING_SPAN = 3
SAME_HILL = 0.99
SAME_HILL_IF_MANY = 0.998
MANY_POINTS = 180
SAME_HILL_WITH_CUSPS = 0.99999
#: Among more points than this, only the highest are given way to.
THRONG = 500
#: From this step on, and after each span, the lowest share of a crowd of this size gives up.
FIRST_CULLING = 36
CULLED_SHARE = 1 / 3
CULLING_SPAN = 18
CROWD = 32
#: A top counts as a missing member from this share of the highest. It is left out if it overlaps a
#: present member, or a higher top, by this much.
WANTED_SHARE = 1 / 30
OWN_HILL = 0.995
SAME_MEMBER = 0.97
#: The check's coordinates take no direction to be softer than this, and no eigenvalue to be
#: smaller than the error in Λ, which is so many times the gradient's length over r.
LEAST_STIFFNESS = 0.25
ERROR_OVER_RESIDUAL = 5
