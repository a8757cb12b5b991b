"""Pace margin and Reserve days with what they cost, and each train's daily km limit."""

from PySide6.QtWidgets import QCheckBox

from hmp_desktop.base.text import _
from hmp_desktop.domain.model import Model
from hmp_desktop.domain.rolling.margin import PaceLimit, margin_cost, pace_limits, without_margin
from hmp_desktop.report.changes import pace_columns, pace_row, pace_table
from hmp_desktop.report.table import shown
from hmp_desktop.report.wording import km_with_cost, trains_text
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.table.listing import Cell, LazyRows, ListTable, Value
from hmp_desktop.ui.updating.panel import Panel, button, export


class MarginPanel(Panel):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context)
        self._bare: Model | None = None
        self.pace_margin, self.reserve_days = self.add_setting("pace_margin"), self.add_setting("reserve_days")
        self.only_over = QCheckBox(_("Only trains over their limit"))
        self.controls.addRow(self.only_over)
        self.export_button = button(_("Export List for Dispatchers…"), self.export)
        self.add_buttons(self.export_button)
        self.table = ListTable(_("Daily km limits"), [column.heading for column in pace_columns()], stretch=0)
        self.content.addWidget(self.table, 1)
        self.only_over.toggled.connect(self.refresh_if_shown)
        self.table.picked.connect(self.document.select)
        self.document.selection_changed.connect(self._follow_selection)

    def refresh(self) -> None:
        self.pace_margin.refresh()
        self.reserve_days.refresh()
        self.export_button.setEnabled(self.document.is_open)
        limits = pace_limits(self.document.evaluation)
        listed = self._chosen(limits)
        self.table.set_rows(LazyRows(listed, _row), [limit.train.id for limit in listed])
        self._follow_selection()
        if any(limit.recent_daily_km is not None for limit in limits):
            over = sum(limit.over_by > 0 for limit in limits)
            paces = _("Over the limit in the latest month: {trains}.", trains=trains_text(over))
        else:
            paces = _("The latest month shows after an update from a new report.")
        self.summary.setText(f"{self._cost()} {paces}")

    def export(self) -> None:
        evaluation = self.document.evaluation
        export(self.context, pace_table(self._chosen(pace_limits(evaluation)), evaluation, self.only_over.isChecked()))

    def _chosen(self, limits: list[PaceLimit]) -> list[PaceLimit]:
        return [limit for limit in limits if limit.is_over] if self.only_over.isChecked() else limits

    def _cost(self) -> str:
        model = self.document.model
        self._bare = without_margin(model, self._bare)
        if self._bare is model:
            return _("No margin is set, so a delivery may fall on its last legal day.")
        cost = margin_cost(model, self._bare)
        amount = km_with_cost(cost.km, model.project.settings)
        text = _("Margin and reserve take {amount} off the windows.", amount=amount)
        if not cost.deliveries_inside:
            return text
        return f"{text} " + _("Re-plan to bring {trains} forward.", trains=trains_text(cost.deliveries_inside))

    def _follow_selection(self) -> None:
        if self.isVisible():
            self.table.select_keys(self.document.selection)


def _row(limit: PaceLimit) -> list[Value]:
    name, *rest = pace_row(limit)
    first = Cell(limit.train.name, icon="warning", tone="caution") if limit.is_over else shown(name)
    return [first, *(Cell(shown(value), value, right=isinstance(value, int)) for value in rest)]
