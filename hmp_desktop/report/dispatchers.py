"""The dispatchers' sheet: how far each train should run this month, and how last month went."""

from collections.abc import Sequence

from hmp_desktop.base.text import _
from hmp_desktop.forecast.km_targets import PaceLimit, km_targets, pace_limits, targets_against_run
from hmp_desktop.model.evaluate import Evaluation
from hmp_desktop.project.dates import months_after
from hmp_desktop.project.rows import name_key
from hmp_desktop.report.extract import EVERYTHING, Scope
from hmp_desktop.report.form import usual_heading
from hmp_desktop.report.table import ReportColumn, ReportTable, TableRow
from hmp_desktop.report.wording import verdict_of


def dispatchers_table(evaluation: Evaluation, scope: Scope = EVERYTHING) -> ReportTable:
    """A depot that does not steer has no targets, and gets the most that each train may run."""
    chains = zip(evaluation.model.trains, evaluation.chains, strict=True)
    # A row gives the train's next delivery, so it belongs to the workshop of that visit.
    own = {train.id for train, options in chains if scope.takes(options[0].workshop if options else "")}
    if evaluation.model.project.settings.steering:
        return _target_table(evaluation, own)
    return _limit_table([limit for limit in pace_limits(evaluation) if limit.train.id in own], evaluation)


def _target_table(evaluation: Evaluation, train_ids: set[int]) -> ReportTable:
    model, targets = evaluation.model, km_targets(evaluation)
    month = min((target.month for target in targets), default=months_after(model.day0, 0))
    month_before = months_after(month, -1)
    now = {target.train_id: target.daily_km for target in targets if target.month == month}
    before = {name_key(each.train): each for each in targets_against_run(model.project, month_before)}
    rows: list[TableRow] = []
    for train, options in zip(model.trains, evaluation.chains, strict=True):
        last = before.get(name_key(train.name))
        if train.id not in train_ids or (train.id not in now and last is None):
            continue
        dated = options and options[0].visit.written_day is not None
        row: TableRow = (
            train.name,
            train.row.type,
            model.date_of(options[0].delivery) if dated else None,
            now.get(train.id),
        )
        if last:
            row += last.target, last.run, None if last.run is None else last.run - last.target
        elif before:
            row += None, None, None
        rows.append(row)
    headings = [_("Target for {month:%Y-%m} (km/day)", month=month)]
    if before:
        headings += [
            _("Target for {month:%Y-%m} (km/day)", month=month_before),
            _("Run in {month:%Y-%m} (km/day)", month=month_before),
            _("Run less target (km/day)"),
        ]
    return ReportTable(
        title=_("Km targets for {month:%Y-%m}", month=month),
        columns=(
            *(ReportColumn(usual_heading(content), "label") for content in ("train", "type")),
            ReportColumn(usual_heading("delivery"), "date"),
            *(ReportColumn(heading, "number") for heading in headings),
        ),
        rows=rows,
        subtitle=_("Plan start: {day}", day=model.day0),
        notes=(_("A target is the average for the days on which the train is in service."),),
        warning=verdict_of(evaluation, proposed=True).warning,
        if_empty=_("No train has a target."),
    )


def _limit_table(limits: Sequence[PaceLimit], evaluation: Evaluation) -> ReportTable:
    paces = _("Limit (km/day)"), _("Latest month (km/day)"), _("Over by")
    return ReportTable(
        title=_("Daily km limits"),
        columns=(
            ReportColumn(usual_heading("train"), "label"),
            ReportColumn(usual_heading("delivery"), "date"),
            *(ReportColumn(heading, "number") for heading in paces),
            ReportColumn(_("Counted from"), "date"),
        ),
        rows=[
            (
                each.train.name,
                each.delivery,
                each.most_daily_km,
                each.recent_daily_km,
                each.over_by or None,
                each.counted_from,
            )
            for each in limits
        ],
        subtitle=_("Plan start: {day}", day=evaluation.model.day0),
        notes=(
            _("A train that averages no more than its limit, from the day given, reaches its delivery within its km."),
            _("The latest month is the time between its last two readings."),
        ),
        warning=verdict_of(evaluation, proposed=True).warning,
        flagged=frozenset(place for place, limit in enumerate(limits) if limit.is_over),
        if_empty=_("No train is due in this plan."),
    )
