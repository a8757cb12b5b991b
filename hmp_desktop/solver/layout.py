"""The arrays that the kernels read.

A *chain* is one train's visits, each with its day and workshop, and a plan is one chain for each train. A *cell* is one
limit on one day. The cells of all limits lie end to end, so that a *span* is a range of cells. A *lane* is one kind of
visit at one workshop, on days with one Services row and the same extra work. Visits of a kind share their lanes. An
*option* is a lane and a day. Options are not stored: their days, spans and costs are worked out when they are needed.
"""

from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Array, record

NO_CAP = 10**12
"""In km: a cycle that the rule does not have, or the reset of a counter that is not known."""
QUEUE_DAYS = 60
"""How long a later visit may wait for a place, if its window ends before the train is back from the visit before."""
ANY_WORKSHOP = -1
UNPLANNED = -1
"""The option, and the lane, of a visit that a chain does not reach."""
OPTIONS_A_LANE, DAY_0 = 1 << 16, 1 << 15
"""An option is the number lane × OPTIONS_A_LANE + DAY_0 + day."""

NO_RESET, LEVEL_IV, LEVEL_V = range(3)
"""Which cycle counters a visit resets."""

FIRM, EXCESS, WAITED, COST = range(4)
"""The parts of a rank: firm excess, all excess, days outside windows, and km with what moving is charged. In the
solver the first three leave out what every plan has."""


VISIT = record(
    earlier=np.int32,  # How many visits of its train come before it.
    later=np.int32,  # How many can come after it.
    first_lane=np.int32,
    end_lane=np.int32,
    first=np.int32,  # With `last`, the days that any plan can give it.
    last=np.int32,
    allowed_from=np.int32,
    allowed_to=np.int32,
    queue_days=np.int32,  # How long it may wait if it is lapsed.
    # Visit 1 alone. Its window is before transfer days are taken off.
    start=np.int32,
    end=np.int32,
    figures=np.int32,  # Where its day 0 would be in `first_km`, `first_scores` and `first_costs`.
    runs_out=np.int32,  # From this day on, less the transfer days, the train is parked.
    parking_km=np.int32,  # The charge for a day of that.
    follow_up_days=np.int32,  # From the return to a follow-up visit that is counted but not planned.
    least_outside=np.int32,  # With `never_offered`, what it breaks in every plan.
    never_offered=np.int32,
    # A MovePenalty. A weight stands for its km in the search, which a charge of millions would freeze.
    anchor_day=np.int32,
    anchor_workshop=np.int32,
    tolerated_from=np.int32,
    tolerated_to=np.int32,
    tolerated_workshop=np.int32,
    move_km=np.int64,
    move_weight=np.int64,
    leave_km=np.int64,
    leave_weight=np.int64,
    # Its train. The resets are those before visit 1.
    pace=np.int32,  # Where its day 0 is in `paces`.
    daily_km=np.int32,
    units=np.int32,
    retires=np.int32,  # Train.leaves.
    runs_again=np.int32,  # NEVER if it stands still until further notice on the last day of `paces`. Otherwise 0.
    reset_iv=np.int64,
    reset_v=np.int64,
    # The link to the visit before, as in reach.Runs and reach.Reach.
    least_run=np.int64,
    most_run=np.int64,
    least_in_cycle=np.int64,
    most_in_cycle=np.int64,
    shortest_run=np.int64,
    full_run=np.int64,
    time_limit=np.int32,
    resets=np.int32,
    must_open_by=np.int32,
    held_ahead=np.int32,  # The held visits from this one on.
    # After this visit, a counter that was reset later than this, in km of the train's pace, caps no window that opens
    # by Plan end.
    iv_matters=np.int64,
    v_matters=np.int64,
)

LANE = record(
    first=np.int32,  # With `last`, the delivery days on which it holds.
    last=np.int32,
    workshop=np.int32,
    transfer_days=np.int32,
    not_offered=np.int32,
    days=np.int32,  # Where its day 0 is in `lane_days`.
    shape=np.int32,  # Its row of `shapes`.
    price_km=np.int64,
)

LANE_DAY = record(
    back=np.int32,  # The return, for a delivery on this day.
    worked_before=np.int32,  # With `worked_after`, the nearest working days. Both are this day if it is worked.
    worked_after=np.int32,
)

SHAPE = record(
    begin=np.int32,  # With `end`, its cells for a stay that begins and ends on day 0.
    end=np.int32,
    begins_at_stop=np.int8,  # Each of these four is 0 or 1.
    begins_at_return=np.int8,
    ends_at_return=np.int8,
    of_follow_up=np.int8,
    floor=np.int32,  # With `ceiling`, the cells to which it is cut.
    ceiling=np.int32,
    size=np.int32,
)
"""A span before it has days."""

SPAN = record(begin=np.int32, end=np.int32, size=np.int32)

PLACED = record(
    lane=np.int32,
    day=np.int32,
    back=np.int32,
    start=np.int32,  # With `end`, the window that the visit before leaves it.
    end=np.int32,
    outside=np.int32,  # With `not_offered`, beyond what it breaks in every plan.
    not_offered=np.int32,
    cost=np.int64,  # Its part of `objective_km`, and what a MovePenalty charges.
    weight=np.int64,  # The same as the search weighs it, with the days outside counted in.
    km=np.int64,  # With the resets, the train's counters after it.
    reset_iv=np.int64,
    reset_v=np.int64,
)
"""A visit of a chain, with all that follows from its option."""


class Arrays(NamedTuple):
    visits: Array
    """Each train has as many rows as the longest chain can have visits."""
    lanes: Array
    lane_days: Array
    """Lanes with the same working days and service days share theirs."""
    shapes: Array
    """[shape, slot]. A limit has the same slots in every shape: one, or more where events cut a stay in pieces. An
    empty slot lies after the last cell."""
    first_km: Array
    """For each day of each visit 1: the odometer."""
    first_scores: Array
    """Likewise its score, but for the workshop's price."""
    first_costs: Array
    """Likewise that, with the charge for steering."""
    paces: Array
    """Pace.km_by, from `first_day` to `last_day`."""
    first_day: int
    last_day: int
    outside_km: int
    """What a day outside a window weighs in the search."""
