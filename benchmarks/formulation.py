"""The time-indexed model that HiGHS and CP-SAT are given, for one year or many. It uses none of our solver's code.

Each visit has a 0-1 variable for each workshop and day. The objective is `score_km`.

A limit has rows only on the days when it can bind. The load of long spans is a variable of its own, written as its
change from one such day to the next: two entries a span, not one a day.

A later visit follows the return before it. Both ends of its window rise with that return, so two running sums over
the days of return stand for all arcs between the two visits. A train may end its visits only on a return after
which the judge plans no more.

A cycle makes a window depend on all visits since the counter was reset. It is written as rows on the km run between
visits, with a 0-1 variable for "the cycle opens the window sooner".

What it restricts: the judge never leaves a window empty, and keeps one day where the transfer would take them all or
where the band of km lies between two days. A visit that a cycle can cap does not get that day.

What it relaxes: where a cycle decides whether a last visit is planned, the model may plan one that the judge drops,
which only lowers the load and the score. It knows nothing of the traffic under steering, or of the charges of Caution.
"""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from benchmarks.options import Options, OptionTable, first_options, option_table, options_between, workshops_of
from hmp_desktop.model.arrays import Bools, Ints, ranges
from hmp_desktop.model.model import Model
from hmp_desktop.model.odometer import whole_km
from hmp_desktop.model.spans import BACK, DELIVERY, Spans
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option, Resets, Visit
from hmp_desktop.project.rows import name_key

SHORT_SPAN = 3
"""Up to this many days, an entry for each day is as sparse as a load variable."""
UNBOUNDED = 10**10


@dataclass(frozen=True)
class Formulation:
    """Minimise cost·x over x in 0..upper, with row_lower <= A x <= row_upper. A is stored by rows."""

    cost: Ints
    upper: Ints
    whole: Bools
    """Once these columns are whole, so are the others."""
    options: Ints
    """The column of each option of the table."""
    row_lower: Ints
    row_upper: Ints
    row_start: Ints
    column: Ints
    value: Ints

    def chosen(self, solution) -> Ints:
        return np.flatnonzero(np.asarray(solution)[self.options] > 0.5)


class _Matrix:
    """Columns, rows and entries, as they are added. A single number stands for an array of it."""

    def __init__(self) -> None:
        self._columns, self._rows, self._entries = [], [], []
        self._width = self._height = 0

    def columns(self, count: int, upper=1, cost=0, whole: bool = False) -> Ints:
        self._columns.append([np.broadcast_to(each, count) for each in (cost, upper, whole)])
        self._width += count
        return np.arange(self._width - count, self._width)

    def rows(self, count: int, lower=0, upper=0) -> Ints:
        self._rows.append([np.broadcast_to(each, count) for each in (lower, upper)])
        self._height += count
        return np.arange(self._height - count, self._height)

    def put(self, rows, columns, values) -> None:
        self._entries.append(np.broadcast_arrays(rows, columns, values))

    def row(self, *terms, lower: int = -UNBOUNDED, upper: int = UNBOUNDED) -> None:
        """Each term is some columns and their factors."""
        row = self.rows(1, lower, upper)
        for columns, values in terms:
            self.put(row, columns, values)

    def running_sum(self, upper: Ints, *terms) -> None:
        """Each term is some steps, columns and factors. The sum of the terms up to step s stays in 0..upper[s]."""
        rows, sums = self.rows(len(upper)), self.columns(len(upper), upper)
        self.put(rows, sums, -1)
        self.put(rows[1:], sums[:-1], 1)
        for term in terms:
            steps, columns, values = np.broadcast_arrays(*term)
            inside = steps < len(upper)
            self.put(rows[steps[inside]], columns[inside], values[inside])

    def finished(self, options: Ints) -> Formulation:
        cost, upper, whole = map(np.concatenate, zip(*self._columns, strict=True))
        row_lower, row_upper = map(np.concatenate, zip(*self._rows, strict=True))
        row, column, value = map(np.concatenate, zip(*self._entries, strict=True))
        cells, cell = np.unique(row * self._width + column, return_inverse=True)
        sums = np.bincount(cell, value).astype(np.int64)
        row, column = np.divmod(cells[sums != 0], self._width)
        return Formulation(
            cost=cost,
            upper=upper,
            whole=whole,
            options=options,
            row_lower=row_lower,
            row_upper=row_upper,
            row_start=np.searchsorted(row, np.arange(self._height + 1)),
            column=column,
            value=sums[sums != 0],
        )


def formulate(model: Model) -> tuple[Formulation, OptionTable]:
    matrix = _Matrix()
    visits = [visit for train in model.planned for visit in _Chain(matrix, train).add_visits()]
    table = option_table(model, [options for options, _columns in visits])
    columns = np.concatenate([columns for _options, columns in visits])
    _add_limits(matrix, table, columns)
    return matrix.finished(columns), table


