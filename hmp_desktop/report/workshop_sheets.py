"""A sheet to send to each workshop: its arrivals, returns and load, and nothing of the others'."""

from dataclasses import replace

import numpy as np

from hmp_desktop.base.text import _
from hmp_desktop.model.trains import Train
from hmp_desktop.model.visits import Stay
from hmp_desktop.project.rulebook import level_name
from hmp_desktop.report.extract import Extract
from hmp_desktop.report.form import usual_heading
from hmp_desktop.report.occupancy import months_of, tightest_day
from hmp_desktop.report.table import ReportColumn, ReportTable, TableRow, Value


def workshop_sheets(extract: Extract) -> dict[str, ReportTable]:
    """By the workshop's name. Where no train names one, there is one sheet for all."""
    names = [extract.scope.workshop] if extract.scope.workshop else extract.model.terms.workshops.names
    extracts = (Extract(extract.evaluation, replace(extract.scope, workshop=name)) for name in names if name)
    sheets = {each.scope.workshop: _sheet(each) for each in extracts}
    return sheets or {_("Workshop"): _sheet(extract)}


def _sheet(extract: Extract) -> ReportTable:
    model, stays = extract.model, _stays(extract)
    listed = {(option.id.train_id, option.delivery) for option in extract.dated}
    rows: list[TableRow] = []
    for number, (train, stay) in enumerate(stays, 1):
        dates = model.date_of(stay.delivery), model.date_of(stay.back)
        remark = "" if (train.id, stay.delivery) in listed else _("Arrived before this period")
        rows.append((number, train.name, train.row.type, level_name(stay.level), *dates, remark))
    columns = (
        ReportColumn(usual_heading("number"), "count"),
        *(ReportColumn(usual_heading(content), "label") for content in ("train", "type", "level")),
        *(ReportColumn(usual_heading(content), "date") for content in ("delivery", "return")),
        ReportColumn(usual_heading("remarks")),
    )
    return ReportTable(
        title=_("Arrivals and returns: {workshop}", workshop=extract.scope.workshop or _("All workshops")),
        columns=columns,
        rows=rows,
        subtitle=extract.description,
        notes=(_("The return date is the last day in maintenance."),),
        warning=extract.warning,
        if_empty=_("No delivery falls within this report."),
        below=_load(extract, [stay for _train, stay in stays]) if stays else None,
    )


def _stays(extract: Extract) -> list[tuple[Train, Stay]]:
    """Those with a date: nobody has agreed on a follow-up visit, or on one that is only shown on its due day."""
    undated = {(option.id.train_id, option.delivery) for option in extract.evaluation.undated}
    stays = [
        (train, stay)
        for train in extract.trains
        for kind, stay in extract.stays(train)
        if kind != "follow-up" and (train.id, stay.delivery) not in undated
    ]
    return sorted(stays, key=lambda each: each[1].delivery)


def _load(extract: Extract, stays: list[Stay]) -> ReportTable:
    model = extract.model
    limits = [at for at in extract.limits if model.limits[at].kind == "capacity"]
    days = range(extract.loaded_days.start, min(extract.loaded_days.stop, max(stay.back for stay in stays) + 1))
    present = np.zeros(model.days, np.int64)
    for stay in stays:
        present[max(stay.delivery, 0) : max(stay.back + 1, 0)] += 1
    rows, flagged = list[TableRow](), set()
    for month, own in months_of(model, days).items():
        arrivals, returns = sum(stay.delivery in own for stay in stays), sum(stay.back in own for stay in stays)
        cells: list[Value] = [month, arrivals, returns, int(present[own.start : own.stop].max())]
        for limit in limits:
            tightest = tightest_day(extract.evaluation, limit, own)
            cells.append(f"{tightest.load} / {'–' if tightest.room is None else tightest.room}")
            if tightest.is_over:
                flagged.add(len(rows))
        rows.append(tuple(cells))
    counts = (ReportColumn(heading, "count") for heading in (_("Arrivals"), _("Returns"), _("Most trains at once")))
    places = (ReportColumn(_("{limit}: in use / places", limit=model.limits[at].title), "label") for at in limits)
    columns = ReportColumn(_("Month"), "month"), *counts, *places
    return ReportTable(_("Load by month"), columns, rows, extract.description, flagged=frozenset(flagged))
