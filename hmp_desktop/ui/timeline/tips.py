"""Tooltips that say what a mark means."""

from collections.abc import Iterator

from PySide6.QtCore import QPointF

from hmp_desktop.base.text import _
from hmp_desktop.drawing.chart import Bar, Chart, days_in_service, days_off, periods_in
from hmp_desktop.drawing.rows import GroupHeading, Lane, Line
from hmp_desktop.report.train_facts import selection_title, stay_text, train_facts, train_title
from hmp_desktop.report.train_sentences import cycle_sentence, days_between, not_offered, outside_window
from hmp_desktop.ui.timeline.hits import hit_at
from hmp_desktop.ui.timeline.move_summary import move_summary
from hmp_desktop.ui.timeline.scene import Scene


def row_tip(scene: Scene, point: QPointF) -> list[str]:
    chart, scale, hit = scene.chart, scene.viewport.scale, hit_at(scene, point)
    day, on_dates = scale.day_at(point.x()), point.x() >= scale.left
    if isinstance(hit.line, GroupHeading):
        return [_("Click to select its {trains}.", trains=selection_title(hit.line.visits))]
    if hit.visit is None:
        return [*day_tip(scene, day), *_day_remarks(chart, hit.line, day)] if on_dates else []
    model, move, taken = chart.model, chart.move, chart.taken(hit.visit.train_id)
    if on_dates and not hit.bar and move and taken and move.least <= day - taken.delivery <= move.most:
        return move_summary(move, taken.id, day - taken.delivery).lines
    train, option = model.train(hit.visit.train_id), chart.evaluation.option(hit.visit)
    window = option.window if option else train.window
    if on_dates and not hit.bar and (window is None or window.days_outside(day)):
        return [*day_tip(scene, day), *_day_remarks(chart, hit.line, day)]
    if hit.bar and not hit.bar.option:
        kind = _("Carried-over visit") if hit.bar.kind == "carried-over" else _("Follow-up visit")
        title, facts = train.name, [(kind, stay_text(model, hit.bar.stay))]
    else:
        title, facts = train_title(train, option), train_facts(chart.evaluation, train, option)
        if option and (was := chart.stay_in(chart.baseline, option)):
            facts.append((_("Stay in the baseline"), days_between(model, was.delivery, was.back)))
    lines = [title, *(_("{name}: {value}", name=name, value=value) for name, value in facts)]
    return lines + (_bar_remarks(chart, hit.bar) if hit.bar else [])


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
    if bar.short_of_traffic:
        remarks.append(_("While it is away, the other trains of its type cannot take up the traffic."))
    if bar.kind == "carried-over":
        remarks.append(_("This visit is fixed: it comes from Last delivery in Fleet."))
    elif bar.kind == "follow-up":
        remarks.append(_("This is the visit after the planned one, and moves with it."))
    elif bar.pinned:
        remarks.append(_("A pinned visit does not move. Ctrl+L unpins it."))
    else:
        remarks.append(_("Drag to move it; double-click to type a date."))
    return ["", *remarks]