class _Counter(NamedTuple):
    """The km since a cycle was reset: `base` plus these columns. The bounds hold if the last visit takes place."""

    base: int = 0
    columns: tuple[int, ...] = ()
    least: int = 0
    most: int = 0

    def plus(self, column: Ints, least: int, most: int) -> "_Counter":
        return _Counter(self.base, (*self.columns, *column), self.least + least, self.most + most)

    @property
    def term(self) -> tuple[Ints, int]:
        return np.array(self.columns, np.int64), 1


class _Chain:
    """Writes the visits of one train."""

    def __init__(self, matrix: _Matrix, train: Train) -> None:
        self._matrix, self._train = matrix, train
        self._counters: dict[str, _Counter] = {}

    def add_visits(self) -> list[tuple[Options, Ints]]:
        """The options of each, and their columns."""
        visits = [self._add_first()]
        while self._train.terms.plans_later_visits and (later := self._add_later(*visits[-1])):
            visits.append(later)
        return visits

    def _add_first(self) -> tuple[Options, Ints]:
        matrix, train, options = self._matrix, self._train, first_options(self._train)
        km = train.due.km_at_each(options.days[:, DELIVERY])
        unused_km = train.units * np.maximum(train.due.km_at(train.window.latest) - km, 0)
        columns = matrix.columns(len(km), cost=unused_km + options.price_km, whole=True)
        matrix.row((columns, 1), lower=1, upper=1)
        if train.terms.plans_later_visits and len(km):
            least, spread = int(km.min()), int(np.ptp(km))
            above = matrix.columns(1, spread)
            matrix.row((columns, km - least), (above, -1), lower=0, upper=0)
            for level, reset in train.resets._asdict().items():
                if reset is not None:
                    used = whole_km(least - reset)
                    self._counters[level] = _Counter(base=used, least=used, most=used)
            self._count(options.visit, above, 0, spread)
        return options, columns

    def _count(self, visit: Visit, run: Ints, least: int, most: int) -> None:
        self._counters = {level: counter.plus(run, least, most) for level, counter in self._counters.items()}
        for level in {"iv": ["iv"], "v": ["iv", "v"]}.get(name_key(visit.level), []):
            self._counters[level] = _Counter()

    def _returning(self, visit: Visit, back: int, used_km: int | None) -> Option:
        """A stand-in for any option of this visit with this return, and these km on the next visit's counter."""
        option, reset = self._train.written[0], None if used_km is None else -used_km
        return option._replace(visit=visit, stay=option.stay._replace(back=back), km=0, resets=Resets(reset, reset))

    def _ends(self, visit: Visit, back: int, used_km: int | None) -> bool:
        return self._train.after(self._returning(visit, back, used_km)) is None

    def _add_later(self, before: Options, returning: Ints) -> tuple[Options, Ints] | None:
        matrix, train, km_by = self._matrix, self._train, self._train.pace.km_by_each
        if (visit := train.visit(before.visit.number + 1)) is None:
            return None
        rule = visit.rule
        counter = self._counters.get(name_key(visit.level))
        is_capped = bool(counter and rule.cycle_km is not None and counter.most > rule.cycle_km - rule.interval_km)
        least_used, most_used = (counter.least, counter.most) if is_capped else (None, None)

        # The visit can be planned after the first returns, and the train can be without it after the last.
        returns, returned = np.unique(before.days[:, BACK], return_inverse=True)
        backs = returns.tolist()
        going = backs[: bisect_left(backs, True, key=lambda back: self._ends(before.visit, back, most_used))]
        if not going:
            return None
        ending = np.arange(
            bisect_left(backs, True, key=lambda back: self._ends(before.visit, back, least_used)), len(backs)
        )

        # For each return: when the window opens at the soonest and at the latest, and when it can close.
        soonest_dues, latest_dues = (
            [train.next_due(self._returning(before.visit, back, used))[1] for back in going]
            for used in (most_used, least_used)
        )
        workshops = workshops_of(visit)
        opens_soonest, opens = (
            np.array([train.window_at(due, workshops[0]).earliest for due in dues])
            for dues in (soonest_dues, latest_dues)
        )
        closes = np.array([[self._last_day(due, workshop, is_capped) for due in latest_dues] for workshop in workshops])
        days = {workshop: (int(opens_soonest[0]), int(closes[at, -1])) for at, workshop in enumerate(workshops)}
        options = options_between(train, visit, days, {})

        # Each option can follow the returns from first_return up to end_return, and more if the cycle opens it.
        delivery = options.days[:, DELIVERY]
        first_return = (closes[options.pattern] < delivery[:, None]).sum(axis=1)
        reachable = first_return < opens_soonest.searchsorted(delivery, "right")
        options, delivery, first_return = options.where(reachable), delivery[reachable], first_return[reachable]
        end_return = opens.searchsorted(delivery, "right")

        full_run = whole_km(rule.interval_km + (rule.late_km or 0))
        columns = matrix.columns(len(delivery), cost=train.units * full_run + options.price_km, whole=True)
        ends, opened = matrix.columns(len(ending)), matrix.columns(int(is_capped), whole=True)
        not_too_late = (first_return, columns, 1), (ending, ends, 1), (returned, returning, -1)
        matrix.running_sum(np.append(np.ones(len(backs) - 1, int), 0), *not_too_late)
        not_too_soon = (returned + 1, returning, 1), (end_return, columns, -1), (ending + 1, ends, -1), (0, opened, 1)
        matrix.running_sum(np.full(len(backs) + 1, 1 + is_capped), *not_too_soon)

        by_return = km_by(returns)
        least_run = int((km_by(opens_soonest) - by_return[: len(going)]).min())
        most_run = max(int((km_by(closes.max(axis=0)) - by_return[: len(going)]).max()), 0)
        run, since = matrix.columns(1, most_run, cost=-train.units), by_return - by_return[0]
        km = (columns, km_by(delivery) - by_return[0]), (returning, -since[returned]), (ends, since[ending])
        matrix.row(*km, (run, -1), lower=0, upper=0)

        if is_capped:
            base, most = counter.base, counter.most
            transfer = np.array([pattern.transfer_days for pattern in options.patterns])[options.pattern]
            on_the_way = km_by(delivery + transfer) - km_by(delivery)
            limit_km = math.floor(rule.cycle_km + (rule.late_km or 0))
            # A train that does not make the visit may be past that limit.
            spare = max(most - limit_km, 0)
            matrix.row(counter.term, (run, 1), (columns, on_the_way + spare), upper=limit_km + spare - base)

            first_km = math.ceil(rule.cycle_km - (rule.early_km or 0))
            matrix.row(counter.term, (run, 1), (opened, base - first_km), lower=0)
            matrix.row((run, 1), (opened, -least_run), lower=0)
            matrix.row((columns, 1), (opened, -1), lower=0)

            allowed = [self._most_km_to_end(before.visit, backs[at], counter) for at in ending]
            matrix.row(counter.term, (ends, most - np.array(allowed, np.int64)), upper=most - base)
        self._count(visit, run, least_run, most_run)
        return options, columns

    def _last_day(self, due, workshop: str, is_capped: bool) -> int:
        if not is_capped:
            return self._train.window_at(due, workshop).latest
        end = due.odometer.last_day_within(due.limit_km)
        end = end if due.time_limit is None else min(end, due.time_limit)
        return end - self._train.terms.transfer_days(self._train.row, workshop)

    def _most_km_to_end(self, visit: Visit, back: int, counter: _Counter) -> int:
        """With more on the counter, the judge plans another visit after this return."""
        if self._ends(visit, back, counter.most):
            return counter.most
        used = range(counter.least, counter.most)
        return counter.least + bisect_left(used, True, key=lambda km: not self._ends(visit, back, km)) - 1


