"""One sentence for each rush, the visits that matter most to it, and what the chances rest on."""

import html

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from hmp_desktop.base.text import _, listing
from hmp_desktop.drawing.theme import current_theme
from hmp_desktop.model.visits import VisitId
from hmp_desktop.outlook.outlook import Outlook, RushOutlook
from hmp_desktop.project.problems import errors
from hmp_desktop.report.outlook_text import basis_text, cause_text, causes_text, rush_line
from hmp_desktop.ui.context import AppContext
from hmp_desktop.ui.controls import plain_label, push_button


class OutlookPanel(QWidget):
    def __init__(self, context: AppContext) -> None:
        super().__init__()
        self._document, self._outlooks = context.document, context.outlooks
        self.answers, self.basis = QLabel(wordWrap=True), plain_label(wrap=True)
        self.answers.setTextFormat(Qt.TextFormat.RichText)
        self.answers.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.answers.setTextInteractionFlags(Qt.TextInteractionFlag.TextBrowserInteraction)
        self.answers.setAccessibleName(_("Outlook"))
        self.answers.linkActivated.connect(self._select)
        self.basis.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.compare = push_button(_("Compare Levels of Caution"), lambda: context.action("caution-levels").trigger())
        scroll = QScrollArea(widgetResizable=True)
        scroll.setAccessibleName(_("Outlook"))
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(self.answers)
        foot, whole = QHBoxLayout(), QVBoxLayout(self)
        foot.addWidget(self.basis, 1)
        foot.addWidget(self.compare)
        whole.setContentsMargins(8, 4, 6, 2)
        whole.setSpacing(2)
        whole.addWidget(scroll, 1)
        whole.addLayout(foot)
        document = self._document
        for signal in (document.changed, document.preview_changed, document.lock_changed, self._outlooks.ready):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        latest, current, theme = self._outlooks.latest, self._outlooks.current, current_theme()
        self.compare.setEnabled(not self._document.locked)
        if latest is None:
            self.answers.setText(html.escape(self._why_none()))
            self.basis.clear()
            return
        # What is out of date stays in its place, so that the text does not blink at each edit.
        ink, link = (theme.text, theme.accent) if current else (theme.muted, theme.muted)
        self.answers.setText(f"<div style='color:{ink.name()}'>{_answers(latest.outlook, link.name())}</div>")
        self.basis.setText(basis_text(current) if current else _("Out of date: it is being worked out again…"))

    def _why_none(self) -> str:
        model = self._document.shown.model
        if self._document.locked:
            return _("This is worked out when the search ends.")
        if self._outlooks.applies:
            return _("Working out the chances…")
        if errors(model.problems):
            return _("Correct the errors under Needs attention first.")
        if model.unplanned or not model.trains:
            return _("Once there is a plan, this says whether there will be enough trains in each rush.")
        return _("The outlook could not be worked out.")

    def _select(self, link: str) -> None:
        if self._outlooks.current:
            self._document.select_visits([VisitId(*map(int, link.split("/")))])


def _answers(outlook: Outlook, link_colour: str) -> str:
    rushes = [_rush(rush, link_colour) for rush in outlook.periods]
    no_rush = _("No rush falls in this plan. A rush is a period in Calendar with a lower maintenance rate.")
    whole = _(
        "In the whole plan, expect about {turned_away:,.0f} of {visits:,} visits to find no free place on their day, "
        "and trains to stand parked for about {days:,.0f} days in all.",
        turned_away=outlook.turned_away,
        visits=sum(visit.number > 0 for visit in outlook.visits),
        days=outlook.parked_days,
    )
    parts = [*(rushes or [html.escape(no_rush)]), html.escape(whole)]
    return "".join(f"<p style='margin:0 0 5px 0'>{part}</p>" for part in parts)


def _rush(rush: RushOutlook, link_colour: str) -> str:
    answer = f"<b>{html.escape(rush_line(rush))}</b>"
    if not causes_text(rush):
        return answer
    links = (
        f"<a href='{cause.visit.train_id}/{cause.visit.number}' style='color:{link_colour}'>"
        f"{html.escape(cause_text(cause))}</a>"
        for cause in rush.causes
    )
    return f"{answer}<br>{_('What matters most: {visits}.', visits=listing(links))}"
