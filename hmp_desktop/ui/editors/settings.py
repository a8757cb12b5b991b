"""The settings, in groups, each with its explanation. It is a table too, so it takes the same keys."""

from collections.abc import Hashable

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QAbstractItemView

from hmp_desktop.base.text import N_, _, translate
from hmp_desktop.document.document import Place
from hmp_desktop.document.large_edits import Then
from hmp_desktop.model.limits import fleet_size, rate_room
from hmp_desktop.model.rushes import calendar_days, with_calendar_extended
from hmp_desktop.project.rows import Project, Row, Table
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import push_button
from hmp_desktop.ui.table.clipboard import Block
from hmp_desktop.ui.table.editable_view import EditableView
from hmp_desktop.ui.table.editing import EditableModel, Entry, Refusal, Refused
from hmp_desktop.ui.table.fields import Computed, Field, Input, Own, flagged_cell
from hmp_desktop.ui.table.model import Cell, Heading, Index
from hmp_desktop.ui.table.painting import cell_height
from hmp_desktop.ui.table.pane import Pane
from hmp_desktop.workbook.columns import heading_key
from hmp_desktop.workbook.schema import FORMAT, SETTING

_GROUPS = {
    N_("Plan period"): ("plan_start", "plan_end", "follow_up_visits"),
    N_("Daily limits"): ("normal_rate", "deliveries_per_day", "days_between_deliveries", "count_by", "fleet_size"),
    N_("When trains run more or less than forecast"): ("steering", "parking_days"),
    N_("Slack for what may go wrong"): ("caution", "stay_overrun", "stay_spread"),
    N_("Approval and reports"): (
        "bureau",
        "depot",
        "report_title",
        "freeze_days",
        "tolerance_days",
        "approved_version",
    ),
    N_("Money (yuan)"): ("cost_per_km", "revenue_per_km", "profit_rate"),
}
_NOT_SETTINGS = {heading_key(name) for each in (SETTING, FORMAT) for name in (each.english, each.chinese)}
_EXAMPLE_DAILY_KM = 1600
_ROOT = QModelIndex()


