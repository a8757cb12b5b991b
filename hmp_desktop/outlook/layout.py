"""The arrays that the simulator reads and writes. Days count from Plan start.

A *stay* is a visit that is planned or under way. A *runner* is a train on its way to visit 1. Km are drawn in *steps*:
the calendar months, cut at Plan start.
"""

from typing import NamedTuple

import numpy as np

from hmp_desktop.model.arrays import Array, record

NONE = -1
NORMALS = 4096
"""A normal number is drawn as one of so many quantiles."""


STAY = record(
    delivery=np.int64,  # With `back`, as planned.
    back=np.int64,
    has_begun=np.int64,
    after=np.int64,  # The stay of its train that must be over first, or NONE.
    calendar=np.int64,  # Its row in Calendars.
    first_span=np.int64,
    end_span=np.int64,
    type=np.int64,  # NONE without steering.
    daily_km=np.float64,
)

SPAN = record(
    limit=np.int64,  # With the next seven, as in PatternSpans.
    begin_from=np.int64,
    begin=np.int64,
    end_from=np.int64,
    end=np.int64,
    size=np.int64,
    floor=np.int64,
    clip=np.int64,
    is_place=np.int64,  # Whether a train waits if there is no room here.
)

RUNNER = record(
    key=np.int64,  # Of its luck.
    stay=np.int64,
    last_stay=np.int64,  # NONE unless that is under way.
    first_day=np.int64,  # On which it has `km_left`.
    time_limit=np.int64,
    pace=np.int64,  # With `steered_pace`, where its day 0 is in `paces`.
    steered_pace=np.int64,
    type=np.int64,
    km_left=np.float64,  # To its limit, less the km of its transfer.
    most_km_left=np.float64,  # With more, its window has not opened.
    old_spread_km=np.float64,  # Of what it has run before the first step.
    daily_km=np.float64,
)

STEP = record(
    first=np.int64,
    end=np.int64,
    is_steered=np.int64,
    is_judged=np.int64,  # Whether traffic that is not run counts.
    monthly=np.float64,  # With `lasting`, the parts of the error up to its end, in days of running.
    lasting=np.float64,
    columns_a_day=np.float64,  # Of `days_run`, for an error of one day.
    breakdown=np.float64,  # The chance of one.
)

PROGRESS = record(
    first_day=np.int64,  # With `end_day`, the days on which it may run.
    end_day=np.int64,
    runs_out=np.int64,  # The first day whose km it no longer has in full.
    stands_from=np.int64,
    km_left=np.float64,
    lasting=np.float64,  # With `monthly`, its errors so far.
    monthly=np.float64,
    days_run=np.float64,
    # In the step in hand.
    km=np.float64,  # With `steered_km`, by the forecast.
    steered_km=np.float64,
    share=np.float64,  # Of the forecast: first the target, and then what it runs.
    weight=np.float64,  # How much of the traffic that is left over it takes.
)
"""Where a runner, or a type's traffic, stands in the future in hand."""

DISPATCH = record(
    shift=np.float32,  # Of the targets, to meet the traffic.
    usual=np.float32,  # The share of its forecast that a train in service runs on average.
    scale=np.float32,  # Of what the trains then run, to meet the real traffic.
    fastest=np.float32,
)
"""What the whole of a type does to each of its trains in one step."""

TOTALS = record(free=np.float64, km=np.float64, wanted=np.float64, weight=np.float64, most=np.float64)
"""Of one type in the step in hand."""


class Calendars(NamedTuple):
    """A row for each set of working days."""

    worked_by: Array
    """How many are worked up to each day, from `first_day` on."""
    nth_worked: Array
    """The day by which so many are."""
    first_day: int


class Habits(NamedTuple):
    steering: float
    steered_spread: float
    ignored: float
    monthly_spread: float
    own: float
    common: float
    """With `own`, the weights of a train's luck and the fleet's. Their squares add up to 1."""


class World(NamedTuple):
    """A plan, and what can befall it."""

    stays: Array
    """By their planned delivery."""
    spans: Array
    calendars: Calendars
    room: Array
    """[limit, day], less what is there in every future."""
    over_prices: Array
    runners: Array
    paces: Array
    """Pace.km_by, end to end."""
    steps: Array
    days_run: Array
    """[step, score]: see KmErrors."""
    traffic: Array
    free_km: Array
    """With `traffic`, [type, step]: the forecast km of the trains in service that are no runners."""
    cover: Array
    """[type, step], without steering: by how much trains outrun their forecast, to stand in for those away."""
    reserves: Array
    """[type, day]: see `reserve_shares`."""
    habits: Habits


class Luck(NamedTuple):
    """A train has the same luck in every plan, so two plans differ only by what they do."""

    seed: int
    lengths: Array
    """[future, stay], in working days."""
    common: Array
    """[future, step]: the fleet's normal numbers. The last column is for the lasting error."""
    normals: Array


class Lives(NamedTuple):
    """What happened. The first index is the future."""

    delivery: Array
    back: Array
    stop: Array
    """With `delivery` and `back`, for each stay."""
    runs_out: Array
    km_left: Array
    """With `runs_out`, for each runner: the day on which it could not go on, and the km that it left."""
    unrun_km: Array
    over_km: Array
    """The price of all days over a limit."""
    over_rate: Array
    """The load less the room of the rate, on each day."""
    over: Array
    """The same as [limit, day]. Only the first futures have their own, and all others share the last."""
    dispatch: Array
    """[type, step]"""


class Scratch(NamedTuple):
    waiting: Array
    running: Array
    progress: Array
    """For each runner, and then for each type."""
    totals: Array
    free_km: Array