def _add_limits(matrix: _Matrix, table: OptionTable, columns: Ints) -> None:
    model, spans = table.model, table.spans(np.arange(len(table)))
    free = np.maximum(model.room - model.carried_load, 0)
    for limit in range(len(model.limits)):
        own = spans.where(spans.limit == limit)
        binding = np.flatnonzero(_most_load(table, own) > free[limit])
        if not len(binding):
            continue
        column, room = columns[own.owner], free[limit, binding]
        first, stop = np.searchsorted(binding, own.begin), np.searchsorted(binding, own.end)
        if (stop - first).max() <= SHORT_SPAN:
            span, place = ranges(stop - first)
            matrix.put(matrix.rows(len(room), upper=room)[first[span] + place], column[span], own.size[span])
        else:
            matrix.running_sum(room, (first, column, own.size), (stop, column, -own.size))


def _most_load(table: OptionTable, spans: Spans) -> Ints:
    """What these spans of one limit would put on each day if every visit that can reach it did."""
    days = table.model.days
    stays, first, stay = np.unique(
        2 * table.visit[spans.owner] + spans.of_follow_up, return_index=True, return_inverse=True
    )
    begin, end = np.full(len(stays), days), np.zeros(len(stays), np.int64)
    np.minimum.at(begin, stay, spans.begin)
    np.maximum.at(end, stay, spans.end)
    sizes = spans.size[first]
    return (np.bincount(begin, sizes, days + 1) - np.bincount(end, sizes, days + 1)).cumsum()[:-1]
