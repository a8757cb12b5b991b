"""The Fleet sheet, with each train's due day, window and return beside its inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtGui import QShowEvent

from hmp_desktop.base.text import _, listing
from hmp_desktop.document.document import Place
from hmp_desktop.document.large_edits import Then
from hmp_desktop.model.visits import Option, VisitId
from hmp_desktop.project import edits
from hmp_desktop.project.rows import FleetRow, Project, Row, name_key
from hmp_desktop.report.train_text import outside_window
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.table.clipboard import Block
from hmp_desktop.ui.table.editing import Entry, Refusal, Refused
from hmp_desktop.ui.table.fields import Computed, Field, Flag, problem_flag
from hmp_desktop.ui.table.model import Cell
from hmp_desktop.ui.table.pane import SheetPane
from hmp_desktop.ui.table.sheet import SheetModel
from hmp_desktop.workbook.cells import clean


class FleetModel(SheetModel):
    leading = (
        "name",
        "level",
        "delivery_date",
        "planned_workshop",
        "start",
        "end",
        "depot_lapse_date",
        "earliest",
        "latest",
        "unused",
        "risk",
        "due",
        "return",
        "pinned",
    )

    def __init__(self, context: AppContext) -> None:
        day = partial(Computed, kind="date")
        computed = [
            day(
                "start",
                _("Window start"),
                _("The first day on which the train may be delivered."),
                value=partial(self._window_day, "start"),
            ),
            day(
                "end",
                _("Window end"),
                _("The last day on which the train may be delivered."),
                value=partial(self._window_day, "end"),
            ),
            day(
                "due",
                _("Due (computed)"),
                _("The day of the target mileage: from the reading, or the typed Due date."),
                value=partial(self._window_day, "due"),
            ),
            day(
                "return",
                _("Return date"),
                _("The last day in maintenance. With no Delivery date it counts from the due day."),
                value=self._return,
            ),
            Computed(
                "unused",
                _("Unused km"),
                _("What the train could still have run by the end of its window, times its units."),
                "whole",
                self._unused_km,
            ),
        ]
        computed += [
            day(
                "earliest",
                _("Earliest with steering"),
                _("The first day on which the train can be delivered, if dispatchers give it longer runs."),
                value=partial(self._window_day, "earliest"),
            ),
            day(
                "latest",
                _("Latest with steering or parking"),
                _("The last day on which the train can be delivered, if it is given shorter runs or is parked."),
                value=partial(self._window_day, "latest"),
            ),
            Computed(
                "risk",
                _("Risk (%)"),
                _("The chance that the train reaches its km limit before its Delivery date."),
                "whole",
                self._risk,
            ),
        ]
        super().__init__(context, "fleet", computed)
        self._judged, self._outlooks = context.document.shown, context.outlooks
        self._known_as: dict[int, str] = {}
        """By row id, the last name that was the train's alone. The other sheets know it by that."""

    def refresh(self, opened: bool = False) -> None:
        self._judged = self.document.shown
        super().refresh(opened)

    def apply(self, project: Project, name: str, place: Place | None = None, then: Then | None = None) -> None:
        """A new name reaches the other sheets in the same undo step, even if the old one was cleared first."""
        names = {row.id: row.name for row in self.document.project.fleet}
        if names != {row.id: row.name for row in project.fleet}:
            remembered = {row: name for row, name in self._known_as.items() if row in names}
            self._known_as = names | remembered | edits.unique_names(names)
            project = edits.with_new_names_followed(project, self._known_as)
        super().apply(project, name, place, then)

    def all_fields(self) -> list[Field]:
        settings = self.document.project.settings
        applies = {
            "earliest": settings.steering,
            "latest": settings.steering or settings.parking_days,
        }
        return [field for field in super().all_fields() if applies.get(field.key, True)]

    def show_preview(self) -> None:
        """Rows keep their order while a search moves the dates."""
        self._judged = self.document.shown
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))

    def rows_for(self, fields: Sequence[Field | None], block: Block, top: int) -> Sequence[int]:
        """By name, where names come along: a list in another order must not rename the trains under it."""
        if not any(field and field.key == "name" for field in fields):
            return super().rows_for(fields, block, top)
        names = self._full_names(fields, block)
        shown = {name_key(name): row for row, name in enumerate(self.texts(0, range(self.filled_rows()))) if name}
        hidden = {name_key(name) for name in self.fields[0].texts(self.rows) if name} - shown.keys()
        if unseen := [name for name in names if name_key(name) in hidden]:
            raise Refused([Refusal(name, "", _("A filter hides this train. Clear it first.")) for name in unseen])
        new_rows = count(self.filled_rows())
        return [shown.pop(key) if key in shown else next(new_rows) for key in map(name_key, names)]

    def named_entries(self, block: Block, row: int, column: int) -> list[Entry] | None:
        """A train that was found by its name or number keeps the name that it has."""
        entries = super().named_entries(block, row, column)
        if entries is None:
            return None
        return [(at, field, text) for at, field, text in entries if field.key != "name" or not self.row_at(at)]

    def _full_names(self, fields: Sequence[Field | None], block: Block) -> list[str]:
        """A report gives 5019 for CRH380B-5019. As in an import, the number finds the train."""
        from hmp_desktop.importer.table.names import Finder

        finder, names = Finder(self.document.project.fleet), []
        for cells in block:
            texts = {field.key: clean(text) for field, text in zip(fields, cells, strict=False) if field}
            name = texts.get("name", "")
            known = finder.by_name(name) if name else None
            found = [known] if known else finder.by_number(name, texts.get("type", ""))
            if len(found) > 1:
                trains = listing(train.name for train in found)
                raise Refused([Refusal(name, "", _("Several trains have this number: {trains}.", trains=trains))])
            names.append(found[0].name if found else name)
        return names

    def cell(self, row: int, column: int) -> Cell:
        cell = super().cell(row, column)
        if self.fields[column].key == "delivery_date" and isinstance(train := self.row_at(row), FleetRow):
            proposed = self._delivery(train) if self.document.preview else None
            if proposed and proposed != train.delivery_date:
                why = _("A proposed date. It is not in the project yet.")
                return replace(cell, text=proposed.isoformat(), tip=why, tone="muted", slanted=True)
        return cell

    def flags_of(self, row: Row, field: Field) -> Iterator[Flag]:
        if field.key == "risk" and not self._outlooks.current and self._risk(row) is not None:
            yield Flag(_("Out of date: it is being worked out again…"), tone="muted", slanted=True)
        if field.key not in ("delivery_date", "end", "due") or not isinstance(row, FleetRow):
            return
        option = self._option(row)
        if field.key == "end" and option and option.window.lapsed:
            yield Flag(_("Lapsed: the window ends before the train can be delivered."), "warning", "breach")
        if field.key == "due":
            yield from (problem_flag(each) for each in self.problems_of(row) if each.code == "override")
        if field.key != "delivery_date":
            return
        if option and option.days_outside and (row.delivery_date or self.document.preview):
            yield Flag(outside_window(self._judged.model, option), "warning", "breach")
        elif option is None and self._window_day("due", row):
            yield Flag(_("Not due in this plan: its window opens after Plan end."), tone="muted")
        if row.pinned:
            yield Flag(_("Pinned: solving keeps this date."), "pin")

    def _option(self, row: Row) -> Option | None:
        return self._judged.option(VisitId(row.id))

    def _window_day(self, name: str, row: Row) -> date | None:
        model = self._judged.model
        train = model.train(row.id) if row.id in model.row_of else None
        if train is None or train.due is None or train.window is None:
            return None
        window = option.window if (option := self._option(row)) else train.window
        return model.date_of(train.due.day if name == "due" else getattr(window, name))

    def _delivery(self, row: Row) -> date | None:
        option = self._option(row)
        return self._judged.model.date_of(option.delivery) if option else None

    def _return(self, row: Row) -> date | None:
        option = self._option(row)
        return self._judged.model.date_of(option.back) if option else None

    def _risk(self, row: Row) -> int | None:
        latest = self._outlooks.latest
        chances = latest.outlook.visits.get(VisitId(row.id)) if latest else None
        return round(100 * chances.risk) if chances and chances.risk is not None else None

    def _unused_km(self, row: Row) -> int | None:
        option = self._option(row)
        return option.unused_km if option else None


class FleetPane(SheetPane):
    """Its selection is the document's."""

    def __init__(self, context: AppContext) -> None:
        self._fleet = FleetModel(context)
        super().__init__(context, self._fleet)
        self.view.picked.connect(self._share_selection)
        context.document.selection_changed.connect(self._follow_selection)
        context.document.preview_changed.connect(self._show_preview)
        context.outlooks.ready.connect(self.view.viewport().update)
        self._fleet.arranged.connect(self._follow_selection)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._show_preview()
        self._follow_selection()

    def _share_selection(self, train_ids: Any) -> None:
        self.context.document.select(train_ids)

    def _follow_selection(self) -> None:
        selection = self.context.document.selected_trains
        if self.isVisible() and selection != set(self.view.selected_keys()):
            self.view.select_keys(selection)

    def _show_preview(self) -> None:
        if self.isVisible():
            self._fleet.show_preview()
