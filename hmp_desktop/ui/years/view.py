"""The Years view: the working plan year by year, and beside it any version."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from hmp_desktop.base.text import _
from hmp_desktop.document.jobs import Job
from hmp_desktop.domain.evaluate import Evaluation, evaluate
from hmp_desktop.domain.model import build_model
from hmp_desktop.domain.problems import errors
from hmp_desktop.domain.project import Version
from hmp_desktop.domain.rolling import versions
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import named, push_button
from hmp_desktop.ui.plain import plain_label
from hmp_desktop.ui.restoring import restore_version
from hmp_desktop.ui.years.page import PlanYears, YearsPage, plan_years


class YearsView(QWidget):
    def __init__(self, context: AppContext, what_if: QAction) -> None:
        super().__init__()
        self._context, self._wanted, self._is_stale = context, "", True
        self._job: Job | None = None
        self._plan: Evaluation | None = None
        self.page = YearsPage()
        self.other = named(QComboBox(minimumContentsLength=18), _("Compare with"))
        self.other.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.ask = push_button(_("What If…"), what_if.trigger)
        self.take = push_button(_("Take This Version…"), self._take)
        bar = QHBoxLayout()
        bar.setContentsMargins(8, 4, 8, 0)
        for widget in (self.ask, plain_label(_("Compare with")), self.other, self.take):
            bar.addWidget(widget, 2 * (widget is self.other))
        bar.addStretch(1)
        area = named(QScrollArea(widgetResizable=True), _("Years"))
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setWidget(self.page)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(bar)
        layout.addWidget(area)
        self.other.activated.connect(lambda: self.compare_with(self.other.currentData()))
        context.document.opened.connect(lambda: self.compare_with(""))
        context.document.changed.connect(self._refresh)
        context.document.preview_changed.connect(self._follow_preview)
        context.document.lock_changed.connect(self._enable)
        context.document.lock_changed.connect(self._follow_preview)

    def compare_with(self, name: str) -> None:
        self._wanted = name
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self._context.charts[_("Years")] = self.page
        if self._is_stale:
            self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        # A picture of it would be out of date.
        self._context.charts.pop(_("Years"), None)

    def _version(self) -> Version | None:
        return versions.find(self._context.document.project, self._wanted)

    def _follow_preview(self) -> None:
        """Not during a solve, whose best plan changes many times a second."""
        document = self._context.document
        if not document.locked and document.shown is not self._plan:
            self._refresh()

    def _refresh(self) -> None:
        """A hidden view does no work."""
        self._is_stale = not self.isVisible()
        if self._job:
            self._job.drop()
        if self._is_stale:
            return
        document, version = self._context.document, self._version()
        self.other.clear()
        self.other.addItem(_("No other plan"), "")
        for each in document.project.versions:
            self.other.addItem(each.name, each.name)
        self.other.setCurrentIndex(self.other.findData(version.name if version else ""))
        self._enable()
        self._plan = document.shown
        work = partial(_years, self._plan, bool(document.preview), version)
        self._job = self._context.jobs.start("", work, self._show)

    def _enable(self) -> None:
        locked = self._context.document.locked
        self.ask.setEnabled(not locked)
        self.take.setEnabled(not locked and self._version() is not None)

    def _show(self, plans: list[PlanYears]) -> None:
        self.page.show_plans(plans)
        if any(plan.evaluation.limit_excess for plan in plans):
            self._job = self._context.jobs.start("", partial(_shortfalls, plans), self.page.show_shortfalls)

    def _take(self) -> None:
        version = self._version()
        if version and restore_version(self._context, version):
            self.compare_with("")


def _years(
    plan: Evaluation, is_preview: bool, version: Version | None, _on_progress: object, _should_stop: object
) -> list[PlanYears]:
    if version is None:
        return [plan_years("", plan, None, is_preview)]
    title, other = _("Preview") if is_preview else _("Working plan"), evaluate(build_model(version.project))
    return [plan_years(title, plan, other, is_preview), plan_years(version.name, other, plan)]


def _shortfalls(plans: list[PlanYears], _on_progress: object, should_stop: Callable[[], bool]) -> list[list[str]]:
    from hmp_desktop.advice.wording import shortfall_lines

    evaluations = (plan.evaluation for plan in plans)
    return [[] if errors(each.model.problems) else shortfall_lines(each, should_stop) for each in evaluations]
