"""What the judge did not or could not check. Each caution stands beside the verdict, wherever that is given."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple
from weakref import WeakKeyDictionary

from hmp_desktop.base.text import Message, _, listing
from hmp_desktop.model.arrays import NO_LIMIT
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.odometer import exact
from hmp_desktop.model.rushes import is_usual_rush
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Option
from hmp_desktop.model.windows import window_of
from hmp_desktop.model.workshops import days_of
from hmp_desktop.project.edits import assumed_values
from hmp_desktop.project.names import among
from hmp_desktop.project.public_holidays import extended_holidays
from hmp_desktop.project.rows import FleetRow, Period, name_key
from hmp_desktop.project.rulebook import ANY_TYPE

_NAMES_IN_TEXT = 6
_DAYS_OF_GRACE = 7
"""A reading up to this long after Plan start is not worth a word."""
_YEAR = 365.2425
_DRIFT_OF_A_RUSH = timedelta(21)
"""The Spring Festival moves by up to three weeks from one year to the next."""


@dataclass(frozen=True)
class Caution:
    code: str
    message: Message
    trains: tuple[str, ...] = ()
    train_ids: tuple[int, ...] = ()

    @property
    def text(self) -> str:
        """In the language of the moment, with the first few trains."""
        if not self.trains:
            return str(self.message)
        return _("{caution} Trains: {trains}.", caution=self.message, trains=listing(self.trains, _NAMES_IN_TEXT))


_known: WeakKeyDictionary[Evaluation, tuple[Caution, ...]] = WeakKeyDictionary()


def cautions_of(evaluation: Evaluation) -> tuple[Caution, ...]:
    """The gravest first."""
    if evaluation not in _known:
        kinds = (_period, _left_out, _extra_work, _rushes, _holidays, _uncovered, _unknown_limits, _assumed)
        _known[evaluation] = tuple(caution for kind in kinds for caution in kind(evaluation))
    return _known[evaluation]


def _about(code: str, message: Message, trains: Iterable[FleetRow]) -> Caution:
    rows = {row.id: row.name for row in trains}
    return Caution(code, message, tuple(rows.values()), tuple(rows))


def _if_any(code: str, message: Message, trains: Iterable[FleetRow]) -> Iterator[Caution]:
    if (caution := _about(code, message, trains)).trains:
        yield caution


def _period(evaluation: Evaluation) -> Iterator[Caution]:
    model = evaluation.model
    # A new train's first day is no reading that was taken.
    read = {
        train: train.row.reading_date
        for train in model.trains
        if train.row.reading_date and train.row.total_km and train.row.reading_date != train.row.in_service_from
    }
    plan_end, newest = model.project.settings.plan_end, max(read.values(), default=model.day0)
    if plan_end and plan_end < max(newest, date.today()):
        message = Message("The plan's period ended on {end}, so no visit after that day is planned.", end=plan_end)
        left_out = [train for train in model.trains if train.window and not train.planned]
        left_out.sort(key=lambda train: train.window.latest if train.window else 0)
        yield _about("period-over", message, (train.row for train in left_out))
    late = (train.row for train, day in read.items() if model.day_of(day) > _DAYS_OF_GRACE)
    message = Message(
        "Readings go up to {newest}, well after Plan start on {start}. Move Plan start to plan from there.",
        newest=newest,
        start=model.day0,
    )
    yield from _if_any("readings-after-start", message, late)


def _left_out(evaluation: Evaluation) -> Iterator[Caution]:
    """Trains that reach a limit within the plan's period, with no visit planned for it."""
    model = evaluation.model
    last_day = model.horizon if model.terms.plan_end is None else model.terms.plan_end
    without_visit, again, past_time = [], [], []
    for train, options in zip(model.trains, evaluation.chains, strict=True):
        row = train.row
        until = min(last_day, model.day_of(row.retires_on) - 1) if row.retires_on else last_day
        if not options:
            if _limit_without_visit(train, evaluation) < until:
                without_visit.append(row)
            continue
        after = _after_last_visit(train, options[-1])
        if after.last_day < until:
            again.append(row)
        if after.missed_time_limit < model.horizon:
            past_time.append(row)
    message = Message("Some trains reach a limit within the plan's period, but have no visit planned.")
    yield from _if_any("not-planned", message, without_visit)
    unplannable = {doubt.train for doubt in model.project.doubts if doubt.kind == "unplannable"}
    rows = (row for row in model.project.fleet if row.name in unplannable and not (row.level or row.stored))
    message = Message("The report said too little to plan some trains, so their limits are not checked.")
    yield from _if_any("unplannable", message, rows if unplannable else ())
    if model.terms.plans_later_visits:
        message = Message("Some trains are due again before Plan end, but Rules has no row for their next level.")
    else:
        message = Message(
            "Some trains are due again before Plan end. Set Follow-up visits to “plan” to date those visits."
        )
    yield from _if_any("later-visit-not-planned", message, again)
    message = Message("Some follow-up visits are counted after their time limit: they will have to go in sooner.")
    yield from _if_any("follow-up-past-time-limit", message, past_time)


