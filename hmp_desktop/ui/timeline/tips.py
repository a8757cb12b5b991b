"""Marks and moves in words, for the tooltips, the drag card, the date dialog and the status bar."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from PySide6.QtCore import QPointF

from hmp_desktop.base.text import _, listing
from hmp_desktop.drawing.chart import Bar, Chart, days_in_service, days_off, periods_in
from hmp_desktop.drawing.rows import GroupHeading, Lane, Line
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.model.events import TrainEvent
from hmp_desktop.model.probe import Move
from hmp_desktop.model.visits import Option, VisitId
from hmp_desktop.report.event_text import event_label, event_terms
from hmp_desktop.report.train_text import (
    cycle_sentence,
    days_between,
    event_facts,
    misplaced_sentence,
    not_offered,
    outside_window,
    price_text,
    selection_title,
    shifted_text,
    stay_text,
    train_facts,
    train_title,
    unused_change,
    what_it_takes,
)
from hmp_desktop.report.wording import days_text, km_text, limit_title
from hmp_desktop.ui.timeline.hits import hit_at, is_under_way
from hmp_desktop.ui.timeline.scene import Scene


class MoveSummary(NamedTuple):
    where: str
    change: str
    verdict: str
    is_free: bool
    notes: tuple[str, ...]
    """For a single visit: its new workshop, the pace that the date takes, and the visits that must follow."""

    @property
    def lines(self) -> list[str]:
        return [self.where, self.change, self.verdict, *self.notes]

    def with_traffic(self, before: Evaluation, after: Evaluation) -> "MoveSummary":
        """The traffic of a whole type is too much work for each step of a drag, so it is judged once, afterwards."""
        more = sum(each.km for each in after.unrun_traffic) - sum(each.km for each in before.unrun_traffic)
        if more <= 0:
            return self
        traffic = _("The other trains cannot take up {km} of the traffic", km=km_text(more))
        return self._replace(verdict=traffic if self.is_free else f"{self.verdict} · {traffic}", is_free=False)


def move_summary(move: Move, visit: VisitId, shift: int) -> MoveSummary:
    model, before = move.evaluation.model, move.evaluation.option(visit)
    assert before is not None
    taken = [option.id for options in move.moved.values() for option in options]
    subject = selection_title(taken) if len(taken) > 1 else model.date_of(before.delivery + shift).isoformat()
    change = unused_change(model, move.unused_change_km(shift))
    notes = tuple(_notes(move, before, shift)) if len(taken) == 1 else ()
    return MoveSummary(shifted_text(subject, shift), change, day_verdict(move, shift), move.is_free(shift), notes)


def return_summary(where: str, before: Evaluation, after: Evaluation) -> MoveSummary:
    """It names only the limits that the new return breaks, or breaks further."""
    excess: Counter[str] = Counter()
    for sign, plan in ((1, after), (-1, before)):
        for breach in plan.breaches:
            excess[limit_title(breach, plan.model)] += sign * breach.excess
    if broken := +excess:
        return MoveSummary(where, "", _("Breaks {limits}", limits=listing(broken, most=3)), False, ())
    return MoveSummary(where, "", _("Keeps every limit") if after.feasible else _("Adds no conflict"), True, ())


def day_verdict(move: Move, shift: int) -> str:
    model, misplaced = move.evaluation.model, move.misplaced(shift)
    if misplaced and not misplaced[0].offered:
        return misplaced_sentence(model, misplaced[0])
    if blockers := move.blockers(shift):
        for options in move.moved.values() if len(move.moved) == 1 else ():
            workshop = move.workshop or options[0].workshop
            if not model.terms.workshops.working_days(workshop).works_on(options[0].delivery + shift):
                return _("The workshop does not work on this day")
        return _("Breaks {limits}", limits=listing((model.limits[limit].title for limit in blockers), most=3))
    if not misplaced:
        return _("Keeps every daily limit") if model.terms.settings.steering else _("Keeps every limit")
    was_taken = any(misplaced[0].id == option.id for option in move.moved[misplaced[0].id.train_id])
    return _("Outside the window") if was_taken else misplaced_sentence(model, misplaced[0])


def _notes(move: Move, before: Option, shift: int) -> Iterator[str]:
    train_id, number = before.id
    standing, moved = move.evaluation.options_of(train_id), move.options_of(train_id, shift)
    after = moved[number - 1]
    if after.workshop != before.workshop or after.price != before.price:
        yield " · ".join(filter(None, (after.workshop, price_text(after))))
    if after.workshop != before.workshop or after.back - after.delivery != before.back - before.delivery:
        back, days = move.evaluation.model.date_of(after.back), days_text(after.back - after.delivery)
        yield _("Back on {date}, after {days}", date=back, days=days)
    if takes := what_it_takes(after):
        yield _("It takes: {pace}", pace=takes)
    for old, new in zip(standing[number:], moved[number:], strict=False):
        if old.visit.written_day is not None and new.delivery != old.delivery:
            values = {"number": new.visit.number, "days": days_text(abs(new.delivery - old.delivery))}
            if new.delivery > old.delivery:
                yield _("Visit {number} must go {days} later", **values)
            else:
                yield _("Visit {number} must go {days} earlier", **values)
    if len(moved) > len(standing):
        yield _("Visit {number} then falls within the plan", number=len(standing) + 1)
    elif len(moved) < len(standing):
        yield _("Visit {number} then falls after Plan end", number=len(moved) + 1)


def row_tip(scene: Scene, point: QPointF) -> list[str]:
    chart, scale, hit = scene.chart, scene.viewport.scale, hit_at(scene, point)
    day, on_dates = scale.day_at(point.x()), point.x() >= scale.left
    if isinstance(hit.line, GroupHeading):
        return [_("Click to select its {trains}.", trains=selection_title(hit.line.visits))]
    model, move, taken = chart.model, chart.move, chart.taken(hit.visit.train_id) if hit.visit else None
    event = _event_tip(hit.event) if hit.event and not hit.bar else []
    if on_dates and not hit.bar and move and taken and move.least <= day - taken.delivery <= move.most:
        return [*move_summary(move, taken.id, day - taken.delivery).lines, *(["", *event] if event else [])]
    if event:
        return event
    if hit.visit is None:
        return [*day_tip(scene, day), *_day_remarks(chart, hit.line, day)] if on_dates else []
    train, option = model.train(hit.visit.train_id), chart.evaluation.option(hit.visit)
    window = option.window if option else train.window
    if on_dates and not hit.bar and (window is None or window.days_outside(day)):
        return [*day_tip(scene, day), *_day_remarks(chart, hit.line, day)]
    if hit.bar and not hit.bar.option:
        kind = _("Carried-over visit") if hit.bar.kind == "carried-over" else _("Follow-up visit")
        title, facts = train.name, [(kind, stay_text(model, hit.bar.stay)), *event_facts(train)]
    else:
        title, facts = train_title(train, option), train_facts(chart.evaluation, train, option)
        if option and (was := chart.stay_in(chart.baseline, option)):
            facts.append((_("Stay in the baseline"), days_between(model, was.delivery, was.back)))
    lines = [title, *(_("{name}: {value}", name=name, value=value) if name else value for name, value in facts)]
    return lines + (_bar_remarks(chart, hit.bar) if hit.bar else [])


def _event_tip(event: TrainEvent) -> list[str]:
    about = listing(event.row.trains, most=6), event_label(event), event_terms(event)
    return [*about, "", _("Double-click to edit it. Its menu ends or deletes it.")]


def day_tip(scene: Scene, day: int) -> list[str]:
    model = scene.chart.model
    periods = [
        _("{name}: {value}", name=period.name, value=days_between(model, first, stop - 1))
        for first, stop, period in periods_in(model, range(day, day + 1))
    ]
    return [scene.viewport.scale.date_of(day).isoformat(), *periods]


def _day_remarks(chart: Chart, line: Line | None, day: int) -> Iterator[str]:
    """What holds on this day for this row alone."""
    model = chart.model
    if isinstance(line, Lane):
        if line.workshop is not None and any(first <= day < stop for first, stop in days_off(model, line.workshop)):
            yield _("The workshop takes no delivery on this day.")
        for first, stop in line.closed:
            if first <= day < stop:
                yield _("One place is closed on {dates}.", dates=days_between(model, first, stop - 1))
    elif isinstance(line, int):
        for first, stop in days_in_service(model, model.train(line)):
            if first <= day < stop:
                yield _("It must be in service on {dates}.", dates=days_between(model, first, stop - 1))


def _bar_remarks(chart: Chart, bar: Bar) -> list[str]:
    remarks = [
        _("Hatched: {limit} is broken on {dates}.", limit=chart.model.limits[limit].title, dates=dates)
        for first, stop, limit in bar.overloaded[:4]
        if (dates := days_between(chart.model, first, stop - 1))
    ]
    if bar.option:
        if (due := bar.option.due.by_rule) and due.capped:
            remarks.append(cycle_sentence(bar.option.visit.rule, due))
        remarks += filter(None, (outside_window(chart.model, bar.option), not_offered(chart.model, bar.option)))
    if (last := chart.tail_end(bar)) is not None and not chart.is_outlook_stale:
        remarks.append(_("Pale tail: 9 times in 10 it is back by {date}.", date=chart.model.date_of(last)))
    if bar.short_of_traffic:
        remarks.append(_("While it is away, the other trains of its type cannot take up the traffic."))
    if bar.kind == "carried-over":
        remarks.append(_("This visit has begun: it comes from Last delivery in Fleet."))
    elif bar.kind == "follow-up":
        remarks.append(_("This is the visit after the planned one, and moves with it."))
    elif bar.pinned:
        remarks.append(_("A pinned visit does not move. Ctrl+L unpins it."))
    else:
        remarks.append(_("Drag to move it; double-click to type a date."))
    if is_under_way(chart, bar):
        remarks.append(_("Drag its end to change the return."))
    return ["", *remarks]