class SettingsModel(EditableModel):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context, "settings")
        self._settings = context.document.project.settings
        self._label = Computed("", _("Setting"), "", "text", lambda _row: None)
        inputs = {column.field: Input(self.sheet, column) for column in self.sheet.columns}
        del inputs["record_check"]  # the program's own
        self._standard: list[Field | str] = []
        for title, names in _GROUPS.items():
            self._standard += [translate(title), *map(inputs.pop, names)]
        self._standard += [_("Seldom needed"), *inputs.values()]
        self.lines = self._standard
        """Each is a setting, or a group's title."""
        self._own: dict[str, Own] = {}
        self._fleet_size = 0

    def refresh(self, opened: bool = False) -> None:
        super().refresh()
        self._settings, self._fleet_size = self.document.project.settings, fleet_size(self.document.project)
        names = dict.fromkeys([*(() if opened else self._own), *dict(self._settings.own)])
        if list(names) == list(self._own):
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.lines) - 1, 1))
            return
        self.beginResetModel()
        self._own = {name: Own(name) for name in names}
        self.lines = self._standard + ([_("Your own settings"), *self._own.values()] if names else [])
        self.endResetModel()

    def apply(self, project: Project, name: str, place: Place | None = None, then: Then | None = None) -> None:
        """Rushes and holidays go on with the period, in the same undo step."""
        model = self.document.model
        if calendar_days(project, model)[1] > calendar_days(model.project, model)[1]:
            project = with_calendar_extended(project, model)
        super().apply(project, name, place, then)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.lines)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 2

    def heading(self, column: int) -> Heading:
        return Heading(_("Value") if column else _("Setting"))

    def key_at(self, row: int) -> Hashable:
        return row

    def row_at(self, row: int) -> Row:
        return self._settings

    def field_at(self, row: int, column: int) -> Field:
        line = self.lines[row]
        return line if column and isinstance(line, Field) else self._label

    def edit_text(self, row: int, column: int) -> str:
        return super().edit_text(row, column) if column else self.cell(row, 0).text

    def cell(self, row: int, column: int) -> Cell:
        line = self.lines[row]
        if isinstance(line, str):
            return Cell("" if column else line, computed=True, bold=True)
        if column:
            cell = flagged_cell(self._settings, line, self.problems_of(self._settings))
            return Cell(cell.text, tip=cell.tip, icon=cell.icon, tone=cell.tone, slanted=cell.slanted)
        return Cell(line.heading, note=" ".join(filter(None, (line.explanation, self._in_figures(line)))))

    def locate(self, row_id: int | None, field: str) -> tuple[int, int]:
        return next((row for row in range(len(self.lines)) if self.field_at(row, 1).key == field != ""), 1), 1

    def assumed(self) -> list[tuple[Table, Row, str]]:
        settings = self._settings
        return [("settings", settings, each.field) for each in settings.marks if settings.mark(each.field) == "assumed"]

    def named_entries(self, block: Block, row: int, column: int) -> list[Entry] | None:
        """Rows of a name and a value, as in the workbook, find their own places."""
        rows = {heading_key(self.cell(place, 0).text): place for place in range(len(self.lines))}
        entries, unknown = [], []
        for name, *values in block:
            known = self.sheet.find(name)
            place = self.locate(None, known.field)[0] if known else rows.get(heading_key(name))
            if known and known.field == "record_check":
                continue
            if place is not None and values and not (field := self.field_at(place, 1)).computed:
                entries.append((place, field, values[0]))
            elif place is None and name.strip() and heading_key(name) not in _NOT_SETTINGS:
                unknown.append(Refusal("", name, _("No setting has this name.")))
        if entries and unknown:
            raise Refused(unknown)
        return entries or None

    def _in_figures(self, field: Field) -> str:
        rate, size = self._settings.normal_rate, self._fleet_size
        if field.key == "normal_rate" and rate is not None and 0 <= rate <= 1 and size:
            return _("Now: {room:,} of {size:,}.", room=rate_room(rate, size), size=size)
        if field.key == "steering" and (share := self._settings.steering):
            least, most = (round(_EXAMPLE_DAILY_KM * (1 + sign * share)) for sign in (-1, 1))
            text = N_("Now: a train that usually runs {usual:,} km a day may be given {least:,} to {most:,}.")
            return translate(text, usual=_EXAMPLE_DAILY_KM, least=least, most=most)
        return ""


class SettingsView(EditableView):
    cells: SettingsModel

    def __init__(self, context: AppContext) -> None:
        model = SettingsModel(context)
        super().__init__(context, model.sheet.name(), model)
        self.verticalHeader().hide()
        self.headings.hide()
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalScrollBar().setSingleStep(self.fontMetrics().height())
        model.modelReset.connect(self._fit)
        model.dataChanged.connect(self._fit)

    def begin_edit(self, replace: bool = False, focus: bool = True) -> bool:
        """Typing on a setting's name means its value."""
        if self.here.column == 0:
            self.go_to(self.here.row, 1)
        return super().begin_edit(replace, focus)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        metrics, room = self.fontMetrics(), self.viewport().width()
        value_width = max(8 * metrics.height(), room * 3 // 10)
        self.setColumnWidth(0, room - value_width)
        self.setColumnWidth(1, value_width)
        for row in range(self.cells.rowCount()):
            self.setRowHeight(row, cell_height(self.cells.cell(row, 0), metrics, room - value_width))
        self.place_editor()


class SettingsPane(Pane):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context, SettingsView(context))
        self.compare = push_button(_("Compare Levels of Caution"), lambda: context.action("caution-levels").trigger())
        self.compare.hide()
        # Under the table, where it moves no row.
        self.parts.insertWidget(self.parts.indexOf(self.hint), self.compare)
        self.view.selectionModel().currentChanged.connect(self._offer_comparison)

    def _offer_comparison(self) -> None:
        self.compare.setVisible(self.view.cells.field_at(self.view.here.row, 1).key == "caution")

    def explanation(self) -> str:
        return self.view.cells.cell(self.view.here.row, 1).tip or _("Click beside a setting and type its value.")