class _AfterLastVisit(NamedTuple):
    """Either day is NO_LIMIT if there is none."""

    option: Option
    last_day: int
    """On which the train may run, if the plan has an end."""
    missed_time_limit: int
    """That of its follow-up visit, if the visit is counted later than that."""


# Most trains are the same after an edit, and thousands of windows would slow each one.
_after: WeakKeyDictionary[Train, _AfterLastVisit] = WeakKeyDictionary()


def _after_last_visit(train: Train, last: Option) -> _AfterLastVisit:
    if (known := _after.get(train)) and known.option is last:
        return known
    last_day = missed = NO_LIMIT
    if step := train.next_due(last):
        due, follow_up = step[1], last.stay.follow_up
        if train.terms.plan_end is not None:
            last_day = window_of(due, 0).end
        if follow_up and due.time_limit is not None and due.time_limit < follow_up.delivery:
            missed = due.time_limit
    elif train.terms.plans_later_visits:
        last_day = _limit_by_same_rule(last)
    known = _after[train] = _AfterLastVisit(last, last_day, missed)
    return known


def _limit_without_visit(train: Train, evaluation: Evaluation) -> int:
    """The last day on which a train with no planned visit may run, as far as its row tells."""
    row, terms = train.row, train.terms
    if train.due is not None:
        return window_of(train.due, 0).end
    if row.stored or row.level:
        return NO_LIMIT
    days = [terms.day_of(day) for day in (row.due_date, row.depot_lapse_date) if day]
    # With no Level, the most lenient rule of its type is the one that it surely has to keep.
    rules = [rule for rule in evaluation.model.project.rules if name_key(rule.type) in (name_key(row.type), ANY_TYPE)]
    back = terms.day_of(row.last_return) if row.last_return else train.last_stay.back if train.last_stay else None
    if rules and back is not None and all(rule.interval_days for rule in rules):
        days.append(back + max(rule.interval_days or 0 for rule in rules))
    if rules and row.reading_date and row.total_km is not None and (row.daily_km or 0) >= 1:
        late_km = max(rule.late_km or 0 for rule in rules)
        longest = max((rule.interval_km or 0) + (rule.late_km or 0) for rule in rules)
        limits = [km + more for km, more in ((row.due_km, late_km), (row.km_at_last_return, longest)) if km is not None]
        since = max(terms.day_of(row.reading_date), -NO_LIMIT if back is None else back)
        if limits:
            days.append(train.pace.last_day_within(train.pace.km_by(since) + exact(limits[0] - row.total_km)))
    return min(days, default=NO_LIMIT)


def _limit_by_same_rule(option: Option) -> int:
    rule, pace = option.visit.rule, option.due.odometer.pace
    return pace.last_day_within(pace.km_by(option.back) + exact((rule.interval_km or 0) + (rule.late_km or 0)))


def _extra_work(evaluation: Evaluation) -> Iterator[Caution]:
    """Work whose days are over is left alone, and so is a train that has retired when they begin."""
    model = evaluation.model
    if not any(event.kind == "extra work" for event in model.terms.events.all):
        return
    finished: dict[str, list[int]] = {}
    for visit in model.project.visits:
        if visit.delivery_date:
            finished.setdefault(name_key(visit.train), []).append(model.day_of(visit.delivery_date))
    missed = []
    for train, options in zip(model.trains, evaluation.chains, strict=True):
        row = train.row
        days = [option.delivery for option in options] + finished.get(name_key(row.name), [])
        days += [model.day_of(row.last_delivery)] if row.last_delivery else []
        works = train.extra_work_between(0, train.leaves - 1)
        if not all(any(work.first <= day <= work.last for day in days) for work in works):
            missed.append(row)
    message = Message("Some trains have no visit that is delivered on the days of their extra work.")
    yield from _if_any("extra-work-not-planned", message, missed)


def _rushes(evaluation: Evaluation) -> Iterator[Caution]:
    """A rush is taken to come back each year, so a year in which the Calendar lacks it is not checked."""
    model = evaluation.model
    normal = model.project.settings.normal_rate
    rated = [row for row in model.project.calendar if row.rate is not None and row.first and row.last]
    rushes = [row for row in rated if normal is None or (row.rate or 0) < normal]
    if not (rushes and evaluation.options):
        return
    last_day = model.date_of(max(option.back for option in evaluation.options))
    end_of_rushes = max(_dates(row)[1] for row in rushes)

    def is_listed(first: date, last: date) -> bool:
        first, last = first - _DRIFT_OF_A_RUSH, last + _DRIFT_OF_A_RUSH
        return any(begin <= last and first <= end for begin, end in map(_dates, rated))

    missing = []
    for rush in rushes:
        first, last = _dates(rush)
        for years in range(max(model.day0.year - last.year, 1), last_day.year - first.year + 1):
            later = timedelta(round(years * _YEAR))
            within = first + later <= last_day and last + later >= model.day0
            if not within or is_listed(first + later, last + later):
                continue
            # Where later rushes are listed, one that is not among the usual ones is taken to have happened once.
            if last + later > end_of_rushes or is_usual_rush(rush):
                missing.append((model.day_of(first + later), model.day_of(last + later)))
    away = [
        option.visit.train
        for option in evaluation.options
        if any(option.delivery <= last and option.back >= first for first, last in missing)
    ]
    if missing:
        first_gap = model.date_of(min(missing)[1])
        message = Message(
            "The Calendar's rushes run out on {end}. Later ones are not checked: add them to the Calendar.",
            end=max(last for _first, last in map(_dates, rushes) if last < first_gap),
        )
        yield _about("rushes-run-out", message, away)


