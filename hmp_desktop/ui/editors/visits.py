"""The finished visits. Their tab shows only when there are some."""

from PySide6.QtWidgets import QTabWidget

from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.table.pane import SheetPane
from hmp_desktop.ui.table.sheet import SheetModel


class VisitsPane(SheetPane):
    def __init__(self, context: AppContext) -> None:
        super().__init__(context, SheetModel(context, "visits"))
        context.document.changed.connect(self.show_tab_if_any)

    def show_tab_if_any(self) -> None:
        pages = self.parentWidget()
        if pages and isinstance(tabs := pages.parentWidget(), QTabWidget):
            tabs.setTabVisible(tabs.indexOf(self), bool(self.context.document.project.visits))
