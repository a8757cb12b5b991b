"""One page with all that a planner knows of the workshops. A click on a workshop narrows the tables below to it."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QScrollArea, QSizePolicy, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, listing, plural
from hmp_desktop.domain import workshop_edits
from hmp_desktop.domain.project import name_key
from hmp_desktop.domain.public_holidays import with_public_holidays
from hmp_desktop.domain.rushes import calendar_days
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import named, push_button, set_bold
from hmp_desktop.ui.editors.workshop_tables import WorkshopPartModel, WorkshopsModel
from hmp_desktop.ui.plain import plain_label, plain_tip
from hmp_desktop.ui.table.finding import tool_button
from hmp_desktop.ui.table.pane import Pane
from hmp_desktop.ui.table.sheet import SheetModel
from hmp_desktop.ui.table.sheet_view import SheetView

_MOST_ROWS_SHOWN = 8


class TitledTable(Pane):
    """As high as its rows."""

    view: SheetView

    def __init__(self, context: AppContext, key: str, title: str, model: SheetModel) -> None:
        super().__init__(context, SheetView(context, title, model), key)
        label = plain_label(title)
        set_bold(label)
        self.tools = QHBoxLayout()
        self.tools.setContentsMargins(6, 4, 2, 1)
        self.tools.addWidget(label, 1)
        self.tools.addWidget(tool_button("remove", _("Delete Rows"), self._delete_rows))
        self.parts.insertLayout(0, self.tools)
        self.parts.insertWidget(self.parts.indexOf(self.view) + 1, self.view.column_bar)
        self.hint.hide()
        model.modelReset.connect(self._fit_height)
        context.areas.add("within a table tab", key, title, self)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit_height()

    def _fit_height(self) -> None:
        view = self.view
        rows = min(view.cells.rowCount(), _MOST_ROWS_SHOWN) * view.verticalHeader().defaultSectionSize()
        view.setFixedHeight(view.headings.sizeHint().height() + rows + 2 * view.frameWidth() + 1)

    def _delete_rows(self) -> None:
        self.view.setFocus()
        if self.view.currentIndex().isValid():
            self.view.delete_rows()


class WorkshopsPage(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._context = context
        part = partial(WorkshopPartModel, context)
        self._parts = (
            part("services", ("levels", "types", "service_days", "price", "first", "last")),
            part("capacity", ("name", "levels", "places", "first", "last", "firm", "types")),
            part("calendar", ("name", "first", "last", "work", "deliveries_per_day", "workshops")),
        )
        self.workshops = TitledTable(context, "workshops", _("Workshops"), WorkshopsModel(context))
        self.services = TitledTable(context, "services", _("What it repairs, and the price"), self._parts[0])
        self.places = TitledTable(context, "capacity", _("Places, and closed tracks"), self._parts[1])
        self.days_off = TitledTable(context, "days-off", _("Holidays and closures"), self._parts[2])
        self.choice = named(QComboBox(), _("Show the rows of"))
        self.choice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.convert_button = push_button(
            _("Convert Per-Train Workshops"), lambda: context.action("convert-workshops").trigger()
        )
        self.convert_button.setToolTip(
            _("Fleet ties each train to one workshop. Convert, and solving may choose. The plan stays as it is.")
        )
        self.holidays_button = push_button(_("Add Public Holidays"), lambda: context.action("add-holidays").trigger())
        self.days_off.tools.insertWidget(1, self.holidays_button)
        self.workshops.tools.insertWidget(1, self.convert_button)
        self.shared_places = plain_label(wrap=True)
        self.shared_places.setContentsMargins(6, 0, 6, 2)
        self.shared_places.hide()
        self.places.parts.insertWidget(1, self.shared_places)
        self.hint = plain_label(wrap=True)
        self._scroller = QScrollArea(widgetResizable=True)
        self._lay_out()
        self.setFocusProxy(self.workshops)
        self.choice.activated.connect(self._show_chosen)
        self.workshops.view.selectionModel().currentChanged.connect(self._follow_current_workshop)
        for table in (self.workshops, self.services, self.places, self.days_off):
            table.view.selectionModel().currentChanged.connect(partial(self._follow_cell, table))
        for model in self._parts:
            model.arranged.connect(partial(self._follow_part, model))
        context.document.changed.connect(self._refresh)
        context.document.opened.connect(partial(self.show_workshop, ""))

    def show_workshop(self, name: str) -> None:
        """Blank shows the rows of all."""
        for model in self._parts:
            model.show_workshop(name)
        self.choice.setCurrentIndex(max(self.choice.findData(name), 0))
        shared = self._parts[1].shared_names()
        self.shared_places.setText(_("Shared with other workshops: {names}.", names=listing(shared, most=4)))
        self.shared_places.setVisible(bool(shared))

    def add_holidays(self) -> None:
        context = self._context
        project = context.document.project
        edited = with_public_holidays(project, *calendar_days(project, context.document.model))
        context.areas.bring_forward("days-off")
        if not (count := len(set(edited.calendar) - set(project.calendar))):
            return context.say(_("The calendar has these holidays already."))
        context.large_edits.edit(edited, _("Add Public Holidays"))
        added = plural(
            "Added {count} holiday or make-up working day.", "Added {count:,} holidays and make-up working days.", count
        )
        context.say(added + " " + _("Those of years that are not announced yet are marked as assumed."))

    def convert(self) -> None:
        context = self._context
        context.areas.bring_forward("workshops")
        context.large_edits.edit(workshop_edits.converted(context.document.model), _("Convert Per-Train Workshops"))
        context.say(_("The plan is as it was. Check what each workshop repairs: solving may now choose among them."))

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _lay_out(self) -> None:
        chooser = QHBoxLayout()
        chooser.setContentsMargins(6, 10, 4, 0)
        chooser.setSpacing(6)
        chooser.addWidget(plain_label(_("Show the rows of")))
        chooser.addWidget(self.choice, 1)
        content = QWidget()
        tables = QVBoxLayout(content)
        tables.addWidget(self.workshops)
        tables.addLayout(chooser)
        for table in (self.services, self.places, self.days_off):
            tables.addWidget(table)
        tables.addStretch(1)
        self._scroller.setWidget(content)
        self._scroller.setFrameShape(QFrame.Shape.NoFrame)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        content.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.hint.setText(_("Type a row for each workshop. Then click it, and fill in the tables below."))
        self.hint.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.hint.setContentsMargins(6, 3, 6, 0)
        self.hint.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 6)
        whole = QVBoxLayout(self)
        whole.addWidget(self._scroller, 1)
        whole.addWidget(self.hint)
        for layout in (tables, whole):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        project, shown = self._context.document.project, self._parts[0].workshop
        names = workshop_edits.workshop_names(project)
        with QSignalBlocker(self.choice):
            self.choice.clear()
            self.choice.addItem(_("All workshops"), "")
            for name in names:
                self.choice.addItem(name, name)
        self.show_workshop(next((name for name in names if name_key(name) == name_key(shown)), ""))
        self.convert_button.setVisible(workshop_edits.can_convert(project))

    def _show_chosen(self) -> None:
        self.show_workshop(self.choice.currentData())

    def _follow_current_workshop(self) -> None:
        view = self.workshops.view
        if view.currentIndex().isValid() and (name := getattr(view.cells.row_at(view.here.row), "name", "")):
            self.show_workshop(name)

    def _follow_part(self, model: WorkshopPartModel) -> None:
        """A table that was led to a row of another workshop shows all rows, and so must the others."""
        if model.workshop != self.choice.currentData():
            self.show_workshop(model.workshop)

    def _follow_cell(self, table: TitledTable, *_indexes: object) -> None:
        if table.view.hasFocus():
            # Until a workshop has been typed, the way to begin is more use than what the column means.
            if table is not self.workshops or self._context.document.project.workshops:
                self.hint.setText(table.hint.text())
                self.hint.setToolTip(plain_tip(table.hint.text()))
            cell = table.view.visualRect(table.view.currentIndex()).center()
            if content := self._scroller.widget():
                self._scroller.ensureVisible(0, table.view.viewport().mapTo(content, cell).y(), 0, 16)