def _holidays(evaluation: Evaluation) -> Iterator[Caution]:
    """Workshops that keep a public holiday are taken to keep it each year."""
    model, calendar = evaluation.model, evaluation.model.project.calendar
    if not (evaluation.options and any(row.work == "stops" for row in calendar)):
        return
    last_day = model.date_of(max(option.back for option in evaluation.options))
    missing = [row for row in extended_holidays(calendar, model.day0, last_day)[len(calendar) :] if row.work == "stops"]
    if not missing:
        return
    closed = [(*days_of(row, model.day0), model.terms.names.workshops.chosen(row.workshops)) for row in missing]
    away = [
        option.visit.train
        for option in evaluation.options
        if any(
            option.delivery <= last and option.back >= first and among(option.workshop, workshops)
            for first, last, workshops in closed
        )
    ]
    message = Message(
        "The Calendar lacks the public holidays from {day} on, so they count as working days. Add them.",
        day=min(_dates(row)[0] for row in missing),
    )
    yield _about("holidays-run-out", message, away)


def _dates(period: Period) -> tuple[date, date]:
    assert period.first and period.last
    return period.first, period.last


def _uncovered(evaluation: Evaluation) -> Iterator[Caution]:
    model = evaluation.model
    stays = [(option.visit.train, option.stay) for option in evaluation.options]
    stays += [(each.row, each.last_stay) for each in model.carried_over if each.last_stay and each.last_stay.back >= 0]
    has_places = [limit.kind == "capacity" for limit in model.limits]
    rows, always_covered = [], set()
    for row, stay in stays:
        if stay.pattern in always_covered:
            continue
        limits = [index for index in model.span_maker.limits_taking(stay.pattern) if has_places[index]]
        if any(model.limits[index].usual_room < NO_LIMIT for index in limits):
            always_covered.add(stay.pattern)
            continue
        # Dated rows alone must cover every day of the stay between them.
        limited = model.room[limits, max(stay.delivery, 0) : max(stay.back, 0) + 1] < NO_LIMIT
        if not limited.any(axis=0).all():
            rows.append(row)
    message = Message("No Capacity row covers some visits, so they take no place in any workshop.")
    yield from _if_any("no-capacity-row", message, rows)


def _unknown_limits(evaluation: Evaluation) -> Iterator[Caution]:
    model = evaluation.model
    by_code: dict[str, list[FleetRow]] = {}
    for problem in model.problems:
        if problem.table == "fleet" and problem.row_id is not None:
            by_code.setdefault(problem.code, []).append(model.train(problem.row_id).row)
    cycle_unknown = (
        each.visit.train for each in evaluation.options if each.due.by_rule and each.due.by_rule.cycle_unknown
    )
    message = Message("The cycle limit is not checked where the km of the last IV or V are not known.")
    yield from _if_any("cycle-unknown", message, cycle_unknown)
    message = Message("The time limit is not checked where the last return is not known.")
    yield from _if_any("time-limit-unknown", message, by_code.get("time-limit-unknown", ()))
    message = Message("Some typed due dates override the readings, so the km of those trains are not checked.")
    yield from _if_any("due-date-override", message, by_code.get("override", ()))
    message = Message("Some typed due dates come after an event, which does not move them.")
    yield from _if_any("event-before-due-date", message, by_code.get("event-before-due-date", ()))
    message = Message("Some trains are not back yet, but take no place because they have no Last delivery.")
    yield from _if_any("no-last-delivery", message, by_code.get("no-last-delivery", ()))


def _assumed(evaluation: Evaluation) -> Iterator[Caution]:
    # A setting that only weighs the search is no limit.
    weights = {"caution", "monthly_spread", "lasting_spread", "steered_spread", "stay_overrun", "stay_spread"}
    weights |= {"cost_per_km", "revenue_per_km", "profit_rate"}
    project = evaluation.model.project
    count = sum(table != "fleet" and field not in weights for table, _row, field in assumed_values(project))
    if count:
        message = Message(
            "Some limits and rules are still assumed ({count:,} in all). Check and confirm them.", count=count
        )
        yield Caution("assumed-limits", message)
