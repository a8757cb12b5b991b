"""The arrays that the kernels read, and the names of their columns. Days count from the table's own first day."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hmp_desktop.domain.arrays import Ints

Wholes = NDArray[np.signedinteger]
"""Of 32 bits where that saves memory."""

# Columns of `trains`. PACE is a row of `paces`. RESET_IV and RESET_V are as in Train.resets.
# LEAST_OUTSIDE is the fewest days by which its visit 1 can be outside its window.
FIRST_VISIT, END_VISIT, PACE, DAILY_KM, UNITS, RETIRES, RESET_IV, RESET_V, DAY_0, PLAN_END, LEAST_OUTSIDE = range(11)

# Columns of `visits`. FIRST and LAST are the days that any plan can give it.
TRAIN, FIRST_LANE, END_LANE, FIRST, LAST, RESETS, HELD, ALLOWED_FROM, ALLOWED_TO = range(9)
# A MovePenalty. A weight stands for its km in the search, which a charge of millions would freeze.
ANCHOR_DAY, ANCHOR_WORKSHOP, MOVE_KM, MOVE_WEIGHT, TOLERATED_FROM, TOLERATED_TO, LEAVE_KM, LEAVE_WEIGHT = range(9, 17)
# The link to the visit before, as in reach.Runs and reach.Reach. FULL_RUN is the run that scores 0.
LEAST_RUN, MOST_RUN, LEAST_IN_CYCLE, MOST_IN_CYCLE, SHORTEST_RUN, FULL_RUN, TIME_LIMIT = range(17, 24)
# HELD_AHEAD counts the held visits from this one on. After this visit, a counter that was reset later than IV_MATTERS
# or V_MATTERS, in km of the train's pace, caps no window that opens by Plan end.
HELD_AHEAD, IV_MATTERS, V_MATTERS, VISIT_COLUMNS = range(24, 28)

# Values of RESETS.
NO_RESET, LEVEL_IV, LEVEL_V = range(3)

# Columns of `lanes`. A lane is one visit at one workshop, and its option for a day is OFFSET + day.
LANE_FIRST, LANE_LAST, OFFSET, TRANSFER, LANE_WORKSHOP = range(5)

# Columns of `options`. The COST of a later visit is its price alone. KM, OUTSIDE and RISK concern visit 1.
# RISK is the part of COST that is not score.
STAY, DAY, RETURN, WORKSHOP, FAULT, COST, KM, OUTSIDE, RISK = range(9)

# Values of FAULT. An option with a fault is taken only if the window has no better one, and a gap never.
SOUND, DAY_OFF, NOT_OFFERED, GAP = range(4)

# Columns of `spans`. A cell is one limit on one day.
BEGIN, END, SIZE = range(3)

NO_CAP = 10**12
"""In km: a cycle that the rule does not have, or the reset of a counter that is not known."""
QUEUE_DAYS = 60
"""How long a later visit may wait for a place, if its window ends before the train is back from the visit before."""
ANY_WORKSHOP = -1
UNPLANNED = -1
"""In a plan, which is an array with an option for each visit."""


class Arrays(NamedTuple):
    trains: Ints
    visits: Ints
    """Those of a train lie together and in order: all that any plan can reach."""
    lanes: Ints
    options: Ints
    """Later visits of the same kind share theirs."""
    pointer: Wholes
    """Stay s has the spans pointer[s] to pointer[s + 1]. Options that take the same cells share a stay."""
    spans: Wholes
    paces: Wholes
    """[pace, day]: Pace.km_by."""
